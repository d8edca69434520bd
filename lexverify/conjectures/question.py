"""A claim at one size, judged by the trusted checkers."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import TypeAlias

import numpy as np

from lexverify.limits import require_within
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Claim, Formula, Name, Part, conjuncts, evaluate
from lexverify.notions.predicates import Predicate
from lexverify.properties import BUILT_IN, Property
from lexverify.sizes import SizesLike, parse_sizes

MAX_SIZES = 10_000

Owners: TypeAlias = tuple[int, ...]
# An allocation that meets the part's goal on some profiles.
Witness: TypeAlias = tuple[Part, Owners]


def sizes_in_order(agents: SizesLike, goods: SizesLike) -> list[tuple[int, int]]:
    """Every (n, m), by rising n × m and then n: the order that "smallest" refers to."""
    ns, ms = parse_sizes(agents), parse_sizes(goods)
    require_within(len(ns) * len(ms), MAX_SIZES, "sizes")
    return sorted(product(ns, ms), key=lambda size: (size[0] * size[1], size[0]))


def describe_setting(*, ties: bool, partial: bool) -> str:
    rankings = "rankings that may have ties" if ties else "strict rankings"
    return f"with {rankings} and {'partial or ' if partial else ''}complete allocations"


@dataclass(frozen=True)
class Candidate:
    """A profile, and for each part an allocation that meets its goal, where one is known."""

    instance: Instance
    allocations: Mapping[Part, Owners]


@dataclass(frozen=True)
class Question:
    """Whether the claim holds for every profile of n agents and m goods."""

    claim: Claim
    n: int
    m: int
    ties: bool = False
    partial: bool = False
    definitions: Mapping[str, Predicate] = field(default_factory=dict)

    @cached_property
    def properties(self) -> dict[str, Property]:
        """The built-in properties that the claim names."""
        found = {
            name: BUILT_IN.find(name) for name in self.claim.names if name not in self.definitions
        }
        return {name: known for name, known in found.items() if known is not None}

    @property
    def holders(self) -> range:
        """Where a good can go."""
        return range(NOBODY if self.partial else 0, self.n)

    @property
    def size(self) -> str:
        return f"{self.n} × {self.m}"

    def has(self, allocation: Allocation, name: str) -> bool:
        """Whether the allocation has the named property, by its checker or its definition."""
        known = self.properties.get(name)
        if known is None:
            return self.definitions[name](allocation.instance, allocation)
        return known.find_violation(allocation.instance, allocation) is None

    def meets(self, allocation: Allocation, goal: Formula) -> bool:
        return evaluate(goal, lambda leaf: self.has(allocation, leaf.name))

    def allocations_for(self, instance: Instance, goal: Formula) -> Iterator[Owners]:
        """Yield every allocation, or only the rank-maximal ones if the goal demands that."""
        if (Name("rm"), True) not in conjuncts(goal):
            return product(self.holders, repeat=self.m)
        eligible = instance.ranks[list(instance.group_of)] == instance.best_ranks
        return product(*(np.flatnonzero(column).tolist() for column in eligible.T))

    def walk_for(self, instance: Instance, goal: Formula) -> Owners | None:
        """Return the first allocation that meets the goal, trying one after another."""
        for owners in self.allocations_for(instance, goal):
            if self.meets(Allocation(instance, owners), goal):
                return owners
        return None
