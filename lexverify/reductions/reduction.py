"""What both reductions share: the two solution maps, and the check that they agree."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.errors import InputError, TimedOut
from lexverify.existence.check import check
from lexverify.existence.solve import solve
from lexverify.model.allocation import Allocation, Bundles
from lexverify.model.instance import Instance
from lexverify.model.rankings import rank_type
from lexverify.solvers.deadline import run_bounded

SourceSolution = TypeVar("SourceSolution")


@dataclass(frozen=True)
class ReductionCheck(Answered):
    """The answer is "yes" if both problems have one answer and both maps keep solutions."""

    answer: Answer
    source: Answer = "unknown"
    reduced: Answer = "unknown"
    solution: Any = None
    faults: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            source=self.source,
            reduced=self.reduced,
            solution=self.solution,
            faults=list(self.faults),
        )


class Reduction(ABC, Generic[SourceSolution]):
    """`instance` has an allocation with `properties` exactly when the source has a solution."""

    instance: Instance
    properties: str

    def to_allocation(self, solution: SourceSolution) -> Allocation:
        """Map a solution of the source problem to a checked allocation."""
        self._require_solution(solution)
        return self._checked(Allocation.from_bundles(self.instance, self._forward(solution)))

    def from_allocation(self, allocation: Bundles) -> SourceSolution:
        """Map an allocation with the properties to a checked solution of the source problem."""
        solution = self._backward(self._checked(allocation))
        self._require_solution(solution)
        return solution

    def check(self, *, timeout: float | None = None) -> ReductionCheck:
        """Solve both problems apart, compare the answers, and map the solutions both ways."""
        try:
            return run_bounded(self._compare, timeout)
        except TimedOut:
            return ReductionCheck("unknown")

    def _compare(self) -> ReductionCheck:
        solution = self.solve_source()
        reduced = solve(self.instance, self.properties)
        source = yes_or_no(solution is not None)
        faults = [] if source == reduced.answer else ["The two answers differ."]
        mapped_back = None
        try:
            if solution is not None:
                self.to_allocation(solution)
        except InputError as error:
            faults.append(f"The map to allocations fails. {error}")
        try:
            if reduced.allocation is not None:
                mapped_back = self.from_allocation(reduced.allocation)
        except InputError as error:
            faults.append(f"The map from allocations fails. {error}")
        answer = yes_or_no(not faults)
        return ReductionCheck(answer, source, reduced.answer, mapped_back, tuple(faults))

    def _checked(self, allocation: Bundles) -> Allocation:
        report = check(self.instance, allocation, self.properties)
        for name, violation in report.violations.items():
            if violation is not None:
                raise InputError(f"The allocation violates {name}: {violation}")
        return report.allocation

    @abstractmethod
    def solve_source(self) -> SourceSolution | None:
        """Solve the source problem without the reduction."""

    @abstractmethod
    def _require_solution(self, solution: SourceSolution) -> None: ...

    @abstractmethod
    def _forward(self, solution: SourceSolution) -> dict[str, list[str]]: ...

    @abstractmethod
    def _backward(self, allocation: Allocation) -> SourceSolution: ...


def rank_rows(heads: Sequence[dict[int, int]], m: int) -> NDArray[np.integer[Any]]:
    """Give each row's goods the ranks in its {good: rank}, and the rest theirs in index order."""
    ranks = np.empty((len(heads), m), rank_type(m))
    for row, head in zip(ranks, heads, strict=True):
        open_goods, open_ranks = np.ones(m, bool), np.ones(m, bool)
        open_goods[list(head)] = open_ranks[list(head.values())] = False
        row[open_goods] = open_ranks.nonzero()[0]
        row[list(head)] = list(head.values())
    return ranks


def leading(goods: Sequence[int]) -> dict[int, int]:
    """The head of a ranking that starts with these goods."""
    return {good: rank for rank, good in enumerate(goods)}
