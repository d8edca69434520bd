"""The part that a proof for all sizes plays in a sweep."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lexverify.conjectures.question import Question
from lexverify.errors import InputError
from lexverify.sizes import SizesLike, size_pairs

if TYPE_CHECKING:
    from lexverify.theorems.certificate import ProofFiles

DEFAULT_AGENTS, DEFAULT_GOODS = "1..4", "1..6"
# Sizes up to this n × m come before the proof. Most false claims fail there, in less time than
# a search for a proof takes to give up, and a faulty proof would have to get past them.
_SMALL = 12
# Python predicates take enumeration, which ends at about this n × m.
_ENUMERABLE = 9


@dataclass(frozen=True)
class Proof:
    """There is one, unless there is an `obstacle`."""

    obstacle: str | None = None
    evidence: "ProofFiles | None" = None


def sizes_to_try(
    agents: SizesLike | None, goods: SizesLike | None, *, all_sizes: bool
) -> list[tuple[int, int]]:
    if not all_sizes and (agents is None or goods is None):
        raise InputError("Give the numbers of agents and of goods, or ask for all sizes.")
    return size_pairs(
        DEFAULT_AGENTS if agents is None else agents, DEFAULT_GOODS if goods is None else goods
    )


def within_enumeration(questions: Sequence[Question]) -> list[Question]:
    """Those of the default sizes that a walk over all profiles ends on soon."""
    return [each for each in questions if each.n * each.m <= _ENUMERABLE]


def count_small(questions: Sequence[Question]) -> int:
    return sum([question.n * question.m <= _SMALL for question in questions])


def require_options_fit(question: Question, effort: object, *, count: bool) -> None:
    from lexverify.theorems.prover import require_provable

    require_provable(question.domain)
    if count:
        raise InputError("Profiles are counted for given sizes, not for all sizes.")
    if effort is not None and (type(effort) is not int or effort < 1):
        raise InputError(f"An effort must be a whole number from 1, not {effort!r:.60}.")


def try_proof(
    question: Question, effort: int | None, solver: str | None, *, certify: bool
) -> Proof:
    """The question's size plays no part."""
    from lexverify.theorems.certificate import evidence_for
    from lexverify.theorems.prover import FULL_EFFORT, Theorem, attempt

    statement = Theorem(question.claim, question.properties, question.domain, question.partial)
    found = attempt(statement, effort or FULL_EFFORT)
    if not found.proved:
        return Proof(found.reason)
    return Proof(None, evidence_for(statement, found.steps, solver) if certify else None)
