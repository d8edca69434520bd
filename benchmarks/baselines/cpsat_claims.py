"""Claims in CP-SAT: it proposes the profiles, within lexverify's formula and refinement."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.baselines.cpsat import is_feasible, new_solver
from lexverify.conjectures.cubes import Piece
from lexverify.conjectures.question import Question
from lexverify.conjectures.refinement import Refinement
from lexverify.logic.clauses import Clauses
from lexverify.logic.search import Refiner


def holds(question: Question) -> bool:
    refinement = Refinement(question, "sat", None, Piece())
    problem = refinement.formula.problem
    return refinement.run_on(Refiner(problem, _Engine(problem.circuit.cnf))) is None


class _Engine:
    """CP-SAT keeps the model from round to round, but nothing that it has learnt."""

    title = "CP-SAT"

    def __init__(self, cnf: Clauses) -> None:
        self._cnf, self._sent = cnf, 0
        self._model: Any = cp_model.CpModel()
        self._flags: list[Any] = [None]

    def solve(self, assumptions: Sequence[int] = ()) -> set[int] | None:
        model, flags, solver = self._model, self._flags, new_solver()
        flags += [model.new_bool_var("") for _ in self._cnf.meanings[len(flags) - 1 :]]
        for clause in self._cnf.clauses[self._sent :]:
            model.add_bool_or([flags[x] if x > 0 else ~flags[-x] for x in clause])
        self._sent = len(self._cnf.clauses)
        if not is_feasible(model, solver):
            return None
        return {at for at, value in enumerate(solver.response_proto.solution, 1) if value}

    def number(self, unknown: int) -> Fraction:
        raise NotImplementedError("CP-SAT has no real numbers.")

    def close(self) -> None:
        return
