"""The reason for a no, and what is within reach instead."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexverify.answers import Answer, yes_or_no
from lexverify.cnf.demand import RM, Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.steps import MMS
from lexverify.existence.conflict import tell_conflict
from lexverify.existence.crowds import crowds_of, tell_crowds
from lexverify.existence.engines import decide_by_solver
from lexverify.existence.facts import Fact
from lexverify.existence.shortage import tell_shortage
from lexverify.model.instance import Instance
from lexverify.properties import Property

if TYPE_CHECKING:
    from lexverify.algorithms.capped.shortage import Crowd

_PATIENCE = 20


@dataclass(frozen=True)
class Explanation:
    """Facts that cannot hold together, though all but any one can; `lines` tells them briefly.

    `least_k` is the least k for which EFk+RM exists. It is None, and `mms_rm` is "unknown", if
    time ran out first, or if the instance is not one of plain rankings of goods.
    """

    facts: tuple[Fact, ...]
    lines: tuple[str, ...]
    least_k: int | None = None
    mms_rm: Answer = "unknown"

    def to_json(self) -> dict[str, Any]:
        return {
            "facts": [fact.to_json() for fact in self.facts],
            "lines": list(self.lines),
            "least_k": self.least_k,
            "mms_rm": self.mms_rm,
        }


def explain_crowds(instance: Instance, crowds: "Sequence[Crowd]") -> Explanation:
    """Here each fact is a reason by itself."""
    facts, lines = tell_crowds(instance, crowds)
    return Explanation(tuple(facts), tuple(lines))


def explanations(
    instance: Instance, properties: Sequence[Property], solver: str | None
) -> Iterator[Explanation]:
    """Yield ever fuller explanations of a no, so that a time-out keeps what is known."""

    def exists(fairness: Property) -> bool:
        question = Demand(instance, (fairness, RM))
        return decide_by_solver(question, solver, guess=True).allocation is not None

    if crowds := crowds_of(instance, properties):
        yield explain_crowds(instance, crowds)
        return
    question = Demand(instance, properties)
    state = Presolver(question, patience=_PATIENCE).state
    facts, lines = (
        tell_shortage(state, state.shortage) if state.shortage else tell_conflict(question, solver)
    )
    explanation = Explanation(tuple(facts), tuple(lines))
    yield explanation
    if not instance.domain.ranked_goods:
        return
    explanation = replace(explanation, mms_rm=yes_or_no(exists(MMS)))
    yield explanation
    # EFk weakens as k grows, and from k = m on it asks nothing.
    failing, working = 0, 1
    while not exists(Property("efK", working)):
        failing, working = working, 2 * working
    while working - failing > 1:
        middle = (failing + working) // 2
        if exists(Property("efK", middle)):
            working = middle
        else:
            failing = middle
    yield replace(explanation, least_k=working)
