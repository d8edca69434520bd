"""Trying the rank-maximal allocations one by one, and stopping at the first that is fair."""

from collections.abc import Sequence
from itertools import product

from lexverify import Allocation, Instance
from lexverify.properties import parse_properties, satisfies


def decide(instance: Instance, fairness: str) -> bool:
    """It borrows lexverify's checkers, which are faster than a direct reading would be."""
    ranks = instance.ranks[list(instance.group_of)]
    takers: list[Sequence[int]] = [
        column.nonzero()[0].tolist() for column in (ranks == ranks.min(axis=0)).T
    ]
    wanted = parse_properties(fairness)
    return any(satisfies(Allocation(instance, owners), wanted) for owners in product(*takers))
