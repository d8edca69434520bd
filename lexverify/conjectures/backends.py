"""Settling one size, by any back end. This is the task that a worker runs."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from lexverify.answers import yes_or_no
from lexverify.conjectures.certificate import Evidence, prove
from lexverify.conjectures.confirmation import confirm
from lexverify.conjectures.enumeration import require_walk_fits, walk
from lexverify.conjectures.formula import require_formula_fits
from lexverify.conjectures.question import Candidate, Question
from lexverify.conjectures.refinement import refine
from lexverify.conjectures.results import Counterexample, SizeResult
from lexverify.conjectures.sat_search import SatSearch


@dataclass(frozen=True)
class Task:
    question: Question
    backend: str
    solver: str | None = None
    count: bool = False
    certify: bool = False


@dataclass(frozen=True)
class Outcome:
    size: SizeResult
    counterexample: Counterexample | None = None
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Backend:
    require_fits: Callable[[Question], None]
    settle: Callable[[Task], Outcome]


def settle(task: Task) -> Outcome:
    return BACKENDS[task.backend].settle(task)


def _by_sat(task: Task) -> Outcome:
    with closing(SatSearch(task.question, task.solver)) as search:
        candidate, witnesses = refine(task.question, search)
    evidence = None
    if task.certify and candidate is None:
        evidence = prove(task.question, witnesses, task.solver)
    return _outcome(task, candidate, evidence, witnesses=len(witnesses))


def _require_smt_fits(question: Question) -> None:
    from lexverify.conjectures.smt_search import require_model_fits

    require_model_fits(question)


def _by_smt(task: Task) -> Outcome:
    from lexverify.conjectures.smt_search import SmtSearch

    candidate, witnesses = refine(task.question, SmtSearch(task.question))
    return _outcome(task, candidate, None, witnesses=len(witnesses))


def _by_enumeration(task: Task) -> Outcome:
    walked = walk(task.question, count=task.count)
    counts = {"failing": walked.failing, "profiles": walked.profiles} if task.count else {}
    return _outcome(task, walked.candidate, None, **counts)


def _outcome(
    task: Task, candidate: Candidate | None, evidence: Evidence | None, **figures: int
) -> Outcome:
    question = task.question
    size = SizeResult(question.n, question.m, yes_or_no(candidate is None), **figures)
    if candidate is None:
        return Outcome(size, evidence=evidence)
    return Outcome(size, confirm(question, candidate, task.backend))


BACKENDS = {
    "sat": Backend(require_formula_fits, _by_sat),
    "smt": Backend(_require_smt_fits, _by_smt),
    "enumerate": Backend(require_walk_fits, _by_enumeration),
}
