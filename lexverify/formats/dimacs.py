"""CNF formulas in the DIMACS format."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Self

from lexverify.errors import InputError, LimitError
from lexverify.formats.atomic import PathLike
from lexverify.formats.source import decode, name_of, read_bytes
from lexverify.limits import MAX_CLAUSES
from lexverify.wording import counted, quoted

MAX_VARIABLES = 10_000_000

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})(?:\s+c\b.*)?", re.IGNORECASE)
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")


@dataclass(frozen=True)
class Formula:
    """Clauses over the variables 1 to `variables`; a negative number is a negated variable."""

    variables: int
    clauses: tuple[tuple[int, ...], ...]
    notes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_clauses(cls, clauses: Iterable[Iterable[int]]) -> Self:
        if isinstance(clauses, str | bytes | os.PathLike):
            raise InputError(
                "Expected clauses such as [[1, -2], [2, 3]]. For a file, use read_formula(path)."
            )
        try:
            listed = tuple(map(tuple, clauses))
        except TypeError:
            raise InputError("Expected a list of clauses such as [[1, -2], [2, 3]].") from None
        literals = [literal for clause in listed for literal in clause]
        if not all(type(literal) is int and literal for literal in literals):
            raise InputError("Each literal must be a whole number other than 0.")
        return cls(max(map(abs, literals), default=0), listed)

    def to_dimacs(self) -> str:
        return dimacs_body(self.clauses, self.variables)


def dimacs_body(clauses: Sequence[Sequence[int]], variables: int = 0) -> str:
    """Return the header line and the clauses, over at least `variables` variables."""
    highest = max((abs(literal) for clause in clauses for literal in clause), default=0)
    lines = [" ".join(map(str, (*clause, 0))) for clause in clauses]
    return "\n".join([f"p cnf {max(highest, variables)} {len(clauses)}", *lines]) + "\n"


def read_formula(path: PathLike, *, encoding: str | None = None) -> Formula:
    """Read DIMACS CNF. Comments may stand anywhere, clauses may span lines, and % ends the file."""
    source = decode(read_bytes(path), name_of(path), encoding, has_names=False)
    declared: tuple[int, int] | None = None
    clauses: list[tuple[int, ...]] = []
    current: list[int] = []
    for number, line in source.lines():
        place = f"{source.name}, line {number}"
        if line.startswith("%"):
            break
        if line[0] in "cC#":
            continue
        if declared is None:
            declared = _read_header(line, place)
            continue
        for word in line.split():
            if word in ("c", "#"):
                break
            if not _LITERAL.fullmatch(word):
                raise InputError(f"{place}: {quoted(word)} is not a literal such as 3 or -3.")
            literal = int(word)
            if abs(literal) > declared[0]:
                raise InputError(
                    f"{place}: variable {abs(literal)} is past the {declared[0]} declared."
                )
            if literal:
                current.append(literal)
            else:
                clauses.append(tuple(current))
                current = []
    if declared is None:
        raise InputError(f'{source.name} has no header line such as "p cnf 3 4".')
    notes = source.notes
    if current:
        clauses.append(tuple(current))
        notes += (f"{source.name}: the last clause has no closing 0. Is the file whole?",)
    if len(clauses) != declared[1]:
        raise InputError(
            f"{source.name}: {counted(declared[1], 'clause')} declared, {len(clauses):,} found. "
            "The file may be cut short; if not, correct its header."
        )
    return Formula(declared[0], tuple(clauses), notes)


def _read_header(line: str, place: str) -> tuple[int, int]:
    header = _HEADER.fullmatch(line)
    if header is None:
        raise InputError(f'{place}: expected a header such as "p cnf 3 4", not {quoted(line)}.')
    variables, clauses = int(header[1]), int(header[2])
    if variables > MAX_VARIABLES or clauses > MAX_CLAUSES:
        raise LimitError(
            f"{place}: the limit is {MAX_VARIABLES:,} variables and {MAX_CLAUSES:,} clauses."
        )
    return variables, clauses
