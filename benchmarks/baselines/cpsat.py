"""A compact CP-SAT model of a fair and rank-maximal allocation.

Only eligible pairs get a variable, a good with one taker is a constant, and an agent's envy
constraints stop at the first good that it is sure to hold. Ties use additive values.
"""

import heapq
from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from lexverify import Instance


def new_solver() -> Any:
    solver = cp_model.CpSolver()
    # Over these families, one worker is a little faster than the default portfolio.
    solver.parameters.num_workers = 1
    return solver


def is_feasible(model: Any, solver: Any = None) -> bool:
    status = (solver or new_solver()).solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.INFEASIBLE):
        raise RuntimeError(f"CP-SAT ended with {status}: {model.validate()}")
    return bool(status != cp_model.INFEASIBLE)


def decide(instance: Instance, fairness: str) -> bool:
    """Whether a rank-maximal allocation with this fairness property exists."""
    problem = _Problem(instance.ranks[list(instance.group_of)])
    if not instance.is_strict:
        problem.require_by_values(fairness)
    elif fairness == "mms":
        problem.require_mms()
    elif fairness == "efx":
        problem.require_efx()
    elif fairness == "ef":
        for agent, rank in enumerate(problem.ranks):
            problem.model.add_bool_or([problem.holds[agent][int(rank.argmin())]])
    else:
        problem.require_efk(int(fairness[2:]))
    return is_feasible(problem.model)


class _Problem:
    def __init__(self, ranks: Any) -> None:
        self.ranks = ranks
        self.n, self.m = ranks.shape
        self.model: Any = cp_model.CpModel()
        self.holds: list[dict[int, Any]] = [{} for _ in range(self.n)]
        self.takers: list[list[int]] = [[] for _ in range(self.m)]
        agents, goods = (ranks == ranks.min(axis=0)).nonzero()
        for agent, good in zip(agents.tolist(), goods.tolist(), strict=True):
            self.takers[good].append(agent)
        for good, takers in enumerate(self.takers):
            for agent in takers:
                self.holds[agent][good] = len(takers) == 1 or self.model.new_bool_var("")
            if len(takers) > 1:
                self.model.add_exactly_one(self.holds[agent][good] for agent in takers)

    def coveted(self, agent: int) -> list[tuple[int, list[Any]]]:
        """Each good that may lie above the agent's bundle, and the literals that say it is not."""
        found, own = [], self.holds[agent]
        content: list[Any] = []
        for good in self.ranks[agent].argsort(kind="stable").tolist():
            if own.get(good) is True:
                break
            if good in own:
                content = [*content, own[good]]
                if len(content) > 4:
                    shorter = self.model.new_bool_var("")
                    self.model.add_bool_or([~shorter, *content])
                    content = [shorter]
            found.append((good, content))
        return found

    def require_efx(self) -> None:
        model = self.model
        envied = [model.new_bool_var("") for _ in range(self.n)]
        for agent, own in enumerate(self.holds):
            if len(own) > 1:
                model.add(cp_model.LinearExpr.sum([*own.values()]) <= 1).only_enforce_if(
                    envied[agent]
                )
        wanted: dict[int, Any] = {}
        for agent in range(self.n):
            for good, content in self.coveted(agent):
                if good not in wanted:
                    wanted[good] = model.new_bool_var("")
                    for holder in self.takers[good]:
                        held = self.holds[holder][good]
                        absent = [] if held is True else [~held]
                        model.add_bool_or([~wanted[good], *absent, envied[holder]])
                model.add_bool_or([wanted[good], *content])

    def require_efk(self, k: int) -> None:
        large = [len(own) > k for own in self.holds]
        for agent in range(self.n):
            passed: dict[int, list[Any]] = defaultdict(list)
            grown: set[int] = set()
            coveted = self.coveted(agent)
            for at, (good, content) in enumerate(coveted, 1):
                for rival in self.takers[good]:
                    if rival != agent and large[rival]:
                        passed[rival].append(self.holds[rival][good])
                        grown.add(rival)
                # Goods with the same excuse need one constraint, on the longest list.
                if at == len(coveted) or coveted[at][1] is not content:
                    for rival in (r for r in grown if len(passed[r]) > k):
                        few = self.model.add(cp_model.LinearExpr.sum(passed[rival]) <= k)
                        few.only_enforce_if([~literal for literal in content])
                    grown = set()

    def require_mms(self) -> None:
        if self.m < self.n:
            return
        for rank, own in zip(self.ranks, self.holds, strict=True):
            top = [held for good, held in own.items() if rank[good] < self.n - 1]
            bottom = [held for good, held in own.items() if rank[good] >= self.n - 1]
            if len(bottom) == self.m - self.n + 1:
                top.append(self.model.new_bool_var(""))
                self.model.add_bool_and(bottom).only_enforce_if(top[-1])
            self.model.add_bool_or(top)

    def require_by_values(self, fairness: str) -> None:
        """EF, EFX, EF1 or MMS, where values fit in 64 bits."""
        model = self.model
        for agent, rank in enumerate(self.ranks):
            sizes = np.bincount(rank).tolist()
            weights = [1]
            for size in sizes[:0:-1]:
                weights.insert(0, weights[0] * (size + 1))
            value = [weights[r] for r in rank.tolist()]

            def worth(bundle: dict[int, Any], value: list[int] = value) -> Any:
                held = [*bundle.values()]
                return cp_model.LinearExpr.weighted_sum(held, [value[good] for good in bundle])

            top = sum(value)
            own = model.new_int_var(0, top, "")
            model.add(own == worth(self.holds[agent]))
            if fairness == "mms":
                parts = [0] * self.n
                for one in sorted(value, reverse=True):
                    heapq.heapreplace(parts, parts[0] + one)
                model.add(own >= parts[0])
                continue
            for rival, theirs in enumerate(self.holds):
                if rival != agent and len(theirs) > (fairness != "ef"):
                    model.add(own >= worth(theirs) - self._forgiven(fairness, theirs, value))

    def _forgiven(self, fairness: str, bundle: dict[int, Any], value: list[int]) -> Any:
        """A number that is at most the value of the good which the notion removes."""
        if fairness == "ef":
            return 0
        levels: dict[int, list[Any]] = defaultdict(list)
        for good, held in bundle.items():
            levels[value[good]].append(held)
        if len(levels) == 1:
            return next(iter(levels))
        forgiven = self.model.new_int_var(min(levels), max(levels), "")
        if fairness == "efx":
            for level, literals in levels.items():
                for held in literals:
                    self.model.add(forgiven <= level).only_enforce_if(held)
            return forgiven
        better: list[Any] = []
        for level in sorted(levels, reverse=True):
            if better:
                self.model.add(forgiven <= level).only_enforce_if([~held for held in better])
            if any(held is True for held in levels[level]):
                break
            better += levels[level]
        return forgiven
