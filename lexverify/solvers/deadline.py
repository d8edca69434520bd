"""Deadlines that hold whatever the work is doing.

CaDiCaL and Kissat cannot be interrupted from Python, so bounded work runs in a forked child,
which is killed when the time is up, on Ctrl-C, or when its parent dies.
"""

import math
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from numbers import Real
from typing import NoReturn, TypeVar

from lexverify.errors import InputError, LexverifyError, TimedOut, unexpected
from lexverify.solvers.children import Channel, Child, ready

Item = TypeVar("Item")

_LONGEST_ALARM = 1e8
_PR_SET_PDEATHSIG = 1


class Deadline:
    """One time budget that several steps share. None and infinity both mean no limit."""

    def __init__(self, timeout: float | None) -> None:
        if timeout is not None and not (isinstance(timeout, Real) and timeout >= 0):
            raise InputError(f"A time-out must be zero or more seconds, not {timeout!r}.")
        self._end = None if timeout is None else time.monotonic() + timeout

    @property
    def remaining(self) -> float | None:
        """The seconds left, to pass on as a `timeout`."""
        return None if self._end is None else max(0.0, self._end - time.monotonic())

    def at_most(self, seconds: float) -> float:
        """As much of `seconds` as is left."""
        left = self.remaining
        return seconds if left is None else min(seconds, left)

    def check(self) -> None:
        if self.remaining == 0:
            raise TimedOut("The time ran out.")


def run_bounded(work: Callable[[], Item], timeout: float | None) -> Item:
    """Return `work()`, or raise TimedOut. See `stream_bounded` for the meaning of `timeout`."""
    with closing(stream_bounded(lambda: [work()], timeout)) as results:
        return next(results)


def stream_bounded(
    work: Callable[[], Iterable[Item]], timeout: float | None
) -> Generator[Item, None, None]:
    """Yield what `work()` yields until it ends, or raise TimedOut.

    With None the work runs in this process. With a number it runs in a child, so its items must
    pickle and its side effects on memory are lost. Infinity sets no limit but makes Ctrl-C prompt.
    """
    deadline = Deadline(timeout)
    if timeout is None or (timeout == math.inf and not hasattr(os, "fork")):
        yield from work()
        return
    if not hasattr(os, "fork"):
        raise InputError("A time-out needs Linux, macOS or WSL. Leave it out on this system.")
    deadline.check()
    child = Child(partial(_serve, work))
    try:
        child.start(deadline.check)
        while True:
            deadline.check()
            if ready([child], deadline.remaining):
                tag, payload = child.receive()
                if tag == "end":
                    return
                if tag == "error":
                    raise payload
                yield payload
    finally:
        child.stop()


@contextmanager
def alarm(timeout: float | None) -> Iterator[None]:
    """Raise TimedOut inside the block. It needs the main thread, and cannot stop a solver."""
    if timeout is None or timeout > _LONGEST_ALARM or not hasattr(signal, "setitimer"):
        yield
        return
    Deadline(timeout).check()

    def ring(*_: object) -> NoReturn:
        raise _Alarm

    previous = signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, timeout)
        yield
    except _Alarm:
        raise TimedOut("The time ran out.") from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


class _Alarm(BaseException):
    """Not an Exception, so that no reader mistakes it for a fault in a file."""


def die_with_parent(parent: int) -> None:
    """Have Linux kill this process when the thread that started it ends, even by `kill -9`."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)


def _serve(work: Callable[[], Iterable[object]], channel: Channel) -> None:
    try:
        for item in work():
            channel.send(("item", item))
        channel.send(("end", None))
    except LexverifyError as error:
        channel.send(("error", error))
    except BaseException as error:
        channel.send(("error", unexpected(error)))
