"""Turning the fractions of a solver's counterexample into small whole numbers."""

from collections.abc import Sequence
from contextlib import closing
from math import lcm

from lexverify.conjectures.finding import Finder
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.logic.numbers import Exact
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part


def with_small_values(question: Question, candidate: Candidate) -> Candidate:
    """Change one group's values at a time, and keep each change that leaves a counterexample."""
    rows = _rows(candidate.instance)
    if not rows:
        return candidate
    from lexverify.conjectures.small_rows import smaller_rows

    with closing(Finder(question, "smt")) as finder:
        # A definition may compare two agents' values, and then only a common factor is safe.
        scale = lcm(*(value.denominator for row in rows for value in row))
        scaled = [[value * scale for value in row] for row in rows]
        candidate = _refuting(question, finder, scaled, candidate) or candidate
        waiting = list(candidate.instance.groups)
        for members in waiting:
            rows = _rows(candidate.instance)
            old = rows[members[0]]
            for row in smaller_rows(old, question.n):
                changed = [row if agent in members else kept for agent, kept in enumerate(rows)]
                if better := _refuting(question, finder, changed, candidate):
                    candidate = better
                    if max(abs(value) for value in row) < max(max(old), -min(old)):
                        waiting.append(members)
                    break
    return candidate


def _rows(instance: Instance) -> list[Sequence[Exact]]:
    """A row for each agent. Rankings have none."""
    values = instance.values
    return [] if values is None else [values[group] for group in instance.group_of]


def _refuting(
    question: Question, finder: Finder, rows: Sequence[Sequence[Exact]], old: Candidate
) -> Candidate | None:
    instance = Instance.from_values(rows)
    if not all(
        question.meets(Allocation(instance, owners), part.goal)
        for part, owners in old.allocations.items()
    ):
        return None
    found: dict[Part, Owners | None] = dict(old.allocations)

    def is_met(part: Part) -> bool:
        if part not in found:
            found[part] = finder.find(instance, part)
        return found[part] is not None

    if question.holds(instance, is_met):
        return None
    return Candidate(instance, {part: owners for part, owners in found.items() if owners})
