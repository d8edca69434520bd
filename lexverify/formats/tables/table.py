"""A table of text cells, whatever file it came from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import compress, groupby
from typing import NamedTuple

from lexverify.errors import InputError, LimitError
from lexverify.formats.names import has_control, trimmed
from lexverify.limits import MAX_AGENTS
from lexverify.wording import listing, quoted

MAX_CELLS = 50_000_000
# A header is looked for in this many rows.
OPENING_ROWS = 20

_MOST_ROWS_NAMED = 40
ERROR_VALUES = r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!)"


class Row(NamedTuple):
    number: int
    cells: list[str]

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def extent(self) -> int:
        """The number of cells up to the last that is filled."""
        return max(compress(range(1, len(self.cells) + 1), self.cells))


@dataclass(frozen=True)
class Table:
    """Rows of equal length, with trimmed cells and no empty row or column."""

    name: str
    rows: list[Row]
    # Where each column stands in the file, from 0.
    positions: list[int]
    notes: tuple[str, ...]
    # Whether "1.234" is sure to be a fraction.
    has_decimal_points: bool
    # Whether only spaces part the cells, so that they may cut through a name.
    is_spaced: bool = False
    # Whether one mark ends each row's name, and another parts the rest.
    has_lists: bool = False

    def place(self, row: Row) -> str:
        return f"{self.name}, row {row.number}"

    def transposed(self) -> "Table":
        """Row 1 becomes column A, and so on. The name says so, since messages count that way."""
        columns = zip(*(row.cells for row in self.rows), strict=True)
        rows = [Row(at + 1, [*cells]) for at, cells in zip(self.positions, columns, strict=True)]
        positions = [row.number - 1 for row in self.rows]
        return replace(self, name=f"{self.name} (transposed)", rows=rows, positions=positions)

    def fault(self, row: Row, message: str, alike: Iterable[Row] = ()) -> InputError:
        """Refuse the row, and name all others that have the same problem."""
        others = [other for other in alike if other.number != row.number]
        likewise = f" Likewise in {row_list(others)}." if others else ""
        return InputError(f"{self.place(row)}: {message}{likewise}")


def row_list(rows: Iterable[Row]) -> str:
    """Return "rows 2, 5-9 and 12"."""
    numbers = sorted({row.number for row in rows})
    spans = []
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in group]
        spans += run if len(run) < 3 else [f"{run[0]}-{run[-1]}"]
    return f"row{'s' * (len(numbers) > 1)} {listing(spans, most=_MOST_ROWS_NAMED)}"


class _Tidied(dict[str, str]):
    """Tidies each distinct cell once, which also makes equal cells share their memory."""

    def __init__(self, guarded: bool) -> None:
        self.guarded = guarded

    def __missing__(self, cell: str) -> str:
        text = trimmed(cell)
        self[cell] = text[1:] if self.guarded and text[:1] == "'" and needs_guard(text) else text
        return self[cell]


def needs_guard(cell: str) -> bool:
    """Whether a CSV cell takes a leading apostrophe, lest a spreadsheet run it as a formula."""
    return cell.lstrip("'").startswith(("=", "+", "-", "@"))


def tidy_rows(
    name: str, raw_rows: Iterable[Sequence[str]], *, guarded: bool
) -> tuple[list[Row], list[int]]:
    """Number, trim and pad the rows; drop empty rows and columns, and any guarding apostrophes.

    Return the rows, and the positions of the columns that are left.
    """
    tidied = _Tidied(guarded)
    rows: list[Row] = []
    width = seen = 0
    for number, raw in enumerate(raw_rows, 1):
        seen += len(raw)
        if any(raw) and any(cells := list(map(tidied.__getitem__, raw))):
            width = max(width, len(cells))
            rows.append(Row(number, cells))
        if max(seen, width * len(rows)) > MAX_CELLS:
            raise LimitError(f"{name}: the table is past the limit of {MAX_CELLS:,} cells.")
        if len(rows) > MAX_AGENTS + OPENING_ROWS:
            raise LimitError(f"{name}: the table is past the limit of {MAX_AGENTS:,} agents.")
    if not rows:
        raise InputError(f"{name}: the table is empty.")
    empty = set(range(width))
    for row in rows:
        row.cells.extend([""] * (width - len(row.cells)))
        empty = {column for column in empty if not row.cells[column]}
    if empty:
        used = [column not in empty for column in range(width)]
        for row in rows:
            row.cells[:] = compress(row.cells, used)
    return rows, [column for column in range(width) if column not in empty]


def name_in(cell: str) -> str:
    """Return a cell that names an agent or a good."""
    if has_control(cell):
        raise InputError(
            f"{quoted(cell)} holds a line break or a control character. "
            "Remove it, or close the quote that is open."
        )
    if cell.startswith("#") and re.fullmatch(ERROR_VALUES, cell):
        raise InputError(f"{quoted(cell)} is a spreadsheet's error. Correct its formula.")
    return cell
