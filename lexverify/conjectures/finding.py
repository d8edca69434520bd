"""Finding, on one given profile, an allocation that meets a part's goal."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from heapq import nsmallest
from itertools import product

from lexverify.algorithms.direct import any_efx_po
from lexverify.algorithms.picking import last_takes_rest, pick
from lexverify.conjectures.formula import unknown_problem
from lexverify.conjectures.question import Owners, Question, owners_of
from lexverify.conjectures.witnesses import Deal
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
# Leaving fewer items to their signs is not worth the gates.
_FEWEST_LEFT = 2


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
        self._reused: dict[Part, _Search] = {}
        self._unused: dict[Part, list[Owners]] = {}

    def find(self, instance: Instance, part: Part) -> Owners | None:
        question = self._question
        for owners in _likely(instance, part):
            if question.meets(Allocation(instance, owners), part.goal, HASTE):
                return owners
        if not question.domain.ranked and (even := self._evenest(instance, part)):
            return even
        with self._search(instance, part) as search:
            return search.find()

    def left_to_signs(self, instance: Instance, deal: Deal) -> Deal:
        """A deal for the same goal that fixes as few items as it can, and so serves more signs."""
        n, m = instance.n, instance.m
        circles = [
            [(first + step * k) % n for k in range(n)] for first in range(n) for step in (1, -1)
        ]
        lines = (Deal(deal.part, (), (*circle, last)) for circle in circles for last in range(n))
        endings: dict[Owners, Deal] = {}
        for line in lines:
            endings.setdefault(line.owners_on(instance), line)
        with self._search(instance, self._question.claim.parts[deal.part]) as search:
            for ending, line in endings.items():
                fixed = min(len(deal.owners) - 1, m - _FEWEST_LEFT)
                while fixed >= 0 and (owners := search.find(ending[fixed:])) is not None:
                    deal, fixed = replace(line, owners=owners[:fixed]), fixed - 1
        return deal

    @contextmanager
    def _search(self, instance: Instance, part: Part) -> Iterator["_Search"]:
        """Tuned gates are built once, over an unknown profile that assumptions then fix."""
        question = self._question
        if self._backend == "smt" or not _has_gates(question, part):
            with closing(
                _by_definitions(question, instance, part, self._backend, self._solver)
            ) as search:
                yield search
            return
        if part not in self._reused:
            problem = unknown_problem(question, shortcuts=True, in_order=False)
            self._reused[part] = _Search(question, problem, part, "sat", self._solver)
        search = self._reused[part]
        assert isinstance(search.profile, UnknownRankings)
        search.assumed = search.profile.assumptions(instance)
        yield search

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
        for search in self._reused.values():
            search.close()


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


class _Search:
    """A solver for the allocations that meet one part's goal."""

    def __init__(
        self, question: Question, problem: Problem, part: Part, backend: str, solver: str | None
    ) -> None:
        self.profile = problem.profile
        self.assumed: list[int] = []
        self._holdings = self.profile.any_allocation(partial=question.partial)
        problem.circuit.require(question.goal_gate(problem, self._holdings, part.goal))
        self._engine = engine_for(problem, backend, solver)

    def find(self, ending: Owners = ()) -> Owners | None:
        """One in which the last items have these holders."""
        profile = self.profile
        given = enumerate(ending, profile.m - len(ending))
        held = [profile.circuit.variable(self._holdings[agent][item]) for item, agent in given]
        model = self._engine.solve([*self.assumed, *held])
        if model is None:
            return None
        return owners_of(profile.read_masks(self._holdings, model), profile.m)

    def close(self) -> None:
        self._engine.close()


def _by_definitions(
    question: Question, instance: Instance, part: Part, backend: str, solver: str | None
) -> _Search:
    profile = KnownProfile(Circuit(), instance, partial=question.partial, theory=backend == "smt")
    return _Search(question, Problem(profile), part, backend, solver)


def find_by_definitions(
    question: Question, instance: Instance, part: Part, backend: str, solver: str | None = None
) -> Owners | None:
    with closing(_by_definitions(question, instance, part, backend, solver)) as search:
        return search.find()
