"""A circulation that is best for one aim, then among those for the next, and so on.

Weights that ordered all aims at once would overflow. Each aim is instead a minimum-cost flow with
costs 0 and -1, found by SciPy's shortest paths and maximum flows. The arcs on which all its
optima agree are then fixed, so that no later aim can undo it. All numbers are small and whole.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra, maximum_flow

from lexverify.errors import InternalError
from lexverify.model.pairs import Flags, Indices


class Circulation:
    """No two arcs may join the same two nodes. `open` lists those whose flow may still change."""

    def __init__(self, nodes: int, tails: Indices, heads: Indices, capacities: Indices) -> None:
        self.nodes = nodes
        self.flow = np.zeros(len(tails), np.int64)
        self.open = np.flatnonzero(capacities)
        self._arcs = np.array([tails, heads, capacities])[:, self.open]

    def maximise(self, wanted: Flags) -> None:
        """Send all that can be sent over the `wanted` ones of the open arcs."""
        tails, heads, capacities = self._arcs
        # With the wanted arcs full no residual arc costs less than 0, but nodes are out of balance.
        before = self.flow[self.open]
        flow = np.where(wanted, capacities, before)
        costs = -wanted.astype(np.int64)
        while (excess := self._excess(flow - before)).any():
            costs += self._price_changes(flow, costs, excess)
            tight = np.flatnonzero(costs == 0)
            flow[tight] += self._push(self._arcs[:, tight], flow[tight], excess)
        self.flow[self.open] = flow
        # The optima differ by cycles of arcs whose reduced cost is 0.
        tight = costs == 0
        ahead, back = tight & (flow < capacities), tight & (flow > 0)
        residual = _residual(self.nodes, tails, heads, ahead, back, capacities, capacities)
        _, component = connected_components(residual, connection="strong")
        still_open = tight & (component[tails] == component[heads])
        self.open, self._arcs = self.open[still_open], self._arcs[:, still_open]

    def _excess(self, added: Indices) -> Indices:
        moved = np.flatnonzero(added)
        excess = np.zeros(self.nodes, np.int64)
        np.add.at(excess, self._arcs[1, moved], added[moved])
        np.subtract.at(excess, self._arcs[0, moved], added[moved])
        return excess

    def _price_changes(self, flow: Indices, costs: Indices, excess: Indices) -> Indices:
        """What makes the cheapest ways from an excess to each lack cost nothing."""
        tails, heads, capacities = self._arcs
        residual = _residual(self.nodes, tails, heads, flow < capacities, flow > 0, costs, -costs)
        distance = dijkstra(residual, indices=np.flatnonzero(excess > 0), min_only=True)
        farthest = distance[excess < 0].max()
        if farthest == np.inf:
            raise InternalError("A flow could not be balanced.")
        prices = np.minimum(distance, farthest)
        return np.asarray(prices[tails] - prices[heads], np.int64)

    def _push(self, arcs: Indices, flow: Indices, excess: Indices) -> Indices:
        """Move all the excess that these arcs can carry. Return the change on each."""
        tails, heads, capacities = arcs
        source, sink = self.nodes, self.nodes + 1
        over, under = np.flatnonzero(excess > 0), np.flatnonzero(excess < 0)
        tails = np.concatenate([tails, np.full(len(over), source), under])
        heads = np.concatenate([heads, over, np.full(len(under), sink)])
        room = np.concatenate([capacities - flow, excess[over], -excess[under]])
        used = np.pad(flow, (0, len(room) - len(flow)))
        network = _residual(self.nodes + 2, tails, heads, room > 0, used > 0, room, used)
        moved = maximum_flow(network, source, sink).flow
        moved.sort_indices()
        return np.asarray(moved[arcs[0], arcs[1]], np.int64).ravel()


def _residual(
    nodes: int,
    tails: Indices,
    heads: Indices,
    ahead: Flags,
    back: Flags,
    weights: Indices,
    back_weights: Indices,
) -> Any:
    """The arcs `ahead`, and the arcs `back` turned round. SciPy's graphs have 32 bits."""
    data, rows, columns = (
        np.concatenate([one[ahead], other[back]], dtype=np.int32)
        for one, other in ((weights, back_weights), (tails, heads), (heads, tails))
    )
    return csr_array((data, (rows, columns)), shape=(nodes, nodes))
