"""Settling one size or one cube of it, by any back end. This is the task that a worker runs."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from lexverify.answers import yes_or_no
from lexverify.conjectures.certificate import Evidence, prove
from lexverify.conjectures.confirmation import confirm
from lexverify.conjectures.cubes import Piece, seconds_for
from lexverify.conjectures.enumeration import require_walk_fits, walk
from lexverify.conjectures.formula import require_formula_fits
from lexverify.conjectures.question import Candidate, Question
from lexverify.conjectures.refinement import Refinement
from lexverify.conjectures.results import Counterexample, SizeResult
from lexverify.conjectures.small_values import with_small_values
from lexverify.formats.atomic import PathLike
from lexverify.solvers.sat import OutOfTime


@dataclass(frozen=True)
class Task:
    """With `split_after`, a piece that runs for about so many seconds is cut into smaller ones."""

    question: Question
    backend: str
    solver: str | None = None
    count: bool = False
    certify: bool = False
    split_after: float | None = None
    checkpoint: PathLike | None = None
    piece: Piece = field(default_factory=Piece)


@dataclass(frozen=True)
class Settled:
    """Where there are `pieces`, the answer is unknown and they are what is left to do."""

    size: SizeResult
    counterexample: Counterexample | None = None
    evidence: Evidence | None = None
    pieces: tuple[Piece, ...] = ()
    seconds: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Backend:
    require_fits: Callable[[Question], None]
    settle: Callable[[Task], Settled]


def settle(task: Task) -> Settled:
    start = time.process_time()
    outcome = BACKENDS[task.backend].settle(task)
    return replace(outcome, seconds=time.process_time() - start)


def _by_refinement(task: Task) -> Settled:
    question, piece = task.question, task.piece
    refined = Refinement(question, task.backend, task.solver, piece)
    try:
        candidate = refined.run(task.split_after and seconds_for(piece.cube, task.split_after))
    except OutOfTime:
        if pieces := refined.pieces():
            return Settled(SizeResult(question.n, question.m, "unknown"), pieces=pieces)
        candidate = refined.run()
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
