"""Showing allocations, and the options and notes that go with them."""

from collections.abc import Sequence
from importlib.util import find_spec

import click

from lexverify.cli.common import require_writable, warn
from lexverify.errors import missing_extra
from lexverify.formats.detection import ALLOCATION_FORMATS, output_format
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.wording import counted, listing, ordinal, table

_MOST_ROWS = 30
_MOST_GOODS = 8
_ROW_WIDTH = 90

properties_option = click.option(
    "-p",
    "--properties",
    default=["efx+rm"],
    multiple=True,
    show_default=True,
    metavar="PROPS",
    help="Any of ef, efx, ef1, ef2, ..., mms, po and rm, joined by +.",
)
output_option = click.option(
    "-o", "--output", metavar="FILE", help="Save the allocation: .json, .txt, .csv, .tsv or .xlsx."
)
full_option = click.option("--full", is_flag=True, help="Show every agent and good, however many.")


def allocation_lines(allocation: Allocation, full: bool = False) -> list[str]:
    """A table of who gets what, with each good's rank, that stays short unless `full`."""
    instance = allocation.instance
    agents = list(range(instance.n))
    empty: list[int] = []
    if not full and instance.n > _MOST_ROWS // 2:
        empty = [agent for agent in agents if not allocation.bundles[agent]]
        agents = [agent for agent in agents if allocation.bundles[agent]]
    shown = agents if full or len(agents) <= _MOST_ROWS else agents[: _MOST_ROWS - 10]
    cells = [_bundle_cell(allocation, agent, full) for agent in shown]
    rows = [(instance.agents[agent], cell) for agent, (cell, _) in zip(shown, cells, strict=True)]
    lines = table(("Agent", "Goods (rank)"), rows)
    if len(shown) < len(agents):
        lines.append(f"... and {counted(len(agents) - len(shown), 'more agent')} with goods.")
    if empty:
        lines.append(f"Nothing goes to {listing(instance.agents[agent] for agent in empty)}.")
    if not allocation.is_complete:
        lines.append(f"Unallocated: {listing(allocation.unallocated)}.")
    if len(shown) < len(agents) or any(cut for _, cut in cells):
        lines.append("For all of it, add --full or --json.")
    return lines


def _bundle_cell(allocation: Allocation, agent: int, full: bool) -> tuple[str, bool]:
    instance, goods = allocation.instance, allocation.best_first(agent)
    entries: list[str] = []
    for good in goods:
        if not full and (len(entries) == _MOST_GOODS or sum(map(len, entries)) > _ROW_WIDTH - 30):
            return f"{', '.join(entries)} and {len(goods) - len(entries):,} more", True
        rank = instance.rank_of(agent)[good] + 1
        mark = "unranked" if instance.is_unranked(agent, good) else str(rank)
        entries.append(f"{instance.goods[good]} ({mark})")
    return ", ".join(entries) or "nothing", False


def signature_line(allocation: Allocation) -> str:
    held = [(rank, count) for rank, count in enumerate(allocation.signature, 1) if count]
    parts = [f"{count:,} × {ordinal(rank)}" for rank, count in held[:10]]
    if len(held) > 10:
        parts.append(f"{sum(count for _, count in held[10:]):,} at worse ranks")
    return f"Signature: {', '.join(parts) or 'no goods'}."


def note_shifted_ranks(instance: Instance, properties: Sequence[str]) -> None:
    """RM compares ranks across agents, and a shorter list gives its unranked goods a better one."""
    if "rm" in properties and instance.short_lists:
        lengths = {
            instance.last_ranks[group] + (agent not in instance.short_lists)
            for agent, group in enumerate(instance.group_of)
        }
        if len(lengths) > 1:
            warn(
                f"The lists differ in length ({min(lengths)} to {max(lengths)} ranks). Unranked "
                "goods take the rank after a list ends, so rank-maximality favours short lists.",
                "Warning",
            )


def require_savable(output: str | None, *inputs: str) -> None:
    """Refuse a bad -o before the work starts."""
    if output is not None:
        require_writable(output, *inputs)
        if output_format(output, None, ALLOCATION_FORMATS) == "xlsx" and not find_spec("openpyxl"):
            raise missing_extra("Writing a workbook", "openpyxl", "xlsx")


def save(allocation: Allocation | None, output: str | None) -> None:
    if output is not None and allocation is not None:
        from lexverify.formats.allocations import write_allocation

        write_allocation(allocation, output)
    elif output is not None:
        warn(f"There is no allocation, so {output} was not written.")
