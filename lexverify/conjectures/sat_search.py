"""The SAT back end: one solver proposes profiles, and another looks for allocations in them."""

from lexverify.conjectures.circuit import Circuit
from lexverify.conjectures.formula import ClaimFormula
from lexverify.conjectures.gates import goal_gate
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.unknowns import Profile
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part
from lexverify.solvers.sat import SatSolver


class SatSearch:
    def __init__(self, question: Question, solver: str | None = None) -> None:
        self._question = question
        self._formula = ClaimFormula(question)
        self._solver = SatSolver(name=solver)
        self._sent = 0
        self._finders: dict[Part, _Finder] = {}

    def propose(self) -> Candidate | None:
        clauses = self._formula.circuit.clauses
        self._solver.add_all(clauses[self._sent :])
        self._sent = len(clauses)
        return self._formula.read(self._solver.true_variables()) if self._solver.solve() else None

    def find(self, instance: Instance, part: Part) -> Owners | None:
        if part not in self._finders:
            self._finders[part] = _Finder(self._question, part, self._solver.name)
        return self._finders[part].find(instance)

    def add_witness(self, part: Part, owners: Owners) -> None:
        self._formula.add_witness(part, owners)

    def close(self) -> None:
        self._solver.close()
        for finder in self._finders.values():
            finder.solver.close()


class _Finder:
    """One part's goal over an unknown profile, which each call fixes by assumptions."""

    def __init__(self, question: Question, part: Part, solver: str | None) -> None:
        circuit = Circuit()
        self._profile = Profile(circuit, question)
        self._holdings = self._profile.any_allocation()
        circuit.require(goal_gate(question, self._profile, self._holdings, part.goal))
        self.solver = SatSolver(circuit.clauses, solver)

    def find(self, instance: Instance) -> Owners | None:
        if not self.solver.solve(self._profile.assumptions(instance)):
            return None
        return self._profile.read_owners(self._holdings, self.solver.true_variables())


def find_by_sat(question: Question, instance: Instance, part: Part) -> Owners | None:
    """Return an allocation of the instance that meets the part's goal, if any does."""
    finder = _Finder(question, part, None)
    with finder.solver:
        return finder.find(instance)
