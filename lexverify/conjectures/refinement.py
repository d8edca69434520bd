"""Counterexample-guided refinement, over either solver."""

from collections.abc import Iterator
from typing import Protocol

from lexverify.algorithms.efx_po import orders_of
from lexverify.algorithms.picking import last_takes_rest, pick
from lexverify.conjectures.question import Candidate, Owners, Question, Witness
from lexverify.errors import InternalError
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part


class Search(Protocol):
    def propose(self) -> Candidate | None:
        """Return a profile that refutes the claim as far as the witnesses tell, if any does."""

    def find(self, instance: Instance, part: Part) -> Owners | None:
        """Return an allocation of this one profile that meets the part's goal, if any does."""

    def add_witness(self, part: Part, owners: Owners) -> None:
        """Stop denying the part's goal on the profiles where this allocation meets it."""


def refine(question: Question, search: Search) -> tuple[Candidate | None, list[Witness]]:
    """Return a counterexample or None, and the witnesses that were needed."""
    witnesses: dict[Witness, None] = {}
    while (candidate := search.propose()) is not None:
        instance, allocations = candidate.instance, dict(candidate.allocations)
        fresh = []
        for part in question.claim.denied:
            if part not in allocations:
                owners = _by_picking(question, instance, part) or search.find(instance, part)
                if owners is not None:
                    allocations[part] = owners
                    if (part, owners) not in witnesses:
                        fresh.append((part, owners))
        if not question.claim.holds(allocations.__contains__):
            return Candidate(instance, allocations), list(witnesses)
        if not fresh:
            raise InternalError(f"Refinement at {question.size} made no progress.")
        for part, owners in fresh:
            if not question.meets(Allocation(instance, owners), part.goal):
                raise InternalError(f"The checkers reject a witness for {part}: {owners}.")
            witnesses[part, owners] = None
            search.add_witness(part, owners)
    return None, list(witnesses)


def _by_picking(question: Question, instance: Instance, part: Part) -> Owners | None:
    """Try picking sequences first: each depends on few comparisons, so it serves many profiles."""
    for owners in _picked(instance):
        if question.meets(Allocation(instance, owners), part.goal):
            return owners
    return None


def _picked(instance: Instance) -> Iterator[Owners]:
    agents = range(instance.n)
    orders = orders_of(instance)
    yield tuple(last_takes_rest(orders, agents))
    yield tuple(pick(orders, (turn % instance.n for turn in range(instance.m))))
