"""Presolve steps. Each carries a witness, which `fault` checks without any search.

encodings/presolve.md gives the soundness argument for each.
"""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

from lexverify.cnf.demand import Demand
from lexverify.model.bundles import NOTHING, standing
from lexverify.properties import Property
from lexverify.shortcuts.maximin.checker import maximin_share

EFX = Property("efx")
MMS = Property("mms")
_TOLERANCE = {"ef": 0, "efx": 1}


def tolerance(wanted: Property) -> int | None:
    """How many goods a rival may hold above all of an agent's own; None if envy is not at issue."""
    return wanted.k if wanted.kind == "efK" else _TOLERANCE.get(wanted.kind)


def harmless_takers(question: Demand, wanted: Property, good: int) -> list[int]:
    """The groups that could hold a good which some agent ranks above all of its own."""
    takers = question.takers(good)
    if wanted != EFX:
        return takers
    # Under EFX an envied agent holds one good, so it cannot be sure of another.
    sure = question.sure_goods
    return [group for group in takers if not sure[group] or sure[group] == [good]]


@dataclass
class Presolved:
    """A question with what its steps have established."""

    question: Demand
    steps: list["Step"] = field(default_factory=list)
    # Whether variables are made for eligible pairs only.
    only_eligible: bool = False
    # Every member of the group holds a good of this rank or better, because of that step.
    needs: dict[int, tuple[int, "Step"]] = field(default_factory=dict)
    # The properties that say no more than that bundles are small.
    capping: list[Property] = field(default_factory=list)
    ordered: bool = False
    shortage: "Shortage | None" = None

    def record(self, step: "Step") -> None:
        self.steps.append(step)
        step.apply(self)

    def demand(self, group: int, rank: int, reason: "Step") -> None:
        if group not in self.needs or rank < self.needs[group][0]:
            self.needs[group] = (rank, reason)

    def needed_goods(self, group: int) -> list[int]:
        """Each member of a group with a need holds one of these goods."""
        instance, candidates = self.question.instance, self.question.candidates(group)
        rank = instance.rank_of(instance.groups[group][0])
        return candidates[: bisect_right(candidates, self.needs[group][0], key=rank.__getitem__)]


class Step(ABC):
    kind: ClassVar[str]

    @abstractmethod
    def fault(self, state: Presolved) -> str | None:
        """Say why the witness does not support the step, or return None."""

    @abstractmethod
    def apply(self, state: Presolved) -> None: ...


@dataclass(frozen=True)
class EligibleOnly(Step):
    """RM: a good goes only to an agent that gives it its best rank."""

    kind = "eligible-only"
    best_ranks: Sequence[int]

    def fault(self, state: Presolved) -> str | None:
        if not state.question.has_rm:
            return "rank-maximality is not asked for"
        if list(self.best_ranks) != state.question.instance.best_ranks.tolist():
            return "these are not the best ranks of the goods"
        return None

    def apply(self, state: Presolved) -> None:
        state.only_eligible = True


@dataclass(frozen=True)
class EnvyNeed(Step):
    """Others cannot hold all these goods unenvied, so each member holds one at least as good."""

    kind = "envy-need"
    property: Property
    group: int
    goods: Sequence[int]

    def fault(self, state: Presolved) -> str | None:
        return _room_fault(state.question, self.property, self.goods, self.group)

    def apply(self, state: Presolved) -> None:
        instance = state.question.instance
        rank = instance.rank_of(instance.groups[self.group][0])
        state.demand(self.group, max([rank[good] for good in self.goods]), self)


@dataclass(frozen=True)
class NobodyEmpty(Step):
    """These goods make some bundle too large for an empty-handed agent to accept."""

    kind = "nobody-empty"
    property: Property
    goods: Sequence[int]

    def fault(self, state: Presolved) -> str | None:
        return _room_fault(state.question, self.property, self.goods, None)

    def apply(self, state: Presolved) -> None:
        for group in state.question.groups_under(self.property):
            state.demand(group, NOTHING, self)


@dataclass(frozen=True)
class ShareNeed(Step):
    """Goods below this rank cannot make up the group's maximin share."""

    kind = "share-need"
    group: int
    rank: int

    def fault(self, state: Presolved) -> str | None:
        question = state.question
        if MMS not in question.presolvable:
            return "MMS is not asked for"
        agent = question.instance.groups[self.group][0]
        rank = question.instance.rank_of(agent)
        worse = [good for good in question.candidates(self.group) if rank[good] > self.rank]
        if standing(rank, worse) <= standing(rank, maximin_share(question.instance, agent)):
            return "worse goods can make up the share"
        return None

    def apply(self, state: Presolved) -> None:
        state.demand(self.group, self.rank, self)


@dataclass(frozen=True)
class SomeoneEmpty(Step):
    """These agents outnumber the goods open to them, so one holds nothing and caps all bundles."""

    kind = "someone-empty"
    property: Property
    agents: Sequence[int]

    def fault(self, state: Presolved) -> str | None:
        question = state.question
        groups = {question.instance.group_of[agent] for agent in self.agents}
        return _envy_fault(question, self.property) or _count_fault(
            self.agents, (question.candidates(group) for group in groups)
        )

    def apply(self, state: Presolved) -> None:
        state.capping.append(self.property)


@dataclass(frozen=True)
class Shortage(Step):
    """These agents outnumber the goods of which each needs one, so the answer is no."""

    kind = "shortage"
    agents: Sequence[int]

    def fault(self, state: Presolved) -> str | None:
        groups = {state.question.instance.group_of[agent] for agent in self.agents}
        if not groups <= state.needs.keys():
            return "no earlier step shows that each of these agents needs a good"
        return _count_fault(self.agents, map(state.needed_goods, groups))

    def apply(self, state: Presolved) -> None:
        state.shortage = self


@dataclass(frozen=True)
class OrderIdentical(Step):
    """Agents with one ranking can swap bundles, so order them by their best goods."""

    kind = "order-identical"
    groups: Sequence[Sequence[int]]

    def fault(self, state: Presolved) -> str | None:
        if not state.question.is_symmetric:
            return "the question does not treat agents with equal rankings alike"
        identical = [members for members in state.question.instance.groups if len(members) > 1]
        if list(map(tuple, self.groups)) != identical:
            return "these are not the agents with equal rankings"
        return None

    def apply(self, state: Presolved) -> None:
        state.ordered = True


def _envy_fault(question: Demand, wanted: Property) -> str | None:
    if wanted not in question.presolvable or tolerance(wanted) is None:
        return f"{wanted.name} is not an envy property that is asked for"
    return None


def _room_fault(
    question: Demand, wanted: Property, goods: Sequence[int], without_one_of: int | None
) -> str | None:
    if fault := _envy_fault(question, wanted):
        return fault
    takers = {group for good in goods for group in harmless_takers(question, wanted, good)}
    agents = sum(len(question.instance.groups[group]) for group in takers)
    room = (agents - (without_one_of in takers)) * (tolerance(wanted) or 0)
    return None if len(set(goods)) > room else "the agents that may take these goods have room"


def _count_fault(agents: Sequence[int], options: Iterable[Sequence[int]]) -> str | None:
    goods = {good for some in options for good in some}
    return None if len(set(agents)) > len(goods) else "there are enough goods for these agents"
