"""The main question: does an allocation with these properties exist?"""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace

from lexverify.errors import InputError, TimedOut, require_choice
from lexverify.existence.job import Job
from lexverify.existence.solution import Solution
from lexverify.formats.atomic import PathLike
from lexverify.model.allocation import Allocation
from lexverify.model.instance import InstanceLike, as_instance
from lexverify.properties import DefineLike, PropertiesLike, load_vocabulary, parse_properties
from lexverify.solvers.deadline import stream_bounded

BACKENDS = ("auto", "sat", "smt", "direct")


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
    define: DefineLike | None = None,
    shortcuts: bool = True,
) -> Solution:
    """Decide whether an allocation with all the properties exists.

    `properties` are names joined by +, or a formula such as "ef1 & !efx". `define` adds the user's
    own: a .fair file or `Definitions`. Without `shortcuts`, only the definitions are used.

    `backend` is "sat", "smt", "direct" (a polynomial algorithm) or "auto". `solver` names a PySAT
    solver. `cross_check` asks every back end that applies and raises InternalError if they
    differ. `explain` gives the reason for a no, and `certificate` names a folder for evidence.
    After `timeout` seconds the answer is "unknown".
    """
    also_sat = cross_check or explain or certificate is not None
    job = Job(
        as_instance(instance),
        parse_properties(properties, load_vocabulary(define, shortcuts)),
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
            solution = solution if update.solution is None else update.solution
            listed += (Allocation.from_indices(job.instance, one) for one in update.listed)
            if certificate is not None and update.certificate is not None:
                folder.write_certificate(certificate, "existence", *update.certificate)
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
    define: DefineLike | None = None,
    shortcuts: bool = True,
) -> Iterator[Allocation]:
    """Yield every allocation with the properties as it is found. Raises TimedOut."""
    job = Job(
        as_instance(instance),
        parse_properties(properties, load_vocabulary(define, shortcuts)),
        _checked_backend(backend, solver, listing=True),
        _checked_solver(solver, proofs=False),
    )
    found = stream_bounded(lambda: (one.bundles for one in job.allocations()), timeout)
    return (Allocation.from_indices(job.instance, bundles) for bundles in found)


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
