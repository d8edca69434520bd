"""The three back ends, each deciding one question. Every allocation leaves here rechecked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from lexverify.algorithms.direct import Algorithm
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.question import Question
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError
from lexverify.existence.guesses import guesses
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property, confirmed, join_names, satisfies


@dataclass(frozen=True)
class Decision:
    """An allocation or None, how it was reached, and what a certificate needs for a no."""

    allocation: Allocation | None
    backend: str
    method: str
    presolved: Presolved | None = None
    refutation: tuple[Sequence[Sequence[int]], str] | None = None


def decide_directly(
    instance: Instance, properties: Sequence[Property], algorithm: Algorithm | None
) -> Decision:
    if algorithm is None:
        raise InputError(
            f"No direct algorithm decides {join_names(properties)} for {instance.n:,} agents"
            f"{'' if instance.is_strict else ' with ties'}. Use the back end auto, sat or smt."
        )
    allocation = algorithm.decide(instance)
    if allocation is not None:
        confirmed(allocation, properties, algorithm.title)
    return Decision(allocation, "direct", algorithm.title)


def decide_by_sat(
    question: Question, solver: str | None, *, guess: bool = False, proofs: bool = False
) -> Decision:
    """Presolve, then solve. With `guess`, first try allocations that the presolve suggests."""
    presolver = Presolver(question)
    presolved = presolver.state
    if presolved.shortage is not None:
        return Decision(None, "sat", "a matching argument in presolve", presolved)
    if guess:
        for allocation in guesses(presolver):
            if allocation.is_complete and satisfies(allocation, question.properties):
                return Decision(allocation, "sat", "a greedy allocation after presolve")
    from lexverify.cnf.formula import AllocationFormula
    from lexverify.solvers.sat import SatSolver

    formula = AllocationFormula(presolved)
    with SatSolver(formula.clauses, solver, proofs=proofs) as sat:
        method = f"the SAT solver {sat.name}"
        if not sat.solve():
            refutation = (formula.clauses, sat.proof()) if proofs else None
            return Decision(None, "sat", method, presolved, refutation)
        allocation = formula.allocation(sat.true_variables())
    # A property that is limited to a scope has no checker; such answers only guide explanations.
    whole = [wanted for wanted in question.properties if wanted not in question.scopes]
    return Decision(confirmed(allocation, whole, method), "sat", method)


def allocations_by_smt(instance: Instance, properties: Sequence[Property]) -> Iterator[Allocation]:
    from lexverify.smt.script import AllocationScript
    from lexverify.solvers.smt import models

    script = AllocationScript(instance, properties)
    for model in models("\n".join(script.lines), script.variables()):
        yield confirmed(script.allocation(model), properties, "Z3")


def decide_by_smt(instance: Instance, properties: Sequence[Property]) -> Decision:
    return Decision(next(allocations_by_smt(instance, properties), None), "smt", "Z3")
