"""An EFX and PO allocation for rankings with ties, in polynomial time.

The procedure follows Hosseini, Mammadov and Wąs (arXiv 2404.19740). A good is available if it is
free, or if its holder can trade it for an equally good available one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.bundles import standing
from lexverify.model.instance import Instance

_UNAVAILABLE = -1


def efx_po_with_ties(instance: Instance, order: Sequence[int]) -> Allocation:
    """Among the active agents with the fewest goods, the first in `order` picks next."""
    market = _Market(instance)
    active = list(order)
    for turn in range(instance.m):
        # An empty-handed agent is always active, so nobody need retire in the first round.
        if turn < instance.n:
            market.take_best(order[turn])
            continue
        if len(active) > 1:
            active = market.source_component(active)
        market.take_best(min(active, key=lambda agent: len(market.bundles[agent])))
    return Allocation(instance, market.owners.tolist())


class _Market:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.owners = np.full(instance.m, NOBODY)
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        self.group_of = np.array(instance.group_of)
        # The good that each good's holder would take in its place; a free good points to itself.
        self.replacement = np.arange(instance.m)

    def ranks(self, agent: int) -> NDArray[np.integer[Any]]:
        row: NDArray[np.integer[Any]] = self.instance.ranks[self.group_of[agent]]
        return row

    def take_best(self, agent: int) -> None:
        available = (self.replacement != _UNAVAILABLE).nonzero()[0]
        # Among equally good ones, a free good needs no trades.
        cost = 2 * self.ranks(agent)[available].astype(int) + (self.owners[available] != NOBODY)
        good = int(available[cost.argmin()])
        while agent != NOBODY:
            holder = int(self.owners[good])
            if holder != NOBODY:
                self.bundles[holder].remove(good)
            self.bundles[agent].add(good)
            self.owners[good] = agent
            agent, good = holder, int(self.replacement[good])
        self._find_available()

    def _find_available(self) -> None:
        """Search backwards from the free goods, one layer of trades at a time.

        A good that is unavailable stays so, and is not looked at again.
        """
        free = self.owners == NOBODY
        pending = (~free & (self.replacement != _UNAVAILABLE)).nonzero()[0]
        self.replacement[pending] = _UNAVAILABLE
        layer = free.nonzero()[0]
        while len(layer) and len(pending):
            groups = self.group_of[self.owners[pending]]
            distinct, row = np.unique(groups, return_inverse=True)
            offered = self.instance.ranks[np.ix_(distinct, layer)]
            # A holder never likes an available good better than its own, so the best is enough.
            best = layer[offered.argmin(axis=1)][row]
            trades = self.instance.ranks[groups, best] == self.instance.ranks[groups, pending]
            self.replacement[pending[trades]] = best[trades]
            layer, pending = pending[trades], pending[~trades]

    def source_component(self, active: list[int]) -> list[int]:
        """Return a strongly connected set of active agents that no other one may come to envy."""
        available = self.replacement != _UNAVAILABLE
        on_offer = available.nonzero()[0]
        kept = {a: [good for good in self.bundles[a] if not available[good]] for a in active}
        envies: dict[int, list[int]] = {}
        for agent in active:
            rank = self.instance.rank_of(agent)
            own = standing(rank, self.bundles[agent])
            offer = np.sort(self.ranks(agent)[on_offer], kind="stable")[: len(own)].tolist()
            if [*offer, own[-1]] < own:
                envies[agent] = active
                continue
            held = self.owners[(self.ranks(agent) <= own[0]) & ~available].tolist()
            rivals = active if offer[0] <= own[0] else [a for a in set(held) if a in kept]
            envies[agent] = [
                rival
                for rival in rivals
                if rival != agent and sorted(offer + standing(rank, kept[rival])) < own
            ]
        if all(rivals is active for rivals in envies.values()):
            return active
        component = _source_component(envies)
        return [agent for agent in active if agent in component]


def _source_component(edges: dict[int, list[int]]) -> set[int]:
    """The root of the last search that finds new nodes lies in a component with no edge into it."""
    seen: set[int] = set()
    for node in reversed(edges):
        if node not in seen:
            root = node
            _reach(edges, node, seen)
    backwards: dict[int, list[int]] = {node: [] for node in edges}
    for node, targets in edges.items():
        for target in targets:
            backwards[target].append(node)
    return _reach(backwards, root, set())


def _reach(edges: dict[int, list[int]], start: int, seen: set[int]) -> set[int]:
    seen.add(start)
    stack = [start]
    while stack:
        new = set(edges[stack.pop()]) - seen
        seen |= new
        stack += new
    return seen
