"""lexverify allocate"""

import csv
from typing import Any

import click

from lexverify.algorithms.rules import RULES, allocate
from lexverify.cli import common
from lexverify.cli.allocations import (
    allocation_lines,
    full_option,
    note_few_goods,
    note_shifted_ranks,
    output_option,
    require_savable,
    save,
)
from lexverify.cli.latex import save_latex
from lexverify.cli.reading import load_instance, reading_options
from lexverify.errors import InputError, TimedOut
from lexverify.properties import join_titles, parse_properties
from lexverify.solvers.deadline import run_bounded
from lexverify.wording import quoted


@click.command(
    "allocate",
    epilog=common.examples(
        "lexverify allocate examples/office.txt --rule efx-po --order South,North,Café",
        "lexverify allocate examples/office.txt --rule quota --quotas 2,1,1",
    ),
)
@click.argument("path", metavar="INSTANCE")
@click.option("--rule", type=click.Choice(list(RULES)), default="efx-po", show_default=True)
@click.option("--order", metavar="AGENTS", help="Every agent once, joined by commas.")
@click.option("--quotas", metavar="NUMBERS", help="How many goods each agent of the order takes.")
@click.option("--sequence", metavar="AGENTS", help="Who picks; it repeats until no good is left.")
@output_option
@full_option
@reading_options
@common.timeout_option
@common.json_option
def command(
    path: str,
    rule: str,
    order: str | None,
    quotas: str | None,
    sequence: str | None,
    output: str | None,
    full: bool,
    timeout: float,
    as_json: bool,
    **reading: Any,
) -> None:
    """Compute an allocation with one of the paper's rules.

    efx-po is Algorithm 1, whose --sequence follows the first round; last-takes-rest is
    Algorithm 2. Put a name that has a comma in double quotes.
    """
    require_savable(output, path)
    try:
        outcome = run_bounded(
            lambda: allocate(
                load_instance(path, **reading),
                rule,
                order=_names(order),
                quotas=_numbers(quotas),
                sequence=_names(sequence),
            ),
            timeout,
        )
    except TimedOut:
        common.give_up(as_json, rule=rule, allocation=None)
    note_shifted_ranks(outcome.allocation.instance, outcome.properties)
    stays = RULES[rule].capped is not None and quotas is None
    note_few_goods(outcome.allocation, "" if stays else " --rule efx-po")
    if as_json:
        common.show_json(outcome.to_json())
    else:
        titles = join_titles(parse_properties(outcome.properties))
        common.show(common.headline("yes", f"The rule {rule} gives this {titles} allocation."))
        common.show(allocation_lines(outcome.allocation, full))
    if not save_latex(outcome, output):
        save(outcome.allocation, output)


def _names(text: str | None) -> list[str] | None:
    if text is None:
        return None
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [name.strip() for row in rows for name in row]


def _numbers(text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(word) for word in text.split(",")]
    except ValueError:
        raise InputError(
            f"--quotas {quoted(text or '')}: write whole numbers, as in 2,1,1."
        ) from None
