"""The clauses whose models are the counterexamples that no known witness rules out."""

from collections.abc import Callable
from functools import partial

from lexverify.conjectures import symmetry
from lexverify.conjectures.assumptions import Assumptions
from lexverify.conjectures.cubes import Cube
from lexverify.conjectures.lean import FlatClauses, with_lean_efx
from lexverify.conjectures.question import LEAN_ENCODING, Candidate, Question, owners_of
from lexverify.conjectures.witnesses import Witness
from lexverify.errors import InputError, LimitError
from lexverify.logic.circuit import Circuit, Model
from lexverify.logic.problem import Problem
from lexverify.logic.profile import Holdings, Numbers, Profile
from lexverify.logic.rankings import UnknownRankings
from lexverify.logic.unknown import unknown_profile_class
from lexverify.notions.expansion import MAX_COMPILED, require_expansion_fits
from lexverify.notions.formulas import Leaf, Part, fold
from lexverify.shortcuts.gates import gates_for

MAX_FORMULA_SIZE = 5_000_000


def require_formula_fits(question: Question) -> None:
    """Refuse a size whose formula would not fit in memory, before any of it is built."""
    n, m, claim = question.n, question.m, question.claim
    per_property = n * n * m**3 if question.domain.ties else m**3 + n * m * (n + m)
    estimate = 4 * n * m**3 + 3 * per_property * len(claim.names) * len(claim.parts)
    if estimate > MAX_FORMULA_SIZE:
        raise LimitError(
            f"At {question.size} this claim needs about {estimate:,} gates, past the limit of "
            f"{MAX_FORMULA_SIZE:,}. Ask for smaller sizes."
        )
    for name, known in question.properties.items() if not question.fits_first_encoding else ():
        require_expansion_fits(name, known.term(question.domain), n, m, MAX_COMPILED)


def unknown_problem(question: Question, *, shortcuts: bool, in_order: bool) -> Problem:
    """Any profile of the question; with `in_order`, only as many as a counterexample needs."""
    circuit, size = Circuit(), (question.n, question.m, question.domain)
    pickers = symmetry.pickers(question) if in_order else ()
    kind: Callable[..., Profile] = unknown_profile_class(question.domain)
    assumed = Assumptions(question)
    if in_order and assumed.merged:
        kind = partial(kind, merged=assumed.merged)
    if in_order and assumed.twins:
        kind = partial(kind, twins=assumed.twins)
    profile = kind(circuit, *size, partial=question.partial, pickers=pickers)
    if shortcuts and question.encoding == LEAN_ENCODING:
        assert isinstance(profile, UnknownRankings)
        return Problem(profile, with_lean_efx(profile, gates_for(profile)))
    return Problem(profile, gates_for(profile) if shortcuts else None)


class ClaimFormula:
    """Some profile refutes the claim. `met[part]` says that an allocation meets the part's goal."""

    def __init__(self, question: Question, cube: Cube = (), *, shortcuts: bool = True) -> None:
        claim = question.claim
        self.question = question
        shortcuts = shortcuts and question.shortcuts
        self.problem = unknown_problem(question, shortcuts=shortcuts, in_order=True)
        self.circuit, self.profile = circuit, profile = self.problem.circuit, self.problem.profile
        is_lean = shortcuts and question.encoding == LEAN_ENCODING
        self._require = FlatClauses(circuit).require if is_lean else circuit.require
        # So far the only inputs are the profile's.
        self.choices = circuit.input_variables()
        self.met = {part: circuit.input() for part in claim.parts}
        circuit.require(-fold(claim.formula, circuit, self._truth))
        self.exhibits = {
            p: profile.any_allocation(partial=question.partial) for p in claim.exhibited
        }
        self.choices += [
            circuit.variable(x) for h in self.exhibits.values() for row in h for x in row
        ]
        for part, holdings in self.exhibits.items():
            if question.is_anonymous and not claim.denied and part == claim.exhibited[0]:
                meets = symmetry.order_by_allocation(question, self.problem, holdings, part.goal)
            else:
                meets = question.goal_gate(self.problem, holdings, part.goal)
            circuit.require(-self.met[part], meets)
            # An allocation that meets one goal often meets another, on every profile at once.
            for other in claim.denied:
                if other != part:
                    self._rule_out(other, holdings)
        if claim.denied and isinstance(profile, UnknownRankings):
            symmetry.order_profile(question, profile, Assumptions(question).peers())
        self.problem.settle()
        if not set(map(abs, cube)) <= set(self.choices):
            raise InputError(
                f"A cube of {question.size} fixes no variable of a profile or an allocation."
            )
        circuit.clauses += [[literal] for literal in cube]

    def add_witness(self, witness: Witness) -> None:
        """Wherever its allocation meets the part's goal, the goal is met: true of any of them."""
        self._rule_out(self.question.claim.parts[witness.part], witness.holdings(self.profile))
        self.problem.settle()

    def read(self, model: Model, numbers: Numbers) -> Candidate:
        allocations = {
            part: owners_of(self.profile.read_masks(holdings, model), self.question.m)
            for part, holdings in self.exhibits.items()
            if self.circuit.is_set(self.met[part], model)
        }
        return Candidate(self.profile.read_instance(model, numbers), allocations)

    def _truth(self, leaf: Leaf) -> int:
        if isinstance(leaf, Part):
            return self.met[leaf] if leaf.exists else -self.met[leaf]
        return self.question.gate(self.problem, leaf.name, ())

    def _rule_out(self, part: Part, holdings: Holdings) -> None:
        meets = self.question.goal_gate(self.problem, holdings, part.goal)
        self._require(self.met[part], -meets)
