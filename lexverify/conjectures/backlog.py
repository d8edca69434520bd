"""The cubes of a sweep that wait for a worker, and what the finished ones add up to."""

import heapq
import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import NamedTuple

from lexverify.conjectures.backends import Settled, Task, settle
from lexverify.conjectures.certificate import joined
from lexverify.conjectures.checkpoint import Checkpoint
from lexverify.conjectures.cubes import Cube, Piece, path_of, share_of
from lexverify.conjectures.results import SizeResult
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.solvers.deadline import stream_bounded

SPLIT_AFTER = 10.0
# A cut loses what the solver has learnt, and gains nothing while other cubes wait for a worker.
_PATIENCE = 4


class _Ticket(NamedTuple):
    """Tickets sort by size, and then depth first, so that the settled share rises steadily."""

    size: int
    path: str
    piece: Piece
    has_queue: bool = False


@dataclass
class _Size:
    open: int = 1
    held: dict[Cube, Settled] = field(default_factory=dict)


def with_splitting(
    tasks: Sequence[Task], split_after: float | None, checkpoint: PathLike | None, *, alone: bool
) -> list[Task]:
    """A worker that is `alone` and keeps nothing splits a size only if it is told to."""
    if split_after is not None and not (isinstance(split_after, Real) and split_after > 0):
        raise InputError(
            f"A size is split after a number of seconds above 0, not {split_after!r:.60}."
        )
    if tasks[0].backend != "sat":
        if split_after is not None or checkpoint is not None:
            raise InputError(
                "Only the sat back end splits a size or keeps a checkpoint, but this question "
                f"takes {tasks[0].backend}."
            )
    elif split_after is None and not (alone and checkpoint is None):
        split_after = SPLIT_AFTER
    return [replace(task, split_after=split_after, checkpoint=checkpoint) for task in tasks]


def run_sizes(
    tasks: Sequence[Task],
    jobs: int | None,
    scheduler: str | None,
    timeout: float | None,
) -> Generator[tuple[int, Settled], None, None]:
    """Yield a task's index with its outcome; before that, "unknown" whenever a cube of it ends."""
    backlog = _Backlog(tasks)

    def in_turn() -> Iterator[tuple[int, Settled]]:
        for ticket in iter(backlog.take, None):
            yield from backlog.finish(ticket, settle(backlog.task_for(ticket)))

    yield from backlog.resume()
    if jobs == 1 and scheduler is None:
        backlog.workers = 1
        yield from stream_bounded(in_turn, timeout)
        return
    from lexverify.parallel.tasks import run_backlog, usable_cores

    if scheduler is None:
        backlog.workers = jobs or usable_cores()
    finished = run_backlog(
        settle, backlog.take, backlog.task_for, jobs=jobs, scheduler=scheduler, timeout=timeout
    )
    with closing(finished):
        for ticket, outcome in finished:
            yield from backlog.finish(ticket, outcome)


class _Backlog:
    def __init__(self, tasks: Sequence[Task]) -> None:
        self._tasks, folder = tasks, tasks[0].checkpoint
        self._checkpoint = None if folder is None else Checkpoint(folder, tasks[0].question)
        self._sizes = [_Size() for _ in tasks]
        self._waiting = [_Ticket(index, "", Piece()) for index in range(len(tasks))]
        # This size and the later ones are no longer of interest.
        self._end = len(tasks)
        self._running = 0
        # A cluster's number shows only once all its workers are busy.
        self.workers = math.inf

    def take(self) -> _Ticket | None:
        ticket = self._pop()
        if ticket is None:
            return None
        self._running += 1
        return ticket._replace(has_queue=self._running + len(self._waiting) > self.workers)

    def _pop(self) -> _Ticket | None:
        is_wanted = self._waiting and self._waiting[0].size < self._end
        return heapq.heappop(self._waiting) if is_wanted else None

    def task_for(self, ticket: _Ticket) -> Task:
        task = replace(self._tasks[ticket.size], piece=ticket.piece)
        if task.split_after is not None and ticket.piece.cube and ticket.has_queue:
            return replace(task, split_after=task.split_after * _PATIENCE)
        return task

    def resume(self) -> Iterator[tuple[int, Settled]]:
        """Count in all that the checkpoint holds, and yield where that leaves each size."""
        if self._checkpoint is None:
            return
        left, latest = [], {}
        for ticket in iter(self._pop, None):
            kept = self._checkpoint.load(self.task_for(ticket))
            if kept is None:
                left.append(ticket)
            else:
                latest[ticket.size] = self._count_in(ticket, kept)
        self._waiting = left
        yield from latest.items()

    def finish(self, ticket: _Ticket, outcome: Settled) -> Iterator[tuple[int, Settled]]:
        if self._waiting and self.workers == math.inf:
            self.workers = self._running
        self._running -= 1
        if self._checkpoint is not None and outcome.size.answer != "no":
            self._checkpoint.save(self.task_for(ticket), outcome)
        if ticket.size < self._end:
            yield ticket.size, self._count_in(ticket, outcome)

    def _count_in(self, ticket: _Ticket, outcome: Settled) -> Settled:
        task, size, cube = self._tasks[ticket.size], self._sizes[ticket.size], ticket.piece.cube
        if outcome.size.answer == "no":
            self._end = self._end if task.count else ticket.size
            return outcome
        size.open += len(outcome.pieces) - 1
        for piece in outcome.pieces:
            heapq.heappush(self._waiting, _Ticket(ticket.size, path_of(piece.cube), piece))
        if not outcome.pieces:
            if not cube:
                return outcome
            size.held[cube] = outcome
        n, m, cubes = task.question.n, task.question.m, len(size.held) + size.open
        if size.open:
            share = sum(map(share_of, size.held), 0.0)
            return Settled(SizeResult(n, m, "unknown", cubes=cubes, settled=share))
        held = [size.held[each] for each in sorted(size.held, key=path_of)]
        witnesses = sum(each.size.witnesses or 0 for each in held)
        evidence = [each.evidence for each in held if each.evidence]
        result = SizeResult(n, m, "yes", witnesses, cubes=cubes)
        return Settled(result, evidence=joined(task.question, evidence) if evidence else None)
