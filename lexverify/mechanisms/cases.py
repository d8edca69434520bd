"""A profile with its outcome, and the definitions of the axioms as tests on two such cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexverify.mechanisms.rankings import (
    Order,
    Profile,
    by_importance,
    item_names,
    items_text,
    prefers,
    profile_text,
    ranking_text,
    renamed,
)
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.properties import Property
from lexverify.wording import listing


def agent_name(agent: int) -> str:
    return f"a{agent + 1}"


def outcome_text(owners: Sequence[int], n: int) -> str:
    """Return "ac|b|-": the bundles, with a dash for an empty one."""
    bundles = ([good for good, owner in enumerate(owners) if owner == a] for a in range(n))
    return "|".join(items_text(bundle, len(owners)) or "-" for bundle in bundles)


@dataclass(frozen=True)
class Case:
    """What a mechanism does at one profile."""

    rankings: Profile
    owners: tuple[int, ...]

    @property
    def orders(self) -> tuple[Order, ...]:
        """Each agent's items, most important first. Ties and signs are in `rankings`."""
        return tuple(map(by_importance, self.rankings))

    @property
    def allocation(self) -> Allocation:
        """The outcome; its `instance` is the profile."""
        levels = np.array(self.rankings)
        unsigned = Instance.from_ranks(np.abs(levels) - 1, goods=item_names(len(self.owners)))
        return Allocation(unsigned.with_signs(np.sign(levels)), self.owners)

    def bundle(self, agent: int) -> list[int]:
        return [good for good, owner in enumerate(self.owners) if owner == agent]

    def bundle_text(self, agent: int) -> str:
        names = item_names(len(self.owners))
        return "{" + ", ".join(names[good] for good in self.bundle(agent)) + "}"

    def envies(self, other: "Case", agent: int) -> bool:
        """Whether the agent, ranking as it does here, prefers its bundle in the other case."""
        return prefers(self.rankings[agent], other.bundle(agent), self.bundle(agent))

    def loses_in(self, other: "Case", agent: int) -> bool:
        """Whether the agent, ranking as it does here, prefers its bundle in this case."""
        return prefers(self.rankings[agent], self.bundle(agent), other.bundle(agent))

    def to_json(self) -> dict[str, Any]:
        allocation, names = self.allocation, item_names(len(self.owners))
        chores = {
            agent_name(agent): [names[item] for item in by_importance(ranking) if ranking[item] < 0]
            for agent, ranking in enumerate(self.rankings)
        }
        return {
            "profile": allocation.instance.preferences(),
            **({"chores": chores} if any(chores.values()) else {}),
            "allocation": allocation.to_json(),
        }

    def __str__(self) -> str:
        return f"{profile_text(self.rankings)} -> {outcome_text(self.owners, len(self.rankings))}"


@dataclass(frozen=True)
class Breach:
    """How a mechanism fails an axiom: at `case`, or between it and `other`.

    `agents` are those who misreport or trade places; `cause` is a property's own witness.
    """

    kind: str
    message: str
    case: Case
    other: Case | None = None
    agents: tuple[str, ...] = ()
    cause: Violation | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "message": self.message,
            **self.case.to_json(),
            "agents": list(self.agents),
            "other": self.other and self.other.to_json(),
            "cause": self.cause and self.cause.to_json(),
        }

    def __str__(self) -> str:
        return "\n".join([self.message, *(str(case) for case in (self.case, self.other) if case)])


def bad_outcome(case: Case, wanted: Property) -> Breach | None:
    """The outcome lacks the property."""
    allocation = case.allocation
    cause = wanted.find_violation(allocation.instance, allocation)
    return None if cause is None else Breach("bad-outcome", str(cause), case, cause=cause)


def manipulation(truth: Case, lie: Case) -> Breach | None:
    """One agent misreports and gains."""
    liars = _liars(truth, lie)
    if len(liars) != 1 or not truth.envies(lie, liars[0]):
        return None
    return _misreport("manipulation", truth, lie, liars, liars[0])


def joint_manipulation(truth: Case, lie: Case) -> Breach | None:
    """No liar loses and somebody gains; the coalition is the liars and that agent."""
    liars = _liars(truth, lie)
    gainers = [a for a in [*liars, *range(len(truth.rankings))] if truth.envies(lie, a)]
    if not gainers or any(truth.loses_in(lie, a) for a in liars):
        return None
    coalition = sorted({*liars, gainers[0]})
    rest = f", and nobody in the coalition {listing(map(agent_name, coalition), most=20)} loses"
    return _misreport(
        "joint-manipulation", truth, lie, coalition, gainers[0], rest * (len(coalition) > 1)
    )


def bossiness(truth: Case, lie: Case) -> Breach | None:
    """One agent misreports, keeps its bundle, and changes another's."""
    liars = _liars(truth, lie)
    moved = [a for a in range(len(truth.rankings)) if truth.bundle(a) != lie.bundle(a)]
    if len(liars) != 1 or not moved or liars[0] in moved:
        return None
    keeps = f", while {agent_name(liars[0])} keeps {truth.bundle_text(liars[0])}"
    return _misreport("bossiness", truth, lie, liars, moved[0], keeps)


def goods_bias(case: Case, other: Case, new: Sequence[int]) -> Breach | None:
    """The other profile is this one with each item g called `new[g]`, but its outcome is not."""
    expected = renamed(case.owners, new)
    rankings = tuple(renamed(ranking, new) for ranking in case.rankings)
    if rankings != other.rankings or expected == other.owners:
        return None
    names = item_names(len(new))
    renaming = ", ".join(f"{names[old]} to {names[g]}" for old, g in enumerate(new) if old != g)
    message = f"Renaming {renaming} should give {outcome_text(expected, len(rankings))}."
    return Breach("goods-bias", message, case, other)


def agent_bias(case: Case, other: Case, first: int, second: int) -> Breach | None:
    """Two agents have traded rankings in the other profile, but not bundles."""
    trade = {first: second, second: first}
    expected = tuple(trade.get(owner, owner) for owner in case.owners)
    traded = tuple(case.rankings[trade.get(a, a)] for a in range(len(case.rankings)))
    if traded != other.rankings or expected == other.owners:
        return None
    agents = agent_name(first), agent_name(second)
    message = (
        f"When {listing(agents)} trade rankings, the outcome should be "
        f"{outcome_text(expected, len(case.rankings))}."
    )
    return Breach("agent-bias", message, case, other, agents)


def _liars(truth: Case, lie: Case) -> list[int]:
    return [a for a, ranking in enumerate(truth.rankings) if ranking != lie.rankings[a]]


def _misreport(
    kind: str, truth: Case, lie: Case, agents: list[int], affected: int, ending: str = ""
) -> Breach:
    reports = " and ".join(
        f"{agent_name(a)} reports {ranking_text(lie.rankings[a])}" for a in _liars(truth, lie)
    )
    message = (
        f"If {reports}, {agent_name(affected)} gets {lie.bundle_text(affected)} "
        f"in place of {truth.bundle_text(affected)}{ending}."
    )
    return Breach(kind, message, truth, lie, tuple(map(agent_name, agents)))
