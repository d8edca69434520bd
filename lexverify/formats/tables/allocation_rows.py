"""An allocation as tables to write."""

from collections.abc import Iterator

from lexverify.formats.tables.bundles import FREE_PLACES
from lexverify.formats.tables.writing import Rows
from lexverify.model.allocation import Allocation
from lexverify.model.values import number_to_text
from lexverify.wording import ordinal

_Row = tuple[list[str], list[int | None]]


def allocation_rows(allocation: Allocation) -> Rows:
    """A row for each item held, each agent that holds nothing, and each good with free places."""
    instance, domain = allocation.instance, allocation.instance.domain
    header = ["agent", domain.noun, "value" if domain.additive else "rank"]
    if domain.items == "mixed" and not domain.additive:
        header.insert(2, "kind")
    body: list[_Row] = []
    for agent, name in enumerate(instance.agents):
        body += _held_rows(allocation, agent) if allocation.bundles[agent] else [([name], [])]
    if domain.capped:
        header.append(FREE_PLACES)
        body += [(["", good], [None, free]) for good, free in allocation.free_places.items()]
    return _padded(header, body)


def summary_rows(allocation: Allocation) -> Rows:
    """How many choices of each rank were given, and what is left."""
    given = enumerate(allocation.signature, 1) if allocation.instance.values is None else ()
    counts = {f"{ordinal(rank)} choices given": count for rank, count in given if count}
    counts["agents with nothing"] = len(allocation.unserved)
    counts[FREE_PLACES] = sum(allocation.free_places.values())
    return _padded(["what", "count"], [([what], [count]) for what, count in counts.items()])


def _held_rows(allocation: Allocation, agent: int) -> Iterator[_Row]:
    instance = allocation.instance
    for item in allocation.best_first(agent):
        cells = [instance.agents[agent], instance.goods[item]]
        number: int | str = instance.shown_rank(agent, item)
        if instance.values is not None:
            value = instance.values[instance.group_of[agent]][item]
            # A spreadsheet keeps 15 digits of a number, and all of a text.
            fits = isinstance(value, int) and abs(value) < 10**15
            number = int(value) if fits else number_to_text(value)
        elif instance.domain.items == "mixed":
            cells.append(instance.kind_of(agent, item))
        yield (cells, [number]) if isinstance(number, int) else ([*cells, number], [])


def _padded(header: list[str], body: list[_Row]) -> Rows:
    for cells, numbers in body:
        numbers += [None] * (len(header) - len(cells) - len(numbers))
    names = tuple(dict.fromkeys(name for cells, _ in body for name in cells[:2] if name))
    return Rows(names, header, len(body), body)
