"""Finding a table's header and layout. What could be read in two ways is refused."""

import re

from lexverify.formats.detection import RANKS_CORNER
from lexverify.formats.names import folded
from lexverify.formats.tables.cells import is_moment, is_number
from lexverify.formats.tables.choices import read_choices
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.goods_columns import find_goods
from lexverify.formats.tables.headings import (
    NOT_GOODS,
    choice_positions,
    counting_positions,
    is_corner,
    means,
)
from lexverify.formats.tables.numbers import read_numbers
from lexverify.formats.tables.ranking_cells import spread_rankings
from lexverify.formats.tables.table import OPENING_ROWS, Row, Table
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted

_NOT_CHOICES = (*NOT_GOODS, "name", "email", "remark")
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_ADD_HEADER = 'Add a header such as "agent, 1st choice, 2nd choice".'


def parse_instance(table: Table, layout: str | None) -> Instance:
    """Read one agent a row, in the layout that is given or the only one that fits."""
    start = _first_row(table)
    top = table.rows[start]
    if len(top.cells) < 2:
        raise table.fault(
            top,
            "The table has one column. Separate an agent and its goods with commas, semicolons "
            'or tabs; or for lines such as "North: piano > sofa", add --from text.',
        )
    if top.cells[0] != RANKS_CORNER:
        _require_agent_rows(table, start)
        table = spread_rankings(table, start)
        top = table.rows[start]
    is_alone = start + 1 == len(table.rows)
    if is_alone and layout is None:
        raise table.fault(
            top, "A header needs agents below it. If it is an agent, add --layout choices."
        )
    if not is_alone or is_corner(top.cells[0]) or choice_positions(top.cells):
        frame = Frame(table, top, table.rows[start + 1 :])
        if _read_with_header(frame, layout):
            return frame.profile.instance()
    if layout not in (None, "choices") or (layout is None and any(map(is_number, top.cells[1:]))):
        raise table.fault(
            top, "Ranks and scores need a header of goods. Else add --layout choices."
        )
    frame = Frame(table, None, table.rows[start:])
    _require_title(frame, start)
    _read_without_header(frame, layout)
    return frame.profile.instance()


def _first_row(table: Table) -> int:
    """Skip titles: lone cells, comments, and rows narrower than a clear header below them."""
    rows = table.rows[:OPENING_ROWS]
    start = next((index for index, row in enumerate(rows) if not _is_title(row)), 0)
    widest = max(range(start, len(rows)), key=lambda index: rows[index].extent)
    cells = rows[widest].cells
    if widest == start or rows[start].cells[0] == RANKS_CORNER:
        return start
    if len(choice_positions(rows[start].cells)) > 1:
        return start
    below = [cell for row in rows[widest + 1 :] for cell in row.cells[1:] if cell]
    above = [cell for row in rows[start + 1 : widest] for cell in row.cells[1:] if cell]
    heads_numbers = (
        2 * sum(map(is_number, below)) > len(below)
        and not any(map(is_number, cells))
        and not (is_corner(rows[start].cells[0]) and any(map(is_number, above)))
    )
    announced = cells[0] == RANKS_CORNER or means(cells[0], "agent", "time")
    is_header = heads_numbers or announced or len(choice_positions(cells)) > 1
    return widest if is_header and set(cells[1:]).isdisjoint(set(below) - {""}) else start


def _require_agent_rows(table: Table, start: int) -> None:
    """Refuse a table whose rows are goods or choices, since it would read with roles swapped."""
    top = table.rows[start]
    corner, *others = top.cells
    if any(means(cell, "goods") for cell in others) and any(means(c, "place") for c in others):
        raise table.fault(top, "This has one good a row, like an allocation. Give one agent a row.")
    labels = [row.cells[0] for row in table.rows[start + 1 : start + 3]]
    counts_choices = choice_positions(labels) == {0: 1, 1: 2} and not labels[0].endswith(".")
    is_transposed = counts_choices or means(corner, "goods", "place")
    if is_transposed and not any(means(cell, "agent") for cell in top.cells):
        raise table.fault(
            top,
            "The agents seem to be the columns. Transpose the table; "
            'or if each row is an agent, head the first column "agent".',
        )


def _is_title(row: Row) -> bool:
    is_lone = row.filled == 1 and (bool(row.cells[0]) or len(row.cells) > 2)
    return is_lone or row.cells[0].startswith("# ")


