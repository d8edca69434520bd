"""The clauses whose models are the counterexamples that no known witness rules out."""

from lexverify.conjectures import symmetry
from lexverify.conjectures.question import Candidate, Owners, Question, masks_of, owners_of
from lexverify.errors import LimitError
from lexverify.logic import problem
from lexverify.logic.circuit import Circuit, Model
from lexverify.logic.problem import Problem
from lexverify.logic.profile import Holdings, Numbers
from lexverify.logic.rankings import UnknownRankings
from lexverify.logic.unknown import unknown_profile_class
from lexverify.notions.expansion import MAX_COMPILED, require_expansion_fits
from lexverify.notions.formulas import Leaf, Part, fold
from lexverify.notions.names import FIRST_RELEASE
from lexverify.shortcuts.gates import gates_for

MAX_FORMULA_SIZE = 5_000_000


def encoding_of(question: Question) -> int:
    """Certificates rebuild the clauses, so any change to them needs a new version beside these.

    Version 1 is made of tuned gates alone.
    """
    is_tuned = all(p.kind in FIRST_RELEASE and p.is_tuned for p in question.properties.values())
    return 1 if is_tuned and question.domain.ranked_goods else problem.ENCODING_VERSION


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
    for name, known in question.properties.items() if encoding_of(question) > 1 else ():
        require_expansion_fits(name, known.term(question.domain), n, m, MAX_COMPILED)


def unknown_problem(question: Question, *, shortcuts: bool, in_order: bool) -> Problem:
    """Any profile of the question; `in_order` keeps one of each renaming of the items."""
    circuit, size = Circuit(), (question.n, question.m, question.domain)
    pickers = symmetry.pickers(question) if in_order else ()
    kind = unknown_profile_class(question.domain)
    profile = kind(circuit, *size, partial=question.partial, pickers=pickers)
    return Problem(profile, gates_for(profile) if shortcuts else None)


class ClaimFormula:
    """Some profile refutes the claim. `met[part]` says that an allocation meets the part's goal."""

    def __init__(self, question: Question, *, shortcuts: bool = True) -> None:
        claim = question.claim
        self.question = question
        shortcuts = shortcuts and question.shortcuts
        self.problem = unknown_problem(question, shortcuts=shortcuts, in_order=True)
        self.circuit, self.profile = circuit, profile = self.problem.circuit, self.problem.profile
        self.met = {part: circuit.input() for part in claim.parts}
        circuit.require(-fold(claim.formula, circuit, self._truth))
        self.exhibits = {
            p: profile.any_allocation(partial=question.partial) for p in claim.exhibited
        }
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
        if question.is_anonymous and claim.denied and isinstance(profile, UnknownRankings):
            symmetry.order_by_picks(profile)
        self.problem.settle()

    def add_witness(self, part: Part, owners: Owners) -> None:
        """Wherever this allocation meets the part's goal, the goal is met: true of any of them."""
        self._rule_out(part, self.profile.fixed_allocation(masks_of(owners, self.question.n)))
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
        self.circuit.require(self.met[part], -meets)
