"""A solver that follows a growing CNF: PySAT's, or Z3, which also takes the sums."""

import time
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Protocol

from lexverify.errors import InternalError
from lexverify.logic.clauses import Clauses

if TYPE_CHECKING:
    from lexverify.logic.circuit import Model
    from lexverify.logic.numbers import Arithmetic


class Engine(Protocol):
    @property
    def title(self) -> str: ...

    def solve(self, assumptions: Sequence[int] = ()) -> "Model | None":
        """A model of the clauses so far in which these signed variables hold, if there is one."""

    def number(self, unknown: int) -> Fraction:
        """An unknown's value in the last model."""

    def close(self) -> None: ...


class SatEngine:
    def __init__(
        self,
        cnf: Clauses,
        solver: str | None = None,
        *,
        proofs: bool = False,
        seconds: float | None = None,
    ) -> None:
        """After `seconds` of processor time from now, `solve` raises OutOfTime."""
        from lexverify.solvers.sat import SatSolver

        self._clauses, self._sent = cnf.clauses, 0
        self._until = None if seconds is None else time.process_time() + seconds
        self.solver = SatSolver(name=solver, proofs=proofs)
        self.title = f"the SAT solver {self.solver.name}"

    def solve(self, assumptions: Sequence[int] = ()) -> "Model | None":
        self.solver.add_all(self._clauses[self._sent :])
        self._sent = len(self._clauses)
        is_satisfiable = self.solver.solve(assumptions, self._until)
        return self.solver.true_variables() if is_satisfiable else None

    def number(self, unknown: int) -> Fraction:
        raise InternalError("A SAT solver has no unknown numbers.")

    def close(self) -> None:
        self.solver.close()


class SmtEngine:
    title = "Z3"

    def __init__(self, cnf: Clauses, arithmetic: "Arithmetic | None" = None) -> None:
        from lexverify.logic.smtlib import Script
        from lexverify.solvers.smt import SmtSolver

        self.script = Script(cnf, arithmetic)
        self.solver = SmtSolver(self.script.logic)
        self._known: dict[int, bool] = {}

    def solve(self, assumptions: Sequence[int] = ()) -> "Model | None":
        self.solver.add_text("\n".join(self.script.new_lines()))
        self._known = {}
        return self if self.solver.check(map(self.script.literal, assumptions)) else None

    def __contains__(self, variable: object) -> bool:
        """The last model. Most variables are never asked for, and each question is slow."""
        assert isinstance(variable, int)
        if variable not in self._known:
            is_known = variable <= self.script.declared
            self._known[variable] = is_known and self.solver.holds(self.script.literal(variable))
        return self._known[variable]

    def number(self, unknown: int) -> Fraction:
        return self.solver.value(f"x{unknown}")

    def close(self) -> None:
        self.solver.close()


def refutation(cnf: Clauses, solver: str | None) -> str:
    """Refute clauses that are known to have no model, in one call, for a standard proof."""
    engine = SatEngine(cnf, solver, proofs=True)
    try:
        if engine.solve() is not None:
            raise InternalError("A formula was not refuted a second time.")
        return engine.solver.proof()
    finally:
        engine.close()
