"""Allocations as tables."""

import re
from collections.abc import Iterator

from lexverify.formats.names import folded
from lexverify.formats.tables.cells import ORDINAL
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.table import OPENING_ROWS, Table

# The heading of a column that marks the rows which only tell what is left of a good.
FREE_PLACES = "free places"
_GOODS = (
    rf"(({ORDINAL}|assigned|allocated|other)[ _])?"
    r"(good|chore|item|object|project|bundle)(s|\(s\))?([ _]?#?[0-9]+)?"
)


def parse_bundles(table: Table) -> Iterator[tuple[str, str, list[str]]]:
    """Yield the place, the agent and the goods of each row.

    A header picks the columns. Without one, each row is an agent and then its goods.
    """
    rows, agent_column = table.rows, 0
    goods_columns = list(range(1, len(rows[0].cells)))
    free_columns: list[int] = []
    for index, row in enumerate(table.rows[:OPENING_ROWS]):
        goods = [c for c, cell in enumerate(row.cells) if re.fullmatch(_GOODS, folded(cell))]
        agents = [c for c, cell in enumerate(row.cells) if means(cell, "agent")]
        if goods and agents:
            rows, agent_column = table.rows[index + 1 :], agents[0]
            goods_columns = _with_overflow(row.cells, set(goods))
            free_columns = [c for c, cell in enumerate(row.cells) if folded(cell) == FREE_PLACES]
            break
    for row in rows:
        bundle = [row.cells[column] for column in goods_columns if row.cells[column]]
        if row.cells[agent_column]:
            yield table.place(row), row.cells[agent_column], bundle
        elif bundle and not any(row.cells[column] for column in free_columns):
            raise table.fault(
                row, "The row names no agent. Repeat the agent for each of its goods."
            )


def _with_overflow(headings: list[str], goods: set[int]) -> list[int]:
    """A bundle may run on into the columns without a heading that follow its own."""
    for column, heading in enumerate(headings):
        if not heading and column - 1 in goods:
            goods.add(column)
    return sorted(goods)
