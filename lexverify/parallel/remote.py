"""What runs on a Dask worker.

Dask cannot stop a task that has started. So each of a worker's threads passes its tasks to a
process of its own, and kills that process when the task is abandoned. The process also frees the
worker to answer the scheduler while a solver holds the interpreter's lock.

Clients of other versions call `installed_version` and `run_task`: keep their names and arguments.
"""

import os
import pickle
import subprocess
import sys
import time
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe
from typing import Any

from lexverify.errors import InputError
from lexverify.parallel.outcomes import pack_error, pack_outcome
from lexverify.solvers.children import death
from lexverify.solvers.deadline import die_with_parent
from lexverify.version import __version__

_POLL_SECONDS = 0.2
# A process stays for the next task, with its imports done, then leaves to give its memory back.
_IDLE_SECONDS = 30.0
_LEAVING = ("closing", "closed", "failed")


def installed_version() -> str:
    return __version__


def other_version(worker: str, theirs: str, ours: str) -> InputError:
    return InputError(
        f"The Dask worker {worker} has lexverify {theirs}, and this is lexverify {ours}. "
        "Install the same version for every worker, and restart them."
    )


def run_task(version: str, task: bytes) -> bytes:
    """Return the packed outcome of a pickled `(function, argument)` from a client of `version`."""
    from distributed import Reschedule, get_worker
    from distributed.worker import thread_state  # type: ignore[attr-defined]

    worker = get_worker()
    if version != __version__:
        return pack_error(other_version(worker.address, __version__, version))
    state = worker.state.tasks.get(worker.get_current_task())
    runner: _Runner | None = vars(thread_state).pop("lexverify_runner", None)
    if runner is not None and not runner.is_ready:
        runner.stop()
        runner = None
    runner = runner or _Runner()
    try:
        runner.pipe.send((worker.address, version, task))
        while not runner.pipe.poll(_POLL_SECONDS):
            if state is None or state.state == "cancelled" or worker.status.name in _LEAVING:
                runner.stop()
                # Dask runs the task elsewhere if it is still wanted.
                raise Reschedule
        outcome = runner.pipe.recv_bytes()
    except (EOFError, OSError):
        return pack_error(death(runner.stop()))
    runner.last_used = time.monotonic()
    thread_state.lexverify_runner = runner
    return outcome


class _Runner:
    """A fresh interpreter that runs `serve`. Forking would copy locks that other threads hold."""

    def __init__(self) -> None:
        self.pipe, theirs = Pipe()
        start = f"from {__name__} import serve; serve({theirs.fileno()}, {os.getpid()})"
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", start],
                stdin=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                env=os.environ | settings,
                start_new_session=True,
            )
        self.last_used = time.monotonic()

    @property
    def is_ready(self) -> bool:
        """Whether the process is there, and not about to leave."""
        idle = time.monotonic() - self.last_used
        return self._process.poll() is None and idle < _IDLE_SECONDS / 2

    def stop(self) -> int:
        self._process.kill()
        self.pipe.close()
        return self._process.wait()


def serve(descriptor: int, parent: int) -> None:
    """Answer the tasks that arrive on a pipe, until it closes or stays silent."""
    die_with_parent(parent)
    pipe: Connection = Connection(descriptor)
    with suppress(EOFError, OSError):
        while pipe.poll(_IDLE_SECONDS):
            pipe.send_bytes(pack_outcome(partial(_run, *pipe.recv())))


def _run(worker: str, version: str, task: bytes) -> Any:
    # The installed code may have changed since the worker started.
    if version != __version__:
        raise other_version(worker, __version__, version)
    function, argument = pickle.loads(task)
    return function(argument)
