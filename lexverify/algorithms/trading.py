"""Picking with ties. An item is available if it is free, or if its holder can trade it for an
equally good available one.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance

UNAVAILABLE = -1


def pick_with_trades(instance: Instance, turns: Iterable[int]) -> Allocation:
    """Let each agent in turn take the available item that it likes best, until none is free."""
    market = Market(instance)
    for _, agent in zip(range(instance.m), turns, strict=False):
        market.take_best(agent)
    return Allocation(instance, market.owners.tolist())


class Market:
    """Agents take turns, and each ends with items exactly as good as those that it took."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.owners = np.full(instance.m, NOBODY)
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        self.group_of = np.array(instance.group_of)
        # The good that each good's holder would take in its place; a free good points to itself.
        self.replacement = np.arange(instance.m)

    def _likings(self, agent: int) -> NDArray[np.integer[Any]]:
        row: NDArray[np.integer[Any]] = self.instance.likings[self.group_of[agent]]
        return row

    def take_best(self, agent: int) -> None:
        available = (self.replacement != UNAVAILABLE).nonzero()[0]
        # Among equally good ones, a free good needs no trades.
        cost = 2 * self._likings(agent)[available].astype(int) + (self.owners[available] != NOBODY)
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
        pending = (~free & (self.replacement != UNAVAILABLE)).nonzero()[0]
        self.replacement[pending] = UNAVAILABLE
        layer = free.nonzero()[0]
        while len(layer) and len(pending):
            groups = self.group_of[self.owners[pending]]
            distinct, row = np.unique(groups, return_inverse=True)
            offered = self.instance.likings[np.ix_(distinct, layer)]
            # A holder never likes an available good better than its own, so the best is enough.
            best = layer[offered.argmin(axis=1)][row]
            trades = self.instance.likings[groups, best] == self.instance.likings[groups, pending]
            self.replacement[pending[trades]] = best[trades]
            layer, pending = pending[trades], pending[~trades]
