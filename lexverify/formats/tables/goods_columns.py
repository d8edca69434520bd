"""Telling the goods of a table of ranks or scores from its other columns."""

from lexverify.errors import InputError
from lexverify.formats.source import placed
from lexverify.formats.tables.cells import is_number, number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import (
    NOT_GOODS,
    grid_items,
    is_corner,
    means,
    split_question,
)
from lexverify.wording import listing, quoted

_ABOUT_AGENTS = ("agent", "name", "email", "id", "remark")


def find_goods(frame: Frame, layout: str | None) -> list[int]:
    """Declare the goods to the frame's profile, and return their columns."""
    if frame.is_verbatim:
        remarks = [c for c in frame.columns[1:] if means(frame.headings[c], "remark")]
        added = {c for c in remarks if frame.values(c) and not frame.is_numeric(c)}
        goods = {c: frame.headings[c] for c in frame.columns[1:] if c not in added}
    else:
        goods = _grid(frame, layout) or _plain_goods(frame, layout)
        if silent := [quoted(goods[column]) for column in goods if not _is_filled(frame, column)]:
            frame.note(f"nobody ranks {listing(silent)}. Remove a column that is not a good.")
    if not goods:
        raise frame.fault("No column holds ranks or scores.")
    for column, good in goods.items():
        if not good:
            raise frame.fault(f"The column {frame.label(column)} has no heading. Name its good.")
    try:
        # A heading may be wrapped over several lines.
        unwrapped = (" ".join(good.split()) if "\n" in good else good for good in goods.values())
        frame.profile.declare(map(frame.name_in, unwrapped))
    except InputError as error:
        raise placed(frame.table.place(frame.top), error) from None
    return list(goods)


def _grid(frame: Frame, layout: str | None) -> dict[int, str]:
    """The items of a form's question, as in "Rank the items [piano]"."""
    items = grid_items(frame.headings)
    question_of = {column: split_question(frame.headings[column])[0] for column in items}
    questions = {question_of[column] for column in items if frame.is_numeric(column)}
    # "Room [A]" and "Room [B]" are two goods, beside which there may be others.
    if not questions or all(len(question.split()) == 2 for question in questions):
        others = (c for c in frame.columns[1:] if c not in items)
        if len(questions) != 1 or any(map(frame.is_numeric, others)):
            return {}
    if len(questions) > 1:
        asked = listing(sorted(quoted(question.rstrip(" [-")) for question in questions))
        raise frame.fault(f"The questions {asked} each rank items. Keep the columns of one.")
    (question,) = questions
    if layout is None and means(question, "scores"):
        raise frame.fault(
            f"{quoted(question.rstrip(' [-'))} could ask for ranks or scores. "
            "Add --layout scores if higher is better, or --layout ranks if 1 is best."
        )
    return {column: item for column, item in items.items() if question_of[column] == question}


def _plain_goods(frame: Frame, layout: str | None) -> dict[int, str]:
    headings = frame.headings
    first = next((c for c in frame.columns if _begins_goods(frame, c, layout)), None)
    if first is None:
        raise frame.fault("No column holds numbers. If the cells name goods, use --layout choices.")
    goods = {c: headings[c] for c in frame.columns[first:] if not _is_afterthought(frame, c)}
    has_corner = first == 0 or any(map(is_corner, headings[:first]))
    if not has_corner and all(is_number(good) for good in goods.values() if good):
        raise frame.fault(
            "This row could be a header or an agent's. If the cells name goods, add --layout "
            'choices. Ranks and scores need a header that begins with "agent" and names the goods.'
        )
    if layout is None and any(means(heading, "scores") for heading in headings[:first]):
        raise frame.fault("The header speaks of scores. Add --layout scores or --layout ranks.")
    return goods


def _begins_goods(frame: Frame, column: int, layout: str | None) -> bool:
    heading = frame.headings[column]
    if means(heading, *NOT_GOODS) or (column == 0 and not heading):
        return False
    if not frame.is_numeric(column):
        # A column with a stray word is still a good's, and that word is then refused.
        values = frame.values(column)
        is_good = not values or not frame.numbers.isdisjoint(values)
        return column > 0 and is_good and not means(heading, *_ABOUT_AGENTS)
    return column > 0 or _first_column_is_a_good(frame, layout)


def _first_column_is_a_good(frame: Frame, layout: str | None) -> bool:
    """Numbers in the first column are the agents' own, or the ranks of one more good."""
    width = len(frame.columns)
    named = (c for c in frame.columns[1:] if means(frame.headings[c], "agent"))
    if frame.is_numeric(1) and not all(map(frame.is_numeric, named)):
        return True
    numbers = [number_in(cell) or 0 for cell in frame.values(0)]
    if layout != "scores":
        if len(set(numbers)) == len(frame.body) and max(numbers) > width:
            return False
        lists = [[cell for cell in row.cells if cell in frame.cells] for row in frame.body]
        if all(len(set(map(number_in, cells))) == len(cells) for cells in lists):
            return True
    raise frame.fault(
        f"The column {frame.label(0)} could number the agents or be a good. "
        'Head it "agent", or put a column of agents before it. '
        "If the cells name goods, add --layout choices."
    )


def _is_afterthought(frame: Frame, column: int) -> bool:
    heading = frame.headings[column]
    if means(heading, "time", "total", "id", "detail"):
        return True
    return means(heading, *_ABOUT_AGENTS) and not frame.is_numeric(column)


def _is_filled(frame: Frame, column: int) -> bool:
    return any(row.cells[column] in frame.cells for row in frame.body)
