"""Every ranking that an agent may report, numbered so that numpy can work on them."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import accumulate, permutations, product

import numpy as np

from lexverify.mechanisms.rankings import Ranking, renamed
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.model.valuation import Valuation
from lexverify.shortcuts.grid import Array

SIGNS = {"goods": (1,), "chores": (-1,), "mixed": (1, -1)}


class Reports:
    """Renamings of the items are numbered in lexicographic order, so 0 changes nothing.

    A ranking is *plain* if its items run a, b, c, ... by importance. Rankings are numbered by
    their `anchors`, the first renaming that makes them from a plain one, and then by that plain
    one. So the first `plain` numbers are the plain rankings, and ranking 0 has no tie.
    Certificates hold these numbers.
    """

    def __init__(self, m: int, domain: Domain) -> None:
        self.m, self.domain = m, domain
        self._renamings = list(permutations(range(m)))
        plain = list(_plain_rankings(m, domain))
        made: dict[Ranking, tuple[int, int]] = {}
        for anchor, new in enumerate(self._renamings):
            for shape, ranking in enumerate(plain):
                made.setdefault(renamed(ranking, new), (anchor, shape))
        self.rankings = list(made)
        self.number = {ranking: number for number, ranking in enumerate(made)}
        self.count, self.plain = len(made), len(plain)
        self.anchors, self.shapes = np.array(list(made.values()), np.int16).T.copy()
        # [renaming, item]: the item's new name.
        self.renamings = np.array(self._renamings)
        self._renaming_number = {new: number for number, new in enumerate(self._renamings)}
        undone = self.renamings.argsort(axis=1).tolist()
        self.inverse = np.array([self._renaming_number[tuple(old)] for old in undone], np.int16)
        self._changes: dict[int, Array] = {}

    @cached_property
    def instance(self) -> Instance:
        """One agent for each ranking, so that the model says what the rankings mean."""
        levels = np.array(self.rankings)
        unsigned = Instance.from_ranks(np.abs(levels) - 1)
        return unsigned.with_signs(np.sign(levels))

    @cached_property
    def values(self) -> Array:
        """[ranking, bundle]: the value, with bit g of the bundle for item g. It is within ±2^m."""
        valuation = Valuation(self.instance)
        weights = np.array([valuation.weights(ranking) for ranking in range(self.count)])
        members = np.arange(1 << self.m) >> np.arange(self.m)[:, None] & 1
        return np.asarray(weights @ members, np.int8)

    @cached_property
    def neighbour_renamings(self) -> list[int]:
        """The renamings that exchange a and b, b and c, and so on. They generate all others."""
        return [self._renaming_number[_exchanging(self.m, item)] for item in range(self.m - 1)]

    @cached_property
    def rename(self) -> Array:
        """[renaming, ranking]: the ranking with its items renamed."""
        exchanges = [_exchanging(self.m, item) for item in range(self.m - 1)]
        steps = [[self.number[renamed(old, new)] for old in self.rankings] for new in exchanges]
        exchanged = np.array(steps, np.int16)
        table = np.empty((len(self._renamings), self.count), np.int16)
        table[0] = np.arange(self.count)
        for number, new in enumerate(self._renamings[1:], 1):
            # Two neighbouring names are out of order. Exchanging them gives an earlier renaming.
            item = next(g for g in range(self.m - 1) if new.index(g) > new.index(g + 1))
            earlier = self._renaming_number[tuple([exchanges[item][name] for name in new])]
            table[number] = exchanged[item][table[earlier]]
        return table

    def changed(self, change: int) -> Array:
        """[ranking]: another ranking. The changes 1 to `count - 1` reach each other one once.

        Without ties, a change moves and flips the items at the same *places* as it takes to turn
        ranking 0 into ranking `change`. So it commutes with renaming, which folded spaces need.
        """
        if change not in self._changes:
            if self.domain.ties:
                result = np.roll(np.arange(self.count, dtype=np.int16), -change)
            else:
                flips = np.sign(self.rankings[: self.plain]) * np.sign(self.rankings[0])
                plain = [
                    self.number[tuple(row)] for row in (flips * self.rankings[change]).tolist()
                ]
                result = self.rename[self.anchors, np.array(plain)[self.shapes]]
            self._changes[change] = result
        return self._changes[change]

    @cached_property
    def local_changes(self) -> list[int]:
        """The changes that stand for all misreports, as argued in encodings/mechanisms.md.

        They swap two adjacent items, or flip the sign of the last. With ties, all are needed.
        """
        if self.domain.ties:
            return list(range(1, self.count))
        first = self.rankings[0]
        flipped = self.number.get((*first[:-1], -first[-1]))
        swaps = self.rename[self.neighbour_renamings, 0].tolist()
        return sorted(swaps if flipped is None else [*swaps, flipped])


@lru_cache(maxsize=2)
def reports_of(m: int, domain: Domain) -> Reports:
    return Reports(m, domain)


def log_of_count(m: int, domain: Domain) -> float:
    """The logarithm of the number of rankings; past 20 items with ties, of the strict ones."""
    if m <= 20:
        return math.log(count_rankings(m, domain))
    m = min(m, 10**9)
    return math.lgamma(m + 1) + m * math.log(len(SIGNS[domain.items]))


def count_rankings(m: int, domain: Domain) -> int:
    """Choose the first class and its sign, then rank the rest."""
    counts = [1]
    for size in range(1, m + 1):
        firsts = range(1, size + 1 if domain.ties else 2)
        ways = sum(math.comb(size, first) * counts[size - first] for first in firsts)
        counts.append(ways * len(SIGNS[domain.items]))
    return counts[m]


def _plain_rankings(m: int, domain: Domain) -> Iterator[Ranking]:
    for steps in product((1, 0) if domain.ties else (1,), repeat=m - 1):
        levels = list(accumulate(steps, initial=1))
        for signs in product(SIGNS[domain.items], repeat=levels[-1]):
            yield tuple([level * signs[level - 1] for level in levels])


def _exchanging(m: int, item: int) -> tuple[int, ...]:
    return (*range(item), item + 1, item, *range(item + 2, m))
