"""Words that grade goods: "Top choice" and "2nd choice", or "Yes", "Maybe" and "No"."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from lexverify.formats.names import folded
from lexverify.formats.tables.advice import Remedy, Unordered
from lexverify.formats.tables.cells import number_in, ordinal_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.numbering import numbers_of

MOST_LEVELS = 12


def counts_from_one(ranks: Iterable[float], *, ties: bool = True) -> bool:
    """Whether the numbers are ranks: 1, 2, 3, or with ties 1, 2, 2, 3 or 1, 2, 2, 4."""
    return all(
        rank == place or (ties and place > 1 and rank - before in (0, 1))
        for place, (before, rank) in enumerate(pairwise([0, *sorted(ranks)]), 1)
    )


def are_strict_ranks(frame: Frame, columns: Sequence[int]) -> bool:
    lists = ([float(number_in(c) or 0) for c in frame.said(row, columns)] for row in frame.body)
    return all(counts_from_one(numbers, ties=False) for numbers in lists)


def ranks_run_down(frame: Frame, columns: Sequence[int]) -> bool:
    """Whether each column is a ranking of three rows or more, and some row is none."""
    for column in filter(frame.counts, columns):
        cells = frame.counts(column)
        ranks = (float(number_in(cell) or 0) for cell in cells)
        if not (len(cells) == cells.total() > 2 and counts_from_one(ranks, ties=False)):
            return False
    return len(columns) > 1 and not are_strict_ranks(frame, columns)


def number_of_label(cell: str) -> int | None:
    """The one number in a cell such as "2. Wahl"."""
    found = numbers_of(cell)
    return ordinal_in(cell) or (found[0].number if len(found) == 1 else None)


def is_choice_label(cell: str) -> bool:
    return any(found.is_only_a_choice for found in numbers_of(cell))


def evident_ranks(frame: Frame, columns: Sequence[int]) -> dict[str, int] | None:
    """The rank that each label stands for, if the labels count and each row bears them out.

    One word without a number is the first rank, if that is just what every row lacks.
    """
    cells = {cell for column in columns for cell in frame.counts(column)}
    if len(cells) > 2 * len(columns):
        return None
    numbered = {cell: number for cell in cells if (number := number_of_label(cell))}
    words = set(map(folded, cells - numbered.keys()))
    stems = {numbers_of(cell)[0].stem for cell in numbered if not ordinal_in(cell)}
    if not numbered or len(stems) > 1 or len(words) != (1 not in numbered.values()):
        return None
    ranks = dict.fromkeys(cells, 1) | numbered
    lists = [frame.said(row, columns) for row in frame.body]
    if not all(counts_from_one(map(ranks.__getitem__, cells)) for cells in lists):
        return None
    # "Room 2" could be a good. But a list of goods has no blanks within it.
    is_said = not stems or all(numbers_of(cell)[0].is_only_a_choice for cell in numbered)
    gaps = frame.gapped_rows(columns)
    return ranks if is_said or (gaps > 1 and 3 * gaps > len(lists)) else None


def level_remedies(frame: Frame, columns: Sequence[int]) -> list[Remedy]:
    """The remedy of naming the words in these columns as levels, if they are few."""
    spelt = {folded(cell): cell for column in columns for cell in frame.counts(column)}
    if not 0 < len(spelt) <= MOST_LEVELS or frame.numbers.issuperset(spelt.values()):
        return []
    words = tuple(spelt.values())
    condition = f"{frame.words(words)} {'are grades' if words[1:] else 'marks the wanted goods'}"
    return [Remedy(condition, {"levels": Unordered(words) if words[1:] else words, "layout": None})]
