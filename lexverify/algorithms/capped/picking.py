"""Picking with places, caps and ties: whatever the sequence, the result is PO.

A turn gives the agent one more good of the best class in which that is possible, if need be by
moving others to goods that they like as much. So the turns' ranks, in order, are as good as they
can be, and an allocation that dominated the result would have let some turn do better.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from lexverify.model.allocation import Allocation
from lexverify.model.bundles import standing
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

# An agent, and a rank at which it wants a good.
Claim: TypeAlias = tuple[int, int]


class Market:
    """The allocation so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._pairs = instance, holdable_pairs(instance)
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        self._room: list[int] = self._pairs.caps.tolist()
        self._free: list[int] = self._pairs.places.tolist()
        self._holders: list[dict[int, int]] = [{} for _ in range(instance.m)]
        # Goods of which no trade can free a place. Later turns never change that.
        self._settled = {good for good, free in enumerate(self._free) if not free}
        self._starts = np.searchsorted(self._pairs.agents, np.arange(instance.n + 1)).tolist()
        self._classes: dict[int, dict[int, list[int]]] = {}
        self._ranks_left: dict[int, list[int]] = {}

    def take_turn(self, agent: int) -> bool:
        """Whether the agent got a good. If not, it never will."""
        if not self._room[agent] or len(self._settled) == self.instance.m:
            return False
        if agent not in self._classes:
            self._list_classes(agent)
        ranks = self._ranks_left[agent]
        while ranks and not self._augment((agent, ranks[-1])):
            ranks.pop()
        self._room[agent] -= bool(ranks)
        return bool(ranks)

    def allocation(self) -> Allocation:
        return Allocation.from_indices(self.instance, self.bundles)

    def _list_classes(self, agent: int) -> None:
        own = slice(*self._starts[agent : agent + 2])
        classes: dict[int, list[int]] = {}
        goods, ranks = self._pairs.goods[own].tolist(), self._pairs.ranks[own].tolist()
        for good, rank in zip(goods, ranks, strict=True):
            classes.setdefault(rank, []).append(good)
        self._classes[agent], self._ranks_left[agent] = classes, sorted(classes, reverse=True)

    def _augment(self, start: Claim) -> bool:
        """Search breadth first for a chain of equal trades that ends at a free place."""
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


def pick_in_rounds(instance: Instance, sequence: Sequence[int] = ()) -> Allocation:
    """Repeat the sequence until none of it can take another good, and then that of all agents."""
    market = Market(instance)
    for turns in (sequence, range(instance.n)):
        while turns:
            turns = [agent for agent in turns if market.take_turn(agent)]
    return market.allocation()


def pick_all_at_once(instance: Instance, order: Iterable[int]) -> Allocation:
    """Serial dictatorship: each agent takes all that it can before the next one starts."""
    market = Market(instance)
    for agent in order:
        while market.take_turn(agent):
            pass
    return market.allocation()


def pick_worst_off_first(instance: Instance, order: Iterable[int] | None = None) -> Allocation:
    """Rounds in which those with the worst ranks so far go first. It is nearly always EF1."""
    market = Market(instance)

    def ranks_so_far(agent: int) -> list[int]:
        return standing(instance.rank_of(agent), market.bundles[agent])

    turns = list(range(instance.n) if order is None else order)
    while turns:
        turns = [agent for agent in turns if market.take_turn(agent)]
        # Of those that are level, the last to pick goes first.
        turns = sorted(turns, key=ranks_so_far)[::-1]
    return market.allocation()
