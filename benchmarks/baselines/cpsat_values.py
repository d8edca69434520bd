"""CP-SAT models of EF1+PO, EFX and MMS for whole additive values of any sign.

MMS first tries proportional shares, which need no partitions. EF1+PO maximises the welfare, and
rules out all that an allocation dominates whenever one dominates the optimum.
"""

from typing import Any

from ortools.sat.python import cp_model

from benchmarks.baselines.cpsat import is_feasible, new_solver
from lexverify import Instance

Rows = list[list[int]]


def decide(instance: Instance, names: str) -> bool:
    assert instance.values is not None
    rows = [[int(value) for value in instance.values[group]] for group in instance.group_of]
    return {"ef1+po": _ef1_po, "efx": _efx, "mms": _mms}[names](rows)


class _Allocation:
    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.model: Any = cp_model.CpModel()
        self.holds = [[self.model.new_bool_var("") for _ in row] for row in rows]
        for column in zip(*self.holds, strict=True):
            self.model.add_exactly_one(column)
        self.own = [self.worth(agent, agent) for agent in range(len(rows))]

    def worth(self, judge: int, holder: int) -> Any:
        return cp_model.LinearExpr.weighted_sum(self.holds[holder], self.rows[judge])

    def envies(self) -> list[tuple[Any, list[tuple[int, Any]]]]:
        """Each pair's envy, with what removing each item takes off it and whether it is there."""
        found = []
        for i, row in enumerate(self.rows):
            bound = sum(map(abs, row))
            for j in (j for j in range(len(self.rows)) if j != i):
                envy = self.model.new_int_var(-bound, bound, "")
                self.model.add(envy == self.worth(i, j) - self.own[i])
                reliefs = [
                    (abs(v), self.holds[j if v > 0 else i][g]) for g, v in enumerate(row) if v
                ]
                found.append((envy, sorted(reliefs, key=lambda relief: -relief[0])))
        return found

    def at_least(self, targets: list[int]) -> "_Allocation":
        for own, target in zip(self.own, targets, strict=True):
            self.model.add(own >= target)
        return self

    def utilities(self) -> list[int] | None:
        solver = new_solver()
        return [solver.value(own) for own in self.own] if is_feasible(self.model, solver) else None


def _efx(rows: Rows) -> bool:
    problem = _Allocation(rows)
    for envy, reliefs in problem.envies():
        for relief, there in reliefs:
            problem.model.add(envy <= relief).only_enforce_if(there)
    return is_feasible(problem.model)


def _mms(rows: Rows) -> bool:
    proportional = [-(-sum(row) // len(rows)) for row in rows]
    if is_feasible(_Allocation(rows).at_least(proportional).model):
        return True
    shares = [_share(row, len(rows)) for row in rows]
    return is_feasible(_Allocation(rows).at_least(shares).model)


def _share(row: list[int], n: int) -> int:
    partition = _Allocation([sorted(row, key=abs, reverse=True)] * n)
    worst = partition.model.new_int_var(-sum(map(abs, row)), sum(row) // n, "")
    for part, holds in enumerate(partition.holds):
        partition.model.add(partition.own[part] >= worst)
        # The parts are interchangeable, so item g lies in one of the first g + 1.
        partition.model.add_bool_and([~held for held in holds[:part]])
    partition.model.maximize(worst)
    return min(partition.utilities() or ())


def _ef1_po(rows: Rows) -> bool:
    problem = _Allocation(rows)
    model = problem.model
    for envy, reliefs in problem.envies():
        for at, (relief, _) in enumerate([*reliefs, (0, None)]):
            model.add(envy <= relief).only_enforce_if([~there for _, there in reliefs[:at]])
    model.maximize(sum(problem.own))
    while (found := problem.utilities()) is not None:
        rival = _Allocation(rows).at_least(found)
        rival.model.add(sum(rival.own) > sum(found))
        better = rival.utilities()
        if better is None:
            return True
        escapes = [model.new_bool_var("") for _ in range(len(rows) + 1)]
        model.add_bool_or(escapes)
        model.add(sum(problem.own) >= sum(better)).only_enforce_if(escapes[-1])
        for own, value, escape in zip(problem.own, better, escapes, strict=False):
            model.add(own > value).only_enforce_if(escape)
    return False
