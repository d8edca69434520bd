"""Evidence about loops that are too long to run: their instances, and a proof that none fails."""

from collections.abc import Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NoReturn

from lexverify.certificates.folder import Rejected, field
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.errors import InternalError
from lexverify.formats.atomic import PathLike
from lexverify.model.allocation import Allocation
from lexverify.properties import Property

if TYPE_CHECKING:
    from lexverify.logic.problem import Problem


class _TooLong(Exception):
    pass


def needs_solver(wanted: Property, allocation: Allocation) -> bool:
    """Whether judging the allocation meets a loop that is left to a solver. None is run."""

    def refuse(*_: object) -> NoReturn:
        raise _TooLong

    try:
        wanted.judge(allocation, refuse)
    except _TooLong:
        return True
    return False


def write_log(problem: "Problem") -> list[list[Any]]:
    """Each instance as its loop's number and its masks, in hexadecimal since they can be long."""
    return [[loop, *(f"{mask:x}" for mask in masks)] for loop, masks in problem.log]


def replay(problem: "Problem", records: Sequence[object]) -> None:
    """Add a certificate's instances. Any well-formed one is true, so none needs more checking."""
    problem.settle()
    for record in records:
        match record:
            case [int(loop), *masks] if all(isinstance(x, str) and _is_hex(x) for x in masks):
                problem.add_instance(loop, tuple([int(str(mask), 16) for mask in masks]))
            case _:
                raise Rejected("An instance is not a loop's number followed by masks.")


def _is_hex(text: str) -> bool:
    return bool(text) and set(text) <= set("0123456789abcdef")


def prove_loops(
    allocation: Allocation, properties: Sequence[Property], solver: str | None
) -> tuple[dict[str, Any], dict[str, str]]:
    """Refute that the allocation fails one of the properties. Return the record and the files."""
    from lexverify.logic.engines import SatEngine, refutation
    from lexverify.logic.problem import ENCODING_VERSION
    from lexverify.logic.search import Refiner

    problem = _failure(allocation, properties)
    cnf = problem.circuit.cnf
    with closing(Refiner(problem, SatEngine(cnf, solver))) as refiner:
        if refiner.solve() is not None:
            raise InternalError("The compiled definitions reject an allocation that was accepted.")
    record = {
        "properties": [wanted.name for wanted in properties],
        "encoding": ENCODING_VERSION,
        "instances": write_log(problem),
    }
    return record, refutation_files(cnf.clauses, refutation(cnf, solver))


def check_loops(
    folder: PathLike, allocation: Allocation, properties: Sequence[Property], record: object
) -> str:
    from lexverify.logic.problem import ENCODING_VERSION

    if field(record, "encoding", int) != ENCODING_VERSION:
        raise Rejected("The formula has an encoding that only a later release may know.")
    problem = _failure(allocation, properties)
    replay(problem, field(record, "instances", list))
    return check_refutation(folder, problem.circuit.clauses)


def _failure(allocation: Allocation, properties: Sequence[Property]) -> "Problem":
    from lexverify.logic.circuit import Circuit
    from lexverify.logic.known import KnownProfile
    from lexverify.logic.problem import Problem

    profile = KnownProfile(Circuit(), allocation.instance)
    problem, holdings = Problem(profile), profile.fixed_allocation(allocation.masks)
    gates = [problem.gate(p.name, p.term(profile.domain), holdings) for p in properties]
    profile.circuit.require(*[-gate for gate in gates])
    problem.settle()
    return problem
