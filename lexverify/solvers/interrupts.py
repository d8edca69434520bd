"""Making Ctrl-C arrive, once and promptly, while a solver's C code runs."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import TypeVar

Result = TypeVar("Result")

_CANCEL_SECONDS = 0.01


def hears_ctrl_c() -> bool:
    """Whether Ctrl-C would run a Python handler in this thread. In our children it is blocked."""
    return (
        threading.current_thread() is threading.main_thread()
        and callable(signal.getsignal(signal.SIGINT))
        and not (
            hasattr(signal, "pthread_sigmask")
            and signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, ())
        )
    )


def run_cancellably(call: Callable[[], Result], cancel: Callable[[], object]) -> Result:
    """Return `call()`, which must release the interpreter's lock. On Ctrl-C, `cancel` it.

    Python handles signals only between C calls, so another thread makes the call.
    """
    if not hears_ctrl_c():
        return call()
    results: list[Result] = []
    errors: list[BaseException] = []
    calling, ended = threading.Lock(), threading.Lock()
    ended.acquire()

    def run() -> None:
        with calling:
            try:
                if not errors:
                    results.append(call())
            except BaseException as error:
                errors.append(error)
        ended.release()

    thread = threading.Thread(target=run, daemon=True)
    try:
        try:
            thread.start()
        except RuntimeError:
            # There is no room for a thread.
            run()
        ended.acquire()
    except BaseException as error:
        errors.append(error)
        # A call that has not quite begun misses a cancellation.
        while not calling.acquire(timeout=_CANCEL_SECONDS):
            cancel()
        calling.release()
        raise
    if errors:
        raise errors.pop()
    return results[0]


@contextmanager
def ctrl_c_deferred() -> Iterator[None]:
    """Hold a Ctrl-C back until the block ends."""
    if not hears_ctrl_c():
        yield
        return
    heard: list[tuple[int, FrameType | None]] = []
    previous = signal.signal(signal.SIGINT, lambda number, frame: heard.append((number, frame)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if heard and callable(previous):
            previous(*heard[0])


def reclaim_ctrl_c() -> None:
    """PySAT jumps out of its own handler, which leaves that installed and the signal blocked."""
    if (handler := signal.getsignal(signal.SIGINT)) is not None:
        signal.signal(signal.SIGINT, handler)
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
