"""lexverify solve"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import click

from lexverify.cli import common
from lexverify.cli.allocations import (
    allocation_lines,
    full_option,
    note_few_goods,
    note_shifted_ranks,
    output_option,
    properties_option,
    require_savable,
    save,
)
from lexverify.cli.latex import save_latex, wants_latex
from lexverify.cli.reading import READING_KEYS, load_instance, reading_options
from lexverify.errors import TimedOut
from lexverify.existence.solution import Solution
from lexverify.existence.solve import BACKENDS, iter_allocations, solve
from lexverify.model.instance import Instance
from lexverify.properties import Property, join_predicates, load_vocabulary, parse_properties
from lexverify.solvers.deadline import Deadline, run_bounded
from lexverify.wording import counted, listing, printable

if TYPE_CHECKING:
    from lexverify.existence.explain import Explanation


@click.command(
    "solve",
    epilog=common.examples(
        "lexverify solve examples/office.txt -p efx+rm --explain",
        "lexverify solve examples/office.txt -p ef1+rm --count --cross-check",
    ),
)
@click.argument("paths", metavar="INSTANCE...", nargs=-1, required=True)
@properties_option
@common.define_option
@common.shortcuts_option
@click.option(
    "--backend",
    type=click.Choice(BACKENDS),
    default="auto",
    show_default=True,
    help="auto uses a polynomial algorithm where one applies, and SAT otherwise.",
)
@common.solver_option
@click.option("--cross-check", is_flag=True, help="Ask every back end, and fail if they differ.")
@click.option("--count", is_flag=True, help="Count the allocations.")
@click.option("--all", "all_allocations", is_flag=True, help="List every allocation.")
@click.option("--explain", is_flag=True, help="For a no, give the reason and what is within reach.")
@common.certificate_option
@output_option
@full_option
@reading_options
@common.timeout_option
@common.jobs_option
@common.scheduler_option
@common.json_option
def command(paths: tuple[str, ...], properties: tuple[str, ...], **options: Any) -> None:
    """Decide whether an allocation with the properties exists.

    INSTANCE is a file of rankings, or - for standard input. Several files give one row each.
    """
    # Counts multiply, and can pass the length that Python prints by default.
    sys.set_int_max_str_digits(0)
    vocabulary = load_vocabulary(options.pop("define"), options.pop("shortcuts"))
    wanted = parse_properties(properties, vocabulary)
    names = [each.name for each in wanted]
    if options["count"] and options["all_allocations"]:
        raise click.UsageError("Give --count or --all, not both: --all counts as well.")
    if len(paths) > 1 or options["scheduler"] is not None:
        _solve_batch(paths, wanted, options)
    reading = {key: options.pop(key) for key in READING_KEYS}
    as_json, full, output = options.pop("as_json"), options.pop("full"), options.pop("output")
    require_savable(output, *paths)
    options["explain"] |= wants_latex(output)
    del options["jobs"], options["scheduler"]
    timeout = options.pop("timeout")
    deadline = Deadline(timeout)
    try:
        instance = run_bounded(
            lambda: load_instance(paths[0], **reading), timeout if timeout < float("inf") else None
        )
    except TimedOut:
        counting = options["count"] or options["all_allocations"]
        _report(Solution("unknown", tuple(names), count_at_least=0 if counting else None), as_json)
        common.finish("unknown")
    note_shifted_ranks(instance, names)
    if options["all_allocations"] and not as_json and not options["cross_check"]:
        solution = _list_as_found(instance, wanted, deadline, options)
    else:
        solution = solve(instance, wanted, timeout=deadline.remaining, **options)
    is_easy = all(each.kind in ("efx", "efK", "po", "rm") for each in wanted)
    note_few_goods(solution.allocation, "" if is_easy else " -p served+po")
    _report(solution, as_json, full)
    if not as_json:
        common.show(_advice(solution, instance, options))
    if not save_latex(solution, output, instance):
        save(solution.allocation, output)
    common.finish(solution.answer)


def _solve_batch(
    paths: tuple[str, ...], wanted: Sequence[Property], options: dict[str, Any]
) -> None:
    from lexverify.cli.batch import report_batch

    single = {"all_allocations": "--all", "explain": "--explain", "certificate": "--certificate"}
    for key, flag in (single | {"output": "-o", "full": "--full"}).items():
        if options.pop(key):
            raise click.UsageError(f"{flag} works on one instance, solved on this machine.")
    report_batch(paths, wanted, **options)


def _list_as_found(
    instance: Instance, wanted: Sequence[Property], deadline: Deadline, options: dict[str, Any]
) -> Solution:
    """There may be too many allocations to hold, so print each as it comes."""
    backend = "sat" if options["backend"] == "auto" else options["backend"]
    engine = {"backend": backend, "solver": options["solver"]}
    allocations = iter_allocations(instance, wanted, timeout=deadline.remaining, **engine)
    found = 0
    try:
        for allocation in allocations:
            found += 1
            common.show(_one_line(allocation.to_json()))
    except TimedOut:
        return Solution("unknown", tuple([each.name for each in wanted]), count_at_least=found)
    rest: dict[str, Any] = options | engine | {"all_allocations": False}
    solution = solve(instance, wanted, timeout=deadline.remaining, **rest)
    return replace(solution, count=found, count_at_least=found, allocations=())


def _one_line(bundles: dict[str, list[str]]) -> str:
    held = (f"{agent}: {', '.join(goods)}" for agent, goods in bundles.items() if goods)
    return printable(" | ".join(held))


def _report(solution: Solution, as_json: bool, full: bool = False) -> None:
    if as_json:
        common.show_json(solution.to_json())
    else:
        common.show(solution_lines(solution, full))


def solution_lines(solution: Solution, full: bool) -> Iterator[str]:
    titles, predicate = listing(solution.titles, most=20), join_predicates(solution.titles)
    yield from (_one_line(allocation.to_json()) for allocation in solution.allocations or ())
    if solution.answer == "unknown":
        so_far = (
            f" There are at least {solution.count_at_least:,}." if solution.count_at_least else ""
        )
        cause = f"{solution.method} gave up" if solution.method else "the time ran out"
        yield common.headline("unknown", f"Unknown: {cause}.{so_far}")
        return
    if solution.allocation is None:
        is_adjective = not any(
            name[0] == "!" or name == "served" or " " in name for name in solution.properties
        )
        none = f"No {titles} allocation exists." if is_adjective else f"No allocation {predicate}."
        yield common.headline("no", none)
    elif solution.count is None:
        yield common.headline("yes", f"Yes: this allocation {predicate}.")
    else:
        how_many = counted(solution.count, "allocation")
        predicate = join_predicates(solution.titles, plural=solution.count != 1)
        example = " One of them:" if solution.allocations is None and solution.count > 1 else ""
        yield common.headline("yes", f"Yes: {how_many} {predicate}.") + example
    if solution.allocation is not None and solution.allocations is None:
        yield from allocation_lines(solution.allocation, full)
    if solution.explanation is not None:
        yield from (f"  {line}" for line in solution.explanation.lines)
        if solution.explanation.mms_rm != "unknown":
            yield _within_reach(solution.explanation)
    checked = "" if solution.allocation is None else "; rechecked against the definitions"
    yield f"Decided by {solution.method}{checked}."
    if solution.on_solvers_word:
        yield (
            f"The recheck of {listing(solution.on_solvers_word)} has too many cases to try, and "
            "rests on a SAT solver's word that it has missed none. --certificate adds the proof."
        )


def _within_reach(explanation: "Explanation") -> str:
    k, mms = explanation.least_k, explanation.mms_rm
    least = f"EF{k}+RM is the strongest EFk+RM that exists" if k else "the least k is unknown"
    shares = {"yes": "exists", "no": "does not exist", "unknown": "is unknown"}[mms]
    return f"Within reach: {least}. MMS+RM {shares}."


def _advice(solution: Solution, instance: Instance, options: dict[str, Any]) -> Iterator[str]:
    if options["certificate"] is not None and solution.answer != "unknown":
        yield common.certificate_hint(options["certificate"])
    if solution.answer != "no":
        return
    if not options["explain"] and solution.explanation is None:
        yield "Add --explain for the reason and for what is within reach."
    elif solution.explanation is None:
        yield "The time ran out before the reason was found."
    if "rm" in solution.properties and not instance.is_strict and instance.domain.ranked_goods:
        yield "An EFX and Pareto optimal allocation always exists: use -p efx+po."
