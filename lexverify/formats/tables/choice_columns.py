"""Finding the columns of the choices layout: first choice, second choice, and so on."""

import re
from typing import NamedTuple

from lexverify.formats.detection import RANKS_CORNER
from lexverify.formats.names import folded
from lexverify.formats.options import NUMBER_LAYOUTS
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.goods_columns import graded_columns
from lexverify.formats.tables.headings import NOT_GOODS, means
from lexverify.formats.tables.list_cells import has_rival_orders, list_separator
from lexverify.formats.tables.series import counted_choices
from lexverify.formats.tables.strays import require_goods, require_one_ranking
from lexverify.wording import quoted

_NOT_CHOICES = (*NOT_GOODS, "name", "email", "remark", "first name", "last name")
_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")


class Choices(NamedTuple):
    """The columns, best first. With a `separator` there is one, and each cell is a list."""

    columns: list[int]
    separator: str | None = None


def find_choices(frame: Frame) -> Choices | None:
    """Return None if the cells do not name goods, as far as the table and the user say."""
    layout = frame.options.layout
    if layout in NUMBER_LAYOUTS or frame.options.levels:
        return None
    if frame.headings[0] == RANKS_CORNER and layout is None:
        return None
    if frame.header and (columns := counted_choices(frame)):
        return Choices(columns)
    if listed := _list_column(frame):
        return listed
    if frame.header and layout is None:
        return None
    columns = frame.given_columns or _answers(frame)
    if layout is None:
        _require_lists(frame, columns)
    if frame.given_columns is None:
        require_one_ranking(frame, columns)
    if frame.given_columns is None or layout is None:
        require_goods(frame, columns)
    return Choices(columns)


def _list_column(frame: Frame) -> Choices | None:
    """The one column whose cells are whole rankings."""
    is_all = len(frame.given_columns or frame.columns[1:]) == 1
    is_said = is_all and (frame.header is None or frame.given_columns is not None)
    free = [c for c in frame.free_columns if c or frame.given_columns]
    asked = [column for column in free if means(frame.headings[column], "ranking")]
    if not (is_said or asked):
        has_lists = any(len(pool) > 1 for pool in frame.pools(free))
        if has_lists or len(graded_columns(frame)) > 1:
            return None
    found = {
        column: separator
        for column in free
        if (column in asked or not asked or is_said)
        and (separator := list_separator(frame, column, announced=is_said or column in asked))
    }
    if len(found) > 1:
        raise frame.doubt(
            f"The {frame.describe(list(found))} each hold lists.",
            *(frame.only(f"{frame.label(column)} is the ranking", [column]) for column in found),
        )
    for column, separator in found.items():
        is_sure = is_said or asked or frame.options.layout or separator == ">"
        if not is_sure and not has_rival_orders(frame, column, separator):
            raise frame.doubt(
                f"The lists in {frame.describe([column])} all keep one order, so they could be "
                "ticked boxes and not choices.",
                Remedy("they run from the best good", {"layout": "choices"}),
            )
        return Choices([column], separator)
    return None


def _answers(frame: Frame) -> list[int]:
    """All that follows the agents, but for times, addresses and what is headed as a detail."""
    stamps = [column for column in frame.free_columns if _is_stamp(frame, column)]
    stamps = stamps or ([0] if _opens_with_dates(frame) else [])
    columns = [column for column in frame.free_columns if column not in stamps]
    lone = {pool[0] for pool in frame.pools(columns) if len(pool) == 1}
    answers = [
        column
        for column in columns
        if not means(frame.headings[column], *_NOT_CHOICES)
        and not (column in lone and frame.holds_addresses(column))
    ]
    is_named = any(means(frame.headings[column], "agent", "name", "email") for column in columns)
    first = next((c for c in columns if not means(frame.headings[c], "time")), None)
    if frame.given_agents is None and first in answers:
        if first not in lone and not frame.header:
            _require_agents_first(frame, first, answers[1:])
        is_choice = first not in lone and (is_named or not frame.is_distinct(first))
        if not (frame.header and is_choice) and not (is_named and first > 0):
            answers.remove(first)
    if not any(map(frame.counts, answers)):
        raise frame.fault("No column holds goods.")
    return answers


def _require_agents_first(frame: Frame, first: int, answers: list[int]) -> None:
    """Without a header, the first column must not look like one more choice."""
    # An agent that also stands in its own row cannot be that row's first choice.
    if any(row.cells.count(row.cells[first]) > 1 for row in frame.body):
        return
    if frame.is_serial(first) and len(frame.body) > len(answers) + 1:
        return
    goods = {folded(cell) for column in answers for cell in frame.counts(column)}
    if both := [name for name in frame.counts(first) if folded(name) in goods]:
        raise frame.doubt(
            f"The first column could hold agents or first choices, since {quoted(both[0])} is "
            "also a good.",
            Remedy("it names the agents", {"agent_columns": frame.letters([first])}),
            Remedy("no column does", {"agent_columns": "none"}),
        )


def _require_lists(frame: Frame, columns: list[int]) -> None:
    """Without a header and a layout, the rows must plainly list goods."""
    as_choices = Remedy("each row lists goods, best first", {"layout": "choices"})
    if typed := [row for row in frame.body if ":" in row.cells[0] and not frame.holds_moments(0)]:
        message = 'The row begins like typed text, "agent: ...". If the file is, add --from text.'
        raise Doubt(frame.table.fault(typed[0], message, typed), [as_choices])
    numeric = [column for column in columns if frame.is_numeric(column)]
    if 2 * len(numeric) > len(columns) and not _are_lists_of_numbers(frame, numeric):
        is_first = frame.options.header_row is None
        raise frame.doubt(
            "This row could be a header or an agent's, and the numbers could name or grade goods."
            if is_first
            else "The numbers could name goods or grade them.",
            as_choices,
            *[Remedy("the row is a header", {"header_row": frame.top.number})] * is_first,
            Remedy("they are ranks under no header", {"header_row": 0, "layout": "ranks"}),
            Remedy("they are scores under no header", {"header_row": 0, "layout": "scores"}),
            Remedy("they are values under no header", {"header_row": 0, "layout": "values"}),
        )


def _are_lists_of_numbers(frame: Frame, columns: list[int]) -> bool:
    """Whether the way in which the rows are typed shows that their numbers name goods."""
    goods = {cell for column in columns for cell in frame.counts(column)}
    are_short = len(goods) > len(columns) and len(frame.body) > 3
    is_typed = frame.table.has_lists or (frame.table.is_spaced and are_short)
    return is_typed and frame.holds_labels(columns)


def _is_stamp(frame: Frame, column: int) -> bool:
    """Time slots make fine goods, but they recur and do not count seconds."""
    counts = frame.counts(column)
    # A workbook gives a stamp at midnight as a bare date.
    timed = [cell for cell in counts if not _DATE.fullmatch(cell)]
    stamped = frame.holds_moments(column) and all(cell.count(":") > 1 for cell in timed)
    return stamped and counts.total() == len(frame.body) <= 2 * sum(map(counts.__getitem__, timed))


def _opens_with_dates(frame: Frame) -> bool:
    """Whether the first column dates the rows, and the second names their agents."""
    if len(frame.columns) < 3 or not frame.holds_moments(0) or frame.holds_moments(1):
        return False
    return [1] in frame.pools(frame.columns[1:]) and 2 * len(frame.counts(1)) > len(frame.body)
