"""Counterexample-guided refinement: one solver proposes profiles, and allocations answer them."""

from contextlib import closing
from typing import NamedTuple

from lexverify.conjectures.finding import Finder, engine_for
from lexverify.conjectures.formula import ClaimFormula
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.errors import InternalError
from lexverify.logic.search import HASTE
from lexverify.model.allocation import Allocation
from lexverify.notions.formulas import Part


class Refined(NamedTuple):
    """A counterexample or None, and the formula with all that was added to it.

    Each witness is an allocation that meets a part's goal on some profiles. It maps to the number
    of instances that the formula's loops had when it was added.
    """

    candidate: Candidate | None
    formula: ClaimFormula
    witnesses: dict[tuple[Part, Owners], int]


def refine(question: Question, backend: str, solver: str | None = None) -> Refined:
    """Z3 gets the definitions alone, so that its agreement says something about the gates."""
    formula = ClaimFormula(question, shortcuts=backend == "sat")
    witnesses: dict[tuple[Part, Owners], int] = {}
    with (
        closing(engine_for(formula.problem, backend, solver)) as engine,
        closing(Finder(question, backend, solver)) as finder,
    ):
        while (model := engine.solve()) is not None:
            candidate = formula.read(model, engine.number)
            instance, allocations = candidate.instance, dict(candidate.allocations)
            fresh = []
            for part in question.claim.denied:
                owners = None if part in allocations else finder.find(instance, part)
                if owners is not None:
                    allocations[part] = owners
                    if (part, owners) not in witnesses:
                        fresh.append((part, owners))
            if not question.holds(instance, allocations.__contains__):
                return Refined(Candidate(instance, allocations), formula, witnesses)
            if not fresh:
                raise InternalError(f"Refinement at {question.size} made no progress.")
            for part, owners in fresh:
                if not question.meets(Allocation(instance, owners), part.goal, HASTE):
                    raise InternalError(f"The checkers reject a witness for {part}: {owners}.")
                witnesses[part, owners] = len(formula.problem.log)
                formula.add_witness(part, owners)
    return Refined(None, formula, witnesses)
