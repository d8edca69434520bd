"""Tasks for the tests, in a module of their own so that a Dask worker can import them."""

import os
import time
from pathlib import Path

from lexverify.errors import InputError
from lexverify.solvers.sat import SatSolver


def square(number):
    return number * number


def nap(seconds):
    time.sleep(seconds)
    return seconds


def refuse(number):
    raise InputError(f"no {number}")


def crash(number):
    return 1 // number


def die(_):
    os.kill(os.getpid(), 9)


def stick(marker):
    """Write this process's id, then enter a pigeonhole problem that CaDiCaL will not leave."""
    if marker is None:
        return None
    holes = range(1, 17)
    pigeons = [[pigeon * 16 + hole for hole in holes] for pigeon in range(17)]
    clashes = [
        [-a, -b]
        for at, one in enumerate(pigeons)
        for other in pigeons[:at]
        for a, b in zip(one, other, strict=True)
    ]
    solver = SatSolver(pigeons + clashes)
    Path(marker).write_text(f"{os.getpid()}\n")
    return solver.solve()
