"""lexverify check"""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from lexverify.cli import common
from lexverify.cli.allocations import (
    allocation_lines,
    full_option,
    note_shifted_ranks,
    signature_lines,
)
from lexverify.cli.latex import save_latex, wants_latex
from lexverify.cli.reading import load_instance, reading_options
from lexverify.existence.check import Report, check
from lexverify.formats.allocations import read_allocation
from lexverify.wording import listing, printable, table


@click.command(
    "check",
    epilog=common.examples("lexverify check examples/office.txt examples/proposal.txt -p efx+po"),
)
@click.argument("instance_path", metavar="INSTANCE")
@click.argument("allocation_path", metavar="ALLOCATION")
@click.option(
    "-p",
    "--properties",
    multiple=True,
    metavar="PROPS",
    help="Names joined by +, or formulas.  [default: ef+efx+ef1+mms+po+rm]",
)
@common.define_option
@common.shortcuts_option
@click.option("-o", "--output", metavar="FILE.tex", help="Save the verdicts as LaTeX.")
@full_option
@reading_options
@common.json_option
def command(
    instance_path: str,
    allocation_path: str,
    properties: tuple[str, ...],
    define: str | None,
    shortcuts: bool,
    output: str | None,
    full: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Check a complete or partial allocation, and show each violation.

    The answer is yes if every property that is checked holds.
    """
    if instance_path == allocation_path == "-":
        raise click.UsageError("Only one of INSTANCE and ALLOCATION can be standard input.")
    if output is not None and not wants_latex(output):
        raise click.UsageError("check writes only LaTeX: end the name after -o in .tex.")
    common.require_writable(output, instance_path, allocation_path)
    instance = load_instance(instance_path, **reading)
    allocation = read_allocation(allocation_path, instance, encoding=reading["encoding"])
    with common.user_prints_to_stderr():
        report = check(instance, allocation, properties or None, define=define, shortcuts=shortcuts)
    note_shifted_ranks(instance, list(report.violations))
    if as_json:
        common.show_json(report.to_json())
    else:
        common.show(_lines(report, full))
    save_latex(report, output)
    common.finish(report.answer)


def _lines(report: Report, full: bool) -> Iterator[str]:
    failed = [name for name, violation in report.violations.items() if violation]
    verdict = (
        f"No: the allocation violates {listing(failed, most=20)}."
        if failed
        else f"Yes: the allocation satisfies {listing(report.violations, most=20)}."
    )
    yield common.headline(report.answer, verdict)
    yield from allocation_lines(report.allocation, full)
    if report.allocation.instance.capacity is None:
        yield from signature_lines(report.allocation, full)
    yield ""
    rows = ((n, "no" if v else "yes", str(v or "")) for n, v in report.violations.items())
    yield from table(("Property", "Holds", "Violation"), rows)
    if report.picking is not None:
        yield ""
        yield f"Algorithm 1 gives it with the order {_turns(report.picking.order, full)}" + (
            f" and the sequence {_turns(report.picking.sequence, full)}."
            if report.picking.sequence
            else "."
        )


def _turns(agents: Sequence[str], full: bool) -> str:
    shown = agents if full or len(agents) <= 12 else [*agents[:10], "..."]
    return printable(", ".join(shown))
