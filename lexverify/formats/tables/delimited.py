"""Reading CSV and TSV."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from lexverify.errors import InputError
from lexverify.formats.source import Source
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
    rows = tidy_rows(source.name, _checked_rows(source.name, text, delimiter), guarded=True)
    return Table(source.name, rows, source.notes, has_decimal_points=delimiter == ",")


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
