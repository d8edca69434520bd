"""Listing and counting allocations with SAT. No symmetry is broken, so every one is seen."""

from collections.abc import Iterator, Sequence

from lexverify.cnf.clauses import TRUE
from lexverify.cnf.formula import AllocationFormula
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.question import Question
from lexverify.model.allocation import Allocation
from lexverify.properties import confirmed
from lexverify.solvers.sat import SatSolver

# Up to this many agent-good pairs, a count rechecks each variation that it finds.
_RECHECKED_PAIRS = 5_000

Holdings = dict[int, tuple[int, int]]


def allocations_by_sat(question: Question, solver: str | None) -> Iterator[Allocation]:
    formula = _formula(question)
    if formula is not None:
        holdings = _holdings(formula)
        for chosen in _models(formula.clauses, holdings, solver):
            yield confirmed(formula.allocation(set(chosen)), question.properties, "The SAT solver")


def count_by_sat(question: Question, example: Allocation, solver: str | None) -> Iterator[int]:
    """Yield rising lower bounds, the last of which is the count, given one allocation.

    Parts of the formula that share no variable are counted apart and multiplied.
    """
    formula = _formula(question)
    if formula is None:
        yield 0
        return
    instance, holdings = question.instance, _holdings(formula)
    product = 1
    yield product
    for clauses in _independent_parts(formula):
        # Solvers spend time on every variable up to the highest, so each part is renumbered.
        variables = dict.fromkeys(abs(literal) for clause in clauses for literal in clause)
        number = {variable: new for new, variable in enumerate(variables, 1)}
        renumbered = [[number[x] if x > 0 else -number[-x] for x in clause] for clause in clauses]
        own = {new: holdings[old] for old, new in number.items() if old in holdings}
        found = 0
        for found, chosen in enumerate(_models(renumbered, own, solver), 1):
            if instance.n * instance.m <= _RECHECKED_PAIRS:
                owners = list(example.owners)
                for agent, good in map(own.__getitem__, chosen):
                    owners[good] = agent
                confirmed(Allocation(instance, owners), question.properties, "The SAT solver")
            yield product * found
        product *= found
        yield product


def _formula(question: Question) -> AllocationFormula | None:
    presolved = Presolver(question, break_symmetry=False).state
    return None if presolved.shortage else AllocationFormula(presolved)


def _holdings(formula: AllocationFormula) -> Holdings:
    """The agent and good of each variable that says who holds what."""
    return {
        literal: (agent, good)
        for good, holders in enumerate(formula.holders)
        for agent, literal in holders
        if literal != TRUE
    }


def _models(
    clauses: Sequence[Sequence[int]], holdings: Holdings, solver: str | None
) -> Iterator[list[int]]:
    with SatSolver(clauses, solver) as sat:
        while sat.solve():
            chosen = sorted(holdings.keys() & sat.true_variables())
            yield chosen
            sat.add([-variable for variable in chosen])


def _independent_parts(formula: AllocationFormula) -> list[list[Sequence[int]]]:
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
