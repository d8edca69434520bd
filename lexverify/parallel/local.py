"""Tasks in forked processes.

The standard pools cannot stop a task that is inside a C solver, and they outlive a parent that is
killed. Forking also spares the workers a second import of the user's script.
"""

import os
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from lexverify.errors import LimitError
from lexverify.parallel.outcomes import pack_outcome, unpack_outcome
from lexverify.solvers.children import Channel, Child, ready
from lexverify.solvers.deadline import Deadline, stream_bounded


def run_locally(
    function: Callable[[Any], Any], arguments: Sequence[Any], jobs: int, deadline: Deadline
) -> Generator[tuple[int, Any], None, None]:
    """Hand each worker one index at a time; it inherited the function and the arguments."""
    if not hasattr(os, "fork"):
        yield from stream_bounded(lambda: enumerate(map(function, arguments)), deadline.remaining)
        return
    waiting = iter(range(len(arguments)))
    workers: list[Child] = []
    running: dict[Child, int] = {}

    def serve(channel: Channel) -> None:
        def run(index: int) -> object:
            return function(arguments[index])

        while True:
            channel.send(pack_outcome(partial(run, channel.receive())))

    def assign(worker: Child) -> None:
        index = next(waiting, None)
        if index is not None:
            running[worker] = index
            # A dead worker is reported when its answer is read.
            with suppress(OSError):
                worker.channel.send(index)

    try:
        for _ in range(min(jobs, len(arguments))):
            workers.append(Child(serve))
            try:
                workers[-1].start(deadline.check)
            except OSError as error:
                raise LimitError(
                    f"Cannot start process {len(workers):,}: {error.strerror}. Use fewer jobs."
                ) from None
            assign(workers[-1])
        while running:
            deadline.check()
            for worker in ready(list(running), deadline.remaining):
                result = unpack_outcome(worker.receive())
                index = running.pop(worker)
                assign(worker)
                yield index, result
    finally:
        for worker in workers:
            worker.stop()
