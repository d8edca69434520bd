"""Picking with places, caps and ties: whatever the sequence, the result is PO.

A turn gives the agent one more good of the best class in which that is possible, if need be by
moving others to goods that they like as much. So the turns' ranks, in order, are as good as they
can be, and an allocation that dominated the result would have let some turn do better.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

# An agent, and a rank at which it wants a good.
Claim: TypeAlias = tuple[int, int]


class Market:
    """The allocation so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._pairs = instance, holdable_pairs(instance)
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        self.room: list[int] = self._pairs.caps.tolist()
        self._free: list[int] = self._pairs.places.tolist()
        self._holders: list[dict[int, int]] = [{} for _ in range(instance.m)]
        # Goods of which no trade can free a place. Later turns never change that.
        self._settled = {good for good, free in enumerate(self._free) if not free}
        self._starts = np.searchsorted(self._pairs.agents, np.arange(instance.n + 1)).tolist()
        self._classes: dict[int, dict[int, list[int]]] = {}
        self._ranks_left: dict[int, list[int]] = {}

    def best_rank_left(self, agent: int) -> int | None:
        """The rank at which the agent's next turn tries first, or None if it is done."""
        if not self.room[agent] or len(self._settled) == self.instance.m:
            return None
        if agent not in self._classes:
            own = slice(*self._starts[agent : agent + 2])
            classes: dict[int, list[int]] = {}
            goods, ranks = self._pairs.goods[own].tolist(), self._pairs.ranks[own].tolist()
            for good, rank in zip(goods, ranks, strict=True):
                classes.setdefault(rank, []).append(good)
            self._classes[agent], self._ranks_left[agent] = classes, sorted(classes, reverse=True)
        left = self._ranks_left[agent]
        return left[-1] if left else None

    def try_rank(self, agent: int, rank: int) -> bool:
        """Add a good of the agent's best rank left, or else give that rank up."""
        if self._augment((agent, rank)):
            self.room[agent] -= 1
            return True
        self._ranks_left[agent].pop()
        return False

    def take_turn(self, agent: int) -> bool:
        """Whether the agent got a good. If not, it never will."""
        while (rank := self.best_rank_left(agent)) is not None:
            if self.try_rank(agent, rank):
                return True
        return False

    def allocation(self) -> Allocation:
        return Allocation.from_indices(self.instance, self.bundles)

    def _augment(self, start: Claim) -> bool:
        wanted_by: dict[int, Claim] = {}
        gives_up: dict[Claim, int | None] = {start: None}
        full: list[int] = []

        def claims() -> Iterator[Claim]:
            yield start
            for good in full:
                for claim in self._holders[good].items():
                    if claim not in gives_up:
                        gives_up[claim] = good
                        yield claim

        for claim in claims():
            agent, rank = claim
            held = self.bundles[agent]
            for good in self._classes[agent][rank]:
                if good not in wanted_by and good not in self._settled and good not in held:
                    wanted_by[good] = claim
                    if self._free[good]:
                        self._shift(good, wanted_by, gives_up)
                        return True
                    full.append(good)
        self._settled.update(full)
        return False

    def _shift(
        self, free: int, wanted_by: dict[int, Claim], gives_up: dict[Claim, int | None]
    ) -> None:
        self._free[free] -= 1
        good: int | None = free
        while good is not None:
            agent, rank = wanted_by[good]
            self.bundles[agent].add(good)
            self._holders[good][agent] = rank
            good = gives_up[agent, rank]
            if good is not None:
                self.bundles[agent].remove(good)
                del self._holders[good][agent]


def pick_in_rounds(instance: Instance, sequence: Sequence[int] | None = None) -> Allocation:
    """Repeat the sequence, by default of all agents, until none of it can take another good."""
    market = Market(instance)
    turns: Iterable[int] = range(instance.n) if sequence is None else sequence
    while turns:
        turns = [agent for agent in turns if market.take_turn(agent)]
    return market.allocation()