def _read_with_header(frame: Frame, layout: str | None) -> bool:
    """Fill the frame's profile, or return False if its first row is an agent's."""
    headings = frame.headings
    if layout in ("ranks", "scores") or (frame.is_verbatim and layout is None):
        read_numbers(frame, find_goods(frame, layout), layout)
        return True
    spellings = set(map(folded, frame.cells))
    recurring = [heading for heading in headings[1:] if folded(heading) in spellings]
    has_corner = is_corner(headings[0])
    positions = choice_positions(headings)
    answers = [c for c in frame.columns[1:] if not means(headings[c], *_NOT_CHOICES)]
    # One heading may say "rank 1 to 5" above a table of ranks.
    is_aside = len(positions) == 1 and not layout and sum(map(frame.is_numeric, answers)) > 1
    if positions and not is_aside and (has_corner or not recurring):
        read_choices(frame, positions)
        return True
    positions = counting_positions(headings) if has_corner or not recurring else {}
    if positions and (layout or not any(map(frame.is_numeric, positions))):
        read_choices(frame, positions)
        return True
    if layout is None and any(map(frame.is_numeric, answers)):
        _require_not_choices(frame, list(positions))
        read_numbers(frame, find_goods(frame, None), None)
        return True
    if not has_corner and (recurring or layout):
        return False
    numeric = [c for c in frame.columns[1:] if frame.is_numeric(c)]
    if layout is None and len(numeric) > 1 and not any(map(frame.values, answers)):
        # "Time machine" sounds like a column of remarks, but those hold no numbers.
        if sum(not means(headings[c], *NOT_GOODS) for c in numeric) < 2:
            raise frame.fault(
                f"The columns {listing(map(frame.label, numeric))} seem to describe the agents. "
                f'If they are goods, put the agents first, under "{RANKS_CORNER}".'
            )
        read_numbers(frame, find_goods(frame, None), None)
        return True
    if layout is None or not answers:
        raise frame.fault(
            "The headings are not choices, and the cells below them are not ranks. "
            f"{_ADD_HEADER if layout else 'If each row lists goods, add --layout choices.'}"
        )
    if recurring:
        raise frame.fault(f"This row could be a header or an agent's. {_ADD_HEADER}")
    if means(headings[0], "time") and not any(means(h, "agent", "name", "email") for h in headings):
        raise frame.fault(f"Cannot tell which column names the agents. {_ADD_HEADER}")
    read_choices(frame, {column: position for position, column in enumerate(answers, 1)})
    return True


def _require_not_choices(frame: Frame, counting: list[int]) -> None:
    """Under the headings 1, 2, 3, numbers may be ranks or the names of goods."""
    lists = ([row.cells[column] for column in counting if row.cells[column]] for row in frame.body)
    if counting and all(len(set(cells)) == len(cells) for cells in lists):
        raise frame.fault(
            "The table reads both as choices (each cell names a good) and as ranks (each column "
            "is a good). Say which with --layout choices or --layout ranks."
        )


def _require_title(frame: Frame, start: int) -> None:
    """Above a table without a header, a lone word may be an agent that lists nothing."""
    if not start:
        return
    title = frame.table.rows[start - 1]
    text = next(filter(None, title.cells))
    if " " not in text and title.number + 1 == frame.top.number:
        raise frame.table.fault(
            title, f"{quoted(text)} could be a title or an agent. {_ADD_HEADER}"
        )
    frame.note(f"{quoted(text)} is read as a title.")


def _read_without_header(frame: Frame, layout: str | None) -> None:
    stamps = [c for c in frame.columns if _is_timestamp(frame.values(c), len(frame.body))]
    stamps = stamps or ([0] if _opens_with_dates(frame) else [])
    agents, *answers = [c for c in frame.columns if c not in stamps] or [0]
    goods = {folded(cell) for column in answers for cell in frame.values(column)}
    if not answers:
        raise frame.fault(f"No column holds goods. {_ADD_HEADER}")
    typed = (row for row in frame.body if ":" in row.cells[agents])
    if layout is None and (row := next(typed, None)):
        raise frame.table.fault(
            row,
            'The row begins like typed text, "agent: ...". '
            "Say which the file is with --from text or --layout choices.",
        )
    both = [name for name in frame.values(agents) if folded(name) in goods]
    # An agent that also stands in its own row cannot be that row's first choice.
    if both and not any(row.cells.count(row.cells[agents]) > 1 for row in frame.body):
        raise frame.fault(
            f"The first column could hold agents or first choices, since {quoted(both[0])} is "
            f"also a good. {_ADD_HEADER}"
        )
    first = {folded(frame.top.cells[column]) for column in answers}
    others = {folded(row.cells[column]) for row in frame.body[1:] for column in answers}
    if layout and (first.isdisjoint(others - {""}) or counting_positions(frame.top.cells)):
        frame.note(f"the first row is read as the agent {quoted(frame.top.cells[agents])}.")
    read_choices(frame, {column: position for position, column in enumerate(answers, 1)})


def _is_timestamp(values: list[str], rows: int) -> bool:
    """Time slots make fine goods, but they recur and do not count seconds."""
    # A workbook gives a stamp at midnight as a bare date.
    timed = [cell for cell in values if not _DATE.fullmatch(cell)]
    stamped = all(is_moment(cell) and cell.count(":") > 1 for cell in timed)
    return stamped and len(values) == rows and 2 * len(timed) >= rows


def _opens_with_dates(frame: Frame) -> bool:
    """Whether the first column dates the rows, and the second names their agents."""
    if len(frame.columns) < 3 or not all(_DATE.fullmatch(row.cells[0]) for row in frame.body):
        return False
    names = set(frame.values(1))
    goods = (cell for row in frame.body for cell in row.cells[2:])
    return len(names) == len(frame.body) and names.isdisjoint(goods)
