"""Showing allocations, and the options and notes that go with them."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from math import ceil

import click

from lexverify.cli.common import require_writable, warn
from lexverify.errors import missing_extra
from lexverify.formats.detection import ALLOCATION_FORMATS, output_format
from lexverify.model.allocation import Allocation
from lexverify.model.feasible import places_of
from lexverify.model.instance import Instance
from lexverify.model.valuation import Valuation, mask_of
from lexverify.wording import counted, listing, ordinal, table

_MOST_ROWS = 30
_MOST_GOODS = 8
_MOST_NAMES = 6
_ROW_WIDTH = 90
_RANK_HEADINGS = {
    "goods": "Goods (rank)",
    "chores": "Chores (rank from the lightest)",
    "mixed": "Items (good or chore, rank by importance)",
}

properties_option = click.option(
    "-p",
    "--properties",
    default=["efx+rm"],
    multiple=True,
    show_default=True,
    metavar="PROPS",
    help='Names from "lexverify notions" joined by +, or a formula such as "ef1 & !efx".',
)
output_option = click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Save the allocation: .json, .txt, .csv, .tsv, .xlsx or .tex.",
)
full_option = click.option("--full", is_flag=True, help="Show every agent and good, however many.")


def allocation_lines(allocation: Allocation, full: bool = False) -> list[str]:
    """A table of who gets what, and what is left, that stays short unless `full`."""
    instance = allocation.instance
    agents, empty = list(range(instance.n)), allocation.unserved
    if not full and instance.n > _MOST_ROWS // 2:
        agents = [agent for agent in agents if allocation.bundles[agent]]
    elif instance.capacity is None:
        empty = []
    shown = agents if full or len(agents) <= _MOST_ROWS else agents[: _MOST_ROWS - 10]
    cells = [_bundle_cell(allocation, agent, full) for agent in shown]
    rows = [(instance.agents[agent], cell) for agent, (cell, _) in zip(shown, cells, strict=True)]
    lines = table(("Agent", _heading(instance)), rows)
    is_cut = len(shown) < len(agents) or any(cut for _, cut in cells)
    if len(shown) < len(agents):
        more = counted(len(agents) - len(shown), "more agent")
        lines.append(f"... and {more} with {instance.domain.noun}s.")
    most = instance.n + instance.m if full else _MOST_NAMES
    if empty:
        lines.append(f"Nothing goes to {listing(empty, most=most)}.")
    if instance.capacity is not None:
        lines += [*signature_lines(allocation, full), *_places_lines(allocation, most)]
        is_cut |= max(len(empty), len(allocation.free_places)) > most
    elif not allocation.is_complete:
        lines.append(f"Unallocated: {listing(allocation.unallocated, most=most)}.")
    if is_cut:
        lines.append("For all of it, add --full or --json.")
    return lines


def _heading(instance: Instance) -> str:
    if instance.domain.additive:
        return f"{instance.domain.noun.capitalize()}s (value)"
    return _RANK_HEADINGS[instance.domain.items]


def _bundle_cell(allocation: Allocation, agent: int, full: bool) -> tuple[str, bool]:
    instance, items = allocation.instance, allocation.best_first(agent)
    entries: list[str] = []
    for item in items:
        if not full and (len(entries) == _MOST_GOODS or sum(map(len, entries)) > _ROW_WIDTH - 30):
            break
        entries.append(f"{instance.goods[item]} ({_mark(instance, agent, item)})")
    cell, left_out = ", ".join(entries) or "nothing", len(items) - len(entries)
    if left_out:
        cell += f" and {left_out:,} more"
    if instance.values is not None and len(items) > 1:
        cell += f"; {_value(instance, agent, items)} in all"
    return cell, left_out > 0


def _mark(instance: Instance, agent: int, item: int) -> str:
    if instance.values is not None:
        return _value(instance, agent, [item])
    kind = f"{instance.kind_of(agent, item)}, " if instance.domain.items == "mixed" else ""
    return f"{kind}{instance.shown_rank(agent, item)}"


def _value(instance: Instance, agent: int, items: Sequence[int]) -> str:
    from lexverify.model.values import number_to_text

    return number_to_text(Valuation(instance).value(agent, mask_of(items)))


def signature_lines(allocation: Allocation, full: bool = False) -> list[str]:
    """How many items are held at each rank. Values and mixed items are not shown by rank."""
    domain = allocation.instance.domain
    if domain.additive or domain.items == "mixed":
        return []
    held = [(rank, count) for rank, count in enumerate(allocation.signature, 1) if count]
    most = len(held) if full else 10
    parts = [f"{count:,} × {ordinal(rank)}" for rank, count in held[:most]]
    if len(held) > most:
        parts.append(f"{sum(count for _, count in held[most:]):,} at worse ranks")
    return [f"Signature: {', '.join(parts) or f'no {domain.noun}s'}."]


def _places_lines(allocation: Allocation, most: int) -> Iterator[str]:
    instance, free = allocation.instance, allocation.free_places
    held = ((agent, good) for agent, bundle in enumerate(allocation.bundles) for good in bundle)
    if unlisted := sum(instance.is_unranked(agent, good) for agent, good in held):
        yield (
            f"{counted(unlisted, 'place goes', 'places go')} to an agent that did not list the "
            "good. To rule that out, add --listed-only."
        )
    if free:
        named = (good if left == 1 else f"{good} × {left:,}" for good, left in free.items())
        places = counted(sum(free.values()), "place is", "places are")
        yield f"{places} free: {listing(named, most=most)}."
    else:
        yield "No place is free."


def note_few_goods(allocation: Allocation | None, asking: str = "") -> None:
    """Say why most agents get nothing, if they must. `asking` changes the question, if need be."""
    if allocation is None or allocation.instance.domain.items != "goods":
        return
    instance, places = allocation.instance, sum(places_of(allocation.instance))
    if 2 * places < instance.n:
        cause = (
            f"the goods have only {counted(places, 'place')} in all"
            if instance.capacity
            else f"{counted(places, 'good')} can go to only {counted(places, 'agent')}"
        )
        warn(
            f"{len(allocation.unserved):,} of {instance.n:,} agents get nothing, because {cause}. "
            "If more agents can share a good, say how many: "
            f"--places {ceil(instance.n / instance.m)} --at-most 1{asking} makes room for all."
        )


def note_shifted_ranks(instance: Instance, properties: Sequence[str]) -> None:
    """RM compares ranks across agents, and a shorter list gives its unranked goods a better one."""
    listed_only = instance.capacity is not None and instance.capacity.listed_only
    if "rm" in properties and instance.short_lists and not listed_only:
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
