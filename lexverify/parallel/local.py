"""Tasks in forked processes.

The standard pools cannot stop a task that is inside a C solver, and they outlive a parent that is
killed. Forking also spares the workers a second import of the user's script.
"""

import os
from collections.abc import Callable, Generator
from contextlib import suppress
from functools import partial
from typing import Any

from lexverify.errors import LimitError
from lexverify.parallel.outcomes import pack_outcome, unpack_outcome
from lexverify.solvers.children import Channel, Child, ready
from lexverify.solvers.deadline import Deadline, run_bounded


def run_locally(
    function: Callable[[Any], Any], take: Callable[[], Any], jobs: int, deadline: Deadline
) -> Generator[tuple[Any, Any], None, None]:
    """Hand each worker one ticket at a time; it inherited the function and all that it reads."""
    if not hasattr(os, "fork"):
        for ticket in iter(take, None):
            yield ticket, run_bounded(partial(function, ticket), deadline.remaining)
        return
    workers: list[Child] = []
    idle: list[Child] = []
    running: dict[Child, Any] = {}

    def serve(channel: Channel) -> None:
        while True:
            channel.send(pack_outcome(partial(function, channel.receive())))

    def hire() -> Child:
        workers.append(Child(serve))
        try:
            workers[-1].start(deadline.check)
        except OSError as error:
            raise LimitError(
                f"Cannot start process {len(workers):,}: {error.strerror}. Use fewer jobs."
            ) from None
        return workers[-1]

    def assign() -> None:
        while len(running) < jobs and (ticket := take()) is not None:
            worker = idle.pop() if idle else hire()
            running[worker] = ticket
            # A dead worker is reported when its answer is read.
            with suppress(OSError):
                worker.channel.send(ticket)

    try:
        assign()
        while running:
            deadline.check()
            for worker in ready(list(running), deadline.remaining):
                result = unpack_outcome(worker.receive())
                ticket = running.pop(worker)
                idle.append(worker)
                assign()
                yield ticket, result
                assign()
    finally:
        for worker in workers:
            worker.stop()
