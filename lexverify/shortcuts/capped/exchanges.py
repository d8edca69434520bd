"""Graphs whose cycles are ways to change an allocation, and those changes in the user's names."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from lexverify.model.allocation import Allocation
from lexverify.model.feasible import free_places
from lexverify.model.pairs import Flags, Indices, holdable_pairs
from lexverify.shortcuts.capped.violations import PlaceSwap

NO_PAIR = -1


class Exchanges(NamedTuple):
    """Each arc gives or takes back one of the instance's `pairs`, or only passes the turn on."""

    nodes: int
    tails: Indices
    heads: Indices
    pairs: Indices

    @classmethod
    def of(cls, nodes: int, kinds: Iterable[tuple[Any, Any, Any]]) -> "Exchanges":
        """Join arcs of several kinds. One number may stand for a kind's whole column."""
        columns = zip(*(np.broadcast_arrays(*kind) for kind in kinds), strict=True)
        return cls(nodes, *map(np.concatenate, columns))

    def only(self, arcs: Flags | Indices) -> "Exchanges":
        return Exchanges(self.nodes, self.tails[arcs], self.heads[arcs], self.pairs[arcs])

    def on_cycles(self) -> Flags:
        _, component = connected_components(self._matrix(), connection="strong")
        return np.asarray(component[self.tails] == component[self.heads])

    def cycle_through(self, arc: int) -> list[int]:
        """The pairs, in order, of a shortest cycle through an arc that lies on one."""
        first, node = int(self.heads[arc]), int(self.tails[arc])
        _, before = breadth_first_order(self._matrix(), first)
        in_tree = np.flatnonzero(before[self.heads] == self.tails)
        arc_into = dict(zip(self.heads[in_tree].tolist(), in_tree.tolist(), strict=True))
        arcs = [arc]
        while node != first:
            arcs.append(arc_into[node])
            node = int(before[node])
        return [pair for pair in self.pairs[arcs[::-1]].tolist() if pair != NO_PAIR]

    def _matrix(self) -> Any:
        ends = self.tails.astype(np.int32), self.heads.astype(np.int32)
        return csr_array((np.ones(len(self.tails)), ends), shape=(self.nodes, self.nodes))


def moves_of(allocation: Allocation, cycle: Sequence[int]) -> tuple[PlaceSwap, ...]:
    """An agent that gives a good up and takes one in the next step makes one move."""
    instance, pairs = allocation.instance, holdable_pairs(allocation.instance)
    steps = [(int(pairs.agents[pair]), int(pairs.goods[pair])) for pair in cycle]
    gives = [good in allocation.bundles[agent] for agent, good in steps]
    swaps = [gives[at - 1] and steps[at - 1][0] == steps[at][0] for at in range(len(steps))]
    moves = []
    for at, (agent, good) in enumerate(steps):
        who, what = instance.agents[agent], instance.goods[good]
        if not gives[at]:
            moves.append(
                PlaceSwap(who, instance.goods[steps[at - 1][1]] if swaps[at] else None, what)
            )
        elif not swaps[(at + 1) % len(steps)]:
            moves.append(PlaceSwap(who, what, None))
    return tuple(moves)


def with_room(allocation: Allocation) -> tuple[Indices, Indices]:
    """The agents that are below their caps, and the goods that have a free place."""
    caps = holdable_pairs(allocation.instance).caps
    return (
        np.flatnonzero(np.array([len(bundle) for bundle in allocation.bundles]) < caps),
        np.flatnonzero([left > 0 for left in free_places(allocation.instance, allocation.bundles)]),
    )
