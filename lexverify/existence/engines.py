"""The three back ends, each deciding one question. Every allocation leaves here rechecked."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import takewhile
from operator import itemgetter
from typing import TYPE_CHECKING

from lexverify.algorithms.direct import Algorithm
from lexverify.cnf.demand import Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError
from lexverify.existence.guesses import first_guesses, guesses
from lexverify.logic.engines import SatEngine, refutation
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property, join_names, recheck

if TYPE_CHECKING:
    from lexverify.algorithms.capped.shortage import Crowd


@dataclass(frozen=True)
class Decision:
    """An allocation or None, how it was reached, and what a certificate needs for a no."""

    allocation: Allocation | None
    backend: str
    method: str
    presolved: Presolved | None = None
    refuted: tuple[StatedQuestion, str] | None = None
    on_solvers_word: tuple[str, ...] = ()
    crowds: "Sequence[Crowd]" = ()


def decide_directly(
    instance: Instance, properties: Sequence[Property], algorithm: Algorithm | None
) -> Decision:
    if algorithm is None:
        raise InputError(
            f"No direct algorithm decides {join_names(properties)} for {instance.n:,} agents"
            f"{'' if instance.is_strict else ' with ties'}. Use the back end auto, sat or smt."
        )
    allocation = algorithm.decide(instance)
    believed = () if allocation is None else recheck(allocation, properties, algorithm.title)
    return Decision(allocation, "direct", algorithm.title, on_solvers_word=believed)


def decide_by_solver(
    demand: Demand,
    solver: str | None,
    *,
    guess: bool = False,
    proofs: bool = False,
    only: Allocation | None = None,
) -> Decision:
    """Presolve, unless this is for Z3, and solve.

    With `guess`, first try cheap allocations. With `only`, ask whether that one is a solution.
    """
    backend, presolved = "smt", Presolved(demand)
    if not demand.for_smt:
        presolver = Presolver(demand, break_symmetry=only is None)
        backend, presolved = "sat", presolver.state
        if presolved.shortage is not None:
            return Decision(None, backend, "a matching argument in presolve", presolved)
        guessed = _guessed(presolver) if guess else None
        if guessed is not None:
            return guessed
    statement = StatedQuestion(presolved)
    at_once = proofs and not statement.needs_refinement
    with closing(statement.engine(solver, proofs=at_once)) as engine:
        model = engine.solve(() if only is None else statement.variables_of(only))
        if model is not None:
            allocation = statement.allocation(model)
        elif not proofs:
            return Decision(None, backend, engine.title, presolved)
        else:
            proof = engine.solver.proof() if isinstance(engine, SatEngine) else None
            refuted = statement, proof or refutation(statement.cnf, solver)
            return Decision(None, backend, engine.title, presolved, refuted)
    # A property that is limited to a scope has no checker; such answers only guide explanations.
    whole = [wanted for wanted in demand.properties if wanted not in demand.scopes]
    believed = recheck(allocation, whole, engine.title)
    return Decision(allocation, backend, engine.title, on_solvers_word=believed)


def _guessed(presolver: Presolver) -> Decision | None:
    demand, instance = presolver.question, presolver.question.instance
    names = {leaf.name for wanted in demand.properties for leaf in wanted.leaves()}
    is_plain = instance.domain.ranked_goods
    method = "a greedy allocation after presolve" if is_plain else "a quick search"
    for allocation in guesses(presolver) if is_plain else first_guesses(instance, names):
        verdicts = (wanted.judge(allocation) for wanted in demand.properties)
        passed = list(takewhile(itemgetter(0), verdicts)) if allocation.is_complete else None
        if passed is not None and len(passed) == len(demand.properties):
            pairs = zip(demand.properties, passed, strict=True)
            believed = tuple([wanted.name for wanted, (_, on_word) in pairs if on_word])
            return Decision(allocation, "sat", method, on_solvers_word=believed)
    return None
