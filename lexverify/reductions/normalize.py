"""Turning any CNF into an equisatisfiable (2/2/3) formula. docs/reductions.md has the argument."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count

from lexverify.formats.dimacs import Formula

Clause = tuple[int, ...]


def normalize(formula: Formula) -> tuple[Formula, dict[int, int]]:
    """Return the new formula, and for each old variable that occurs, a new one equal to it."""
    helpers = count(formula.variables + 1)
    triples = [t for clause in formula.clauses for t in _as_triples(clause, helpers)]
    if not triples:
        triples = [(next(helpers),) * 3]
    fresh = count(1)
    # Each occurrence gets a copy of its variable, kept here as the literal that it occurs as.
    copies: dict[int, list[int]] = defaultdict(list)
    clauses: list[Clause] = []
    for triple in triples:
        clauses.append(tuple(next(fresh) * (1 if literal > 0 else -1) for literal in triple))
        for literal, copy in zip(triple, clauses[-1], strict=True):
            copies[abs(literal)].append(copy)
    half_used: list[int] = []
    for literals in copies.values():
        cycle = sorted(literals)
        for first, second in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            clauses += _implication(first, second, fresh, half_used)
    clauses += _use_up(half_used, fresh)
    shaped = [new for clause in clauses for new in without_repeats(clause, fresh)]
    originals = {v: abs(literals[0]) for v, literals in copies.items() if v <= formula.variables}
    return Formula(next(fresh) - 1, tuple(shaped)), originals


def _as_triples(clause: Sequence[int], helpers: Iterator[int]) -> Iterator[Clause]:
    literals = list(dict.fromkeys(clause))
    if not literals:
        contradiction = next(helpers)
        yield from [(contradiction,) * 3, (-contradiction,) * 3]
        return
    while len(literals) > 3:
        link = next(helpers)
        yield literals.pop(), literals.pop(), link
        literals.append(-link)
    yield tuple((literals * 3)[:3])


def _implication(
    first: int, second: int, fresh: Iterator[int], half_used: list[int]
) -> list[Clause]:
    """Say that one copy implies the next. Each also spends here the occurrence that it lacks."""
    left = (-abs(first),) * (2 if first > 0 else 1)
    right = (abs(second),) * (2 if second < 0 else 1)
    if len(left + right) == 3:
        return [left + right]
    between = next(fresh)
    if len(left) == 2:
        half_used.append(between)
    return [(*left, between, between)[:3], (*right, -between, -between)[:3]]


def _use_up(half_used: list[int], fresh: Iterator[int]) -> Iterator[Clause]:
    """Spend one more occurrence of each sign of these variables, in clauses that always hold."""
    while len(half_used) % 3:
        half_used += [next(fresh)] * 2
    for a, b, c in zip(half_used[::3], half_used[1::3], half_used[2::3], strict=True):
        yield from [(a, -a, b), (-b, c, -c)]


def without_repeats(clause: Clause, fresh: Iterator[int]) -> list[Clause]:
    return [clause] if len(set(map(abs, clause))) == 3 else spread_out(clause, fresh)


def spread_out(clause: Clause, fresh: Iterator[int]) -> list[Clause]:
    """Five clauses that hold for some values of three new variables exactly when the clause does.

    The new variables may not all be equal, and each literal excuses one link of a cycle of
    implications between them.
    """
    a, b, c = next(fresh), next(fresh), next(fresh)
    links = zip(clause, (a, b, c), (b, c, a), strict=True)
    return [*((literal, -start, end) for literal, start, end in links), (a, b, c), (-a, -b, -c)]
