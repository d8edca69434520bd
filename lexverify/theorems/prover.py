"""Trying to prove a claim for every number of agents and items."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from lexverify.errors import InputError, InternalError
from lexverify.model.domain import Domain
from lexverify.notions.formula_parser import parse_claim
from lexverify.notions.formulas import Claim
from lexverify.notions.terms import Op
from lexverify.properties import BUILT_IN, Property, Vocabulary, parse_properties
from lexverify.solvers.sat import SatSolver
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.grounding import Grounding
from lexverify.theorems.sentences import Node, negate
from lexverify.theorems.strategy import Strategy
from lexverify.theorems.translation import Inexpressible, claim_sentence
from lexverify.wording import quoted

# Effort counts the search's own steps, so the same effort gives the same result on any machine.
# A million take a few seconds.
QUICK_EFFORT = 350_000
FULL_EFFORT = 2_000_000

_STRICT_GOODS = Domain()


@dataclass(frozen=True)
class Theorem:
    """That the claim holds on every profile of the domain, whatever its size."""

    claim: Claim
    properties: Mapping[str, Property]
    domain: Domain
    partial: bool

    @classmethod
    def read(
        cls, claim: str | Claim, vocabulary: Vocabulary, domain: Domain, partial: bool
    ) -> Self:
        parsed = claim if isinstance(claim, Claim) else parse_claim(claim, vocabulary)
        found = parse_properties(parsed.names, vocabulary)
        return cls(parsed, dict(zip(parsed.names, found, strict=True)), domain, partial)

    def __post_init__(self) -> None:
        require_provable(self.domain)
        for known in self.properties.values():
            known.require_meaning(self.domain)

    @property
    def is_local(self) -> bool:
        """Whether each property reads only the preferences of the agent that it is said of."""
        return all(
            known.is_local or not known.term(self.domain).uses(Op.PREFERS, Op.RANK, Op.SAME)
            for known in self.properties.values()
        )

    def denial(self) -> Node:
        """The sentence that is true of just the counterexamples."""
        for name, known in self.properties.items():
            if not known.is_defined:
                raise Inexpressible(
                    f"{quoted(name)} is a Python predicate, which no proof can look into. Write it "
                    "in a .fair file."
                )
        try:
            holds = claim_sentence(self.claim, self.properties, self.domain, partial=self.partial)
        except RecursionError:
            raise Inexpressible("The definitions are nested too deeply for a proof.") from None
        return negate(holds)

    def clauses(self, steps: Iterable[AxiomUse]) -> Sequence[Sequence[int]]:
        """Unsatisfiable only if the statement is true."""
        grounding = Grounding()
        grounding.require(self.denial())
        for step in steps:
            grounding.require(step.formula())
        return grounding.circuit.clauses


@dataclass(frozen=True)
class Attempt:
    """A proof's `steps`, or the `reason` why there are none, which says nothing against the claim.

    `exhausted` is set if more effort might help.
    """

    proved: bool
    reason: str | None = None
    exhausted: bool = False
    steps: tuple[AxiomUse, ...] = field(default=(), repr=False)


def require_provable(domain: Domain) -> None:
    if domain.ties or not domain.ranked:
        raise InputError(
            f"Proofs for all sizes need strict rankings, and this claim is about {domain}. "
            "Check it for given sizes instead."
        )


def prove(
    claim: str | Claim,
    vocabulary: Vocabulary = BUILT_IN,
    domain: Domain = _STRICT_GOODS,
    effort: int = QUICK_EFFORT,
    *,
    partial: bool = False,
) -> Attempt:
    """Try to prove a claim such as "forall(efx -> mms)" for strict rankings of every size."""
    return attempt(Theorem.read(claim, vocabulary, domain, partial), effort)


def attempt(statement: Theorem, effort: int) -> Attempt:
    try:
        denial = statement.denial()
        only_goods = statement.domain.items == "goods"
        strategy = Strategy(effort, is_local=statement.is_local, only_goods=only_goods)
        steps = strategy.refute(denial)
        if steps is not None:
            return Attempt(True, steps=_needed(denial, steps))
    except Inexpressible as obstacle:
        return Attempt(False, str(obstacle))
    except RecursionError:
        return Attempt(False, "The search for a proof met terms that are nested too deeply.")
    exhausted = strategy.effort_left <= 0
    ending = f"an effort of {effort:,}" if exhausted else "the method's reach"
    return Attempt(False, f"No proof was found within {ending}.", exhausted)


def _needed(denial: Node, steps: Sequence[AxiomUse]) -> tuple[AxiomUse, ...]:
    """Refute the denial again from the axioms alone, and keep the steps that this takes."""
    grounding = Grounding()
    grounding.require(denial)
    switches = {}
    for step in steps:
        switch = grounding.circuit.input()
        grounding.require(step.formula(), -switch)
        switches[grounding.circuit.variable(switch)] = step
    with SatSolver(grounding.circuit.clauses) as solver:
        if solver.solve(list(switches)):
            raise InternalError("The steps of a proof did not refute its denial a second time.")
        return tuple([switches[switch] for switch in sorted(solver.core())])
