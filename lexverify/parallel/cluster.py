"""Tasks on a Dask cluster: the client's side."""

import logging
import pickle
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from lexverify.errors import InputError, InternalError, missing_extra
from lexverify.parallel.outcomes import unpack_outcome
from lexverify.parallel.remote import installed_version, other_version, run_task
from lexverify.solvers.deadline import Deadline
from lexverify.version import __version__
from lexverify.wording import printable, quoted

CONNECT_SECONDS = 5.0
# How long a cluster may be without workers, at the start or later.
PATIENCE_SECONDS = 10.0
# A scheduler that is up may still be busy.
REPLY_SECONDS = 60.0
_POLL_SECONDS = 0.5
_CLOSE_SECONDS = 2.0
_TASKS_PER_THREAD = 3


def run_on_cluster(
    function: Callable[[Any], Any], arguments: Sequence[Any], address: str, deadline: Deadline
) -> Generator[tuple[int, Any], None, None]:
    """Keep a few tasks a thread on the cluster. Leaving it abandons those that remain."""
    waiting = iter(range(len(arguments)))
    running: dict[Future[bytes], int] = {}
    left = len(arguments)
    with _connected(address, deadline) as cluster:
        while left:
            deadline.check()
            room = _TASKS_PER_THREAD * cluster.threads() - len(running)
            for index in islice(waiting, max(0, room)):
                running[cluster.submit(function, arguments[index])] = index
            pause = _at_most(_POLL_SECONDS, deadline)
            if not running:
                time.sleep(pause)
            for future in sorted(
                wait(running, pause, FIRST_COMPLETED).done, key=running.__getitem__
            ):
                left -= 1
                yield running.pop(future), unpack_outcome(cluster.outcome(future))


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
    """A connected client, whose failures become messages that name the cause."""

    def __init__(self, client: Any, address: str, deadline: Deadline) -> None:
        self._client = client
        self._deadline = deadline
        self._executor = client.get_executor(pure=False)
        self._name = f"The Dask scheduler at {printable(address)}"
        self._threads: dict[str, int] = {}
        self._staffed_at = time.monotonic()
        self._asked_at = -_POLL_SECONDS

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
                raise InputError(
                    f'{self._name} has no workers. Start some with "dask worker ADDRESS".'
                )
        return sum(self._threads.values())

    def submit(self, function: Callable[[Any], Any], argument: object) -> Future[bytes]:
        task = pickle.dumps((function, argument), pickle.HIGHEST_PROTOCOL)
        call = pickle.dumps(_Call(run_task, __version__, task))
        with self._reachable(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future: Future[bytes] = self._executor.submit(pickle.loads, call)
        return future

    def outcome(self, future: Future[bytes]) -> bytes:
        from distributed import KilledWorker

        try:
            return future.result()
        except (ImportError, AttributeError) as error:
            self._check_workers(sorted(self._workers()))
            raise _cannot_import("A Dask worker", error) from None
        except KilledWorker:
            raise InternalError(
                "Several Dask workers died on one task. They may have run out of memory."
            ) from None
        except CancelledError:
            raise self._lost() from None
        except OSError as error:
            raise InputError(f"A Dask worker could not run a task: {error}") from None

    def _workers(self) -> dict[str, int]:
        with self._reachable():
            return dict(_within(REPLY_SECONDS, self._deadline, self._client.nthreads))

    def _check_workers(self, workers: list[str]) -> None:
        if not workers:
            return
        probe = pickle.dumps(_Call(installed_version))
        ask = partial(self._client.run, pickle.loads, probe, workers=workers, on_error="return")
        replies = {}
        with self._reachable(), suppress(TimeoutError):
            replies = _within(PATIENCE_SECONDS, self._deadline, ask)
        for worker, reply in replies.items():
            # Any other failure is a worker that left or is slow; each task checks the version too.
            if isinstance(reply, ImportError | AttributeError):
                raise _cannot_import(f"The Dask worker {worker}", reply)
            if isinstance(reply, str) and reply != __version__:
                raise other_version(worker, reply, __version__)

    @contextmanager
    def _reachable(self) -> Iterator[None]:
        if self._client.status != "running":
            raise self._lost()
        try:
            yield
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> InputError:
        return InputError(f"{self._name} stopped answering. Restart it, and run this again.")


@contextmanager
def _connected(address: str, deadline: Deadline) -> Iterator[_Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise missing_extra("Running on a cluster", "dask.distributed", "cluster") from None
    _require_address(address)
    with _quiet("distributed"):
        connect = partial(Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
        try:
            client = _within(CONNECT_SECONDS + _POLL_SECONDS, deadline, connect)
        except Exception as error:
            deadline.check()
            cause = error.__cause__ or error
            raise InputError(
                f"No Dask scheduler answers at {printable(address)} "
                f"({str(cause).rpartition('>: ')[2] or type(cause).__name__}). "
                'Check the address that "dask scheduler" printed.'
            ) from None
        try:
            yield _Cluster(client, address, deadline)
        finally:
            # The scheduler drops a client's tasks however the connection ends.
            with suppress(OSError, CancelledError):
                _within(_CLOSE_SECONDS, Deadline(None), client.close)


def _require_address(address: str) -> None:
    from distributed.comm.addressing import get_address_host_port

    try:
        host, port = get_address_host_port(address)
    except (ValueError, TypeError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 1 << 16:
        raise InputError(
            f"{quoted(str(address))} is not a scheduler's address. Write tcp://HOST:PORT."
        )


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    """Dask logs a traceback for each failure that is reported here in a sentence."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


def _cannot_import(worker: str, error: Exception) -> InputError:
    return InputError(
        f"{worker} cannot import lexverify {__version__} ({error}). "
        "Install it for every worker, and restart them."
    )


def _within(seconds: float, deadline: Deadline, call: Callable[[], Any]) -> Any:
    """Return `call()`, or raise TimeoutError: Dask waits for ever on a peer that stays silent."""
    reply: Future[Any] = Future()

    def run() -> None:
        try:
            reply.set_result(call())
        except BaseException as error:
            reply.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    if not wait([reply], _at_most(seconds, deadline)).done:
        deadline.check()
        raise TimeoutError("no reply")
    return reply.result()


def _at_most(seconds: float, deadline: Deadline) -> float:
    left = deadline.remaining
    return seconds if left is None else min(seconds, left)
