"""Finding, on one given profile, an allocation that meets a part's goal."""

from collections.abc import Iterator
from contextlib import closing
from heapq import nsmallest
from itertools import product

from lexverify.algorithms.direct import any_efx_po
from lexverify.algorithms.picking import last_takes_rest, pick
from lexverify.conjectures.formula import unknown_problem
from lexverify.conjectures.question import Owners, Question, owners_of
from lexverify.existence.guesses import first_guesses
from lexverify.logic.circuit import Circuit
from lexverify.logic.engines import Engine, SatEngine, SmtEngine
from lexverify.logic.known import KnownProfile
from lexverify.logic.problem import Problem
from lexverify.logic.rankings import UnknownRankings
from lexverify.logic.search import HASTE, Refiner
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part, names_in
from lexverify.shortcuts.gates import GATES
from lexverify.shortcuts.table import lookup

_MOST_SORTED = 100_000
_MOST_EVEN = 1_000


def engine_for(
    problem: Problem, backend: str, solver: str | None = None, seconds: float | None = None
) -> Engine:
    cnf, arithmetic = problem.circuit.cnf, problem.profile.arithmetic
    return Refiner(
        problem,
        SmtEngine(cnf, arithmetic) if backend == "smt" else SatEngine(cnf, solver, seconds=seconds),
    )


class Finder:
    """It keeps its solvers from one profile to the next, so close it."""

    def __init__(self, question: Question, backend: str, solver: str | None = None) -> None:
        self._question, self._backend, self._solver = question, backend, solver
        self._reused: dict[Part, _ReusedSolver] = {}
        self._unused: dict[Part, list[Owners]] = {}

    def find(self, instance: Instance, part: Part) -> Owners | None:
        question = self._question
        for owners in _likely(instance, part):
            if question.meets(Allocation(instance, owners), part.goal, HASTE):
                return owners
        if not question.domain.ranked and (even := self._evenest(instance, part)):
            return even
        if self._backend == "smt" or not _has_gates(question, part):
            return find_by_definitions(question, instance, part, self._backend, self._solver)
        if part not in self._reused:
            self._reused[part] = _ReusedSolver(question, part, self._solver)
        return self._reused[part].find(instance)

    def _evenest(self, instance: Instance, part: Part) -> Owners | None:
        """A solver's witness tends to be lopsided, and to serve only profiles like this one."""
        if part not in self._unused:
            n, m = instance.n, instance.m
            every = product(range(n), repeat=m) if n**m <= _MOST_SORTED else ()
            self._unused[part] = nsmallest(_MOST_EVEN, every, key=lambda o: sum(map(o.count, o)))
        unused = self._unused[part]
        for at, owners in enumerate(unused):
            if self._question.meets(Allocation(instance, owners), part.goal, HASTE):
                # Once it is a witness, it fails on every profile that is proposed.
                return unused.pop(at)
        return None

    def close(self) -> None:
        for reused in self._reused.values():
            reused.engine.close()


def _has_gates(question: Question, part: Part) -> bool:
    named = [question.properties[name] for name in names_in(part.goal)]
    has_gate = (known.is_tuned and lookup(GATES, known.kind, question.domain) for known in named)
    return question.domain.ranked and all(has_gate)


def _likely(instance: Instance, part: Part) -> Iterator[Owners]:
    """Picking sequences: each depends on few comparisons, so it serves many profiles."""
    agents = range(instance.n)
    if instance.domain.ranked and not instance.domain.ranked_goods:
        yield from (guess.owners for guess in first_guesses(instance, set(names_in(part.goal))))
        return
    if instance.domain.ranked and not instance.is_strict:
        yield tuple(any_efx_po(instance).owners)
    orders = [instance.order_of(agent) for agent in agents]
    yield tuple(last_takes_rest(orders, agents))
    yield tuple(pick(orders, (turn % instance.n for turn in range(instance.m))))


class _ReusedSolver:
    """One part's tuned gates over an unknown profile, which each call fixes by assumptions."""

    def __init__(self, question: Question, part: Part, solver: str | None) -> None:
        problem = unknown_problem(question, shortcuts=True, in_order=False)
        assert isinstance(problem.profile, UnknownRankings)
        self._profile = problem.profile
        self._holdings = self._profile.any_allocation(partial=question.partial)
        problem.circuit.require(question.goal_gate(problem, self._holdings, part.goal))
        self.engine = SatEngine(problem.circuit.cnf, solver)

    def find(self, instance: Instance) -> Owners | None:
        model = self.engine.solve(self._profile.assumptions(instance))
        if model is None:
            return None
        return owners_of(self._profile.read_masks(self._holdings, model), instance.m)


def find_by_definitions(
    question: Question, instance: Instance, part: Part, backend: str, solver: str | None = None
) -> Owners | None:
    profile = KnownProfile(Circuit(), instance, partial=question.partial, theory=backend == "smt")
    problem, holdings = Problem(profile), profile.any_allocation(partial=question.partial)
    problem.circuit.require(question.goal_gate(problem, holdings, part.goal))
    with closing(engine_for(problem, backend, solver)) as engine:
        model = engine.solve()
        return None if model is None else owners_of(profile.read_masks(holdings, model), instance.m)
