"""The connection to a Dask scheduler, and what to say when it fails."""

import asyncio
import traceback
from collections.abc import Awaitable, Callable, Iterator, Mapping
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any

from lexverify.errors import InputError, TimedOut, missing_extra
from lexverify.parallel.event_loop import EventLoop
from lexverify.solvers.deadline import Deadline
from lexverify.wording import printable, quoted

CONNECT_SECONDS = 5.0
_GRACE_SECONDS = 0.5
_CLOSE_SECONDS = 2.0
_LONGEST_CLOSE_SECONDS = 30.0


class Connection:
    """An asynchronous Dask client, for use from any ordinary thread."""

    def __init__(self, address: str, deadline: Deadline) -> None:
        self.name = f"The Dask scheduler at {printable(address)}"
        self._address = address
        self._deadline = deadline
        self._loop = EventLoop()
        self._client: Any = None
        # For each other release of Dask, the first peer that was seen to have it.
        self._other_releases: dict[str, str] = {}

    @property
    def is_up(self) -> bool:
        return bool(self._client.status == "running")

    def start(self, call: Callable[[Any], Awaitable[Any]]) -> Future[Any]:
        """Begin `call(client)`."""

        async def run() -> Any:
            return await call(self._client)

        return self._loop.start(run())

    def ask(self, call: Callable[[Any], Awaitable[Any]], seconds: float) -> Any:
        """Return its result, or raise TimeoutError: Dask waits for ever on a silent peer."""
        reply = self.start(call)
        if not wait([reply], self._deadline.at_most(seconds)).done:
            reply.cancel()
            self._deadline.check()
            raise TimeoutError("no reply")
        return reply.result()

    def note_versions(self, peer: str, versions: Mapping[str, Any]) -> None:
        """Near releases work together, so a difference is named only once something fails."""
        theirs = versions["packages"].get("distributed")
        if theirs != dask_version():
            self._other_releases.setdefault(str(theirs), peer)

    def mismatch(self, symptom: str) -> InputError | None:
        """The error that puts `symptom` down to differing releases of Dask, if any do differ."""
        if not self._other_releases:
            return None
        others = "".join(f"{peer} has {theirs}, " for theirs, peer in self._other_releases.items())
        return InputError(
            f"{symptom} The versions of Dask differ: {printable(others)}and this command has "
            f"{dask_version()}. Install the same version everywhere, and restart the cluster."
        )

    def failure(self, symptom: str, advice: str) -> InputError:
        return self.mismatch(symptom) or InputError(f"{symptom} {advice}")

    def open(self) -> None:
        try:
            self.ask(self._connect, CONNECT_SECONDS + _GRACE_SECONDS)
        except (InputError, TimedOut):
            raise
        except Exception as error:
            self._deadline.check()
            cause = error.__cause__ or error
            reason = printable(str(cause).rpartition(">: ")[2] or type(cause).__name__)
            settings = ", and Dask's TLS settings" if self._needs_tls else ""
            raise self.mismatch(f"{self.name} does not accept this client.") or InputError(
                f"No Dask scheduler answers at {printable(self._address)} ({reason}). "
                f'Check the address that "dask scheduler" printed{settings}.'
            ) from None

    def close(self) -> None:
        async def leave() -> None:
            # The scheduler drops a client's tasks however the connection ends.
            if self._client is not None:
                await asyncio.wait_for(self._client.close(), _LONGEST_CLOSE_SECONDS)

        self._loop.stop(leave(), _CLOSE_SECONDS)

    @property
    def _needs_tls(self) -> bool:
        return self._address.startswith(("tls://", "wss://"))

    async def _connect(self, _: object) -> None:
        import distributed

        dask: Any = distributed
        # Dask's finalizer would close the client again, and wait for a loop that has ended.
        kind = type("Client", (dask.Client,), {"__del__": lambda client: None})
        try:
            self._client = kind(
                self._address, timeout=CONNECT_SECONDS, set_as_default=False, asynchronous=True
            )
        except (OSError, ValueError) as error:
            raise InputError(f"Dask's TLS settings cannot be used: {error}.") from None
        settings = self._client.connection_args
        if self._needs_tls and settings.get("ssl_context") is None:
            raise InputError(
                f"{printable(self._address)} needs TLS, which Dask's configuration does not set "
                "up. Set ca-file, client.cert and client.key under distributed.comm.tls there."
            )
        # This call is the same in every release, and a client's greeting is not.
        async with dask.rpc(self._address, timeout=CONNECT_SECONDS, connection_args=settings) as to:
            self.note_versions("the scheduler", await to.versions())
        try:
            await self._client
        except BaseException as error:
            # Dask's frames hold an open socket, which would be logged when the program ends.
            traceback.clear_frames(error.__traceback__)
            raise


@contextmanager
def connected(address: str, deadline: Deadline) -> Iterator[Connection]:
    try:
        import distributed.comm.addressing
    except ImportError:
        raise missing_extra("Running on a cluster", "dask.distributed", "cluster") from None
    try:
        host, port = distributed.comm.addressing.get_address_host_port(address)
    except (ValueError, TypeError, NotImplementedError):
        host, port = "", 0
    if not host or not 0 < port < 1 << 16:
        raise InputError(
            f"{quoted(str(address))} is not a scheduler's address. Write tcp://HOST:PORT."
        )
    connection = Connection(address, deadline)
    try:
        connection.open()
        yield connection
    finally:
        connection.close()


def dask_version() -> str:
    from distributed.versions import get_versions

    return str(get_versions()["packages"]["distributed"])
