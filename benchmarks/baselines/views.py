"""A map by brute force, for thirteen notions that each agent judges by its own ranking alone.

Rename the items so that the wronged agent ranks them in order. Each other agent is free to rank
them as it likes, so all that matters of it is whether some ranking makes its bundle fair, and that
depends only on the sizes of the bundles.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, permutations, product
from typing import TypeAlias

from lexverify.sizes import size_pairs

# An agent's own bundle, then the others in rising order, as bit masks.
View: TypeAlias = tuple[int, ...]


def first_failures(
    notions: Sequence[str], agents: str, goods: str, domain: str
) -> list[list[int] | None]:
    """For each ordered pair, the first size at which the one does not imply the other."""
    pairs = list(permutations(notions, 2))
    first: dict[tuple[str, str], list[int]] = {}
    for n, m in size_pairs(agents, goods):
        every = (1 << m) - 1
        verdicts: dict[tuple[int, ...], set[frozenset[str]]] = defaultdict(set)
        for chores in {"goods": [0], "chores": [every], "mixed": range(every + 1)}[domain]:
            for view, met in _Agent(m, chores).verdicts(n):
                verdicts[_shape([bundle.bit_count() for bundle in view], 0)].add(met)
        possible = {shape: frozenset().union(*mets) for shape, mets in verdicts.items()}
        for shape, mets in verdicts.items():
            for met in mets:
                for a in met.intersection(*(possible[_shape(shape, j)] for j in range(1, n))):
                    for b in set(notions) - met:
                        first.setdefault((a, b), [n, m])
    return [first.get(pair) for pair in pairs]


def _shape(sizes: Sequence[int], agent: int) -> tuple[int, ...]:
    return sizes[agent], *sorted([*sizes[:agent], *sizes[agent + 1 :]])


@cache
def _splits(whole: int, count: int) -> set[tuple[int, ...]]:
    bits = [1 << g for g in range(whole.bit_length()) if whole >> g & 1]
    return {
        tuple(
            sorted(
                sum(b for b, to in zip(bits, way, strict=True) if to == part)
                for part in range(count)
            )
        )
        for way in product(range(count), repeat=len(bits))
    }


class _Agent:
    """Item g is worth 2 to the power g, or minus that if it is among the chores."""

    def __init__(self, m: int, chores: int) -> None:
        self._every, self._chores = (1 << m) - 1, chores
        self._worth = [(mask & ~chores) - (mask & chores) for mask in range(1 << m)]
        self._share = cache(self._maximin)
        self._content = cache(self._without_envy)

    def verdicts(self, n: int) -> Iterator[tuple[View, frozenset[str]]]:
        worth = self._worth
        views = [
            (own, *others)
            for own in range(self._every + 1)
            for others in _splits(self._every - own, n - 1)
        ]
        direct = {
            v: frozenset.intersection(*(self._content(v[0], x) for x in v[1:])) for v in views
        }
        fair = {e: {v[0] for v in views if e in direct[v]} for e in ("ef", "efx", "ef1")}
        least = {e: min((worth[own] for own in fair[e]), default=self._every + 1) for e in fair}
        for view in views:
            own, *others = view
            reaches = [
                all(
                    worth[own] >= self._share(own + sum(group), size + 1)
                    for group in combinations(others, size)
                )
                for size in range(1, n)
            ]
            met = {"pmms": reaches[0], "mms": reaches[-1], "gmms": all(reaches)}
            for envy, share in ("ef", "mefs"), ("efx", "mxs"), ("ef1", "m1s"):
                met |= {f"e{envy}": own in fair[envy], share: worth[own] >= least[envy]}
            yield view, direct[view].union(name for name in met if met[name])

    def _maximin(self, whole: int, count: int) -> int:
        return max(min(self._worth[part] for part in split) for split in _splits(whole, count))

    def _without_envy(self, own: int, other: int) -> frozenset[str]:
        envy = self._worth[other] - self._worth[own]
        helping = own & self._chores | other & ~self._chores
        reliefs = [1 << g for g in reversed(range(helping.bit_length())) if helping >> g & 1]
        relief = {"ef": 0, "efx": min(reliefs, default=envy), "ef1": sum(reliefs[:1])}
        relief["ef2"] = sum(reliefs[:2])
        return frozenset(name for name in relief if envy <= relief[name])
