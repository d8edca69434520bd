"""The lines of an edge list, as people type them and as spreadsheets and libraries save them."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from lexverify.errors import InputError
from lexverify.formats.names import folded, trimmed
from lexverify.formats.source import Source
from lexverify.wording import quoted

_OPENING_LINES = 20
_END = r"(node|vertex)[ _]?"
_VERTEX = r"""\s*+(?:(\w++)|['"]([^'"]++)['"])\s*+"""
_PAIR = rf"[(\[]{_VERTEX},{_VERTEX}[)\]],?"
_HEADINGS = (rf"source|from|{_END}[1a]", rf"target|to|{_END}[2b]")


def parse_edge_list(source: Source) -> list[list[str]]:
    """Return each line's vertices: two for an edge, one for a vertex that stands alone."""
    header, headings, columns = _header(source)
    rows: list[list[str]] = []
    line_of_row: list[int] = []
    for number, line, cells in _rows(source):
        # Files that were joined repeat their header.
        if number <= header or cells == headings:
            continue
        if columns:
            cells = [cells[column] for column in columns if column < len(cells)]
        ends = list(filter(None, cells))
        if len(ends) == 3 and re.fullmatch(r"[0-9]*\.[0-9]+", ends[2]):
            del ends[2]
        if len(ends) > 2 or len(set(ends)) < len(ends):
            raise InputError(
                f"{source.name}, line {number}: expected two different vertices, not "
                f'{quoted(line)}. Begin a title with "#", and head further columns '
                'as in "source,target,weight".'
            )
        if ends:
            rows.append(ends)
            line_of_row.append(number)
    if not header and len(rows) > 1 and (what := _stray(rows)):
        raise InputError(
            f"{source.name}, line {line_of_row[0]}: {quoted(' '.join(rows[0]))} could be {what} or "
            'part of the graph. Begin the line with "#", or put "source target" above it.'
        )
    if len(rows) > 2 and _ends_in_footer(rows, line_of_row):
        raise InputError(
            f"{source.name}, line {line_of_row[-1]}: {quoted(' '.join(rows[-1]))} could be a "
            'footer or part of the graph. Begin the line with "#", or move it up among the edges.'
        )
    return rows


def _rows(source: Source) -> Iterator[tuple[int, str, list[str]]]:
    for number, line in source.lines():
        if line[0] in "#%" or re.match('"?sep=', line):
            continue
        # networkx writes an edge's attributes in braces.
        bare = re.split(r"\s[#{]", line, maxsplit=1)[0]
        # Python prints an edge as "(1, 2)" or "('a', 'b')".
        if (pair := re.fullmatch(_PAIR, bare.rstrip())) is not None:
            yield number, line, [pair[1] or pair[2], pair[3] or pair[4]]
            continue
        unquoted = re.sub('"[^"]*"', "", bare)
        delimiter = next((mark for mark in "\t;," if mark in unquoted), " ")
        if delimiter == " " and '"' not in bare:
            cells = bare.split()
        else:
            try:
                cells = next(csv.reader([bare], delimiter=delimiter, skipinitialspace=True))
            except csv.Error:
                raise InputError(f"{source.name}, line {number}: a name is too long.") from None
        if any(cells := list(map(trimmed, cells))):
            yield number, line, cells


def _header(source: Source) -> tuple[int, list[str], list[int]]:
    """The line, cells and two columns of a header such as "source,target"; line 0 if none."""
    for number, _, cells in islice(_rows(source), _OPENING_LINES):
        columns = [
            next((c for c, cell in enumerate(cells) if re.fullmatch(heading, folded(cell))), -1)
            for heading in _HEADINGS
        ]
        # "node1 node2" is an edge if the same names stand further down.
        if -1 not in columns and not _recurs(source, cells, cells[columns[0]], cells[columns[1]]):
            return number, cells, columns
    return 0, [], []


def _recurs(source: Source, header: list[str], *names: str) -> bool:
    if sum(map(source.text.count, names)) == len(names):
        return False
    return any(name in row for _, _, row in _rows(source) if row != header for name in names)


def _stray(rows: list[list[str]]) -> str | None:
    """What else the first line could be."""
    first, others = rows[0], {name for row in rows[1:] for name in row}
    if not all(re.fullmatch("[0-9]{1,18}", name) for name in first):
        return "a heading" if others.isdisjoint(first) else None
    counts = [int(name) for name in first]
    is_size = counts[-1] == len(rows) - 1 and counts[0] >= len(others) > 2
    return "the graph's size" if is_size and len(first) == 2 else None


def _ends_in_footer(rows: list[list[str]], line_of_row: list[int]) -> bool:
    """Whether the last line brings new names that are unlike the vertices, or that stand apart."""
    others = {name for row in rows[:-1] for name in row}
    shapes = {re.sub("[0-9]+", "0", name) for name in others}
    new = [name for name in rows[-1] if re.sub("[0-9]+", "0", name) not in shapes]
    are_numbered = all(re.search("[0-9]", shape) for shape in shapes)
    is_apart = line_of_row[-1] - line_of_row[-2] > line_of_row[1] - line_of_row[0]
    has_number = any(re.search("[0-9]", name) for name in new) and "0" not in "".join(shapes)
    is_wordy = not all(re.search("[0-9]", name) for name in new)
    return len(new) == 2 or has_number or (is_wordy and (are_numbered or is_apart))
