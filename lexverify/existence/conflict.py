"""A minimal set of requirements that cannot hold together, for a no that needed the solver."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from typing import TypeAlias

from lexverify.cnf.demand import RM, Demand
from lexverify.cnf.formula import AllocationFormula
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.existence.engines import decide_by_solver
from lexverify.existence.facts import Fact, blocks, goes_to
from lexverify.model.allocation import names_of
from lexverify.model.instance import Instance
from lexverify.properties import Property
from lexverify.wording import counted, listing, printable

# A property, for some groups of agents (for RM, some goods), or as a whole.
Requirement: TypeAlias = tuple[Property, Sequence[int] | None]

# Lifting RM from a good gives every agent a variable for it, so large instances keep RM whole.
_SPLIT_RM_UP_TO_PAIRS = 2_000
_MOST_LINES = 12


def tell_conflict(question: Demand, solver: str | None) -> tuple[list[Fact], list[str]]:
    """Return the facts of a minimal conflict, and the same in a few lines."""
    instance = question.instance

    def impossible(requirements: Sequence[Requirement]) -> bool:
        weaker = _demand(instance, requirements)
        # Guesses under caps are many, and aim at all agents, whatever the scopes.
        return decide_by_solver(weaker, solver, guess=instance.capacity is None).allocation is None

    # RM comes first and so is kept for as long as possible, which keeps the formulas small.
    every: list[Requirement] = [(RM, None)] if question.has_rm else []
    for wanted in question.properties:
        if wanted.is_per_agent:
            every += [(wanted, [group]) for group in range(len(instance.groups))]
        elif wanted != RM or not question.has_rm:
            every.append((wanted, None))
    large = instance.n * instance.m > _SPLIT_RM_UP_TO_PAIRS
    conflict = _quick_conflict(question, every, impossible, solver) if large else None
    conflict = conflict or _minimal(impossible, [], every, background_is_new=False)
    if question.has_rm and (RM, None) in conflict and not large:
        conflict.remove((RM, None))
        parts: list[Requirement] = [(RM, block) for block in blocks(question, range(instance.m))]
        conflict = _minimal(impossible, conflict, parts, background_is_new=True) + conflict
    facts = [_fact(question, *requirement) for requirement in conflict]
    lines = [fact.text for fact in facts]
    if len(lines) > _MOST_LINES:
        half = _MOST_LINES // 2 - 1
        lines[half:-half] = [f"... and {len(lines) - 2 * half:,} more; the JSON result lists them."]
    if len(facts) == 1:
        return facts, ["No allocation meets even this one demand:", *lines]
    demands = counted(len(facts), "demand")
    return facts, [f"No allocation meets these {demands}; without any one, some does:", *lines]


def _demand(instance: Instance, requirements: Sequence[Requirement]) -> Demand:
    scopes: dict[Property, list[int]] = {}
    for wanted, scope in requirements:
        if scope is not None:
            scopes.setdefault(wanted, []).extend(scope)
    return Demand(instance, list(dict.fromkeys(wanted for wanted, _ in requirements)), scopes)


def _quick_conflict(
    question: Demand,
    every: list[Requirement],
    impossible: Callable[[Sequence[Requirement]], bool],
    solver: str | None,
) -> list[Requirement] | None:
    """Search among the allocations that the whole question's presolve leaves, which are few.

    An allocation found there is one of the weaker question too, so each requirement that is kept
    is needed. That those are enough is then checked without the restriction.
    """
    whole = Presolver(question).state
    base = AllocationFormula(whole) if question.instance.capacity is None else None
    kept = every[: question.has_rm]

    def impossible_there(requirements: Sequence[Requirement]) -> bool:
        weaker = _demand(question.instance, requirements)
        statement = StatedQuestion(replace(whole, question=weaker), base)
        with closing(statement.engine(solver)) as engine:
            return engine.solve() is None

    needed = _minimal(impossible_there, kept, every[len(kept) :], background_is_new=True)
    if not needed or not impossible(kept + needed):
        return None
    return needed if kept and impossible(needed) else kept + needed


def _minimal(
    impossible: Callable[[Sequence[Requirement]], bool],
    background: list[Requirement],
    candidates: list[Requirement],
    background_is_new: bool,
) -> list[Requirement]:
    """Junker's QuickXplain: the candidates that are needed to contradict the background."""
    if background_is_new and impossible(background):
        return []
    if len(candidates) <= 1:
        return candidates
    first, second = candidates[: len(candidates) // 2], candidates[len(candidates) // 2 :]
    from_second = _minimal(impossible, background + first, second, True)
    return _minimal(impossible, background + from_second, first, bool(from_second)) + from_second


def _fact(question: Demand, wanted: Property, scope: Sequence[int] | None) -> Fact:
    instance = question.instance
    if scope is None:
        of_profile = all(leaf.is_of_profile for leaf in wanted.leaves())
        text = f"The {'profile' if of_profile else 'allocation'} is {wanted.title}."
        return Fact("holds", wanted.name, (), (), text)
    if wanted == RM:
        return goes_to(question, scope)
    members = instance.groups[scope[0]]
    agents = names_of(instance.agents, members)
    if wanted.kind == "served":
        return Fact("fair-to", wanted.name, agents, (), f"Something goes to {listing(agents)}.")
    view = f" ({_ranking(instance, members[0])})" if instance.domain.ranked_goods else ""
    text = f"The allocation is {wanted.title} for {listing(agents, most=3)}{view}."
    return Fact("fair-to", wanted.name, agents, (), text)


def _ranking(instance: Instance, agent: int) -> str:
    order, rank = instance.order_of(agent)[:6], instance.rank_of(agent)
    ranking = printable(instance.goods[order[0]])
    for better, good in pairwise(order):
        sign = "~" if rank[good] == rank[better] else ">"
        ranking += f" {sign} {printable(instance.goods[good])}"
    return ranking + (" ..." if instance.m > len(order) else "")
