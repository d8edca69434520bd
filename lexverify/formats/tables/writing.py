"""Writing instances and allocations as CSV, TSV and xlsx, with every name as text."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from lexverify.errors import InputError, LimitError
from lexverify.formats.atomic import PathLike, atomic_file
from lexverify.formats.detection import RANKS_CORNER, VALUES_CORNER
from lexverify.formats.names import is_plain, require_writable
from lexverify.formats.tables.table import MAX_CELLS, name_in, needs_guard
from lexverify.formats.tables.workbook import MAX_SHEET_COLUMNS, MAX_SHEET_ROWS, load_openpyxl
from lexverify.model.instance import Instance
from lexverify.model.values import Number, number_to_text

# What a spreadsheet's cell holds.
MAX_NAME_LENGTH = 32_767


@dataclass(frozen=True)
class Rows:
    """A table to write. A row is its cells of text, then its numbers, where None is a blank."""

    names: tuple[str, ...]
    header: Sequence[str]
    count: int
    body: Iterable[tuple[Sequence[str], Sequence[Number | None]]]


def instance_rows(instance: Instance) -> Rows:
    """The values, or the ranks, which alone hold ties, short lists and goods that nobody ranks."""
    if (instance.n + 1) * (instance.m + 1) > MAX_CELLS:
        raise LimitError(f"The table would be past the limit of {MAX_CELLS:,} cells. Write .json.")

    def body() -> Iterator[tuple[list[str], list[Number | None]]]:
        for agent, group in enumerate(instance.group_of):
            if instance.values is not None:
                unvalued, values = instance.unvalued[agent], enumerate(instance.values[group])
                yield [instance.agents[agent]], [None if i in unvalued else v for i, v in values]
                continue
            ranks = (instance.ranks[group] + 1).tolist()
            if agent in instance.short_lists:
                last = instance.last_ranks[group] + 1
                ranks = [None if rank == last else rank for rank in ranks]
            yield [instance.agents[agent]], ranks

    header = [RANKS_CORNER if instance.values is None else VALUES_CORNER, *instance.goods]
    return Rows(instance.agents + instance.goods, header, instance.n, body())


def delimited_pieces(rows: Rows, format: str) -> Iterator[str]:
    """Yield CSV or TSV, with a byte-order mark where Excel needs one to read UTF-8."""
    require_writable(rows.names, format.upper(), _fits_cell)
    delimiter = "\t" if format == "tsv" else ","

    def line(texts: Sequence[str], numbers: Sequence[Number | None]) -> str:
        # Any delimiter in a name is quoted, since a spreadsheet may split at any of them.
        is_risky = any(mark in text for text in texts for mark in ",;|")
        quoting: Any = csv.QUOTE_ALL if is_risky else csv.QUOTE_MINIMAL
        buffer = io.StringIO()
        writer = csv.writer(buffer, delimiter=delimiter, quoting=quoting, lineterminator="\n")
        guarded = ("'" + text if needs_guard(text) else text for text in texts)
        writer.writerow([*guarded, *(_spelt(n) if type(n) is Fraction else n for n in numbers)])
        return buffer.getvalue()

    yield ("" if all(map(str.isascii, rows.names)) else "\ufeff") + line(rows.header, [])
    yield from (line(texts, numbers) for texts, numbers in rows.body)


def _spelt(number: Number) -> str:
    """Three decimals get a fourth, since 1.250 may be taken for a number of thousands."""
    text = number_to_text(number)
    return text + "0" if text[-4:-3] == "." else text


def write_workbook(sheets: Mapping[str, Rows], path: PathLike) -> None:
    """Write a sheet for each title."""
    openpyxl = load_openpyxl()
    for rows in sheets.values():
        # Workbooks spell control characters as _x000D_, and readers differ on a literal one.
        require_writable(
            rows.names,
            "xlsx",
            lambda name: _fits_cell(name) and not re.search(r"x[0-9A-Fa-f]{4}_", name),
        )
        if rows.count >= MAX_SHEET_ROWS or len(rows.header) > MAX_SHEET_COLUMNS:
            raise LimitError(
                f"The table is past a sheet's limit of {MAX_SHEET_ROWS:,} rows and "
                f"{MAX_SHEET_COLUMNS:,} columns. Write .csv."
            )
    with atomic_file(path) as stream:
        book = openpyxl.Workbook(write_only=True)
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), rows)
        book.save(stream)


def _fill(sheet: Any, rows: Rows) -> None:
    new_cell = load_openpyxl().cell.WriteOnlyCell
    sheet.freeze_panes = "B2"
    for letter in "AB":
        sheet.column_dimensions[letter].width = min(40, max(22, *map(len, rows.names)) + 2)

    def as_text(text: str) -> Any:
        cell = new_cell(sheet, text)
        cell.data_type, cell.number_format = "s", "@"
        return cell if text else None

    def as_number(number: Number | None) -> Any:
        """A spreadsheet keeps 15 digits, so a number that needs more stays text."""
        if number is None or (isinstance(number, int) and abs(number) < 10**15):
            return number
        text = number_to_text(number)
        return float(text) if "/" not in text and len(text) <= 15 else as_text(_spelt(number))

    sheet.append([as_text(text) for text in rows.header])
    for texts, numbers in rows.body:
        sheet.append([*map(as_text, texts), *map(as_number, numbers)])


def _fits_cell(name: str) -> bool:
    try:
        return is_plain(name_in(name)) and len(name) < MAX_NAME_LENGTH
    except InputError:
        return False
