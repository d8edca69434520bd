"""Theorem 3: (2/2/3)-SAT reduces to the existence of an EFX and rank-maximal allocation."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from math import isqrt

from lexverify.errors import InputError, InternalError, LimitError
from lexverify.formats.dimacs import Formula
from lexverify.limits import MAX_RANKS
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.reductions import normalize as normalizing
from lexverify.reductions.reduction import Reduction, leading, rank_rows
from lexverify.solvers.sat import SatSolver
from lexverify.wording import counted


def reduce_sat223(
    formula: Formula | Iterable[Iterable[int]], *, normalize: bool = False
) -> "SatReduction":
    """Build the paper's instance for a (2/2/3) formula, or with `normalize` for any CNF."""
    source = formula if isinstance(formula, Formula) else Formula.from_clauses(formula)
    fault = shape_fault(source)
    if fault is None:
        return SatReduction(source, source, {v: v for v in range(1, source.variables + 1)})
    if not normalize:
        raise InputError(f"This is not a (2/2/3) formula: {fault}. Use --normalize to make it one.")
    # Every occurrence becomes a variable at least, so a hopeless size shows before any work.
    _require_size(sum(len(set(clause)) for clause in source.clauses))
    return SatReduction(source, *normalizing.normalize(source))


def shape_fault(formula: Formula) -> str | None:
    """Name the first clause or variable that keeps the formula from being (2/2/3)."""
    if not formula.clauses:
        return "it has no clauses"
    for number, clause in enumerate(formula.clauses, 1):
        if len(clause) != 3:
            return f"clause {number} has {counted(len(clause), 'literal')}, not 3"
        ((variable, times),) = Counter(map(abs, clause)).most_common(1)
        if times > 1:
            return f"clause {number} repeats variable {variable}"
    occurs = Counter(literal for clause in formula.clauses for literal in clause)
    for variable in range(1, formula.variables + 1):
        if (occurs[variable], occurs[-variable]) != (2, 2):
            return (
                f"variable {variable} has {occurs[variable]} positive and {occurs[-variable]} "
                "negative occurrences, not 2 of each"
            )
    return None


class SatReduction(Reduction[list[int]]):
    """A solution is a list of true literals of `source`; `formula` is its (2/2/3) form."""

    properties = "efx+rm"

    def __init__(self, source: Formula, formula: Formula, copy_of: dict[int, int]) -> None:
        self.source = source
        self.formula = formula
        self._copy_of = copy_of
        self.instance = _build(formula)

    def solve_source(self) -> list[int] | None:
        with SatSolver(self.source.clauses) as sat:
            return _literals(self.source, sat.true_variables()) if sat.solve() else None

    def _require_solution(self, solution: list[int]) -> None:
        true = set(solution)
        for literal in solution:
            if -literal in true or abs(literal) > self.source.variables:
                raise InputError(f"The assignment cannot have the literal {literal}.")
        for number, clause in enumerate(self.source.clauses, 1):
            if true.isdisjoint(clause):
                raise InputError(f"The assignment does not satisfy clause {number}.")

    def _forward(self, solution: list[int]) -> dict[str, list[str]]:
        true = set(self._extended(solution))
        bundles: dict[str, list[str]] = {}
        for literal in true:
            bundles[_name("x", literal)] = [_name("S", literal)]
            bundles[_name("x", -literal)] = [_name("S", -literal)]
            bundles[_name("d", literal)] = [f"T{abs(literal)}"]
            bundles[_name("d", -literal)] = [f"B{abs(literal)}"]
        for number, clause in enumerate(self.formula.clauses, 1):
            satisfier = next(literal for literal in clause if literal in true)
            bundles[_name("x", satisfier)].append(f"C{number}")
        return bundles

    def _extended(self, solution: Sequence[int]) -> list[int]:
        """Give values to the variables that normalizing added, or that the solution leaves open."""
        copy_of = self._copy_of
        given = [copy_of[abs(x)] * (1 if x > 0 else -1) for x in solution if abs(x) in copy_of]
        with SatSolver(self.formula.clauses) as sat:
            if not sat.solve(given):
                raise InternalError("Normalizing lost a solution of the formula.")
            return _literals(self.formula, sat.true_variables())

    def _backward(self, allocation: Allocation) -> list[int]:
        true = {v for v, copy in self._copy_of.items() if f"T{copy}" in allocation[f"d{copy}"]}
        return _literals(self.source, true)


def _literals(formula: Formula, true: set[int]) -> list[int]:
    return [v if v in true else -v for v in range(1, formula.variables + 1)]


def _name(letter: str, literal: int) -> str:
    return f"{letter}{'bar' if literal < 0 else ''}{abs(literal)}"


def _require_size(variables: int) -> None:
    # Each of the 4r agents has its own ranking of the 16r/3 goods.
    most = isqrt(3 * MAX_RANKS // 64)
    if variables > most:
        raise LimitError(
            f"The (2/2/3) formula has at least {variables:,} variables, past the limit of "
            f"{most:,}. That is about 235 clauses of 3-SAT before --normalize."
        )


def _build(formula: Formula) -> Instance:
    _require_size(formula.variables)
    variables = range(1, formula.variables + 1)
    literals = [sign * variable for variable in variables for sign in (1, -1)]
    # The goods stand in the paper's reference order.
    goods = [
        *(_name("S", literal) for literal in literals),
        *(f"T{variable}" for variable in variables),
        *(f"C{number}" for number in range(1, len(formula.clauses) + 1)),
        *(f"B{variable}" for variable in variables),
    ]
    index = {name: good for good, name in enumerate(goods)}
    clause_ranks: dict[int, dict[int, int]] = defaultdict(dict)
    for number, clause in enumerate(formula.clauses, 1):
        for literal in clause:
            clause_ranks[literal][index[f"C{number}"]] = number
    heads = {_name("x", x): {index[_name("S", x)]: 0, **clause_ranks[x]} for x in literals}
    for x in literals:
        top = (f"T{abs(x)}", _name("S", x), f"B{abs(x)}")
        heads[_name("d", x)] = leading([index[name] for name in top])
    return Instance.from_ranks(rank_rows(list(heads.values()), len(goods)), list(heads), goods)
