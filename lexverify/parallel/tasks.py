"""How every command splits its work."""

import os
from collections.abc import Callable, Generator, Iterable, Sequence
from typing import TypeVar

from lexverify.errors import InputError
from lexverify.parallel.local import run_locally
from lexverify.solvers.deadline import Deadline

Argument = TypeVar("Argument")
Result = TypeVar("Result")
Ticket = TypeVar("Ticket")


def run_tasks(
    function: Callable[[Argument], Result],
    arguments: Iterable[Argument],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Generator[tuple[int, Result], None, None]:
    """Yield `(index, function(arguments[index]))` in order of completion.

    Tasks start in the order given, in `jobs` local processes (by default one for each core), or
    on the Dask cluster at the address `scheduler`, where `jobs` has no effect. `function` must be
    importable, and its argument and result must pickle. A sequence is indexed only as each task
    starts, so it may build its items on demand.

    A task's LexverifyError is raised here, and TimedOut once `timeout` seconds have passed for
    the whole run. Any exception, and closing the generator, stops all work, even inside a solver.
    """
    tasks = arguments if isinstance(arguments, Sequence) else list(arguments)
    waiting = iter(range(len(tasks)))
    yield from run_backlog(
        function,
        lambda: next(waiting, None),
        tasks.__getitem__,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
    )


def run_backlog(
    function: Callable[[Argument], Result],
    take: Callable[[], Ticket | None],
    argument_for: Callable[[Ticket], Argument],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Generator[tuple[Ticket, Result], None, None]:
    """As `run_tasks`, for work that grows with its results. Yield each ticket with its result.

    `take` is asked whenever a worker is free, and gives None if nothing waits just now. The run
    ends when nothing waits or runs. Tickets must pickle.
    """
    if jobs is not None and (type(jobs) is not int or jobs < 1):
        raise InputError(f"The number of jobs must be a whole number from 1, not {jobs!r:.60}.")
    deadline = Deadline(timeout)
    first = [take()]
    if first[0] is None:
        return
    deadline.check()

    def tickets() -> Ticket | None:
        return first.pop() if first else take()

    if scheduler is None:
        jobs = jobs or usable_cores()
        yield from run_locally(lambda t: function(argument_for(t)), tickets, jobs, deadline)
    else:
        from lexverify.parallel.cluster import run_on_cluster

        yield from run_on_cluster(function, tickets, argument_for, scheduler, deadline)


def usable_cores() -> int:
    """The cores that this process may run on, which under SLURM are not all the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
