"""Rank-maximal allocations, and those that serve everyone, as flows from agents to places.

An allocation that dominates another has a larger signature and serves the same agents or more.
So the best signature is PO, both among all allocations and among those that serve everyone.
"""

from typing import Any, Self

import numpy as np

from lexverify.algorithms.capped.circulation import Circulation
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

_NO_RANK = -1


class Network:
    """Flow runs from a hub through an agent and a good back to the hub.

    An agent's first unit comes by a node of its own, so that serving it can be an aim.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.pairs = instance, holdable_pairs(instance)
        n, m, pairs = instance.n, instance.m, self.pairs
        agents, goods, doors = np.arange(n), n + np.arange(m), n + m + np.arange(n)
        hub, first = 2 * n + m, np.minimum(pairs.caps, 1)
        kinds: list[tuple[Any, ...]] = [
            (pairs.agents, n + pairs.goods, 1, pairs.ranks, False),
            (hub, doors, first, _NO_RANK, True),
            (doors, agents, first, _NO_RANK, False),
            (hub, agents, pairs.caps - first, _NO_RANK, False),
            (goods, hub, pairs.places, _NO_RANK, False),
        ]
        columns = zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True)
        tails, heads, capacities, self._ranks, self._serves = map(np.concatenate, columns)
        self._circulation = Circulation(hub + 1, tails, heads, capacities)

    def serve_most(self) -> Self:
        self._circulation.maximise(self._serves[self._circulation.open])
        return self

    def maximise_signature(self) -> Self:
        done = _NO_RANK
        while ((ranks := self._ranks[self._circulation.open]) > done).any():
            done = ranks[ranks > done].min()
            self._circulation.maximise(ranks == done)
        return self

    def allocation(self) -> Allocation:
        held = self._circulation.flow[: len(self.pairs.agents)] > 0
        return Allocation.from_indices(self.instance, self.pairs.bundles(held))
