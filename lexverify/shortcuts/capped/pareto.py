"""PO with places and caps: no cycle of moves hurts nobody and helps somebody.

A *step* is a rank at which an agent holds a good, or lies after all ranks if the agent has room.
A good leads to its holders' steps: if it is taken from them, they need one as good. A step leads
to the goods that make up for it. A hub stands for the free places: it follows a good that has one,
and leads to the agents with room and to every good, which may be left lying.

If no gain lies on a cycle, number the strong components so that arcs never lead down and gains
lead up, and price the goods steeply by that number, from 0 at the hub's. Then a bundle that is as
good costs no less, a better one costs more, and every good with a price is full. So nothing
dominates.
"""

import numpy as np

from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs
from lexverify.shortcuts.capped.exchanges import NO_PAIR, Exchanges, moves_of, with_room
from lexverify.shortcuts.capped.violations import ImprovingSwaps


def find_po_violation(instance: Instance, allocation: Allocation) -> ImprovingSwaps | None:
    """Return moves that hurt nobody and help somebody, if there are any."""
    pairs, m = holdable_pairs(instance), instance.m
    is_held = pairs.held_in(allocation.bundles)
    roomy, free = with_room(allocation)
    keys, room_keys = pairs.agents * (m + 1) + pairs.ranks, roomy * (m + 1) + m
    # The last step belongs to no agent, so that every pair has one at or after its own rank.
    steps = np.unique(np.concatenate([keys[is_held], room_keys, [instance.n * (m + 1)]]))
    step_of, stepper = np.searchsorted(steps, keys), steps // (m + 1)
    held = np.flatnonzero(is_held)
    wanted = ~is_held & (stepper[step_of] == pairs.agents)
    better = np.flatnonzero(wanted & (steps[step_of] > keys))
    equal = np.flatnonzero(wanted & (steps[step_of] == keys))
    later = np.flatnonzero(stepper[1:] == stepper[:-1]) + 1
    good_nodes, hub = len(steps) + pairs.goods, len(steps) + m
    graph = Exchanges.of(
        hub + 1,
        [
            (step_of[better], good_nodes[better], better),
            (later, later - 1, NO_PAIR),
            (step_of[equal], good_nodes[equal], equal),
            (good_nodes[held], step_of[held], held),
            (len(steps) + free, hub, NO_PAIR),
            (hub, np.searchsorted(steps, room_keys), NO_PAIR),
            (hub, len(steps) + np.arange(m), NO_PAIR),
        ],
    )
    # The first two kinds of arc are the gains.
    gains = np.flatnonzero(graph.on_cycles()[: len(better) + len(later)])
    if not len(gains):
        return None
    return ImprovingSwaps(moves_of(allocation, graph.cycle_through(gains[0])))
