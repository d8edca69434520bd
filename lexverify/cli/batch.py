"""How `lexverify solve` reports on several files."""

import sys
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from typing import Any, NoReturn

from lexverify.cli.common import (
    EXIT_BAD_INPUT,
    EXIT_CODES,
    EXIT_INTERNAL,
    show,
    show_json,
    warn,
)
from lexverify.cli.reading import READING_KEYS
from lexverify.errors import InputError
from lexverify.existence.batch import FileSolution, stream_solutions
from lexverify.formats.atomic import PathLike
from lexverify.formats.options import ReadingOptions
from lexverify.properties import PropertiesLike
from lexverify.wording import counted, printable, table

# From the mildest outcome to the gravest. The batch exits with the code of its gravest.
_EXIT_CODES: dict[str, int] = dict(
    [*EXIT_CODES.items(), ("error", EXIT_BAD_INPUT), ("fault", EXIT_INTERNAL)]
)


def report_batch(
    paths: Sequence[PathLike],
    properties: PropertiesLike,
    *,
    as_json: bool,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    **options: Any,
) -> NoReturn:
    """Print a row or a JSON line for each file as it is decided, in order, and exit.

    `options` are the others of `solve_files`. The exit code is the first that applies: 70 if any
    file met an internal error, 2 if any was bad, 3 if any timed out, 1 if any is a no, and else 0.
    """
    reading = {name: options.pop(name) for name in READING_KEYS if name in options}
    solutions = stream_solutions(
        paths,
        properties,
        solving=options,
        reading=ReadingOptions(**reading),
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
    )
    header = ["file", "answer", "agents", "goods", "count" if options.get("count") else "method"]
    # Rows are printed before later ones are known, so each is laid out against the widest possible.
    longest = max(map(str, paths), key=lambda file: len(printable(file).encode()), default="")
    widest = [longest, "unknown", "0000000", "000000", ""]
    outcomes: Counter[str] = Counter()
    with closing(solutions):
        for result in solutions:
            if as_json:
                show_json(result.to_json())
            else:
                title, _, row = table(header, [widest, _row(result)])
                show(row if outcomes else [title, row])
            _tell_problems(result)
            outcomes[_outcome(result)] += 1
    seen = [outcome for outcome in _EXIT_CODES if outcomes[outcome]]
    if not as_json:
        tally = ", ".join(f"{outcomes[outcome]:,} {outcome}" for outcome in seen)
        warn(tally + ".", counted(outcomes.total(), "file"))
    sys.stdout.flush()
    sys.exit(_EXIT_CODES[seen[-1]])


def _outcome(result: FileSolution) -> str:
    if result.error is None:
        return result.answer
    return "error" if isinstance(result.error, InputError) else "fault"


def _row(result: FileSolution) -> list[str]:
    sizes = ["-" if size is None else str(size) for size in (result.agents, result.goods)]
    solution = result.solution
    if solution is None:
        detail = "-"
    elif solution.count is not None:
        detail = f"{solution.count:,}"
    elif solution.count_at_least is not None:
        detail = f"at least {solution.count_at_least:,}"
    else:
        detail = solution.method or "the time ran out"
    return [result.file, _outcome(result), *sizes, detail]


def _tell_problems(result: FileSolution) -> None:
    def about_file(message: str) -> str:
        named = message.startswith((result.file, printable(result.file)))
        return message if named else f"{result.file}: {message}"

    for note in result.notes:
        warn(about_file(note))
    if result.error is not None:
        label = "Error" if isinstance(result.error, InputError) else "Internal error"
        warn(about_file(str(result.error)), label)
