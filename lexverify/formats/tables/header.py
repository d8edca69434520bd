"""Finding where a table begins, and whether its first row is a header."""

import re
from collections import Counter

from lexverify.errors import InputError
from lexverify.formats.detection import CORNERS
from lexverify.formats.names import folded
from lexverify.formats.options import NUMBER_LAYOUTS, ReadingOptions
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.cells import is_missing, is_moment, is_number, number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import choice_positions, is_corner, means, numbered_series
from lexverify.formats.tables.kinship import traits
from lexverify.formats.tables.list_cells import list_separator, split_list
from lexverify.formats.tables.table import OPENING_ROWS, Row, Table
from lexverify.wording import quoted

# So many rows that are like each other make one that is unlike them a header.
_ENOUGH_ROWS = 3


def framed(table: Table, options: ReadingOptions) -> Frame:
    """Split the table at the row that the user names, or at the one that heads the others."""
    if options.header_row is not None:
        return _at_given_row(table, options)
    start = _first_row(table)
    top, body = table.rows[start], table.rows[start + 1 :]
    if top.cells[0] in CORNERS:
        return Frame(table, options, top, body)
    if _has_subheadings(top, body):
        return _under_subheadings(table, options, top, body)
    if body:
        frame = Frame(table, options, top, body)
        verdict = _is_header(frame)
    else:
        verdict = is_corner(top.cells[0]) or bool(choice_positions(top.cells)) or None
    if verdict:
        return frame if body else Frame(table, options, top, body)
    if verdict is None and options.layout != "choices":
        raise header_doubt(table, top)
    frame = Frame(table, options, None, table.rows[start:])
    _require_title(frame, start)
    if verdict is None:
        frame.note(
            f"the first row is read as the agent {quoted(top.cells[0])}. "
            f"If it is a header, add --header-row {top.number}."
        )
    return frame


def header_doubt(table: Table, top: Row) -> Doubt:
    remedies = [
        Remedy("the row is a header", {"header_row": top.number}),
        Remedy("there is no header", {"header_row": 0}),
    ]
    return Doubt(table.fault(top, "This row could be a header or an agent's."), remedies)


def _at_given_row(table: Table, options: ReadingOptions) -> Frame:
    if not options.header_row:
        return Frame(table, options, None, table.rows)
    for index, row in enumerate(table.rows):
        if row.number == options.header_row:
            body = table.rows[index + 1 :]
            if _has_subheadings(row, body):
                return _under_subheadings(table, options, row, body)
            return Frame(table, options, row, body)
    raise InputError(f"{table.name}: --header-row names row {options.header_row}, which is empty.")


def _first_row(table: Table) -> int:
    """Skip titles: lone cells, comments, and rows narrower than a clear header below them."""
    rows = table.rows[:OPENING_ROWS]
    start = next((index for index, row in enumerate(rows) if not _is_title(row)), 0)
    if _states_sizes(rows[start], len(table.rows) - start - 1, rows[start + 1 :]):
        return start + 1
    widest = max(range(start, len(rows)), key=lambda index: rows[index].extent)
    cells = rows[widest].cells
    if widest == start or rows[start].cells[0] in CORNERS:
        return start
    if len(choice_positions(rows[start].cells)) > 1:
        return start
    if _has_subheadings(rows[widest - 1], rows[widest:]):
        return widest - 1
    below = [cell for row in rows[widest + 1 :] for cell in row.cells[1:] if cell]
    above = [cell for row in rows[start + 1 : widest] for cell in row.cells[1:] if cell]
    heads_numbers = (
        2 * sum(map(is_number, below)) > len(below)
        and not any(map(is_number, cells))
        and not (is_corner(rows[start].cells[0]) and any(map(is_number, above)))
    )
    announced = cells[0] in CORNERS or means(cells[0], "agent", "time")
    is_header = heads_numbers or announced or len(choice_positions(cells)) > 1
    return widest if is_header and set(cells[1:]).isdisjoint(set(below) - {""}) else start


def _is_title(row: Row) -> bool:
    is_lone = row.filled == 1 and (bool(row.cells[0]) or len(row.cells) > 2)
    return is_lone or row.cells[0].startswith("# ")


