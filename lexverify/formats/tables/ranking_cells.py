"""Tables that hold each agent's whole ranking in one cell, as some forms export them."""

import re
from dataclasses import replace

from lexverify.formats.tables.headings import choice_positions, means
from lexverify.formats.tables.table import Row, Table, tidy_rows


def spread_rankings(table: Table, start: int) -> Table:
    """Give each choice in "a;b;c;" or "a > b > c" a column. Row `start` may be the header."""
    header, body = table.rows[start], table.rows[start + 1 :]
    # Tick boxes are exported like rankings, so the heading must ask for an order.
    columns = [
        column
        for column, heading in enumerate(header.cells)
        if means(heading, "ranking") and _holds_rankings(body, column)
    ]
    if len(columns) != 1 or choice_positions(header.cells):
        return table
    (column,) = columns

    def choices(row: Row) -> list[str]:
        cell = row.cells[column]
        return cell[:-1].split(";") if cell.endswith(";") else cell.split(" > ")

    width = max(len(choices(row)) for row in body)
    added = [f"choice {position}" for position in range(1, width + 1)]
    rows = [header, *body]
    spread = (
        [*row.cells[:column], *row.cells[column + 1 :], *(added if row is header else choices(row))]
        for row in rows
    )
    tidied = tidy_rows(table.name, spread, guarded=False)
    renumbered = [Row(rows[row.number - 1].number, row.cells) for row in tidied]
    return replace(table, rows=table.rows[:start] + renumbered)


def _holds_rankings(body: list[Row], column: int) -> bool:
    return any(re.search(" > |;$", row.cells[column]) for row in body)
