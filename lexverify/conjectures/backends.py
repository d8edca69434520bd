"""Settling one size, by any back end. This is the task that a worker runs."""

from collections.abc import Callable
from dataclasses import dataclass

from lexverify.answers import yes_or_no
from lexverify.conjectures.certificate import Evidence, prove
from lexverify.conjectures.confirmation import confirm
from lexverify.conjectures.enumeration import require_walk_fits, walk
from lexverify.conjectures.formula import require_formula_fits
from lexverify.conjectures.question import Candidate, Question
from lexverify.conjectures.refinement import refine
from lexverify.conjectures.results import Counterexample, SizeResult
from lexverify.conjectures.small_values import with_small_values


@dataclass(frozen=True)
class Task:
    question: Question
    backend: str
    solver: str | None = None
    count: bool = False
    certify: bool = False


@dataclass(frozen=True)
class Settled:
    size: SizeResult
    counterexample: Counterexample | None = None
    evidence: Evidence | None = None


@dataclass(frozen=True)
class Backend:
    require_fits: Callable[[Question], None]
    settle: Callable[[Task], Settled]


def settle(task: Task) -> Settled:
    return BACKENDS[task.backend].settle(task)


def _by_refinement(task: Task) -> Settled:
    refined = refine(task.question, task.backend, task.solver)
    candidate = refined.candidate
    if candidate is not None:
        candidate = with_small_values(task.question, candidate)
    evidence = prove(refined, task.solver) if task.certify and candidate is None else None
    return _settled(task, candidate, evidence, witnesses=len(refined.witnesses))


def _by_enumeration(task: Task) -> Settled:
    walked = walk(task.question, count=task.count)
    counts = {"failing": walked.failing, "profiles": walked.profiles} if task.count else {}
    return _settled(task, walked.candidate, None, **counts)


def _settled(
    task: Task, candidate: Candidate | None, evidence: Evidence | None, **figures: int
) -> Settled:
    question = task.question
    size = SizeResult(question.n, question.m, yes_or_no(candidate is None), **figures)
    if candidate is None:
        return Settled(size, evidence=evidence)
    return Settled(size, confirm(question, candidate, task.backend))


BACKENDS = {
    "sat": Backend(require_formula_fits, _by_refinement),
    "smt": Backend(require_formula_fits, _by_refinement),
    "enumerate": Backend(require_walk_fits, _by_enumeration),
}
