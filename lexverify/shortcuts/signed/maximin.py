"""MMS for signed rankings, by a greedy partition, and for additive values, by an exact search."""

import math
from collections.abc import Sequence
from contextlib import suppress

from lexverify.model.allocation import Allocation, names_of
from lexverify.model.instance import Instance
from lexverify.model.valuation import Row, Valuation, whole_rows
from lexverify.shortcuts.maximin.checker import MissedShare
from lexverify.shortcuts.signed.targets import OutOfSteps, TargetSearch, utilities


def ranked_share(instance: Instance, agent: int) -> list[int]:
    """Return the worst bundle of the agent's best n-partition, most important item first.

    Goods are dealt evenly to the bundles that are worst so far. So are chores, until some bundle is
    ahead: it stays ahead with all later chores.
    """
    share, signs = [], instance.sign_of(agent)
    worst_bundles = instance.n
    for tied in instance.classes_of(agent):
        each, extra = divmod(len(tied), worst_bundles)
        if signs[tied[0]] > 0:
            share += tied[:each]
            worst_bundles -= extra
        elif worst_bundles == instance.n:
            share += tied[: each + (extra > 0)]
            worst_bundles = extra or worst_bundles
    return share


def find_ranked_violation(instance: Instance, allocation: Allocation) -> MissedShare | None:
    """Return an agent that prefers its maximin share to its bundle, if there is one."""
    for members in instance.groups:
        weights = Valuation(instance).weights(members[0])
        share = ranked_share(instance, members[0])
        own, agent = min((sum([weights[g] for g in allocation.bundles[a]]), a) for a in members)
        if own < sum([weights[item] for item in share]):
            return _missed(allocation, agent, share)
    return None


class ShareBounds:
    """What is known of the maximin share under one row of values. It narrows as it is asked."""

    def __init__(self, row: Row, parts: int) -> None:
        self._row, self._parts = row, parts
        self._search: TargetSearch | None = None
        self.high = sum(row) // parts
        self._adopt([0] * len(row))

    def exceeds(self, value: int, steps: float = math.inf) -> bool:
        """Whether the share is above the value. If so, `bundle` is, and is a partition's worst."""
        if self.low <= value < self.high:
            self._search = self._search or TargetSearch(
                [self._row] * self._parts, [1] * self._parts
            )
            self._search.steps = steps
            found = self._search.reach([value + 1] * self._parts)
            if found is None:
                self.high = value
            else:
                self._adopt(found)
        return value < self.low

    def narrow(self, steps: int) -> None:
        """Close the bounds by bisection, until one search takes more than `steps`."""
        with suppress(OutOfSteps):
            while self.low < self.high:
                self.exceeds((self.low + self.high) // 2, steps)

    def _adopt(self, partition: Sequence[int]) -> None:
        worths = utilities([self._row] * self._parts, partition)
        self.low: int = min(worths)
        worst = worths.index(self.low)
        self.bundle = [item for item, part in enumerate(partition) if part == worst]


def share_bounds(instance: Instance, agent: int) -> ShareBounds:
    key = ShareBounds, instance.group_of[agent]
    if key not in instance.derived:
        instance.derived[key] = ShareBounds(whole_rows(instance)[agent], instance.n)
    bounds: ShareBounds = instance.derived[key]
    return bounds


def find_additive_violation(instance: Instance, allocation: Allocation) -> MissedShare | None:
    """Return an agent that prefers every bundle of some partition to its own, if there is one."""
    for agent, own in enumerate(utilities(whole_rows(instance), allocation.owners)):
        bounds = share_bounds(instance, agent)
        if bounds.exceeds(own):
            share = sorted(bounds.bundle, key=instance.rank_of(agent).__getitem__)
            return _missed(allocation, agent, share)
    return None


def _missed(allocation: Allocation, agent: int, share: Sequence[int]) -> MissedShare:
    instance = allocation.instance
    own = names_of(instance.goods, allocation.best_first(agent))
    return MissedShare(instance.agents[agent], own, names_of(instance.goods, share))
