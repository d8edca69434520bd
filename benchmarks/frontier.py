"""The frontier: for easy and hard claims in each domain, the largest size settled in a set time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from benchmarks.baselines import cpsat_claims
from benchmarks.cases import OURS
from benchmarks.report import table
from lexverify.conjectures.backends import BACKENDS, Task, settle
from lexverify.conjectures.question import Question, questions_for
from lexverify.errors import LimitError, TimedOut
from lexverify.model.domain import Domain, checked_domain
from lexverify.properties import load_vocabulary
from lexverify.solvers.deadline import run_bounded

LADDER = [
    *[(2, 3), (3, 3), (3, 4), (3, 5), (3, 6), (4, 6), (4, 7), (5, 7), (5, 8)],
    *[(6, 10), (8, 12), (10, 16), (12, 24), (16, 32)],
]
CLAIMS = [
    (checked_domain(items, ties=kind == "ties", additive=kind == "values"), claim)
    for items, kind, claims in [
        ("goods", "strict", ["forall(efx -> mms)", "exists(efx & po)", "exists(!mms & ef1)"]),
        ("goods", "ties", ["forall(efx -> ef1)", "exists(efx & mms & po)"]),
        ("chores", "strict", ["forall(efx -> mms)", "exists(efx & po)"]),
        ("chores", "ties", ["forall(efx -> ef1)", "exists(ef1 & po)"]),
        ("mixed", "strict", ["forall(efx -> ef1)", "exists(efx)"]),
        ("goods", "values", ["forall(ef1 -> prop1)", "exists(efx)"]),
    ]
    for claim in claims
]


def _by_backend(backend: str, question: Question) -> bool:
    BACKENDS[backend].require_fits(question)
    return settle(Task(question, backend)).size.answer == "yes"


def _contenders(domain: Domain) -> dict[str, Callable[[Question], bool]]:
    if domain.additive:
        return {OURS: partial(_by_backend, "smt")}
    return {
        OURS: partial(_by_backend, "sat"),
        "CP-SAT": cpsat_claims.holds,
        "enumeration": partial(_by_backend, "enumerate"),
    }


@dataclass(frozen=True)
class Climb:
    """Each contender's answers, for as many sizes of the ladder as it settled."""

    domain: str
    claim: str
    answers: Mapping[str, Sequence[bool]]

    @property
    def agrees(self) -> bool:
        longest = max(self.answers.values(), key=len)
        return all(each == longest[: len(each)] for each in self.answers.values())

    def reach(self, contender: str) -> str:
        answers = self.answers.get(contender)
        if not answers:
            return "" if answers is None else "none"
        n, m = LADDER[len(answers) - 1]
        bound = "≥ " if len(answers) == len(LADDER) else ""
        return f"{bound}{n} × {m}" + ("" if answers[-1] else " (fails)")


def climb(domain: Domain, claim: str, seconds: float, baselines: Sequence[str] = ()) -> Climb:
    questions = questions_for(claim, load_vocabulary(None), LADDER, domain, partial=False)
    answers = {
        who: list(_answers(holds, questions, seconds))
        for who, holds in _contenders(domain).items()
        if who == OURS or who in (baselines or [who])
    }
    return Climb(str(domain), claim, answers)


def _answers(
    holds: Callable[[Question], bool], questions: Sequence[Question], seconds: float
) -> Iterator[bool]:
    """Go up to the first size that takes too long. A claim may hold after a failure."""
    for question in questions:
        try:
            yield run_bounded(partial(holds, question), seconds)
        except (TimedOut, LimitError):
            return


def markdown(climbs: Sequence[Climb]) -> str:
    contenders = list(dict.fromkeys(who for each in climbs for who in each.answers))
    rows = ([c.domain, f"`{c.claim}`", *map(c.reach, contenders)] for c in climbs)
    return "\n".join(table(("profiles", "claim", *contenders), rows))
