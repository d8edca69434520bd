"""Sharing the effort among searches: one for each way in which a claim could fail, and lemma."""

from collections.abc import Sequence
from contextlib import ExitStack

from lexverify.solvers.sat import SatSolver
from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.branch import Branch, Derived, Entry
from lexverify.theorems.grounding import Grounding
from lexverify.theorems.search import Search
from lexverify.theorems.sentences import Form, Node, Sort

# The work of starting on a case, and what the search without lemmas may do before the others.
_CASE_WORK, _HEAD_START = 100, 10_000
# How many times slower a search runs. With goods it is counting that tends to decide, and with
# chores the worst one.
_SLOWING_FOR_GOODS: dict[str | None, int] = {None: 2, "top": 4}
_SLOWING: dict[str | None, int] = {"pigeonhole": 6, "pigeonhole elsewhere": 6, "matching": 3}


class Strategy:
    def __init__(self, effort: int, *, is_local: bool, only_goods: bool) -> None:
        self.effort_left = effort
        self._is_local = is_local
        self._slowing = _SLOWING_FOR_GOODS if only_goods else _SLOWING

    def refute(self, denial: Node) -> list[AxiomUse] | None:
        """Refute each choice of the properties that hold and fail, one after another."""
        cases, derived, steps = (
            Grounding(),
            Derived([Entry(denial, True, 0)]),
            dict[AxiomUse, None](),
        )
        cases.require(denial)
        for part in list(cases.literals):
            if part.form is Form.EXISTS and part.args[0].sort is Sort.ALLOCATION:
                step = AxiomUse("witness", (part,))
                steps[step] = None
                cases.require(step.formula())
                derived.witnessed[part] = s.witness(part), s.opened(part, s.witness(part))
        with SatSolver(cases.circuit.clauses) as solver:
            while solver.solve():
                branch = Branch(derived, cases.reading(solver.true_variables()))
                case = s.all_of(*map(s.negate, branch.universals), *branch.unexplained)
                self.effort_left -= _CASE_WORK
                found = self._refute_case([*branch.names, case])
                if found is None:
                    return None
                steps.update(found)
                sent = len(cases.circuit.clauses)
                cases.require(s.negate(case))
                solver.add_all(cases.circuit.clauses[sent:])
        return list(steps)

    def _turn(self, search: Search) -> int:
        lead = _HEAD_START if search.lemma_kind is None else 0
        return search.work * self._slowing.get(search.lemma_kind, 1) - lead

    def _refute_case(self, facts: Sequence[Node]) -> dict[AxiomUse, None] | None:
        """A lemma that is not needed slows a search down, so each kind gets a search of its own."""
        with ExitStack() as solvers:

            def start(lemma_kind: str | None) -> Search:
                solver = solvers.enter_context(SatSolver())
                return Search(facts, solver, lemma_kind, is_local=self._is_local)

            searches: dict[str | None, Search] = {None: start(None)}
            while running := [search for search in searches.values() if not search.is_stuck]:
                search = min(running, key=self._turn)
                if self.effort_left <= 0:
                    break
                if search.is_refuted():
                    return search.steps
                before = search.work
                search.extend(self.effort_left)
                self.effort_left -= search.work - before
                for kind in search.lemma_kinds:
                    if kind not in searches:
                        searches[kind] = start(kind)
        return None
