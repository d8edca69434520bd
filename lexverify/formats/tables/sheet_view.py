"""Where a sheet on the screen differs from its stored cells: merged, hidden and stale ones."""

import posixpath
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import compress
from xml.parsers import expat
from zipfile import ZipFile

from lexverify.formats.names import trimmed
from lexverify.formats.tables.cells import is_number
from lexverify.formats.tables.table import MAX_CELLS
from lexverify.wording import listing


@dataclass
class SheetView:
    """Rows and columns count from 0. A merged range is its rows and its columns."""

    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    # Programs that cannot compute a formula store a 0 for it, and ask for a recalculation.
    has_stale_formulas: bool = False

    @property
    def is_plain(self) -> bool:
        return not (self.merged or self.hidden_rows or self.hidden_columns)

    def fill_merged(self, rows: list[list[str]]) -> None:
        """Repeat a merged cell in each row that it covers, and a number also in each column."""
        # Merging into a row or a column that is otherwise empty only makes a cell larger.
        filled = [sum(map(bool, map(trimmed, row))) for row in rows]
        used = _used_columns(rows)
        width = max(used, default=-1) + 1
        room = min(len(rows) * width, MAX_CELLS)
        for down, across in self.merged:
            top, left = down.start, across.start
            if top >= len(rows) or not any(rows[top][left : left + 1]):
                continue
            cell = rows[top][left]
            stop = min(across.stop, width) if is_number(cell) and filled[top] > 1 else left + 1
            for at in down[: len(rows) - top]:
                row = rows[at]
                room -= max(stop - min(left, len(row)), 1)
                if room < 0:
                    raise ValueError("its merged cells overlap, or cover too many cells")
                if filled[at]:
                    row.extend([""] * (stop - len(row)))
                    for column in used.intersection(range(left, stop)):
                        row[column] = cell

    def hidden_notes(self, rows: list[list[str]], name: str) -> tuple[str, ...]:
        """Name the hidden rows and columns that hold something."""
        from openpyxl.utils import get_column_letter

        numbers = [str(at + 1) for at in self.hidden_rows if at < len(rows) and any(rows[at])]
        used, seen = _used_columns(rows), 0
        width = max(used, default=-1) + 1
        letters = []
        for span in sorted(self.hidden_columns, key=lambda span: span.start):
            columns = range(max(span.start, seen), min(span.stop, width))
            letters += [get_column_letter(column + 1) for column in columns if column in used]
            seen = max(seen, span.stop)
        return tuple(
            f"{name}: the hidden {kind}{'s' * (len(labels) > 1)} {listing(labels)} "
            f"{'are' if len(labels) > 1 else 'is'} read too. Delete what should not count."
            for kind, labels in (("row", numbers), ("column", letters))
            if labels
        )


def read_view(archive: ZipFile, title: str) -> SheetView:
    """Scan a sheet's XML, since openpyxl drops all this when it streams a sheet."""
    from openpyxl.utils import range_boundaries

    links = _links(archive, "")
    book_part = next(part for link, part in links if link["Type"].endswith("/officeDocument"))
    book = _elements(archive, book_part)
    key = next(sheet["id"] for sheet in book["sheet"] if sheet["name"] == title)
    sheet_part = next(part for link, part in _links(archive, book_part) if link["Id"] == key)
    is_stale = any(calc.get("fullCalcOnLoad") in ("1", "true") for calc in book["calcPr"])
    view, row = SheetView(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row
        tag = tag.rpartition(":")[2]
        if tag == "f":
            view.has_stale_formulas = is_stale
        elif tag == "row":
            row = int(float(attributes.get("r", row + 1)))
            if row > 0 and attributes.get("hidden") in ("1", "true"):
                view.hidden_rows.append(row - 1)
        elif tag == "col" and attributes.get("hidden") in ("1", "true"):
            first = int(attributes["min"])
            view.hidden_columns.append(range(first - 1, int(attributes.get("max", first))))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            if left and top:
                view.merged.append((range(top - 1, bottom), range(left - 1, right)))

    _scan(archive, sheet_part, start)
    return view


def _scan(archive: ZipFile, part: str, start: Callable[[str, dict[str, str]], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open(part) as xml:
        parser.ParseFile(xml)


def _elements(archive: ZipFile, part: str) -> dict[str, list[dict[str, str]]]:
    """The attributes of a small part's elements, by tag and without prefixes."""
    found: dict[str, list[dict[str, str]]] = defaultdict(list)

    def start(tag: str, attributes: dict[str, str]) -> None:
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        found[tag.rpartition(":")[2]].append(plain)

    _scan(archive, part, start)
    return found


def _links(archive: ZipFile, part: str) -> list[tuple[dict[str, str], str]]:
    """Each relationship of a part, or of the package for "", with the part that it leads to."""
    folder, file = posixpath.split(part)
    links = _elements(archive, posixpath.join(folder, "_rels", f"{file}.rels"))["Relationship"]
    return [
        (link, posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"))
        for link in links
    ]


def _used_columns(rows: list[list[str]]) -> set[int]:
    used: set[int] = set()
    for row in rows:
        used.update(compress(range(len(row)), row))
    return used
