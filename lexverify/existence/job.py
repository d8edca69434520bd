"""All the work of one call of `solve`, which may run in a child process."""

import time
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from lexverify.algorithms.direct import find_algorithm
from lexverify.answers import yes_or_no
from lexverify.cnf.demand import Demand
from lexverify.errors import InternalError
from lexverify.existence import engines
from lexverify.existence.crowds import crowds_of
from lexverify.existence.engines import Decision
from lexverify.existence.solution import Solution
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property

if TYPE_CHECKING:
    from lexverify.certificates.existence import Certificate

_PROGRESS_SECONDS = 0.1


class Update(NamedTuple):
    """What has been learnt since the last one: a fuller solution, allocations, or evidence."""

    solution: Solution | None = None
    listed: tuple[Sequence[Sequence[int]], ...] = ()
    certificate: "Certificate | None" = None


@dataclass(frozen=True)
class Job:
    instance: Instance
    properties: Sequence[Property]
    backend: str
    solver: str | None
    cross_check: bool = False
    count: bool = False
    keep_all: bool = False
    explain: bool = False
    certify: bool = False

    def __post_init__(self) -> None:
        for wanted in self.properties:
            wanted.require_meaning(self.instance.domain)
            wanted.require_definition()

    def unknown(self, count_at_least: int = 0) -> Solution:
        names, titles = _names_and_titles(tuple(self.properties))
        so_far = count_at_least if self.count else None
        return Solution("unknown", names, count_at_least=so_far, titles=titles)

    def run(self) -> Iterator[Update]:
        decision = self._decide(self.backend)
        names, titles = _names_and_titles(tuple(self.properties))
        solution = Solution(
            yes_or_no(decision.allocation is not None),
            names,
            decision.allocation,
            titles=titles,
            backend=decision.backend,
            method=self._compare(decision) if self.cross_check else decision.method,
            on_solvers_word=decision.on_solvers_word,
        )
        if decision.crowds:
            from lexverify.existence.explain import explain_crowds

            solution = replace(solution, explanation=explain_crowds(self.instance, decision.crowds))
        if self.count:
            total = 0
            if decision.allocation is not None:
                total = yield from self._tally(decision.allocation)
            solution = replace(solution, count=total, count_at_least=total)
        yield Update(solution, certificate=self._certificate(decision) if self.certify else None)
        if self.explain and decision.allocation is None and not decision.crowds:
            from lexverify.existence.explain import explanations

            for explanation in explanations(self.instance, self.properties, self.solver):
                yield Update(replace(solution, explanation=explanation))

    def allocations(self) -> Iterator[Allocation]:
        from lexverify.existence.counting import every_solution

        if self.backend != "smt" and crowds_of(self.instance, self.properties):
            return iter(())
        return every_solution(self._demand(self.backend), self.solver)

    def _demand(self, backend: str) -> Demand:
        return Demand(self.instance, self.properties, for_smt=backend == "smt")

    def _bare_demand(self, backend: str) -> Demand:
        """The question without shortcuts, which shares nothing with them but the model."""
        bare = [wanted.without_shortcuts() for wanted in self.properties]
        return Demand(self.instance, bare, for_smt=backend == "smt")

    def _decide(self, backend: str) -> Decision:
        instance, properties = self.instance, self.properties
        # A solver would have to count pigeons and holes.
        if backend != "smt" and (crowds := crowds_of(instance, properties)):
            used = "sat" if backend == "sat" else "direct"
            return Decision(None, used, "a count of places", crowds=crowds)
        algorithm = find_algorithm(instance, properties) if backend in ("auto", "direct") else None
        if algorithm is not None or backend == "direct":
            return engines.decide_directly(instance, properties, algorithm)
        proofs = self.certify and backend != "smt"
        demand = self._demand(backend)
        return engines.decide_by_solver(demand, self.solver, guess=backend == "auto", proofs=proofs)

    def _compare(self, decision: Decision) -> str:
        """Ask the other back ends, and return the names of all that agreed."""
        others = ["sat"] + ["direct"] * bool(find_algorithm(self.instance, self.properties))
        methods = [decision.method] + [
            _agreeing(decision, self._decide(backend)).method
            for backend in others
            if backend != self.backend
        ]
        # To confirm a yes it is enough that the definitions accept the allocation.
        bare = engines.decide_by_solver(self._bare_demand("smt"), None, only=decision.allocation)
        methods.append(f"{_agreeing(decision, bare).method} on the definitions alone")
        first, *rest = dict.fromkeys(methods)
        return f"{first}, cross-checked by {' and '.join(rest)}"

    def _certificate(self, decision: Decision) -> "Certificate":
        from lexverify.certificates.existence import (
            certificate_of_crowd,
            certificate_of_no,
            certificate_of_yes,
        )

        if decision.allocation is not None:
            return certificate_of_yes(decision.allocation, self.properties, self.solver)
        if decision.backend != "sat":
            decision = _agreeing(decision, self._decide("sat"))
        if decision.crowds:
            return certificate_of_crowd(self.instance, self.properties, decision.crowds[0].agents)
        assert decision.presolved is not None
        return certificate_of_no(decision.presolved, decision.refuted)

    def _tally(self, example: Allocation) -> Generator[Update, None, int]:
        """Yield progress, and return the count."""
        from lexverify.existence.counting import lower_bounds

        total = 0
        if self.keep_all:
            for allocation in self.allocations():
                total += 1
                yield Update(listed=(allocation.bundles,))
        else:
            report_at = 0.0
            for total in lower_bounds(self._demand(self.backend), example, self.solver):
                if time.monotonic() >= report_at:
                    report_at = time.monotonic() + _PROGRESS_SECONDS
                    yield Update(self.unknown(total))
        if total == 0:
            raise InternalError("The count is 0, but an allocation was found.")
        if self.cross_check:
            other = "sat" if self.backend == "smt" else "smt"
            theirs = max(lower_bounds(self._bare_demand(other), example, self.solver), default=0)
            if theirs != total:
                raise InternalError(
                    f"The back ends disagree: {self.backend} counts {total}, {other} {theirs}."
                )
        return total


@lru_cache(maxsize=64)
def _names_and_titles(properties: tuple[Property, ...]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    return tuple([wanted.name for wanted in properties]), tuple([p.title for p in properties])


def _agreeing(first: Decision, second: Decision) -> Decision:
    if (first.allocation is None) != (second.allocation is None):
        yes, no = (first, second) if second.allocation is None else (second, first)
        raise InternalError(
            f"The back ends disagree: {yes.method} found an allocation, but {no.method} finds none."
        )
    return second
