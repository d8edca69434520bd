"""The main question: does an allocation with these properties exist?"""

import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexverify.algorithms.direct import find_algorithm
from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.cnf.question import Question
from lexverify.errors import InputError, InternalError, TimedOut, require_choice
from lexverify.existence import engines
from lexverify.existence.engines import Decision
from lexverify.formats.atomic import PathLike
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.properties import PropertiesLike, Property, parse_properties
from lexverify.solvers.deadline import stream_bounded

if TYPE_CHECKING:
    from lexverify.existence.explain import Explanation

BACKENDS = ("auto", "sat", "smt", "direct")
_PROGRESS_SECONDS = 0.1


@dataclass(frozen=True)
class Solution(Answered):
    """The answer, with an allocation that the trusted checkers accepted if it is "yes".

    If time runs out while counting or listing, the answer is "unknown", `count` is None and
    `count_at_least` says how far it got.
    """

    answer: Answer
    properties: tuple[str, ...]
    allocation: Allocation | None = None
    backend: str | None = None
    method: str = ""
    count: int | None = None
    count_at_least: int | None = None
    allocations: tuple[Allocation, ...] | None = None
    explanation: "Explanation | None" = None

    def to_json(self) -> dict[str, Any]:
        keys = result_json(
            self.answer,
            properties=list(self.properties),
            allocation=None if self.allocation is None else self.allocation.to_json(),
            backend=self.backend,
            method=self.method or None,
        )
        if self.count_at_least is not None:
            keys.update(count=self.count, count_at_least=self.count_at_least)
        if self.allocations is not None:
            keys["allocations"] = [allocation.to_json() for allocation in self.allocations]
        if self.explanation is not None:
            keys["explanation"] = self.explanation.to_json()
        return keys


def solve(
    instance: InstanceLike,
    properties: PropertiesLike = "efx+rm",
    *,
    backend: str = "auto",
    solver: str | None = None,
    cross_check: bool = False,
    count: bool = False,
    all_allocations: bool = False,
    explain: bool = False,
    certificate: PathLike | None = None,
    timeout: float | None = None,
) -> Solution:
    """Decide whether an allocation with all the properties exists.

    `backend` is "sat", "smt", "direct" (a polynomial algorithm) or "auto". `solver` names a PySAT
    solver. `cross_check` asks every back end that applies and raises InternalError if they
    differ. `explain` gives the reason for a no, and `certificate` names a folder for evidence.
    After `timeout` seconds the answer is "unknown".
    """
    also_sat = cross_check or explain or certificate is not None
    job = _Job(
        as_instance(instance),
        parse_properties(properties),
        _checked_backend(backend, solver, listing=count or all_allocations, also_sat=also_sat),
        _checked_solver(solver, proofs=certificate is not None),
        cross_check=cross_check,
        count=count or all_allocations,
        keep_all=all_allocations,
        explain=explain,
        certify=certificate is not None,
    )
    if certificate is not None:
        from lexverify.certificates import folder

        folder.require_free_folder(certificate)
    solution = job.unknown()
    listed: list[Allocation] = []
    with suppress(TimedOut), closing(stream_bounded(job.run, timeout)) as updates:
        for update in updates:
            if isinstance(update, Solution):
                solution = update
            elif isinstance(update, tuple):
                listed.append(Allocation(job.instance, update))
            elif certificate is not None:
                folder.write_certificate(certificate, "existence", *update)
    if all_allocations:
        found = max(len(listed), solution.count_at_least or 0)
        return replace(solution, allocations=tuple(listed), count_at_least=found)
    return solution


def iter_allocations(
    instance: InstanceLike,
    properties: PropertiesLike = "efx+rm",
    *,
    backend: str = "auto",
    solver: str | None = None,
    timeout: float | None = None,
) -> Iterator[Allocation]:
    """Yield every allocation with the properties as it is found. Raises TimedOut."""
    job = _Job(
        as_instance(instance),
        parse_properties(properties),
        _checked_backend(backend, solver, listing=True),
        _checked_solver(solver, proofs=False),
    )
    found = stream_bounded(lambda: (one.owners for one in job.allocations(job.backend)), timeout)
    return (Allocation(job.instance, owners) for owners in found)


def _checked_backend(
    backend: str, solver: str | None, *, listing: bool, also_sat: bool = False
) -> str:
    require_choice(backend, BACKENDS, "back end")
    if listing and backend == "direct":
        raise InputError("The direct algorithms find one allocation. To count, use sat or smt.")
    if solver is not None and backend in ("smt", "direct") and not also_sat:
        raise InputError(f"The back end {backend} takes no solver. Name one only for sat.")
    # Naming a solver asks for it to be used.
    return "sat" if backend == "auto" and (solver is not None or listing) else backend


