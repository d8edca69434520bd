"""One interface over PySAT's solvers."""

import time
from collections.abc import Iterable, Sequence
from typing import Self

import pysolvers
from pysat.solvers import Solver, SolverNames

from lexverify.errors import InputError, InternalError, did_you_mean
from lexverify.solvers.interrupts import reclaim_ctrl_c
from lexverify.wording import quoted

DEFAULT_SOLVER = "cadical195"

# Kissat aborts the process on a second call, and ignores assumptions.
_ONE_SHOT = ("kissat",)
# MapleSAT does write proofs, but they fail the check.
_WITHOUT_PROOFS = ("kissat", "minisat", "minicard", "cryptosat", "mergesat", "maplesat")
# These cannot be stopped after some conflicts.
_UNSTOPPABLE = ("kissat", "lingeling", "cryptosat")
_CONFLICTS_A_TURN = 10_000
_FAMILIES = {
    "cadical": DEFAULT_SOLVER,
    "glucose": "glucose42",
    "kissat": "kissat404",
    "minisat": "minisat22",
}


class OutOfTime(Exception):
    """A solver has used the processor time that it was given."""


def _aliases() -> dict[str, tuple[str, ...]]:
    from importlib.util import find_spec

    known = {name: names for name, names in vars(SolverNames).items() if isinstance(names, tuple)}
    if find_spec("pycryptosat") is None:
        known.pop("cryptosat", None)
    return known


def solver_names() -> list[str]:
    """The SAT solvers that can be named."""
    return sorted(_aliases())


def resolve_solver(name: str | None, *, proofs: bool = False) -> str:
    """Return the main name of a solver, or say why it cannot be used."""
    if name is None or name == DEFAULT_SOLVER:
        return DEFAULT_SOLVER
    name = str(name)
    wanted = _FAMILIES.get(name.lower(), name.lower())
    for main, aliases in _aliases().items():
        if wanted == main or wanted in aliases:
            if proofs and main.startswith(_WITHOUT_PROOFS):
                raise InputError(
                    f"{main} writes no proofs that can be checked. "
                    f"Use {DEFAULT_SOLVER} for a certificate."
                )
            return main
    raise InputError(
        f"{quoted(name)} is not a SAT solver.{did_you_mean(name, solver_names())} "
        f"The solvers are {', '.join(solver_names())}."
    )


class SatSolver:
    """An incremental solver. It has no deadline of its own: run it under `run_bounded`."""

    def __init__(
        self,
        clauses: Iterable[Sequence[int]] = (),
        name: str | None = None,
        *,
        proofs: bool = False,
    ) -> None:
        self.name = resolve_solver(name, proofs=proofs)
        self._replay: list[Sequence[int]] | None = [] if self.name.startswith(_ONE_SHOT) else None
        self._has_empty_clause = False
        self._assumptions: list[int] = []
        self._solver = self._start(proofs)
        self.add_all(clauses)

    def _start(self, proofs: bool = False) -> Solver:
        alias = self.name if self.name == DEFAULT_SOLVER else getattr(SolverNames, self.name)[0]
        return Solver(name=alias, with_proof=True) if proofs else Solver(name=alias)

    def add(self, clause: Sequence[int]) -> None:
        self.add_all((clause,))

    def add_all(self, clauses: Iterable[Sequence[int]]) -> None:
        add = self._solver.solver.add_clause if self._replay is None else self._replay.append
        for clause in clauses:
            if clause:
                add(clause)
            else:
                self._has_empty_clause = True

    def solve(self, assumptions: Sequence[int] = (), until: float | None = None) -> bool:
        """Whether the clauses and these literals can all hold.

        Once `time.process_time()` is past `until`, it raises OutOfTime at its next chance.
        """
        if self._has_empty_clause:
            return False
        self._assumptions = list(assumptions)
        if self._replay is not None:
            self._solver.delete()
            self._solver = self._start()
            for clause in (*self._replay, *([literal] for literal in assumptions)):
                self._solver.add_clause(clause)
            assumptions = ()
        elif not assumptions and self._solver.nof_vars() <= 0:
            # Some solvers crash on a formula without variables.
            self._solver.add_clause([1, -1])
        try:
            satisfiable = self._search(list(assumptions), until)
        except pysolvers.error as error:
            if "interrupt" in str(error):
                reclaim_ctrl_c()
                raise KeyboardInterrupt from None
            raise
        if satisfiable is None:
            raise InternalError(f"{self.name} stopped without an answer.")
        return bool(satisfiable)

    def _search(self, assumptions: list[int], until: float | None) -> bool | None:
        satisfiable: bool | None = None
        while satisfiable is None:
            if until is not None and time.process_time() > until:
                raise OutOfTime
            if until is None or self.name.startswith(_UNSTOPPABLE):
                satisfiable = self._solver.solve(assumptions=assumptions)
                break
            self._solver.conf_budget(_CONFLICTS_A_TURN)
            satisfiable = self._solver.solve_limited(assumptions=assumptions)
        return satisfiable

    def count_forced(self, literals: Sequence[int]) -> int | None:
        """How many literals follow from these by unit propagation; None at a conflict."""
        consistent, forced = self._solver.propagate(assumptions=list(literals))
        return len(forced) if consistent else None

    def true_variables(self) -> set[int]:
        """The variables that the last model sets."""
        return {literal for literal in self._solver.get_model() or () if literal > 0}

    def core(self) -> list[int]:
        """Assumptions that were enough for the last "no"."""
        if self._has_empty_clause:
            return []
        return list(self._solver.get_core() or ()) if self._replay is None else self._assumptions

    def proof(self) -> str:
        """The DRAT proof of the last "no", which must have had no assumptions."""
        lines = [] if self._has_empty_clause else list(self._solver.get_proof() or ())
        if not lines or lines[-1].strip() != "0":
            lines.append("0")
        return "\n".join(lines) + "\n"

    def close(self) -> None:
        self._solver.delete()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
