"""A profile with its outcome, and the definitions of the axioms as tests on two such cases."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, TypeAlias

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.bundles import prefers
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.properties import Property
from lexverify.wording import listing

Profile: TypeAlias = tuple[tuple[int, ...], ...]


def agent_name(agent: int) -> str:
    return f"a{agent + 1}"


def good_names(m: int) -> Sequence[str]:
    """Goods are letters, as long as those last."""
    return ascii_lowercase[:m] if m <= 26 else [f"g{good + 1}" for good in range(m)]


def goods_text(goods: Sequence[int], m: int) -> str:
    names = good_names(m)
    return ("" if m <= 26 else ",").join(names[good] for good in goods)


def profile_text(profile: Sequence[Sequence[int]]) -> str:
    """Return "abc bac": the rankings, best good first."""
    return " ".join(goods_text(order, len(order)) for order in profile)


def outcome_text(owners: Sequence[int], n: int) -> str:
    """Return "ac|b|-": the bundles, with a dash for an empty one."""
    bundles = ([good for good, owner in enumerate(owners) if owner == a] for a in range(n))
    return "|".join(goods_text(bundle, len(owners)) or "-" for bundle in bundles)


@dataclass(frozen=True)
class Case:
    """What a mechanism does at one profile."""

    orders: Profile
    owners: tuple[int, ...]

    @property
    def allocation(self) -> Allocation:
        """The outcome; its `instance` is the profile."""
        instance = Instance.from_orders(self.orders, goods=good_names(len(self.owners)))
        return Allocation(instance, self.owners)

    def bundle(self, agent: int) -> list[int]:
        return [good for good, owner in enumerate(self.owners) if owner == agent]

    def bundle_text(self, agent: int) -> str:
        names = good_names(len(self.owners))
        return "{" + ", ".join(names[good] for good in self.bundle(agent)) + "}"

    def envies(self, other: "Case", agent: int) -> bool:
        """Whether the agent, ranking as it does here, prefers its bundle in the other case."""
        rank = sorted(range(len(self.owners)), key=self.orders[agent].__getitem__)
        return prefers(rank, other.bundle(agent), self.bundle(agent))

    def to_json(self) -> dict[str, Any]:
        allocation = self.allocation
        return {"profile": allocation.instance.preferences(), "allocation": allocation.to_json()}

    def __str__(self) -> str:
        return f"{profile_text(self.orders)} -> {outcome_text(self.owners, len(self.orders))}"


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
    gainers = [a for a in [*liars, *range(len(truth.orders))] if truth.envies(lie, a)]
    if not gainers or any(truth.bundle(a) != lie.bundle(a) for a in set(liars) - set(gainers)):
        return None
    coalition = sorted({*liars, gainers[0]})
    rest = f", and nobody in the coalition {listing(map(agent_name, coalition), most=20)} loses"
    return _misreport(
        "joint-manipulation", truth, lie, coalition, gainers[0], rest * (len(coalition) > 1)
    )


def bossiness(truth: Case, lie: Case) -> Breach | None:
    """One agent misreports, keeps its bundle, and changes another's."""
    liars = _liars(truth, lie)
    moved = [a for a in range(len(truth.orders)) if truth.bundle(a) != lie.bundle(a)]
    if len(liars) != 1 or not moved or liars[0] in moved:
        return None
    keeps = f", while {agent_name(liars[0])} keeps {truth.bundle_text(liars[0])}"
    return _misreport("bossiness", truth, lie, liars, moved[0], keeps)


def goods_bias(case: Case, other: Case) -> Breach | None:
    """The other profile is this one with the goods renamed, but its outcome is not."""
    new = dict(sorted(zip(case.orders[0], other.orders[0], strict=True)))
    if tuple(tuple(new[good] for good in order) for order in case.orders) != other.orders:
        return None
    expected = [NOBODY] * len(new)
    for good, owner in enumerate(case.owners):
        expected[new[good]] = owner
    if tuple(expected) == other.owners:
        return None
    names = good_names(len(new))
    renaming = ", ".join(f"{names[old]} to {names[new[old]]}" for old in new if old != new[old])
    message = f"Renaming {renaming} should give {outcome_text(expected, len(case.orders))}."
    return Breach("goods-bias", message, case, other)


def agent_bias(case: Case, other: Case, first: int, second: int) -> Breach | None:
    """Two agents have traded rankings in the other profile, but not bundles."""
    trade = {first: second, second: first}
    expected = tuple(trade.get(owner, owner) for owner in case.owners)
    traded = tuple(case.orders[trade.get(a, a)] for a in range(len(case.orders)))
    if traded != other.orders or expected == other.owners:
        return None
    agents = agent_name(first), agent_name(second)
    message = (
        f"When {listing(agents)} trade rankings, the outcome should be "
        f"{outcome_text(expected, len(case.orders))}."
    )
    return Breach("agent-bias", message, case, other, agents)


def _liars(truth: Case, lie: Case) -> list[int]:
    return [a for a, order in enumerate(truth.orders) if order != lie.orders[a]]


def _misreport(
    kind: str, truth: Case, lie: Case, agents: list[int], affected: int, ending: str = ""
) -> Breach:
    reports = " and ".join(
        f"{agent_name(a)} reports {profile_text([lie.orders[a]])}" for a in _liars(truth, lie)
    )
    message = (
        f"If {reports}, {agent_name(affected)} gets {lie.bundle_text(affected)} "
        f"in place of {truth.bundle_text(affected)}{ending}."
    )
    return Breach(kind, message, truth, lie, tuple(map(agent_name, agents)))
