"""Timing one contender on one case, in a process of its own so that its memory is its own."""

import json
import re
import resource
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from benchmarks.cases import FAMILIES, ROOT, Case, Places

MEMORY_LIMIT = 8 << 30
# A run shorter than this is repeated, and its first round only warms up.
_REPEAT_BELOW = 2.0
_ROUNDS_SECONDS = 0.5
_LEAST_ROUNDS, _MOST_ROUNDS = 3, 50


@dataclass(frozen=True)
class Measurement:
    """`seconds` is for one decision. Without `answers` the run passed a limit after that long."""

    seconds: float
    megabytes: float | None = None
    answers: list[Any] | None = None


def measure(family: str, case: Case, contender: str, places: Places, limit: float) -> Measurement:
    # Input files are made here, so that making them is in nobody's peak.
    case.runs[contender][1]()
    job = [family, case.name, contender, str(places.data or ""), str(places.scratch), str(limit)]
    command = [sys.executable, "-m", "benchmarks.measure", *job]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    if done.returncode not in (0, -signal.SIGALRM):
        raise RuntimeError(f"{contender} failed on {case.name}:\n{done.stderr}")
    return Measurement(**json.loads(done.stdout.splitlines()[-1]))


def middle(measurements: Sequence[Measurement]) -> Measurement:
    """The one with the median time."""
    return sorted(measurements, key=lambda one: one.seconds)[len(measurements) // 2]


def _run(case: Case, contender: str, limit: float) -> None:
    reference, make_calls = case.runs[contender]
    module, _, name = reference.partition(":")
    work = getattr(import_module(f"benchmarks.{module}"), name)
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
    rounds: list[float] = []
    while True:
        calls = make_calls()
        # The alarm kills the process even inside a solver, and then this line is its last.
        _say(Measurement(limit / len(calls)))
        signal.setitimer(signal.ITIMER_REAL, limit)
        start = time.perf_counter()
        try:
            answers = [work(*arguments) for arguments in calls]
        except MemoryError:
            _say(Measurement((time.perf_counter() - start) / len(calls)))
            return
        rounds.append(time.perf_counter() - start)
        signal.setitimer(signal.ITIMER_REAL, 0)
        timed = rounds[1:]
        enough = len(timed) >= _LEAST_ROUNDS and sum(timed) >= _ROUNDS_SECONDS
        if rounds[0] >= _REPEAT_BELOW or enough or len(timed) == _MOST_ROUNDS:
            break
    peak = _recorded_peak(resource.RUSAGE_CHILDREN) if name == "python" else _own_peak()
    _say(Measurement(statistics.median(timed or rounds) / len(calls), peak, answers))


def _own_peak() -> float:
    """Linux's `getrusage` starts from the peak of the process that launched this one."""
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1e3 if found else _recorded_peak(resource.RUSAGE_SELF)


def _recorded_peak(whose: int) -> float:
    return resource.getrusage(whose).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def _say(measurement: Measurement) -> None:
    print(json.dumps(asdict(measurement)), flush=True)


if __name__ == "__main__":
    family, name, contender, data, scratch, limit = sys.argv[1:]
    cases = FAMILIES[family](Places(Path(data) if data else None, Path(scratch)))
    _run(next(case for case in cases if case.name == name), contender, float(limit))
