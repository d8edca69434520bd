"""Columns of numbers that may be no goods: a quota, a budget, a year of study or a total."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import product
from operator import itemgetter
from statistics import median
from typing import Any, NamedTuple

from lexverify.formats.tables.advice import Remedy
from lexverify.formats.tables.cells import number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.kinship import outsiders
from lexverify.formats.tables.levels import counts_from_one

# So many cells are enough to raise a suspicion.
_SAMPLE_CELLS = 20_000
# In fewer lists, one good may well take part in every tie.
_TIES_BEYOND_CHANCE = 5
_MOST_AT_AN_END = 3
_MOST_COUNTED = 9
_MOST_SEARCHED = 100
_Rest = Callable[[Sequence[Any]], Sequence[Any]]
_Numbers = list[list[Decimal | None]]


class Odd(NamedTuple):
    columns: list[int]
    reason: str
    # Whether the table must be refused, unless the user has said how its numbers run.
    is_grave: bool = False

    def remedy(self, frame: Frame, goods: list[int]) -> Remedy:
        rest = [column for column in goods if column not in self.columns]
        no_goods = "is not a good" if len(self.columns) == 1 else "are not goods"
        return frame.only(f"{frame.describe(self.columns)} {no_goods}", rest)


def find_odd(frame: Frame, goods: list[int]) -> Odd | None:
    """The columns that are most unlike the other goods, if there is a sign of that."""
    goods = [column for column in goods if frame.counts(column)]
    if frame.given_columns is not None or frame.is_verbatim or len(goods) < 3:
        return None
    rows = frame.body[: max(10, _SAMPLE_CELLS // len(goods))]
    cells = {row.cells[column] for row in rows for column in goods}
    number_of = {cell: number_in(cell) if cell in frame.cells else None for cell in cells}
    numbers = [[number_of[row.cells[column]] for column in goods] for row in rows]
    if frame.options.levels or any(number_of[cell] is None for cell in cells & frame.cells):
        return _stands_apart(frame, goods)
    if all(counts_from_one(_listed(row), ties=False) for row in numbers):
        return None
    for sign in _SIGNS:
        if odd := sign(numbers):
            return odd._replace(columns=[goods[at] for at in odd.columns])
    return _stands_apart(frame, goods)


def _trimmings(width: int, *, inner: bool = False) -> Iterator[tuple[list[int], _Rest]]:
    """A few columns at the ends, the fewest first, or an `inner` one; and what picks the others."""
    ends = sorted(product(range(_MOST_AT_AN_END + 1), repeat=2), key=sum)
    for left, right in ends[1:]:
        if left + right <= min(_MOST_AT_AN_END, width - 2, width // 2):
            rest = itemgetter(*range(left, width - right))
            yield [*range(left), *range(width - right, width)], rest
    for at in range(1, width - 1) if inner and 3 < width <= _MOST_SEARCHED else ():
        yield [at], itemgetter(*range(at), *range(at + 1, width))


def _listed(numbers: Iterable[Decimal | None]) -> list[float]:
    return [float(number) for number in numbers if number is not None]


def _is_second_ranking(numbers: _Numbers) -> Odd | None:
    width = len(numbers[0])
    lists = len(set(map(tuple, numbers)))
    if lists < 2 or any(row.count(Decimal(1)) > 2 for row in numbers):
        return None
    ones = [at for at, number in enumerate(numbers[0]) if number == 1]
    for split in range(max(2, ones[0] + 1), min(ones[-1] + 1, width - 1))[:100] if ones else ():
        halves = (half for row in numbers for half in (row[:split], row[split:]))
        if all(counts_from_one(_listed(half), ties=False) for half in halves):
            reason = "each row has one ranking there and another before"
            return Odd([*range(split, width)], reason, lists >= _TIES_BEYOND_CHANCE)
    return None


def _spoils_ranks(numbers: _Numbers) -> Odd | None:
    lists = list(dict.fromkeys(map(tuple, numbers)))
    broken = sum(not counts_from_one(_listed([*row])) for row in lists)
    tied = sum(not counts_from_one(_listed([*row]), ties=False) for row in lists)
    if len(lists) < 2 or not (broken or tied > 1):
        return None
    for ends, rest in _trimmings(len(numbers[0]), inner=bool(broken)):
        # A good that some leave blank is like the others; a quota is filled in throughout.
        is_filled = broken or (len(ends) == 1 and all(row[ends[0]] for row in numbers))
        if is_filled and all(
            counts_from_one(_listed(rest(row)), ties=bool(broken)) for row in numbers
        ):
            reason = "the others are ranks" + " without ties" * (not broken)
            return Odd(ends, reason, bool(broken) or tied >= _TIES_BEYOND_CHANCE)
    return None


def _spoils_sums(numbers: _Numbers) -> Odd | None:
    if len(set(map(tuple, numbers))) < 3:
        return None
    for ends, rest in _trimmings(len(numbers[0])):
        sums = [round(sum(_listed(rest(row))), 6) for row in numbers]
        is_total = all(_listed([row[ends[0]]]) == [n] for row, n in zip(numbers, sums, strict=True))
        if len(ends) == 1 and is_total:
            return Odd(ends, "it is the sum of the others")
        if len(set(sums)) == 1 and len({row[ends[0]] for row in numbers}) > 1:
            return Odd(ends, "the others have the same sum in every row")
    return None


def _is_out_of_range(numbers: _Numbers) -> Odd | None:
    by_column = [_listed([*column]) or [0.0] for column in zip(*numbers, strict=True)]
    if len(numbers) < 3:
        return None
    for ends, rest in _trimmings(len(by_column), inner=True):
        low, high = min(map(min, rest(by_column))), max(map(max, rest(by_column)))
        # One good between the others may be the most wanted, but hardly in every row.
        is_inner = 0 < ends[0] <= ends[-1] < len(by_column) - 1
        telling = [
            n for at in ends for n in (by_column[at] if is_inner else [median(by_column[at])])
        ]
        if not any(low <= number <= high for number in telling):
            return Odd(ends, "the numbers there lie outside the range of the others")
    return None


def _is_a_count(numbers: _Numbers) -> Odd | None:
    """A column at an end with a few small whole numbers, and none that all the others have."""
    sets = [set(column) for column in zip(*numbers, strict=True)]
    for at, rest in (0, sets[1:]), (len(sets) - 1, sets[:-1]):
        is_small = all(number in range(1, _MOST_COUNTED + 1) for number in sets[at])
        is_narrow = len(sets[at]) < min(map(len, rest)) and set.intersection(*rest) - sets[at]
        if is_small and is_narrow and len(rest) > 2:
            return Odd([at], "it has fewer different numbers than each of the others")
    return None


def _is_of_another_kind(numbers: _Numbers) -> Odd | None:
    """A column at an end that has fractions, or a count, where no other column has."""
    columns = list(zip(*numbers, strict=True))
    fractions = [sum(bool(n and n != n.to_integral()) for n in column) for column in columns]
    is_count = [all(n in range(1, _MOST_COUNTED + 1) for n in column) for column in columns]
    for at in (0, len(columns) - 1) if len(columns) > 3 and len(numbers) > 3 else ():
        if 2 * fractions[at] > len(numbers) and fractions[at] == sum(fractions):
            return Odd([at], "only its numbers are not whole")
        has_less = [any(n is None or n < 1 for n in column) for column in columns]
        if is_count[at] and sum(has_less) == len(columns) - 1:
            return Odd([at], "it alone has no blank and nothing below 1")
    return None


_SIGNS = (
    *(_is_second_ranking, _spoils_ranks, _spoils_sums),
    *(_is_out_of_range, _is_a_count, _is_of_another_kind),
)


def _stands_apart(frame: Frame, goods: list[int]) -> Odd | None:
    """Weaker signs: the heading, and the place."""
    amounts = [column for column in goods if means(frame.headings[column], "places", "amount")]
    if 0 < 3 * len(amounts) <= len(goods):
        return Odd(amounts, "the heading speaks of an amount")
    unlike = set(outsiders([frame.headings[column] for column in goods]))
    if ends := [c for c in (*goods[:2], *goods[2:][-2:]) if frame.headings[c] in unlike]:
        return Odd(ends, "the other headings are of one kind")
    for end, rest in (goods[0], goods[1:]), (goods[-1], goods[:-1]):
        between = range(min(end, rest[-1]), max(end, rest[0]))[1:]
        if rest[-1] - rest[0] == len(rest) - 1 and any(map(frame.counts, between)):
            return Odd([end], "other columns stand between it and the rest")
    return None
