"""A claim at one size, and what the definitions say of it on one profile."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import TypeAlias

import numpy as np

from lexverify.logic.problem import ENCODING_VERSION, Problem
from lexverify.logic.profile import Holdings
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.model.valuation import mask_of
from lexverify.notions.formula_parser import parse_claim
from lexverify.notions.formulas import (
    Claim,
    Formula,
    Leaf,
    Name,
    Part,
    conjuncts,
    evaluate,
    fold,
    names_in,
    signs,
)
from lexverify.notions.names import FIRST_RELEASE
from lexverify.properties import Property, Vocabulary, parse_properties
from lexverify.properties.kinds import PATIENCE

Owners: TypeAlias = tuple[int, ...]

# Version 2, but for what lean.py states otherwise.
LEAN_ENCODING = 3


def masks_of(owners: Owners, n: int) -> list[int]:
    return [mask_of(g for g, owner in enumerate(owners) if owner == agent) for agent in range(n)]


def owners_of(masks: Iterable[int], m: int) -> Owners:
    owner = {g: agent for agent, mask in enumerate(masks) for g in range(m) if mask >> g & 1}
    return tuple([owner.get(item, NOBODY) for item in range(m)])


@dataclass(frozen=True)
class Candidate:
    """A profile, and for each part an allocation that meets its goal, where one is known."""

    instance: Instance
    allocations: Mapping[Part, Owners]


@dataclass(frozen=True)
class Question:
    """Whether the claim holds for every profile of n agents and m items in the domain."""

    claim: Claim
    properties: Mapping[str, Property]
    n: int
    m: int
    domain: Domain
    partial: bool = False
    # A certificate or a checkpoint rebuilds the clauses, so each change to them has a version.
    encoding: int = ENCODING_VERSION

    @property
    def holders(self) -> range:
        """Where an item can go."""
        return range(NOBODY if self.partial else 0, self.n)

    @property
    def size(self) -> str:
        return f"{self.n} × {self.m}"

    @property
    def is_anonymous(self) -> bool:
        """Whether renaming agents or items turns a counterexample into another."""
        return all(known.is_anonymous for known in self.properties.values())

    @property
    def shortcuts(self) -> bool:
        return all(known.shortcuts for known in self.properties.values())

    @property
    def fits_first_encoding(self) -> bool:
        """Version 1 is made of the tuned gates for goods alone."""
        tuned = (p.kind in FIRST_RELEASE and p.is_tuned for p in self.properties.values())
        return all(tuned) and self.domain.ranked_goods

    @property
    def fits_lean_encoding(self) -> bool:
        """Version 3 is for witnesses of EFX over strict rankings of mixed items."""
        named = (self.properties[x] for part in self.claim.denied for x in names_in(part.goal))
        is_mixed = self.domain.ranked and self.domain.items == "mixed" and not self.domain.ties
        return is_mixed and any(known.kind == "efx" and known.is_tuned for known in named)

    @property
    def wrongs_an_agent(self) -> bool:
        """Whether a denied goal is helped by a property's failure for some agent."""
        return any(
            False in helpful and self.properties[str(name)].is_per_agent
            for part in self.claim.denied
            for name, helpful in signs(part.goal).items()
        )

    def gate(
        self, problem: Problem, name: str, holdings: Holdings, agent: int | None = None
    ) -> int:
        """The literal for a named property, or for one agent's view of it."""
        term = self.properties[name].term(self.domain, whole=agent is None)
        return problem.gate(name, term, holdings, agent)

    def goal_gate(self, problem: Problem, holdings: Holdings, goal: Formula) -> int:
        return fold(goal, problem.circuit, lambda leaf: self.gate(problem, leaf.name, holdings))

    def meets(self, allocation: Allocation, goal: Formula, patience: int = PATIENCE) -> bool:
        return evaluate(goal, lambda leaf: self.properties[leaf.name].holds(allocation, patience))

    def truth(self, instance: Instance, leaf: Leaf, is_met: Callable[[Part], bool]) -> bool:
        """A part's or an assumption's truth, given which parts' goals an allocation meets."""
        if isinstance(leaf, Part):
            return is_met(leaf) == leaf.exists
        return self.properties[leaf.name].holds(Allocation(instance, [NOBODY] * self.m))

    def holds(self, instance: Instance, is_met: Callable[[Part], bool]) -> bool:
        return evaluate(self.claim.formula, lambda leaf: self.truth(instance, leaf, is_met))

    def allocations_for(self, instance: Instance, goal: Formula) -> Iterator[Owners]:
        """Yield every allocation, or only the rank-maximal ones if the goal demands that."""
        if (Name("rm"), True) not in conjuncts(goal) or not self.shortcuts:
            return product(self.holders, repeat=self.m)
        eligible = instance.likings[list(instance.group_of)] == instance.best_ranks
        return product(*(np.flatnonzero(column).tolist() for column in eligible.T))

    def walk_for(self, instance: Instance, goal: Formula) -> Owners | None:
        """Return the first allocation that meets the goal, trying one after another."""
        for owners in self.allocations_for(instance, goal):
            if self.meets(Allocation(instance, owners), goal):
                return owners
        return None


def questions_for(
    text: str,
    vocabulary: Vocabulary,
    sizes: Iterable[tuple[int, int]],
    domain: Domain,
    *,
    partial: bool,
) -> list[Question]:
    """Read a claim, and refuse one that says nothing in the domain."""
    claim = parse_claim(text, vocabulary)
    properties = dict(zip(claim.names, parse_properties(claim.names, vocabulary), strict=True))
    for known in properties.values():
        known.require_meaning(domain)
    questions = [Question(claim, properties, n, m, domain, partial) for n, m in sizes]
    return [replace(each, encoding=_oldest_encoding(each)) for each in questions]


def _oldest_encoding(question: Question) -> int:
    """Where the versions give the same clauses, name the one that every release can verify."""
    if not question.fits_first_encoding:
        return LEAN_ENCODING if question.fits_lean_encoding else ENCODING_VERSION
    differs = question.claim.denied and (question.domain.ties or question.wrongs_an_agent)
    return ENCODING_VERSION if differs else 1
