"""Reading CSV and TSV."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from lexverify.errors import InputError
from lexverify.formats.names import trimmed
from lexverify.formats.source import Source
from lexverify.formats.tables.cells import is_number
from lexverify.formats.tables.headings import is_corner
from lexverify.formats.tables.table import Table, tidy_rows

# Of delimiters that fit equally well, the one least likely to be part of a name wins.
_DELIMITERS = "\t;,|"
# No source holds this character, so a row that ends with it shows where the text ends.
_END = "\0"


def read_table(source: Source, format: str) -> Table:
    """Split the text at its delimiter: the one it declares, else the one that fits best."""
    text = source.text
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    if declared and declared[1] in _DELIMITERS:
        delimiter, text = declared[1], text[declared.end() - 1 :]
    elif format == "tsv" and "\t" in text:
        delimiter = "\t"
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _fit(text, delimiter))
    lines = (line for _, line in source.lines() if not line.startswith("#"))
    is_spaced = not declared and not any(re.search(f"[{_DELIMITERS}]", line) for line in lines)
    raw = _spaced_rows(text) if is_spaced else _checked_rows(source.name, text, delimiter)
    rows, positions = tidy_rows(source.name, raw, guarded=True)
    has_points = delimiter == "," or is_spaced
    table = Table(source.name, rows, positions, source.notes, has_points, is_spaced)
    return table if declared else _with_names_split_off(table, delimiter)


def _spaced_rows(text: str) -> list[list[str]]:
    """Spaces cannot show an empty corner, so a printed matrix has one heading too few."""
    rows = list(map(_words, text.split("\n")))
    top, *body = [row for row in rows if row and not row[0].startswith("#")] or [[]]
    is_matrix = all(len(row) == len(top) + 1 and all(map(is_number, row[1:])) for row in body)
    if body and is_matrix and len(top) > 1 and not any(map(is_number, top)):
        top[:0] = [""] * (not is_corner(top[0]))
    return rows


def _words(line: str) -> list[str]:
    """Split at spaces. Quotes hold a name together, and brackets a tie."""
    if line.startswith("#"):
        return [line]
    words = re.findall(r'"([^"]*)"|[({]([^(){}]*)[)}]|(\S+)', line.replace(" ~ ", "~"))
    return [
        name or " ~ ".join(tie.split()) or word.replace("~", " ~ ") for name, tie, word in words
    ]


def _with_names_split_off(table: Table, delimiter: str) -> Table:
    """In "s1,a;b;c" the comma ends the name, since what follows it is like the other cells."""
    rows = [row for row in table.rows if row.filled > 1]
    for mark in _DELIMITERS.replace(delimiter, "") + " " * (not table.is_spaced):
        if len(rows) < 2 or not all(mark in row.cells[0] for row in rows):
            continue
        names, firsts = zip(
            *(map(trimmed, row.cells[0].rsplit(mark, 1)) for row in rows), strict=True
        )
        goods = {cell for row in rows for cell in row.cells[1:] if cell}
        if any(mark in good for good in goods) or 2 * len(set(names)) <= len(rows):
            continue
        known = sum(first in goods for first in firsts)
        if mark == " ":
            # "Team 1" is a name, even beside ranks.
            is_split = 2 * known > len(rows) and not any(map(is_number, firsts))
        else:
            shapes = {re.sub("[0-9]+", "0", good) for good in goods}
            alike = sum(re.sub("[0-9]+", "0", first) in shapes for first in firsts)
            # "Smith, Ann" has a space after its comma.
            is_tight = not any(f"{mark} " in row.cells[0] for row in rows)
            is_split = 2 * alike > len(rows) or (is_tight and 2 * len(set(firsts)) <= len(rows))
        if is_split:
            for row in table.rows:
                name, found, first = row.cells[0].rpartition(mark)
                row.cells[:1] = [trimmed(name), trimmed(first)] if found else [first, ""]
            positions = [0, *(position + 1 for position in table.positions)]
            return replace(table, positions=positions, has_lists=True)
    return table


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(r".*\n|.+", text))
    return csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, delimiter: str) -> tuple[int, bool]:
    """How many of the first rows the delimiter splits, and whether it splits them evenly."""
    if delimiter not in text:
        return 0, False
    try:
        rows = list(islice(filter(None, _rows(text, delimiter)), 50))
    except csv.Error:
        return 0, False
    widths = [len(row) for row in rows if len(row) > 1]
    # A wrong delimiter cuts through quoted cells and leaves their quotes behind.
    torn = sum(any(cell.endswith('"') and cell.count('"') % 2 for cell in row) for row in rows)
    return 2 * len(widths) - torn, len(set(widths[-len(rows) // 2 :])) == 1


def _checked_rows(name: str, text: str, delimiter: str) -> Iterator[list[str]]:
    number = 1
    try:
        for row in _rows(text, delimiter):
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            yield row
            number += 1
    except csv.Error:
        raise InputError(
            f"{name}, row {number}: a quote is never closed, or a cell is past the limit of "
            f"{csv.field_size_limit():,} characters."
        ) from None
    raise InputError(f"{name}, row {number}: a quote is opened and never closed.")
