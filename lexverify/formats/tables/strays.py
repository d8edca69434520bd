"""Columns that were taken for choices, but whose cells speak against it."""

from itertools import pairwise

from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.levels import level_remedies
from lexverify.wording import ordinal

# Where this share of the cells recurs in other columns, a column that never does is no chance.
_DENSE = 0.6
# Fewer rows than this say nothing about which goods meet.
_FEW = 3


def several_rankings(frame: Frame, rankings: list[list[int]], *more: Remedy) -> Doubt:
    shown = " and the ".join(map(frame.describe, rankings[:3]))
    return frame.doubt(
        f"The table holds more than one ranking: the {shown}.",
        *(
            frame.only(f"you mean the {ordinal(number)}", columns)
            for number, columns in enumerate(rankings, 1)
        ),
        *more,
    )


def require_one_ranking(frame: Frame, columns: list[int]) -> None:
    """Refuse or note the columns whose goods never meet those of the others."""
    pools, rows = frame.pools(columns), len(frame.body)
    as_one = frame.only("all are choices of one ranking", columns, layout="choices")
    dense = [pool for pool in pools if frame.overlap(pool) >= _DENSE]
    # A few agents may well agree on which goods are the better half.
    is_telling = rows >= _FEW + (frame.header is None)
    are_blocks = all(first[-1] < second[0] for first, second in pairwise(dense))
    if len(dense) > 1 and is_telling and (are_blocks or rows >= 2 * _FEW):
        raise several_rankings(frame, dense, as_one)
    lone = [pool[0] for pool in pools if len(pool) == 1 and len(dense) == 1 and rows >= _FEW]
    apart = [column for column in lone if not dense[0][0] < column < dense[0][-1]]
    if not frame.header:
        # The end of the longest list often stands alone.
        ends = [column for column in apart if 2 * frame.filled(column) < rows]
        apart = [column for column in apart if column not in ends]
        # But where all other goods recur, it is more likely a remark.
        if ends and frame.overlap(dense[0]) == 1:
            _note_apart(frame, ends)
    strays = _of_another_kind(frame, columns) or _counts(frame, columns)
    if is_telling:
        # All agents may agree on one choice.
        varied = [c for c in apart if len(frame.counts(c)) > 1 or frame.filled(c) < rows]
        strays = sorted({*strays, *varied})
    if strays:
        rest = [column for column in columns if column not in strays]
        raise frame.doubt(
            f"The {frame.describe(strays)} may not hold choices: "
            f"the cells are unlike the goods in {frame.describe(rest)}.",
            frame.only("the choices are only the latter", rest),
            as_one,
        )
    if len(dense) > 1 and are_blocks and rows >= _FEW:
        apart = [column for column in columns if column not in dense[0]]
    if apart:
        _note_apart(frame, apart)


def _note_apart(frame: Frame, columns: list[int]) -> None:
    frame.note(
        f"the goods in {frame.describe(columns)} stand in no other column. If they are not "
        "choices of the same ranking, name those with --columns."
    )


def _of_another_kind(frame: Frame, columns: list[int]) -> list[int]:
    """Numbers among names, or names among numbers."""
    filled = [column for column in columns if frame.counts(column)]
    numbers = [column for column in filled if frame.numbers.issuperset(frame.counts(column))]
    names = [column for column in filled if frame.numbers.isdisjoint(frame.counts(column))]
    if not numbers or not names or len(numbers) + len(names) < len(filled):
        return []
    fewer = names if len(names) < len(numbers) else numbers
    return fewer if any(frame.filled(column) > 1 for column in fewer) else []


def _counts(frame: Frame, columns: list[int]) -> list[int]:
    """Before numbered goods, a column that counts them or that keeps repeating one of them."""
    first, *rest = columns
    if not rest or not frame.is_numeric(first) or len(frame.body) < _FEW:
        return []
    is_length = all(row.cells[first] == str(len(frame.said(row, rest))) for row in frame.body)
    is_length = is_length and len(frame.counts(first)) > 1
    caused = frame.repeating_rows(columns) - frame.repeating_rows(rest)
    is_cause = not frame.repeating_rows(rest) and caused > 1 and 4 * caused >= len(frame.body)
    return [first] if is_length or is_cause else []


def require_goods(frame: Frame, columns: list[int], *, announced: bool = False) -> None:
    """A few agents repeat a choice. If most do, the cells are grades such as Yes and No."""
    repeating = frame.repeating_rows(columns)
    words = dict.fromkeys(cell for column in columns for cell in frame.counts(column))
    if announced and (repeating < 3 or len(words) > len(columns)):
        return
    if repeating > 1 and 2 * repeating > len(frame.body):
        message = f"Most rows repeat a cell, so {frame.words(words)} do not seem to be goods."
        if frame.table.is_spaced:
            raise frame.fault(f"{message} If names hold spaces, put commas between the names.")
        remedies = level_remedies(frame, columns)
        if frame.numbers.issuperset(words):
            remedies = [
                Remedy("higher is better", {"layout": "scores"}),
                Remedy("lower is better", {"layout": "ranks"}),
            ]
        raise frame.doubt(message, *remedies)
