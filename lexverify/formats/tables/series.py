"""Columns whose headings count choices, and whose cells bear that out."""

import math
import re

from lexverify.formats.names import folded
from lexverify.formats.tables.advice import Remedy
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.goods_columns import graded_columns
from lexverify.formats.tables.headings import choice_positions, means, numbered_series
from lexverify.formats.tables.levels import are_strict_ranks
from lexverify.formats.tables.numbering import numbers_of
from lexverify.formats.tables.strays import require_goods, several_rankings
from lexverify.wording import ordinal

# Each column's place in the ranking.
Positions = dict[int, int]
_LONG_ANSWER = 5
_ROWS_WEIGHED = 200
_CHANCE = 0.01
_ONLY = "(option ?)?1"


def counted_choices(frame: Frame) -> list[int] | None:
    """The columns of the one ranking that the headings count, best first."""
    free = set(frame.free_columns)
    headings = [heading * (c in free) for c, heading in enumerate(frame.headings)]
    announced = _announced(frame, choice_positions(headings))
    lone = [{c: 1} for c, heading in enumerate(headings) if re.fullmatch(_ONLY, folded(heading))]
    if lone and len(graded_columns(frame)) > 1:
        lone = []
    questions = announced or _unannounced(frame, numbered_series(headings) or lone)
    questions = [one for one in questions if not _is_prose(frame, one, questions)] or questions
    if not questions:
        return None
    if (given := frame.given_columns) is not None:
        # The order that the user types goes before that of the headings.
        is_whole = len(questions[0]) == len(given) and given == sorted(given)
        columns = _in_order(questions[0]) if is_whole else given
    elif len(questions) > 1:
        raise several_rankings(frame, list(map(_in_order, questions)))
    else:
        columns = _completed(frame, questions[0])
        _require_no_stray_choices(frame, columns)
        if not announced:
            _require_no_rival_grid(frame, columns)
    if frame.options.layout is None or frame.given_columns is None:
        require_goods(frame, columns, announced=bool(announced))
    return columns


def _in_order(positions: Positions) -> list[int]:
    return sorted(positions, key=positions.__getitem__)


def _announced(frame: Frame, positions: Positions) -> list[Positions]:
    """Split the columns that are headed as choices into the questions that they answer."""
    questions: list[Positions] = [positions] if positions else []
    if len(set(positions.values())) < len(positions):
        questions = [s for s in numbered_series(frame.headings) if s.keys() <= positions.keys()]
        if sum(map(len, questions)) != len(positions):
            questions = [{}]
            for column, number in sorted(positions.items()):
                if number in questions[-1].values():
                    questions.append({})
                questions[-1][column] = number
    # Headings may say "rank 1 to 5" above a table of ranks.
    is_aside = all(len(question) == 1 for question in questions) and not frame.options.layout
    if is_aside and questions and len(graded_columns(frame)) > 1:
        return []
    return [question for question in questions if any(map(frame.counts, question))]


def _unannounced(frame: Frame, found: list[Positions]) -> list[Positions]:
    """The series that hold choices, and beside those any other whose columns share their words."""
    likely = [series for series in found if _may_be_choices(frame, series)]
    return [
        series
        for series in found
        if series in likely
        or (likely and frame.overlap(list(series)) and not any(map(frame.is_numeric, series)))
    ]


def _may_be_choices(frame: Frame, series: Positions) -> bool:
    """Headings that only count, as "Room 1" and "Room 2" do, may as well be goods."""
    columns = list(series)
    if not any(map(frame.counts, columns)) or min(series.values()) > 1:
        return False
    if frame.options.layout:
        return True
    label = numbers_of(frame.headings[columns[0]])
    is_bare = any(one.is_bare or one.stem.startswith("option") for one in label)
    repeating = frame.repeating_rows(columns)
    if any(map(frame.is_numeric, columns)):
        if is_bare and not repeating:
            raise frame.doubt(
                "The table reads both as choices (each cell names a good) and as ranks (each "
                "column is a good).",
                Remedy("the cells are goods", {"layout": "choices"}),
                Remedy("they are ranks", {"layout": "ranks"}),
                Remedy("they are scores", {"layout": "scores"}),
            )
        return _are_numbered_goods(frame, columns) and not frame.gapped_rows(columns)
    goods = {cell for column in columns for cell in frame.counts(column)}
    if 3 * max(repeating, frame.gapped_rows(columns)) > len(frame.body):
        return False
    grid = graded_columns(frame)
    if len(grid) > 1 and (are_strict_ranks(frame, grid) or not frame.overlap(columns)):
        return False
    is_asked = is_bare or any(one.is_ordinal for one in label) or bool(frame.given_columns)
    return is_asked or len(goods) > len(columns)


