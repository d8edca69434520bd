"""Turning the fractions of a solver's counterexample into small whole numbers."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from math import gcd, lcm

from lexverify.conjectures.finding import Finder
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.logic.numbers import Exact
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part

_ROUNDED_UP_TO = 60


def with_small_values(question: Question, candidate: Candidate) -> Candidate:
    """Round one group's values at a time, and keep each change that leaves a counterexample."""
    with closing(Finder(question, "smt")) as finder:
        # A definition may compare two agents' values, and then only a common factor is safe.
        rows = _rows(candidate.instance)
        scale = lcm(*(value.denominator for row in rows for value in row))
        scaled = [[value * scale for value in row] for row in rows]
        candidate = _refuting(question, finder, scaled, candidate) or candidate
        for members in list(candidate.instance.groups) * 2:
            rows = _rows(candidate.instance)
            for smaller in _roundings(rows[members[0]]):
                changed = [smaller if agent in members else row for agent, row in enumerate(rows)]
                if better := _refuting(question, finder, changed, candidate):
                    candidate = better
                    break
    return candidate


def _rows(instance: Instance) -> list[Sequence[Exact]]:
    assert instance.values is not None
    return [instance.values[group] for group in instance.group_of]


def _roundings(row: Sequence[Exact]) -> Iterator[Sequence[Exact]]:
    """Whole rows of the same shape, the smallest first; the last one is in exact proportion."""
    scale = lcm(*(value.denominator for value in row))
    whole = [int(value * scale) for value in row]
    exact = [value // (gcd(*whole) or 1) for value in whole]
    largest = max(map(abs, exact))
    for top in range(1, min(largest, _ROUNDED_UP_TO)):
        yield [round(Fraction(value * top, largest)) for value in exact]
    if exact != list(row):
        yield exact


def _refuting(
    question: Question, finder: Finder, rows: Sequence[Sequence[Exact]], old: Candidate
) -> Candidate | None:
    instance = Instance.from_values(rows)
    found: dict[Part, Owners | None] = {}

    def is_met(part: Part) -> bool:
        if part not in found:
            known = old.allocations.get(part)
            serves = known is not None and question.meets(Allocation(instance, known), part.goal)
            found[part] = known if serves else finder.find(instance, part)
        return found[part] is not None

    if question.holds(instance, is_met):
        return None
    return Candidate(instance, {part: owners for part, owners in found.items() if owners})
