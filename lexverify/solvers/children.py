"""Forked children that any thread may start, use and stop, and that end with this process."""

import os
import pickle
import select
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NoReturn

from lexverify.errors import OUT_OF_MEMORY, InternalError, LexverifyError, LimitError
from lexverify.solvers import inherited

_LENGTH_BYTES = 8
_LONGEST_WAIT = 3600.0
_RETRY_SECONDS = 0.005
_FIRST_PATIENCE_SECONDS = 0.5
# Z3 ends the process with this code where it cannot raise an error for lack of memory.
_Z3_OUT_OF_MEMORY = 101


class Channel:
    """One side of two pipes, which carry pickled messages."""

    def __init__(self, reader: int, writer: int) -> None:
        self.reader, self.writer = reader, writer

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        unsent = memoryview(len(data).to_bytes(_LENGTH_BYTES, "big") + data)
        while unsent:
            unsent = unsent[os.write(self.writer, unsent) :]

    def receive(self) -> Any:
        """The next message. Raises EOFError if the other side is gone."""
        return pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES), "big")))

    def _read(self, length: int) -> bytearray:
        data = bytearray()
        while len(data) < length:
            if not (chunk := os.read(self.reader, min(length - len(data), 1 << 20))):
                raise EOFError
            data += chunk
        return data


class _Descriptors:
    """This process's ends of the pipes to its children.

    A pipe reports a death only if no third process holds it open. So no fork falls between the
    making of a pipe and the closing of its far end, and every fork closes the near ends.
    """

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.open: set[int] = set()

    def pipe(self) -> tuple[int, int]:
        ends = os.pipe()
        self.open.update(ends)
        return ends

    def close(self, descriptors: Iterable[int]) -> None:
        with self.lock:
            for descriptor in self.open.intersection(descriptors):
                self.open.remove(descriptor)
                os.close(descriptor)

    def after_fork(self) -> None:
        self.lock = threading.RLock()
        self.close(self.open)


_DESCRIPTORS = _Descriptors()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_DESCRIPTORS.after_fork)


class Child:
    """A process that runs `serve` once it is started. Always stop it, even if `start` failed."""

    def __init__(self, serve: Callable[[Channel], object]) -> None:
        self._serve = serve
        self._parent = os.getpid()
        self._process = 0
        self._ends: list[int] = []
        self.channel = Channel(-1, -1)

    def start(self, check_time: Callable[[], None]) -> None:
        """Fork, and fork again if the copy caught another thread in the middle of something."""
        if threading.active_count() == 1 and len(sys._current_frames()) == 1:
            self._fork(among_threads=False)
            return
        patience = _FIRST_PATIENCE_SECONDS
        while True:
            check_time()
            if not inherited.import_under_way():
                self._fork(among_threads=True)
                give_up = time.monotonic() + patience
                while not (replied := ready([self], 0.05)) and time.monotonic() < give_up:
                    check_time()
                if not replied:
                    patience *= 2
                elif self.receive():
                    return
                self.stop()
            time.sleep(_RETRY_SECONDS)

    def receive(self) -> Any:
        try:
            return self.channel.receive()
        except EOFError:
            raise death(self.stop()) from None

    def stop(self) -> int | None:
        """Kill the process, and return its exit code if that is known."""
        if os.getpid() != self._parent:
            return None
        process, self._process = self._process, 0
        ends, self._ends = self._ends, []
        try:
            # Where SIGCHLD is ignored, a child that ended is gone, and its id may be another's.
            with suppress(ChildProcessError, ProcessLookupError):
                if process:
                    ended, status = os.waitpid(process, os.WNOHANG)
                    if not ended:
                        os.kill(process, signal.SIGKILL)
                        _, status = os.waitpid(process, 0)
                    return os.waitstatus_to_exitcode(status)
            return None
        finally:
            _DESCRIPTORS.close(ends)

    def _fork(self, among_threads: bool) -> None:
        if sys.version_info >= (3, 12):
            # `catch_warnings` would change the filters of other threads too.
            warnings.filterwarnings("ignore", ".*use of fork", DeprecationWarning, __name__)
        # The child inherits the mask, so Ctrl-C reaches only the parent, which then kills it.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            with _DESCRIPTORS.lock:
                for _ in range(3):
                    self._ends += _DESCRIPTORS.pipe()
                replies, replier, requests, requester, lifeline, _ = self._ends
                theirs = {replier, requests, lifeline}
                _DESCRIPTORS.open -= theirs
                try:
                    self._process = os.fork()
                    if self._process == 0:
                        self._live(Channel(requests, replier), lifeline, among_threads)
                finally:
                    self._ends = [end for end in self._ends if end not in theirs]
                    for end in theirs:
                        os.close(end)
            self.channel = Channel(replies, requester)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _live(self, channel: Channel, lifeline: int, among_threads: bool) -> NoReturn:
        try:
            _die_when_closed(lifeline)
            if os.getppid() == self._parent:
                fit = not among_threads or inherited.recover()
                if among_threads:
                    channel.send(fit)
                if fit:
                    self._serve(channel)
        finally:
            os._exit(0)


def ready(children: Sequence[Child], seconds: float | None) -> list[Child]:
    """Wait for children that have sent something or died. The list may be empty."""
    seconds = _LONGEST_WAIT if seconds is None else min(seconds, _LONGEST_WAIT)
    poller = select.poll()
    for child in children:
        poller.register(child.channel.reader, select.POLLIN)
    found = dict(poller.poll(1000 * seconds))
    return [child for child in children if child.channel.reader in found]


def death(exit_code: int | None) -> LexverifyError:
    """The error for a process that ended before it answered."""
    if exit_code == _Z3_OUT_OF_MEMORY:
        return LimitError(OUT_OF_MEMORY)
    return InternalError("The solver's process died. It may have run out of memory.")


def _die_when_closed(lifeline: int) -> None:
    """Have Linux kill this process when the pipe's other end closes, even by `kill -9`.

    PR_SET_PDEATHSIG would kill it as soon as the *thread* that forked it ends.
    """
    if sys.platform == "linux":
        import fcntl

        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
