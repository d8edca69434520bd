"""Listing and counting allocations. No symmetry is broken, so every one is seen.

No complete allocation is a part of another, so each is blocked by the pairs that it holds.
"""

from collections.abc import Iterator, Sequence
from contextlib import closing

from lexverify.cnf.demand import Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.logic.clauses import TRUE, Clauses
from lexverify.model.allocation import Allocation
from lexverify.properties import confirmed
from lexverify.solvers.sat import SatSolver

# Up to this many agent-good pairs, a count rechecks each variation that it finds.
_RECHECKED_PAIRS = 5_000


def every_solution(demand: Demand, solver: str | None) -> Iterator[Allocation]:
    statement = _statement(demand)
    return iter(()) if statement is None else _solutions(statement, solver)


def lower_bounds(demand: Demand, example: Allocation, solver: str | None) -> Iterator[int]:
    """Yield rising lower bounds, the last of which is the count, given one allocation."""
    statement = _statement(demand)
    if statement is None:
        return iter([0])
    if demand.for_smt or statement.needs_refinement:
        return (found for found, _ in enumerate(_solutions(statement, solver), 1))
    return _count_by_parts(statement, example, solver)


def _statement(demand: Demand) -> StatedQuestion | None:
    state = Presolved(demand) if demand.for_smt else Presolver(demand, break_symmetry=False).state
    return None if state.shortage else StatedQuestion(state)


def _solutions(statement: StatedQuestion, solver: str | None) -> Iterator[Allocation]:
    with closing(statement.engine(solver)) as engine:
        while (model := engine.solve()) is not None:
            allocation = statement.allocation(model)
            yield confirmed(allocation, statement.demand.properties, engine.title)
            statement.cnf.add(*[-variable for variable in statement.variables_of(allocation)])


def _count_by_parts(
    statement: StatedQuestion, example: Allocation, solver: str | None
) -> Iterator[int]:
    """Parts of the formula that share no variable are counted apart and multiplied."""
    instance = statement.instance
    holdings = {variable for holders in statement.holders for _, variable in holders} - {TRUE}
    is_rechecked = instance.n * instance.m <= _RECHECKED_PAIRS
    held = set(statement.variables_of(example))
    product = 1
    yield product
    for clauses in _independent_parts(statement.cnf):
        # Solvers spend time on every variable up to the highest, so each part is renumbered.
        variables = dict.fromkeys(abs(literal) for clause in clauses for literal in clause)
        number = {variable: new for new, variable in enumerate(variables, 1)}
        renumbered = [[number[x] if x > 0 else -number[-x] for x in clause] for clause in clauses]
        own = {new: old for old, new in number.items() if old in holdings}
        elsewhere = held.difference(variables) if is_rechecked else set()
        found = 0
        for found, chosen in enumerate(_models(renumbered, own, solver), 1):
            if is_rechecked:
                variation = statement.allocation(elsewhere.union(map(own.__getitem__, chosen)))
                confirmed(variation, statement.demand.properties, "The SAT solver")
            yield product * found
        product *= found
        yield product


def _models(
    clauses: Sequence[Sequence[int]], holdings: dict[int, int], solver: str | None
) -> Iterator[list[int]]:
    with SatSolver(clauses, solver) as sat:
        while sat.solve():
            chosen = sorted(holdings.keys() & sat.true_variables())
            yield chosen
            sat.add([-variable for variable in chosen])


def _independent_parts(formula: Clauses) -> list[list[Sequence[int]]]:
    leader = list(range(len(formula.meanings) + 1))

    def find(variable: int) -> int:
        while leader[variable] != variable:
            leader[variable] = leader[leader[variable]]
            variable = leader[variable]
        return variable

    for clause in formula.clauses:
        first = find(abs(clause[0]))
        for literal in clause[1:]:
            leader[find(abs(literal))] = first
    parts: dict[int, list[Sequence[int]]] = {}
    for clause in formula.clauses:
        parts.setdefault(find(abs(clause[0])), []).append(clause)
    return sorted(parts.values(), key=len)
