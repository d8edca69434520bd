"""Options, output and exit codes that all commands share."""

import json
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, NoReturn

import click

from lexverify.answers import Answer, result_json
from lexverify.errors import InputError
from lexverify.formats.atomic import write_atomically
from lexverify.model.domain import ITEM_KINDS
from lexverify.notions.names import is_fair_file
from lexverify.wording import printable

EXIT_CODES: dict[Answer, int] = {"yes": 0, "no": 1, "unknown": 3}
EXIT_BAD_INPUT = 2
EXIT_INTERNAL = 70
EXIT_INTERRUPTED = 130
TIMED_OUT = "Unknown: the time ran out."
_ENDINGS = (".json", ".csv", ".tsv", ".xlsx", ".soc", ".soi", ".toc", ".toi", ".cnf", ".smt2")

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
# Without a limit the work still runs in a child process, which keeps Ctrl-C prompt.
timeout_option = click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=math.inf,
    metavar="SECONDS",
    help='Answer "unknown" after this long.',
)
solver_option = click.option(
    "--solver", metavar="NAME", help="A PySAT solver, such as cadical195 (default) or glucose4."
)
certificate_option = click.option(
    "--certificate", metavar="DIR", help='Write evidence that "lexverify verify" checks.'
)
domain_option = click.option(
    "--domain",
    type=click.Choice(ITEM_KINDS),
    default="goods",
    help="What the items are: goods (default), chores, or mixed, with any signs.",
)


def _one_file(context: click.Context, option: click.Parameter, given: Sequence[str]) -> str | None:
    """A file that is dropped in silence would leave its names to the catalogue."""
    if len(set(given)) > 1:
        if any(map(is_fair_file, given)):
            raise InputError("--define takes one file. Put all your notions in it.")
        warn(f"--define takes one file, so only {given[-1]} is used.")
    return given[-1] if given else None


define_option = click.option(
    "--define",
    metavar="FILE",
    multiple=True,
    callback=_one_file,
    help="A .fair file with notions of your own.",
)
shortcuts_option = click.option(
    "--no-shortcuts",
    "shortcuts",
    flag_value=False,
    default=True,
    help="Use the definitions alone, without the lemmas that make them fast.",
)
seed_option = click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, help="The random seed."
)
jobs_option = click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="How many local processes to use."
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run the tasks on this Dask cluster."
)


def examples(*commands: str) -> str:
    """Return an epilog that shows these command lines unwrapped."""
    title = "Example:" if len(commands) == 1 else "Examples:"
    return "\n".join(["\b", title, *(f"  {command}" for command in commands)])


def show(lines: str | Iterable[str]) -> None:
    """Print results for people. Names must already have passed `printable`."""
    every = [lines] if isinstance(lines, str) else list(lines)
    if every:
        click.echo("\n".join(every))


def show_json(result: dict[str, Any]) -> None:
    """Print one JSON object on one line, in ASCII so that no name can act on a terminal."""
    click.echo(json.dumps(result))


def warn(message: str, label: str = "Note") -> None:
    click.echo(f"{label}: " + "\n".join(map(printable, message.split("\n"))), err=True)


def user_prints_to_stderr() -> AbstractContextManager[object]:
    """What a user's own code prints must not mix with the results."""
    return redirect_stdout(sys.stderr)


def headline(answer: Answer, text: str) -> str:
    """Colour a verdict; click drops the colour where the output is no terminal."""
    colour = {"yes": "green", "no": "red", "unknown": "yellow"}[answer]
    return click.style(text, fg=colour, bold=True)


def certificate_hint(folder: str) -> str:
    return f"To check the certificate: lexverify verify {printable(folder)}"


def finish(answer: Answer) -> NoReturn:
    sys.stdout.flush()
    sys.exit(EXIT_CODES[answer])


def give_up(as_json: bool, **keys: object) -> NoReturn:
    """End a command that has nothing to show for its time."""
    if as_json:
        show_json(result_json("unknown", **keys))
    else:
        warn("The time ran out.", "Unknown")
    finish("unknown")


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield `report(done, total)`, which draws a bar with the time left on a terminal only."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
    )
    # No refresh thread: the work forks, and a thread could hold a lock at that moment.
    with progress.Progress(
        *columns,
        console=Console(stderr=True),
        transient=True,
        auto_refresh=False,
        redirect_stdout=sys.stdout.isatty(),
    ) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)


def require_writable(output: str | None, *inputs: str, endings: Sequence[str] = ()) -> None:
    """Refuse before the work starts an -o that cannot be written, or that would replace an input.

    Given `endings`, the extension of one of the other formats is refused too.
    """
    if output is None or output == "-":
        return
    path = Path(output)
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{output}: cannot write it. Name a file in a folder that exists.")
    if path.is_file() and any(Path(one).is_file() and path.samefile(one) for one in inputs):
        raise InputError(f"{output} is also the input, which would be lost. Name another file.")
    if endings and path.suffix.lower() not in endings and path.suffix.lower() in _ENDINGS:
        raise InputError(f"{output}: this is not what is written. End the name in {endings[0]}.")


def write_text(text: str, output: str | None) -> None:
    """Write to the file that -o names, or to standard output."""
    if output is None or output == "-":
        click.echo(text, nl=False)
    else:
        write_atomically(output, text)
