"""Counterexample-guided refinement: one solver proposes profiles, and allocations answer them."""

from contextlib import closing

from lexverify.conjectures.cubes import Piece, cut
from lexverify.conjectures.finding import Finder, engine_for
from lexverify.conjectures.formula import ClaimFormula
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.witnesses import Deal, Witness, learn_sequence
from lexverify.errors import InternalError
from lexverify.logic.engines import Engine
from lexverify.logic.search import HASTE
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance

_FIRST_LESSON = 24
_MOST_REDEALT = 4


class Refinement:
    """The formula of one cube, with all that was added to it.

    Each witness maps to the number of instances that the formula's loops had when it was added.
    """

    def __init__(self, question: Question, backend: str, solver: str | None, piece: Piece) -> None:
        self.question, self.cube = question, piece.cube
        self._backend, self._solver = backend, solver
        # Z3 gets the definitions alone, so that its agreement says something about the gates.
        self.formula = ClaimFormula(question, piece.cube, shortcuts=backend == "sat")
        if backend == "smt":
            self.formula.problem.try_allocations_at_hand(self.formula.exhibits.values())
        self.witnesses: dict[Witness, int] = {}
        # Where items are numbered by round robin, a fixed allocation already acts as a sequence.
        self._learns = backend == "sat" and question.domain.ranked and question.wrongs_an_agent
        # A round of arithmetic costs far more than the clauses of a few more witnesses.
        self._redeals = self.formula.profile.needs_theory and question.n <= _MOST_REDEALT
        self._served: dict[int, list[tuple[Instance, Owners]]] = {}
        self._next_lesson = _FIRST_LESSON
        for witness in piece.witnesses:
            self._add(witness)

    def run(self, seconds: float | None = None) -> Candidate | None:
        """Return a counterexample or None. Raise OutOfTime after about this much processor time."""
        return self.run_on(engine_for(self.formula.problem, self._backend, self._solver, seconds))

    def run_on(self, engine: Engine) -> Candidate | None:
        """As `run`, with this engine to propose the profiles. It is closed at the end."""
        with closing(engine), closing(Finder(self.question, self._backend, self._solver)) as finder:
            while (model := engine.solve()) is not None:
                candidate = self._answer(self.formula.read(model, engine.number), finder)
                if candidate is not None:
                    return candidate
        return None

    def pieces(self) -> tuple[Piece, ...]:
        """The cube cut into smaller ones, which start with the witnesses found so far."""
        cubes = cut(self.formula.circuit.clauses, self.formula.choices, self.cube)
        return tuple([Piece(cube, tuple(self.witnesses)) for cube in cubes])

    def _answer(self, candidate: Candidate, finder: Finder) -> Candidate | None:
        """Return the candidate if it is a counterexample, or add witnesses that rule it out."""
        question, parts = self.question, self.question.claim.parts
        instance, allocations = candidate.instance, dict(candidate.allocations)
        found = []
        for part in question.claim.denied:
            owners = None if part in allocations else finder.find(instance, part)
            if owners is not None:
                allocations[part] = owners
                found.append(Deal(parts.index(part), owners))
        if not question.holds(instance, allocations.__contains__):
            return Candidate(instance, allocations)
        if question.domain.ranked and question.domain.items == "mixed":
            found = [finder.left_to_signs(instance, deal) for deal in found]
        fresh = [witness for witness in found if witness not in self.witnesses]
        if not fresh:
            raise InternalError(f"Refinement at {question.size} made no progress.")
        for witness in fresh:
            part, owners = parts[witness.part], witness.owners_on(instance)
            if not question.meets(Allocation(instance, owners), part.goal, HASTE):
                raise InternalError(f"The checkers reject a witness for {part}: {owners}.")
            self._add(witness)
            if self._learns:
                self._learn(witness, instance)
            for other in witness.redealt(question.n) if self._redeals else ():
                if other not in self.witnesses:
                    self._add(other)
        return None

    def _learn(self, witness: Witness, instance: Instance) -> None:
        """Look for a sequence each time that the number of profiles served has grown by half."""
        served = self._served.setdefault(witness.part, [])
        served.append((instance, witness.owners_on(instance)))
        if len(served) >= self._next_lesson:
            self._next_lesson += self._next_lesson // 2
            sequence = learn_sequence(self.question, witness.part, served)
            if sequence is not None and sequence not in self.witnesses:
                self._add(sequence)

    def _add(self, witness: Witness) -> None:
        self.witnesses[witness] = len(self.formula.problem.log)
        self.formula.add_witness(witness)
