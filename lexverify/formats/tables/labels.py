"""Columns that put a good's number into words, as "Project A - Text" does for "Project A"."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from lexverify.formats.names import folded
from lexverify.formats.tables.cells import number_in, praises
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.levels import number_of_label

# The column of a number, and that of its label.
Pairs = list[tuple[int, int]]


def labelled(frame: Frame, graded: Sequence[int]) -> Pairs:
    """Pair the columns of numbers with their labels, by the headings or else by the cells."""
    plain = [c for c in graded if frame.counts(c) and frame.ordinals.isdisjoint(frame.counts(c))]
    return _by_headings(frame, plain) or _by_cells(frame, plain)


def labels_in(frame: Frame, pairs: Pairs) -> Counter[tuple[str, str]]:
    """How often each number has each label."""
    said = ((row.cells[number], row.cells[label]) for row in frame.body for number, label in pairs)
    return Counter(pair for pair in said if frame.cells.issuperset(pair))


def highest_is_first(frame: Frame, pairs: Pairs) -> bool:
    """Whether the labels count choices, and the numbers fall as they do."""
    number_at = {
        place: number_in(number) or 0
        for (number, label), _ in labels_in(frame, pairs).most_common()[::-1]
        if number != label and (place := number_of_label(label))
    }
    numbers = [number_at[place] for place in sorted(number_at)]
    return len(numbers) > 1 and numbers == sorted(set(numbers), reverse=True)


def praised_end(frame: Frame, columns: Sequence[int]) -> tuple[str | None, str]:
    """The end of the scale, "low" or "high", that a cell such as "5 (best)" favours, and it."""
    cells = frame.numbers & set().union(*map(frame.counts, columns))
    labels = {
        cell: is_best for cell in cells if " " in cell if (is_best := praises(cell)) is not None
    }
    number_of = {cell: number_in(cell) or 0 for cell in cells} if labels else {}
    if len(set(number_of.values())) < 2:
        return None, ""
    cell = min(labels, key=lambda cell: (not labels[cell], cell))
    is_high = 2 * number_of[cell] > min(number_of.values()) + max(number_of.values())
    return "high" if is_high == labels[cell] else "low", cell


def _by_headings(frame: Frame, plain: list[int]) -> Pairs:
    """Headings that extend those of goods in one way, above cells that are no further numbers."""
    column_of = {folded(frame.headings[column]): column for column in plain}
    by_ending: dict[str, Pairs] = defaultdict(list)
    for column, heading in enumerate(map(folded, frame.headings)):
        for cut in re.finditer(r"[\W_]+", heading[:500]):
            for end in range(max(1, cut.start()), cut.end()):
                if heading[:end] in column_of:
                    by_ending[heading[end:]].append((column_of[heading[:end]], column))
    found = [pairs for pairs in by_ending.values() if len(pairs) > 1]
    found = [pairs for pairs in found if _are_labels(frame, pairs)]
    # Beside the label there may be a column that says who got the good.
    return max(found, key=lambda pairs: _agreement(labels_in(frame, pairs)), default=[])


def _are_labels(frame: Frame, pairs: Pairs) -> bool:
    said = labels_in(frame, pairs)
    plain = frame.numbers - frame.ordinals
    differ = any(label in plain and number_in(label) != number_in(n) for n, label in said)
    return not differ and _agreement(said) > 0.5


def _agreement(said: Counter[tuple[str, str]]) -> float:
    """The share of the cells whose number is the usual one for their label."""
    usual: dict[str, int] = {}
    for (_, label), count in said.most_common():
        usual.setdefault(label, count)
    return sum(usual.values()) / said.total() if len(usual) > 1 else 0


def _by_cells(frame: Frame, plain: list[int]) -> Pairs:
    """Each column is followed by one that always says the same in other words."""
    pairs = [(column, column + 1) for column in plain]
    if len(pairs) < 2 or plain[-1] + 1 not in frame.columns:
        return []
    if not set(plain).isdisjoint(label for _, label in pairs):
        return []
    said = labels_in(frame, pairs)
    is_one_to_one = len(dict(said.keys())) == len(said) == len({label for _, label in said})
    return pairs if is_one_to_one and 1 < len(said) < said.total() else []
