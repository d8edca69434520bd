"""Picking with ties, places and caps: whatever the sequence, the result is PO.

A turn gives the agent one more item of the best class in which that is possible, if need be by
moving others to items that they like as much. So the turns' ranks, in order, are as good as they
can be, and an allocation that dominated the result would have let some turn do better.
"""

from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.feasible import caps_of, places_of
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

# An agent, and a rank at which it wants an item.
Claim: TypeAlias = tuple[int, int]
Numbers: TypeAlias = NDArray[np.integer[Any]]


def pick_with_trades(instance: Instance, turns: Iterable[int]) -> Allocation:
    """Without places and caps, let each agent in turn take an item, until none is free."""
    market = Market(instance)
    for _, agent in zip(range(instance.m), turns, strict=False):
        market.take_turn(agent)
    return market.allocation()


class Market:
    """The allocation so far. Each agent ends with items exactly as good as those that it took."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        # Who took each item last. Where it has one place, that is its holder.
        self.owners = np.full(instance.m, NOBODY)
        self._room, self._free = list(caps_of(instance)), list(places_of(instance))
        self._places_left = sum(self._free)
        self._holders: list[dict[int, int]] = [{} for _ in range(instance.m)]
        # An item is settled once no trade can free a place of it. Later turns never change that.
        self._is_open = np.ones(instance.m, bool)
        self._settled: set[int] = set()
        self._rank_reached: dict[int, int] = {}
        # Each claim's items, and backwards those of them that may still have a free place.
        self._items: dict[Claim, list[int]] = {}
        self._untried: dict[Claim, list[int]] = {}
        self._pairs = None if instance.capacity is None else holdable_pairs(instance)
        if self._pairs is not None:
            self._starts = np.searchsorted(self._pairs.agents, np.arange(instance.n + 1)).tolist()

    def take_turn(self, agent: int) -> bool:
        """Whether the agent got an item. If not, it never will."""
        while self._room[agent] and self._places_left:
            claim = agent, self._rank_reached.get(agent, -1)
            if claim in self._items and self._augment(claim):
                self._room[agent] -= 1
                return True
            self._reach_next_class(claim)
        return False

    def allocation(self) -> Allocation:
        return Allocation.from_indices(self.instance, self.bundles)

    def _open_items(self, agent: int) -> tuple[Numbers, Numbers]:
        """The items that the agent may hold and that are not settled, and its ranks for them."""
        if self._pairs is None:
            items = self._is_open.nonzero()[0]
            return items, self.instance.likings[self.instance.group_of[agent]][items]
        own = slice(*self._starts[agent : agent + 2])
        is_open = self._is_open[self._pairs.goods[own]]
        return self._pairs.goods[own][is_open], self._pairs.ranks[own][is_open]

    def _reach_next_class(self, spent: Claim) -> None:
        agent, rank = spent
        items, ranks = self._open_items(agent)
        later = ranks[ranks > rank]
        if not len(later):
            self._room[agent] = 0
            return
        self._rank_reached[agent] = rank = int(later.min())
        self._items[agent, rank] = items[ranks == rank].tolist()
        self._untried[agent, rank] = self._items[agent, rank][::-1]

    def _free_item(self, claim: Claim) -> int | None:
        """A full item stays full, and only a full one is given up, so none is tried twice."""
        untried, held = self._untried[claim], self.bundles[claim[0]]
        while untried and (not self._free[untried[-1]] or untried[-1] in held):
            untried.pop()
        return untried[-1] if untried else None

    def _augment(self, start: Claim) -> bool:
        """Take a free item, or else the first of which equal trades can free a place."""
        if (free := self._free_item(start)) is not None:
            self._trade([(start, free)])
            return True
        for item in self._items[start]:
            if item not in self._settled and (chain := self._chain(start, item)):
                self._trade(chain)
                return True
        return False

    def _chain(self, start: Claim, first: int) -> list[tuple[Claim, int]]:
        """Search breadth first for trades. Each claim takes an item that the next gives up."""
        # An agent has a place of its own item already, and so wants any other.
        is_own = first in self.bundles[start[0]]
        wanted_by = {} if is_own else {first: start}
        gives_up = dict.fromkeys([start] if is_own else self._holders[first].items(), first)
        chain = list(islice(self._explore(wanted_by, gives_up), 1))
        if not chain:
            self._settled.update(wanted_by)
            self._is_open[list(wanted_by)] = False
            return []
        while (chain[-1][0] != start) if is_own else (chain[-1][1] != first):
            item = gives_up[chain[-1][0]]
            chain.append((wanted_by[item], item))
        return chain[::-1]

    def _explore(
        self, wanted_by: dict[int, Claim], gives_up: dict[Claim, int]
    ) -> Iterator[tuple[Claim, int]]:
        """Extend both tables, and yield the claims that they reach which have a free item."""
        claims = list(gives_up)
        yield from ((c, free) for c in claims if (free := self._free_item(c)) is not None)
        for claim in claims:
            held = self.bundles[claim[0]]
            for item in self._items[claim]:
                if item in wanted_by or item in self._settled or item in held:
                    continue
                wanted_by[item] = claim
                for holder in self._holders[item].items():
                    if holder not in gives_up:
                        gives_up[holder] = item
                        claims.append(holder)
                        if (free := self._free_item(holder)) is not None:
                            yield holder, free

    def _trade(self, chain: list[tuple[Claim, int]]) -> None:
        for (_, item), ((agent, _), _) in pairwise(chain):
            self.bundles[agent].remove(item)
            del self._holders[item][agent]
        for (agent, rank), item in chain:
            self.bundles[agent].add(item)
            self._holders[item][agent], self.owners[item] = rank, agent
        self._free[chain[-1][1]] -= 1
        self._places_left -= 1
