"""One question, put to many instance files."""

import math
import os
from collections.abc import Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from typing import Any

from lexverify.answers import Answer, Answered, result_json
from lexverify.errors import InputError, InternalError, TimedOut, unexpected
from lexverify.existence.solution import Solution
from lexverify.existence.solve import solve
from lexverify.formats.atomic import PathLike
from lexverify.formats.instances import read_with
from lexverify.formats.options import ReadingOptions
from lexverify.model.instance import Instance
from lexverify.parallel import run_tasks
from lexverify.properties import DefineLike, PropertiesLike, load_vocabulary, parse_properties
from lexverify.solvers.deadline import Deadline, run_bounded


@dataclass(frozen=True)
class FileSolution(Answered):
    """One file's solution, or the error that kept it from having one."""

    file: str
    solution: Solution | None = None
    error: InputError | InternalError | None = None
    agents: int | None = None
    goods: int | None = None
    # The reader's warnings.
    notes: tuple[str, ...] = ()

    @property
    def answer(self) -> Answer:
        """A file with an error is "unknown"."""
        return "unknown" if self.solution is None else self.solution.answer

    def to_json(self) -> dict[str, Any]:
        keys = result_json("unknown", allocation=None)
        if self.solution is not None:
            keys = self.solution.to_json()
        error = None if self.error is None else str(self.error)
        about = {"agents": self.agents, "goods": self.goods, "notes": list(self.notes)}
        return {"file": self.file, **keys, **about, "error": error}


@dataclass(frozen=True)
class Batch(Answered):
    """The solutions of several files, in the order given."""

    files: tuple[FileSolution, ...]

    @property
    def answer(self) -> Answer:
        """It is "unknown" if any file is undecided, and otherwise "yes" only if all files are."""
        answers = {file.answer for file in self.files}
        return "unknown" if "unknown" in answers else "no" if "no" in answers else "yes"

    def to_json(self) -> dict[str, Any]:
        return result_json(self.answer, files=[file.to_json() for file in self.files])


def solve_files(
    paths: PathLike | Iterable[PathLike],
    properties: PropertiesLike = "efx+rm",
    *,
    backend: str = "auto",
    solver: str | None = None,
    cross_check: bool = False,
    count: bool = False,
    layout: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    define: DefineLike | None = None,
    shortcuts: bool = True,
    **reading: Any,
) -> Batch:
    """Decide the properties for each file, in `jobs` processes or on the Dask `scheduler`.

    The other options are those of `solve` and `read_instance`; `timeout` is for each file.
    A file that cannot be read or solved gets an `.error`, and does not stop the rest.
    Files are read on this machine, so a cluster's workers need no access to them.
    """
    solutions = stream_solutions(
        paths,
        parse_properties(properties, load_vocabulary(define, shortcuts)),
        solving={"backend": backend, "solver": solver, "cross_check": cross_check, "count": count},
        reading=ReadingOptions(
            layout=layout, encoding=encoding, format=format, sheet=sheet, **reading
        ),
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
    )
    return Batch(tuple(solutions))


def stream_solutions(
    paths: PathLike | Iterable[PathLike],
    properties: PropertiesLike,
    *,
    solving: dict[str, Any],
    reading: ReadingOptions,
    jobs: int | None,
    scheduler: str | None,
    timeout: float | None,
) -> Generator[FileSolution, None, None]:
    """Yield the solutions in the order of `paths`, each as soon as those before it are known."""
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    files = [os.fspath(path) for path in given]
    if not files:
        raise InputError("Name at least one file.")
    if files.count("-") > 1:
        raise InputError('Standard input can be read only once. Give "-" once.')
    solving = {**solving, "properties": parse_properties(properties)}
    # With no time, this only checks the options: a bad one is no fault of any file.
    undecided = solve(Instance.from_values([[1]]), **solving, timeout=0)
    Deadline(timeout)
    tasks = _Tasks(files, reading, solving, timeout, undecided)
    early: dict[int, FileSolution] = {}
    turn = 0
    with closing(run_tasks(_solve_task, tasks, jobs=jobs, scheduler=scheduler)) as results:
        for index, result in results:
            early[index] = result
            while turn in early:
                yield early.pop(turn)
                turn += 1


@dataclass(frozen=True)
class _Task:
    """What is known of a file once it is read, and its instance unless the reading failed."""

    known: FileSolution
    instance: Instance | None
    solving: dict[str, Any]


@dataclass(frozen=True)
class _Tasks(Sequence[_Task]):
    """Reads each file as its task starts: in a local worker, or in the client of a cluster."""

    files: list[str]
    reading: ReadingOptions
    solving: dict[str, Any]
    timeout: float | None
    undecided: Solution

    def __len__(self) -> int:
        return len(self.files)

    def __getitem__(self, index: Any) -> Any:
        file = self.files[index]
        deadline = Deadline(self.timeout)
        read = partial(read_with, file, self.reading)
        try:
            instance = run_bounded(read, None if self.timeout == math.inf else self.timeout)
        except TimedOut:
            return _Task(FileSolution(file, self.undecided), None, {})
        except Exception as error:
            return _Task(FileSolution(file, error=_as_file_error(error)), None, {})
        known = FileSolution(file, agents=instance.n, goods=instance.m, notes=instance.notes)
        return _Task(known, instance, {**self.solving, "timeout": deadline.remaining})


def _solve_task(task: _Task) -> FileSolution:
    if task.instance is None:
        return task.known
    # Under a time-out each file is solved in a fresh child, which would import its solver anew.
    import_module("lexverify.cnf.statement")
    import_module("lexverify.solvers.sat")
    if task.solving.get("cross_check") or task.solving.get("backend") == "smt":
        import_module("lexverify.solvers.smt")
    try:
        return replace(task.known, solution=solve(task.instance, **task.solving))
    except Exception as error:
        return replace(task.known, error=_as_file_error(error))


def _as_file_error(error: Exception) -> InputError | InternalError:
    if isinstance(error, InputError | InternalError):
        return error.with_traceback(None)
    return unexpected(error)