def _states_sizes(row: Row, count: int, below: list[Row]) -> bool:
    """Whether the row gives the numbers of agents and goods, and is shorter than every list."""
    is_short = count >= _ENOUGH_ROWS and all(other.extent > 2 for other in below)
    return is_short and row.extent == 2 and row.cells[0] == str(count) and row.cells[1].isdigit()


def _require_title(frame: Frame, start: int) -> None:
    """Above a table without a header, a lone word may be an agent that lists nothing."""
    if not start:
        return
    title = frame.table.rows[start - 1]
    text = " ".join(filter(None, title.cells))
    is_size = text == str(len(frame.body))
    if " " not in text and title.number + 1 == frame.top.number and not is_size:
        fault = frame.table.fault(
            title, f"{quoted(text)} could be a title or an agent. Remove a title."
        )
        raise Doubt(fault, [Remedy("it is an agent", {"header_row": 0})])
    frame.note(f"{quoted(text)} is read as a title.")


def _kind(cell: str) -> str:
    if is_number(cell):
        return "number"
    return "moment" if is_moment(cell) else "address" if "@" in cell else "text"


def _fits(row: Row, below: list[Row]) -> dict[int, bool]:
    """For each column of numbers, dates or addresses below, whether the row's cell is one too."""
    fits = {}
    for column, cell in enumerate(row.cells):
        kinds = {
            _kind(other.cells[column]) for other in below if not is_missing(other.cells[column])
        }
        if len(kinds) == 1 and kinds != {"text"} and not is_missing(cell):
            fits[column] = _kind(cell) in kinds
    return fits


def _is_import_line(row: Row) -> bool:
    """Some survey tools add a row of JSON for their own use."""
    return all(re.fullmatch(r'(\{".*\})?', cell) for cell in row.cells)


def _has_subheadings(top: Row, body: list[Row]) -> bool:
    """Whether the next row continues the header, as it does in the exports of survey tools."""
    if len(body) < 2 or body[0].number != top.number + 1 or _kind(top.cells[0]) != "text":
        return False
    second, below = body[0], [row for row in body[1:OPENING_ROWS] if not _is_import_line(row)]
    corner = second.cells[0]
    if "---" in corner or not any(second.cells[1:]):
        return False
    fits = _fits(second, below)
    misfits = [second.cells[column] for column, fit in fits.items() if not fit]
    spans = any(label and not head for head, label in zip(top.cells, second.cells, strict=True))
    is_nameless = corner == top.cells[0] or not any(map(str.isalnum, corner))
    labels = [cell for cell in second.cells[1:] if cell]
    recurs = not {cell for row in below for cell in row.cells}.isdisjoint(labels)
    if spans and (
        fits.get(0) is False or (is_nameless and not recurs) or _towers_over_ranks(second, below)
    ):
        return True
    return len(set(misfits)) == len(fits) > 1 and not recurs and not any(_fits(top, below).values())


def _towers_over_ranks(row: Row, below: list[Row]) -> bool:
    """Whether the row has numbers such as 101 and 102, where those below could all be ranks."""
    columns = [column for column, cell in enumerate(row.cells) if column and is_number(cell)]
    lower = [number_in(other.cells[column]) or 0 for other in below for column in columns]
    least = min((number_in(row.cells[column]) or 0 for column in columns), default=0)
    return len(below) >= _ENOUGH_ROWS and 0 < max(lower, default=0) <= len(columns) < least


def _under_subheadings(table: Table, options: ReadingOptions, top: Row, body: list[Row]) -> Frame:
    """Join the two rows as a form does: "Put the rooms in order [101]"."""
    owners = [0] * len(top.cells)
    for column, heading in enumerate(top.cells):
        owners[column] = column if heading else owners[column - 1]
    widths = Counter(top.cells[owner] for owner in owners)
    headings = []
    for heading, owner, label in zip(top.cells, owners, body[0].cells, strict=True):
        question = top.cells[owner]
        if question and widths[question] > 1 and label:
            headings.append(f"{question} [{label}]")
        else:
            # A heading such as Q3_1 is a code for the question below it.
            is_code = re.fullmatch(r"([^\W\d]+[0-9][0-9_.#]*\w*)?", heading) is not None
            headings.append(label if is_code and label else heading)
    rows = [row for row in body[1:] if not _is_import_line(row)]
    frame = Frame(table, options, Row(top.number, headings), rows)
    frame.note(f"row {body[0].number} is read as a second row of headings.")
    return frame