def _are_numbered_goods(frame: Frame, columns: list[int]) -> bool:
    """Whether the numbers are too high for ranks, and too regularly distinct for scores."""
    if not frame.holds_labels(columns):
        return False
    numbers = {int(cell) for column in columns for cell in frame.counts(column)}
    is_high = min(numbers) > len(columns) or len(numbers) >= 2 * len(columns)
    lengths = [len(frame.said(row, columns)) for row in frame.body[:_ROWS_WEIGHED]]
    no_ties = math.prod(1 - at / len(numbers) for length in lengths for at in range(length))
    return is_high and len(numbers) > len(columns) and no_ties < _CHANCE


def _is_prose(frame: Frame, question: Positions, questions: list[Positions]) -> bool:
    """Whether the cells give reasons: never twice the same, and long or asked of each choice."""
    cells = [cell for column in question for cell in frame.counts(column).elements()]
    heading = folded(frame.headings[min(question)])
    asked = [folded(frame.headings[min(other)]) for other in questions if other is not question]
    follows = any(other in heading for other in asked) and min(question) + 1 not in question
    is_long = sum(len(cell.split()) for cell in cells) >= _LONG_ANSWER * len(cells)
    return len(set(cells)) == len(cells) and (is_long or follows)


def _completed(frame: Frame, positions: Positions) -> list[int]:
    """Take a first choice under any heading, if its goods are the others'. Refuse other gaps."""
    columns = _in_order(positions)
    before = min(columns) - 1
    if positions[columns[0]] == 2 and before > 0 and _shares_goods(frame, before, columns):
        return [before, *columns]
    for expected, column in enumerate(columns, min(1, positions[columns[0]])):
        if positions[column] > expected:
            at = columns.index(column)
            missing = [column - 1] if column > 1 and column - 1 not in columns else []
            raise frame.doubt(
                f"No column is headed as the {ordinal(expected)} choice, though there is "
                f"{frame.label(column)}.",
                *(
                    frame.only(f"{frame.label(c)} holds it", [*columns[:at], c, *columns[at:]])
                    for c in missing
                ),
                frame.only("there is none", columns),
            )
    return columns


def _shares_goods(frame: Frame, column: int, choices: list[int]) -> bool:
    goods = {folded(cell) for choice in choices for cell in frame.counts(choice)}
    known = sum(count for cell, count in frame.counts(column).items() if folded(cell) in goods)
    return 0 < frame.filled(column) <= 2 * known


def _require_no_stray_choices(frame: Frame, columns: list[int]) -> None:
    """A column that would be ignored must not look like one more choice."""
    strays = []
    for column in sorted(set(frame.free_columns).difference(columns)):
        heading, is_later = frame.headings[column], column > min(columns)
        if frame.counts(column) and not means(heading, "agent", "id", "time"):
            # Numbers before the choices, such as a class or a quota, meet numbered goods by chance.
            may_be = is_later or (column > 0 and not frame.is_numeric(column))
            if (may_be and _shares_goods(frame, column, columns)) or (is_later and not heading):
                strays.append(column)
    if strays:
        before = [column for column in strays if column < min(columns)]
        raise frame.doubt(
            f"The {frame.describe(strays)} could hold choices too.",
            frame.only("only the numbered columns do", columns),
            frame.only("all do", [*before, *columns, *strays[len(before) :]]),
        )


def _require_no_rival_grid(frame: Frame, columns: list[int]) -> None:
    grid = sorted(set(graded_columns(frame)).difference(columns))
    if frame.options.layout is None and len(grid) > 1:
        raise frame.doubt(
            f"The preferences could be in {frame.describe(columns)} or in {frame.describe(grid)}.",
            frame.only("the former list goods", columns, layout="choices"),
            frame.only("the latter are goods", grid),
        )
