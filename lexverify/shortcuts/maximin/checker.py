"""MMS: every agent does as well as the worst bundle of its best partition."""

from dataclasses import dataclass
from itertools import groupby

from lexverify.model.allocation import Allocation, names_of
from lexverify.model.bundles import standing
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.wording import listing, printable, written_partition


@dataclass(frozen=True)
class MissedShare(Violation):
    """`agent`, holding `own`, prefers its maximin share `share`: the worst of `partition`."""

    kind = "missed-share"
    agent: str
    own: tuple[str, ...]
    share: tuple[str, ...]
    partition: tuple[tuple[str, ...], ...] = ()

    def __str__(self) -> str:
        best = f" Its best partition is {written_partition(self.partition)}."
        return (
            f"{printable(self.agent)} misses its maximin share: "
            f"it prefers {listing(self.share)} to {listing(self.own)}."
        ) + (best if self.partition else "")


def best_partition(instance: Instance, agent: int) -> list[list[int]]:
    """Give each good, best first, to a bundle that is worst so far. The worst one comes last."""
    bundles: list[list[int]] = [[] for _ in range(instance.n)]
    ahead = 0
    for tied in instance.classes_of(agent):
        worst_bundles = instance.n - ahead
        for turn, good in enumerate(tied):
            bundles[ahead + turn % worst_bundles].append(good)
        ahead += len(tied) % worst_bundles
    return bundles


def maximin_share(instance: Instance, agent: int) -> list[int]:
    """Return the worst bundle of the agent's best n-partition, best good first.

    Each class is dealt evenly to the bundles that are worst so far. A bundle that gets an extra
    good is ahead for good, since later classes cannot make up for it.
    """
    order = instance.order_of(agent)
    if instance.last_ranks[instance.group_of[agent]] == instance.m - 1:
        # Without ties the first n - 1 goods each put one bundle ahead.
        return list(order[instance.n - 1 :])
    share = []
    worst_bundles = instance.n
    for _, members in groupby(order, instance.rank_of(agent).__getitem__):
        tied = list(members)
        each, extra = divmod(len(tied), worst_bundles)
        share += tied[:each]
        worst_bundles -= extra
    return share


def find_mms_violation(instance: Instance, allocation: Allocation) -> MissedShare | None:
    """Return an agent that prefers its maximin share to its bundle, if there is one."""
    if instance.m < instance.n:
        # Every partition has an empty bundle.
        return None
    for members in instance.groups:
        rank = instance.rank_of(members[0])
        share = maximin_share(instance, members[0])
        own, agent = max([(standing(rank, allocation.bundles[a]), a) for a in members])
        if rank[share[0]] <= own[0] and standing(rank, share) < own:
            parts = best_partition(instance, agent)
            return MissedShare(
                instance.agents[agent],
                names_of(instance.goods, allocation.best_first(agent)),
                names_of(instance.goods, parts[-1]),
                tuple([names_of(instance.goods, part) for part in parts]),
            )
    return None