def _is_header(frame: Frame) -> bool | None:
    """Judge the frame's header by how unlike the other rows it is. None is undecided."""
    top, options = frame.top, frame.options
    if is_corner(top.cells[0]):
        return True
    below = frame.body[:OPENING_ROWS]
    fits = _fits(top, below)
    if fits.get(0) and _kind(top.cells[0]) != "number":
        return False
    columns = [c for c in frame.given_columns or frame.columns[1:] if not is_missing(top.cells[c])]
    rows = [row for row in frame.body if row.cells != top.cells]
    names = {folded(row.cells[0]) for row in rows}
    others = set().union(*map(_parts, {cell for row in rows for cell in row.cells[1:]}))
    new = [column for column in columns if others.isdisjoint(_parts(top.cells[column]))]
    if options.levels:
        return set(map(folded, options.levels)).isdisjoint(folded(top.cells[c]) for c in columns)
    if fits.get(0) is False and folded(top.cells[0]) not in names and len(below) > 1:
        return True
    if len(columns) == 1 and (verdict := _heads_lists(frame, columns[0])) is not None:
        return verdict
    if 2 * len(new) <= len(columns):
        # Goods 1, 2, 3, ... beside a word that stands above numbers, such as a quota's heading.
        numbers = [top.cells[column] for column in columns if is_number(top.cells[column])]
        is_numbered = len(numbers) > 2 and numbers == [str(n + 1) for n in range(len(numbers))]
        has_heading = False in map(fits.get, new) and not top.cells[0][-1].isdigit()
        if is_numbered and has_heading and len(below) >= _ENOUGH_ROWS:
            return True
        counts_up = any(len(series) == len(columns) for series in numbered_series(top.cells))
        is_numbers = bool(columns) and all(is_number(top.cells[column]) for column in columns)
        return None if counts_up and is_numbers and not top.cells[0][-1].isdigit() else False
    if any(fits.get(column) is False for column in new):
        return 2 * len(columns) >= len(frame.columns) - 1 or None
    if len(choice_positions(top.cells)) > 0 and options.layout not in NUMBER_LAYOUTS:
        return True
    if all(fits.get(column) for column in columns) and is_number(top.cells[columns[-1]]):
        return _towers_over_ranks(top, below) or None
    return _is_unlike_lists(frame, columns) if new == columns else False


def _parts(cell: str) -> set[str]:
    """The goods that a cell may list or tie."""
    return {folded(cell)} if is_number(cell) else set(map(folded, re.split(r"[>~]|[,;|]\b", cell)))


def _heads_lists(frame: Frame, column: int) -> bool | None:
    """Above a column of whole lists, a header is a cell that has none of their goods."""
    separator = list_separator(frame, column, announced=True)
    if separator is None:
        return None
    goods = {good for cell in frame.counts(column) for good in split_list(cell, separator)}
    parts = split_list(frame.top.cells[column], separator)
    return goods.isdisjoint(parts) and (len(parts) == 1 or separator == " ")


def _is_unlike_lists(frame: Frame, columns: list[int]) -> bool | None:
    """Judge a row none of whose words stands below."""
    cells = [frame.top.cells[column] for column in columns]
    lists = [set(frame.said(row, columns)) for row in frame.body]
    uses = Counter(cell for listed in lists for cell in listed)
    known = {frozenset(traits(cell)) for cell in uses}
    if all(frozenset(traits(cell)) in known for cell in cells):
        return False
    if any(means(cell, "agent", "email") for cell in cells) or numbered_series(cells):
        return True
    shared = sum(count for count in uses.values() if count > 1)
    is_full = 2 * len(columns) >= len(frame.given_columns or frame.columns[1:])
    if not (is_full and len(lists) >= _ENOUGH_ROWS and 3 * shared >= 2 * uses.total()):
        return None
    if frame.options.layout == "choices":
        frame.note(
            f"row {frame.top.number} is read as a header, since no other row has its words. "
            "If it is an agent's, add --header-row 0."
        )
    return True
