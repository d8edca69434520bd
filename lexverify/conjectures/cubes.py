"""Cubes: the parts into which one size is cut, each by fixing some variables of its formula."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from lexverify.conjectures.witnesses import Witness

# Signed variables, in the order in which the cuts were made. The whole size is ().
Cube: TypeAlias = tuple[int, ...]

# A cube that runs long is cut in two, and each half in two again.
_CUTS = 2
# The time allowed doubles with this many cuts, so that cuts which do not help come to an end.
_CUTS_TO_DOUBLE = 6


@dataclass(frozen=True)
class Piece:
    """A cube to settle, and the witnesses that it starts with."""

    cube: Cube = ()
    witnesses: tuple[Witness, ...] = ()


def share_of(cube: Cube) -> float:
    """Each cut counts as a halving."""
    return 0.5 ** len(cube)


def path_of(cube: Cube) -> str:
    """The side taken at each cut, which tells apart the cubes of one cover."""
    return "".join("1" if literal > 0 else "0" for literal in cube)


def name_of(n: int, m: int, cube: Cube) -> str:
    return f"{n}x{m}-{path_of(cube)}".rstrip("-")


def seconds_for(cube: Cube, split_after: float) -> float:
    return float(split_after * 2 ** (len(cube) / _CUTS_TO_DOUBLE))


def covers(cubes: Iterable[Cube], whole: Cube = ()) -> bool:
    """Whether joining two halves into one, again and again, leaves just the whole."""
    joined: list[Cube] = []
    for cube in sorted(cubes, key=path_of):
        while cube and joined and joined[-1] == (*cube[:-1], -cube[-1]):
            joined.pop()
            cube = cube[:-1]
        joined.append(cube)
    return joined == [whole]


def cut(clauses: Iterable[Sequence[int]], choices: Sequence[int], cube: Cube) -> list[Cube]:
    """Cut on the choices that force the most, whichever way they go. With none left, give []."""
    from lexverify.solvers.sat import SatSolver

    with SatSolver(clauses, "glucose") as solver:

        def halves(part: Cube) -> Iterator[Cube]:
            before = solver.count_forced(part) or 0

            def gain(literal: int) -> int:
                return max(0, (solver.count_forced((*part, literal)) or 0) - before)

            score, best = max(((gain(x) * gain(-x), -x) for x in choices), default=(0, 0))
            yield from [(*part, best), (*part, -best)] if score else [part]

        parts = [cube]
        for _ in range(_CUTS):
            parts = [half for part in parts for half in halves(part)]
    return parts if len(parts) > 1 else []
