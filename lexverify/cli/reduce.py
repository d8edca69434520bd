"""lexverify reduce"""

import json
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import click

from lexverify.answers import result_json
from lexverify.cli import common
from lexverify.cli.reading import save_instance, to_option
from lexverify.errors import InputError, TimedOut
from lexverify.formats.allocations import read_allocation
from lexverify.formats.dimacs import Formula, read_formula
from lexverify.formats.graphs import Graph, read_graph
from lexverify.formats.source import name_of, placed
from lexverify.reductions.reduction import Reduction, ReductionCheck
from lexverify.reductions.sat223 import reduce_sat223
from lexverify.reductions.triangles import reduce_triangles
from lexverify.solvers.deadline import Deadline, alarm, run_bounded
from lexverify.wording import counted, printable

_OPTIONS = (
    click.option("--check", is_flag=True, help="Solve both problems, and map solutions both ways."),
    click.option(
        "--from-allocation",
        metavar="FILE",
        help="Map this allocation of the instance back to a solution.",
    ),
    click.option(
        "-o", "--output", metavar="FILE", help="Write the instance; .soc is the smallest."
    ),
    to_option,
    click.option("--encoding", metavar="NAME", help="The input's encoding, such as cp1251."),
    common.timeout_option,
    common.json_option,
)


def _shared_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


@click.group("reduce", epilog=common.examples("lexverify reduce sat223 f.cnf --normalize --check"))
def command() -> None:
    """Build the instance of one of the paper's hardness reductions."""


@command.command(
    epilog=common.examples("lexverify reduce sat223 examples/formula.cnf --normalize -o hard.soc")
)
@click.argument("path", metavar="FORMULA")
@click.option("--normalize", is_flag=True, help="First turn any CNF into a (2/2/3) formula.")
@_shared_options
def sat223(path: str, normalize: bool, encoding: str | None, **options: Any) -> None:
    """(2/2/3)-SAT to EFX+RM (Theorem 3). FORMULA is a DIMACS CNF file."""
    read = partial(read_formula, path, encoding=encoding)
    _run(read, partial(reduce_sat223, normalize=normalize), path, **options)


@command.command(
    epilog=common.examples("lexverify reduce triangles examples/graph.col -k 2 --check")
)
@click.argument("path", metavar="GRAPH")
@click.option("-k", type=click.IntRange(min=1), default=1, show_default=True, help="The k of EFk.")
@_shared_options
def triangles(path: str, k: int, encoding: str | None, **options: Any) -> None:
    """Partition Into Triangles to EFk+RM (Theorem 4).

    GRAPH is a DIMACS, edge list, graph6 or GraphML file.
    """
    read = partial(read_graph, path, encoding=encoding)
    _run(read, partial(reduce_triangles, k=k), path, **options)


def _run(
    read: Callable[[], Formula | Graph],
    build: Callable[[Any], Reduction[Any]],
    path: str,
    check: bool,
    from_allocation: str | None,
    output: str | None,
    to: str | None,
    timeout: float,
    as_json: bool,
) -> None:
    asks = check or from_allocation is not None
    if (check and from_allocation is not None) or (asks and output == "-"):
        raise click.UsageError("Give only one of --check, --from-allocation and -o -.")
    common.require_writable(output, path)
    deadline = Deadline(timeout)
    try:
        # No solver runs here but in `build`, so an alarm is enough, and it lets drafts be removed.
        with alarm(deadline.remaining):
            source = read()
        reduction = _build(partial(build, source), path, source.notes, deadline)
        instance = reduction.instance
        with alarm(deadline.remaining):
            if output is not None or not asks:
                save_instance(instance, output, to)
            given = None if from_allocation is None else read_allocation(from_allocation, instance)
    except TimedOut:
        if not check:
            common.give_up(as_json)
        _report(ReductionCheck("unknown"), "", as_json)
    if check:
        _report(reduction.check(timeout=deadline.remaining), reduction.properties, as_json)
    if given is not None:
        solution = reduction.from_allocation(given)
        if as_json:
            common.show_json(result_json("yes", solution=solution))
        else:
            common.show(printable(json.dumps(solution, ensure_ascii=False)))
    elif as_json and output not in (None, "-"):
        sizes = {"agents": instance.n, "goods": instance.m}
        common.show_json(result_json("yes", properties=reduction.properties.split("+"), **sizes))


def _build(
    build: Callable[[], Reduction[Any]], path: str, notes: tuple[str, ...], deadline: Deadline
) -> Reduction[Any]:
    for note in notes:
        common.warn(note)
    try:
        reduction = run_bounded(build, deadline.remaining)
    except InputError as error:
        raise placed(name_of(path), error) from None
    instance = reduction.instance
    common.warn(
        f"{counted(instance.n, 'agent')} with {counted(len(instance.groups), 'distinct ranking')} "
        f"of {counted(instance.m, 'good')}, for -p {reduction.properties}.",
        "Instance",
    )
    return reduction


def _report(result: ReductionCheck, properties: str, as_json: bool) -> NoReturn:
    if as_json:
        common.show_json(result.to_json())
    elif result.answer == "unknown":
        common.show(common.headline("unknown", common.TIMED_OUT))
    else:
        verdict = "Yes: the reduction agrees." if result.answer == "yes" else "No: it disagrees."
        common.show(common.headline(result.answer, verdict))
        common.show(f"The source problem has a solution: {result.source}.")
        common.show(f"The instance has an {properties} allocation: {result.reduced}.")
        common.show(map(printable, result.faults))
        if result.answer == result.source == "yes":
            common.show("Both solutions were mapped across and checked.")
    common.finish(result.answer)
