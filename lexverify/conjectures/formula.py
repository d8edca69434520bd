"""The CNF whose models are the counterexamples that no known witness rules out."""

from lexverify.conjectures import symmetry
from lexverify.conjectures.circuit import Circuit
from lexverify.conjectures.gates import goal_gate
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.unknowns import Holdings, Profile
from lexverify.errors import LimitError
from lexverify.notions.formulas import Part, fold

# Certificates rebuild these clauses, so any change to them needs a new version beside this one.
ENCODING_VERSION = 1
MAX_FORMULA_SIZE = 5_000_000


def require_formula_fits(question: Question) -> None:
    """Refuse a size whose formula would not fit in memory, before any of it is built."""
    n, m, claim = question.n, question.m, question.claim
    per_property = n * n * m**3 if question.ties else m**3 + n * m * (n + m)
    estimate = 4 * n * m**3 + 3 * per_property * len(claim.names) * len(claim.parts)
    if estimate > MAX_FORMULA_SIZE:
        raise LimitError(
            f"At {question.size} this claim needs about {estimate:,} gates, past the limit of "
            f"{MAX_FORMULA_SIZE:,}. Ask for smaller sizes."
        )


class ClaimFormula:
    """Some profile refutes the claim. `met[part]` says that an allocation meets the part's goal."""

    def __init__(self, question: Question) -> None:
        claim = question.claim
        self.question = question
        self.circuit = circuit = Circuit()
        self.profile = profile = Profile(circuit, question, symmetry.pickers(question))
        self.met = {part: circuit.input() for part in claim.parts}
        circuit.require(
            -fold(claim.formula, circuit, lambda p: self.met[p] if p.exists else -self.met[p])
        )
        self.exhibits = {part: profile.any_allocation() for part in claim.exhibited}
        for part, holdings in self.exhibits.items():
            ordered = not claim.denied and part == claim.exhibited[0]
            gate = symmetry.order_by_allocation if ordered else goal_gate
            circuit.require(-self.met[part], gate(question, profile, holdings, part.goal))
            # An allocation that meets one goal often meets another, on every profile at once.
            for other in claim.denied:
                if other != part:
                    self._rule_out(other, holdings)
        if claim.denied:
            symmetry.order_by_picks(profile)

    def add_witness(self, part: Part, owners: Owners) -> None:
        """Wherever this allocation meets the part's goal, the goal is met: true of any of them."""
        self._rule_out(part, self.profile.fixed_allocation(owners))

    def read(self, model: set[int]) -> Candidate:
        allocations = {
            part: self.profile.read_owners(holdings, model)
            for part, holdings in self.exhibits.items()
            if self.circuit.is_set(self.met[part], model)
        }
        return Candidate(self.profile.read_instance(model), allocations)

    def _rule_out(self, part: Part, holdings: Holdings) -> None:
        meets = goal_gate(self.question, self.profile, holdings, part.goal)
        self.circuit.require(self.met[part], -meets)
