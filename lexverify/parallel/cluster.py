"""Tasks on a Dask cluster: the client's side."""

import pickle
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from typing import Any

from lexverify.errors import InputError, InternalError, LexverifyError
from lexverify.parallel.connection import Connection, connected, dask_version
from lexverify.parallel.outcomes import unpack_outcome
from lexverify.parallel.remote import installed_version, other_version, run_task
from lexverify.solvers.deadline import Deadline
from lexverify.version import __version__

# How long a cluster may be without workers, at the start or later.
PATIENCE_SECONDS = 10.0
# A scheduler that is up may still be busy.
REPLY_SECONDS = 60.0
_POLL_SECONDS = 0.5
_TASKS_PER_THREAD = 3


def run_on_cluster(
    function: Callable[[Any], Any],
    take: Callable[[], Any],
    argument_for: Callable[[Any], Any],
    address: str,
    deadline: Deadline,
) -> Generator[tuple[Any, Any], None, None]:
    """Keep a few tasks a thread on the cluster. Leaving it abandons those that remain."""
    running: dict[Future[bytes], Any] = {}
    with connected(address, deadline) as connection:
        cluster = _Cluster(connection)
        ticket = take()
        while running or ticket is not None:
            deadline.check()
            room = _TASKS_PER_THREAD * cluster.threads()
            while ticket is not None and len(running) < room:
                running[cluster.submit(function, argument_for(ticket))] = ticket
                ticket = take()
            pause = deadline.at_most(_POLL_SECONDS)
            if not running:
                time.sleep(pause)
            done = wait(running, pause, FIRST_COMPLETED).done
            for future in [future for future in running if future in done]:
                yield running.pop(future), unpack_outcome(cluster.outcome(future))
            if ticket is None:
                ticket = take()


class _Call:
    """Unpickling this calls the function.

    Dask is only ever asked to run `pickle.loads` on bytes. So the scheduler needs no lexverify,
    and a worker without it fails the task in the ordinary way.
    """

    def __init__(self, function: Callable[..., Any], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call


class _Cluster:
    """The workers behind a connection, whose failures become messages that name the cause."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._threads: dict[str, int] = {}
        self._staffed_at = time.monotonic()
        self._asked_at = -_POLL_SECONDS
        # `catch_warnings` would change the filters of other threads too.
        warnings.filterwarnings("ignore", "Sending large graph", UserWarning)

    def threads(self) -> int:
        """How many tasks can run at once. Workers are checked as they join."""
        now = time.monotonic()
        if now - self._asked_at >= _POLL_SECONDS:
            known = self._threads
            self._threads = self._workers()
            self._check_workers(sorted(self._threads.keys() - known.keys()))
            self._asked_at = now
            if self._threads or known:
                self._staffed_at = now
            elif now - self._staffed_at > PATIENCE_SECONDS:
                raise self._connection.failure(
                    f"{self._connection.name} has no workers.",
                    f'Start some with "dask worker ADDRESS", under Dask {dask_version()}.',
                )
        return sum(self._threads.values())

    def submit(self, function: Callable[[Any], Any], argument: object) -> Future[bytes]:
        task = pickle.dumps((function, argument), pickle.HIGHEST_PROTOCOL)
        call = pickle.dumps(_Call(run_task, __version__, task))
        return self._connection.start(lambda client: client.submit(pickle.loads, call, pure=False))

    def outcome(self, future: Future[bytes]) -> bytes:
        from distributed import KilledWorker
        from distributed.comm.core import CommClosedError

        try:
            return future.result()
        except (CancelledError, CommClosedError):
            raise self._lost() from None
        except Exception as error:
            # A lost scheduler or a wrong worker is the better explanation.
            self._check_workers(sorted(self._workers()))
            if isinstance(error, KilledWorker):
                died = "Several Dask workers died on one task."
                raise self._connection.mismatch(died) or InternalError(
                    f"{died} They may have run out of memory."
                ) from None
            failed = f"A Dask worker could not run a task: {str(error).rstrip('.')}."
            if mismatch := self._connection.mismatch(failed):
                raise mismatch from None
            if isinstance(error, ImportError | AttributeError):
                raise _cannot_import("A Dask worker", error) from None
            if isinstance(error, OSError):
                raise InputError(failed) from None
            raise

    def _workers(self) -> dict[str, int]:
        with self._reachable():
            return dict(self._connection.ask(lambda client: client.nthreads(), REPLY_SECONDS))

    def _check_workers(self, workers: list[str]) -> None:
        if not workers:
            return
        probe = pickle.dumps(_Call(installed_version))

        def dask_versions(client: Any) -> Any:
            question = {"op": "versions"}
            return client.scheduler.broadcast(msg=question, workers=workers, on_error="ignore")

        def our_versions(client: Any) -> Any:
            return client.run(pickle.loads, probe, workers=workers, on_error="return")

        replies = {}
        with self._reachable(), suppress(TimeoutError):
            for worker, versions in self._connection.ask(dask_versions, PATIENCE_SECONDS).items():
                self._connection.note_versions(f"the worker {worker}", versions)
            replies = self._connection.ask(our_versions, PATIENCE_SECONDS)
        for worker, reply in replies.items():
            # Any other failure is a worker that left or is slow; each task checks the version too.
            if isinstance(reply, ImportError | AttributeError):
                raise _cannot_import(f"The Dask worker {worker}", reply)
            if isinstance(reply, str) and reply != __version__:
                raise other_version(worker, reply, __version__)

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        if not self._connection.is_up:
            raise self._lost()
        try:
            yield
        except LexverifyError:
            raise
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or not self._connection.is_up:
                raise self._lost() from None
            refused = f"{self._connection.name} refused a request."
            raise self._connection.mismatch(refused) or error from None

    def _lost(self) -> InputError:
        return self._connection.failure(
            f"{self._connection.name} stopped answering.", "Restart it, and run this again."
        )


def _cannot_import(worker: str, error: Exception) -> InputError:
    return InputError(
        f"{worker} cannot import lexverify {__version__} ({error}). "
        "Install it for every worker, and restart them."
    )