def _checked_solver(solver: str | None, *, proofs: bool) -> str | None:
    if solver is None:
        return None
    from lexverify.solvers.sat import resolve_solver

    return resolve_solver(solver, proofs=proofs)


@dataclass(frozen=True)
class _Job:
    instance: Instance
    properties: Sequence[Property]
    backend: str
    solver: str | None
    cross_check: bool = False
    count: bool = False
    keep_all: bool = False
    explain: bool = False
    certify: bool = False

    def unknown(self, count_at_least: int = 0) -> Solution:
        names = tuple([wanted.name for wanted in self.properties])
        return Solution("unknown", names, count_at_least=count_at_least if self.count else None)

    def run(self) -> Iterator[Solution | tuple[int, ...] | list[Any]]:
        """Yield ever fuller solutions, the owners in each listed allocation, and a certificate."""
        decision = self.decide(self.backend)
        method = self.compare(decision) if self.cross_check else decision.method
        solution = Solution(
            yes_or_no(decision.allocation is not None),
            tuple([wanted.name for wanted in self.properties]),
            decision.allocation,
            decision.backend,
            method,
        )
        if self.count:
            total = 0
            if decision.allocation is not None:
                total = yield from self.tally(decision.allocation)
            solution = replace(solution, count=total, count_at_least=total)
        if decision.allocation is None and decision.presolved is None and self.certify:
            decision = self.agreeing(decision, self.decide("sat"))
        if self.certify:
            from lexverify.certificates.existence import certificate_of

            yield list(certificate_of(self.instance, self.properties, decision))
        yield solution
        if self.explain and decision.allocation is None:
            from lexverify.existence.explain import explanations

            for explanation in explanations(self.instance, self.properties, self.solver):
                yield replace(solution, explanation=explanation)

    def decide(self, backend: str) -> Decision:
        instance, properties = self.instance, self.properties
        if backend == "smt":
            return engines.decide_by_smt(instance, properties)
        algorithm = None if backend == "sat" else find_algorithm(instance, properties)
        if algorithm is not None or backend == "direct":
            return engines.decide_directly(instance, properties, algorithm)
        question = Question(instance, properties)
        return engines.decide_by_sat(
            question, self.solver, guess=backend == "auto", proofs=self.certify
        )

    def compare(self, decision: Decision) -> str:
        """Ask the other back ends, and return the names of all that agreed."""
        others = ["sat", "smt"] + ["direct"] * bool(find_algorithm(self.instance, self.properties))
        methods = [decision.method] + [
            self.agreeing(decision, self.decide(backend)).method
            for backend in others
            if backend != self.backend
        ]
        first, *rest = dict.fromkeys(methods)
        return f"{first}, cross-checked by {' and '.join(rest)}"

    @staticmethod
    def agreeing(first: Decision, second: Decision) -> Decision:
        if (first.allocation is None) != (second.allocation is None):
            yes, no = (first, second) if second.allocation is None else (second, first)
            raise InternalError(
                f"The back ends disagree: {yes.method} found an allocation, "
                f"but {no.method} says that none exists."
            )
        return second

    def allocations(self, backend: str) -> Iterator[Allocation]:
        if backend == "smt":
            return engines.allocations_by_smt(self.instance, self.properties)
        from lexverify.existence.counting import allocations_by_sat

        return allocations_by_sat(Question(self.instance, self.properties), self.solver)

    def lower_bounds(self, backend: str, example: Allocation) -> Iterator[int]:
        if backend == "smt":
            return (found for found, _ in enumerate(self.allocations(backend), 1))
        from lexverify.existence.counting import count_by_sat

        return count_by_sat(Question(self.instance, self.properties), example, self.solver)

    def tally(self, example: Allocation) -> Generator[Solution | tuple[int, ...], None, int]:
        """Yield progress, and return the count."""
        total = 0
        if self.keep_all:
            for allocation in self.allocations(self.backend):
                total += 1
                yield allocation.owners
        else:
            report_at = 0.0
            for total in self.lower_bounds(self.backend, example):
                if time.monotonic() >= report_at:
                    report_at = time.monotonic() + _PROGRESS_SECONDS
                    yield self.unknown(total)
        if total == 0:
            raise InternalError("The count is 0, but an allocation was found.")
        if self.cross_check:
            other = "sat" if self.backend == "smt" else "smt"
            theirs = max(self.lower_bounds(other, example), default=0)
            if theirs != total:
                raise InternalError(
                    f"The back ends disagree: {self.backend} counts {total}, {other} {theirs}."
                )
        return total
