"""Comparing bundles lexicographically, exactly and at any size."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

Standing: TypeAlias = list[int]

# Worse than every rank, so a bundle that runs out of goods loses to one that goes on.
NOTHING = 1 << 30


def standing(rank: Sequence[int], bundle: Iterable[int]) -> Standing:
    """Return the bundle's ranks, best first, then NOTHING. The smaller list is preferred.

    Two such lists first differ at the best class in which the bundles have different counts, and
    the bundle with more goods there has the smaller entry.
    """
    ranks = sorted([rank[good] for good in bundle])
    ranks.append(NOTHING)
    return ranks


def prefers(rank: Sequence[int], first: Iterable[int], second: Iterable[int]) -> bool:
    """Whether an agent with these ranks strictly prefers the first bundle."""
    return standing(rank, first) < standing(rank, second)
