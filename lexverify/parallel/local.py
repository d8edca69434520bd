"""Tasks in forked processes.

The standard pools cannot stop a task that is inside a C solver, and they outlive a parent that is
killed. Forking also spares the workers a second import of the user's script.
"""

import os
import signal
import warnings
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn

from lexverify.errors import InternalError, LimitError
from lexverify.parallel.outcomes import WORKER_DIED, pack_outcome, unpack_outcome
from lexverify.solvers.deadline import Deadline, die_with_parent, stream_bounded

_LONGEST_WAIT = 3600.0


def run_locally(
    function: Callable[[Any], Any], arguments: Sequence[Any], jobs: int, deadline: Deadline
) -> Generator[tuple[int, Any], None, None]:
    """Hand each worker one index at a time; it inherited the function and the arguments."""
    if not hasattr(os, "fork"):
        yield from stream_bounded(lambda: enumerate(map(function, arguments)), deadline.remaining)
        return
    waiting = iter(range(len(arguments)))
    processes: dict[Connection, int] = {}
    running: dict[Connection, int] = {}

    def assign(worker: Connection) -> None:
        index = next(waiting, None)
        if index is not None:
            running[worker] = index
            # A dead worker is reported when its answer is read.
            with suppress(OSError):
                worker.send(index)

    try:
        for _ in range(min(jobs, len(arguments))):
            assign(_start_worker(lambda index: function(arguments[index]), processes))
        while running:
            deadline.check()
            left = deadline.remaining
            ready = wait(running, None if left is None else min(left, _LONGEST_WAIT))
            for worker in [worker for worker in running if worker in ready]:
                result = unpack_outcome(_receive(worker))
                index = running.pop(worker)
                assign(worker)
                yield index, result
    finally:
        for process in processes.values():
            os.kill(process, signal.SIGKILL)
        for worker, process in processes.items():
            os.waitpid(process, 0)
            worker.close()


def _start_worker(run: Callable[[int], object], processes: dict[Connection, int]) -> Connection:
    """Fork a worker, and enter it in `processes` before Ctrl-C can intervene."""
    parent = os.getpid()
    # The worker inherits the mask, so Ctrl-C reaches only the parent, which then kills it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        ours, theirs = Pipe()
        with theirs, warnings.catch_warnings():
            # Python warns about forking with threads; numpy's idle pool is one.
            warnings.simplefilter("ignore", DeprecationWarning)
            process = os.fork()
            if process == 0:
                _serve(run, theirs, parent, [ours, *processes])
        processes[ours] = process
        return ours
    except OSError as error:
        raise LimitError(
            f"Cannot start process {len(processes) + 1:,}: {error.strerror}. Use fewer jobs."
        ) from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(
    run: Callable[[int], object], pipe: Connection, parent: int, inherited: Iterable[Connection]
) -> NoReturn:
    try:
        die_with_parent(parent)
        for other in inherited:
            other.close()
        while True:
            pipe.send_bytes(pack_outcome(partial(run, pipe.recv())))
    finally:
        os._exit(0)


def _receive(worker: Connection) -> bytes:
    try:
        return worker.recv_bytes()
    except (EOFError, OSError):
        raise InternalError(WORKER_DIED) from None
