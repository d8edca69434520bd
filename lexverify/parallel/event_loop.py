"""An event loop in a thread of its own, so that nothing of a Dask client outlives its use."""

import asyncio
import logging
import threading
from collections.abc import Coroutine
from concurrent.futures import Future
from typing import Any, TypeVar

Result = TypeVar("Result")

_THREAD_NAME = "lexverify-dask"
_LOGGERS = ("distributed", "tornado", "asyncio")


class EventLoop:
    """Nothing that runs here is logged: Dask logs a traceback for what is reported in a sentence.

    The logs of other threads, and so of the program's own Dask clients, are left alone.
    """

    def __init__(self) -> None:
        for name in {*_LOGGERS, *logging.root.manager.loggerDict.copy()}:
            if name.partition(".")[0] in _LOGGERS:
                logging.getLogger(name).addFilter(_is_from_another_thread)
        self._loop = asyncio.new_event_loop()
        # The garbage collector reports abandoned tasks here, from any thread.
        self._loop.set_exception_handler(lambda loop, context: None)
        self._stopped = asyncio.Event()
        self._thread = threading.Thread(target=self._run, name=_THREAD_NAME, daemon=True)
        self._thread.start()

    def start(self, work: Coroutine[Any, Any, Result]) -> Future[Result]:
        return asyncio.run_coroutine_threadsafe(work, self._loop)

    def stop(self, last: Coroutine[Any, Any, object], seconds: float) -> None:
        """Run `last`, then cancel all else. After `seconds`, that goes on in the background."""

        async def finish() -> None:
            try:
                await last
            finally:
                self._stopped.set()

        self.start(finish())
        self._thread.join(seconds)

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stopped.wait())


def _is_from_another_thread(record: logging.LogRecord) -> bool:
    return threading.current_thread().name != _THREAD_NAME
