"""RM with places and caps: no cycle of moves makes the signature larger.

Any other feasible allocation differs by cycles through agents, goods and a hub for the room and the
free places, and if its signature is larger then so is that of one cycle. Rank by rank, look for a
cycle that gains. If there is none, the search ends with prices that prove it, and the cycles that
neither gain nor lose at this rank are those whose every arc is exactly worth its price.
"""

from itertools import count

import numpy as np

from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import Indices, holdable_pairs
from lexverify.shortcuts.capped.exchanges import NO_PAIR, Exchanges, moves_of, with_room
from lexverify.shortcuts.capped.violations import BetterSignature

_NO_ARC = -1


def find_rm_violation(instance: Instance, allocation: Allocation) -> BetterSignature | None:
    """Return moves that make the signature larger, if there are any."""
    found = level_cycles(instance, allocation)
    return found if isinstance(found, BetterSignature) else None


def level_cycles(instance: Instance, allocation: Allocation) -> Exchanges | BetterSignature:
    """The arcs of the cycles that keep the signature, unless one raises it.

    The nodes are the agents, then the goods, then the hub.
    """
    pairs, n, hub = holdable_pairs(instance), instance.n, instance.n + instance.m
    is_held = pairs.held_in(allocation.bundles)
    held, wanted = np.flatnonzero(is_held), np.flatnonzero(~is_held)
    roomy, free = with_room(allocation)
    graph = Exchanges.of(
        hub + 1,
        [
            (pairs.agents[wanted], n + pairs.goods[wanted], wanted),
            (n + pairs.goods[held], pairs.agents[held], held),
            (hub, roomy, NO_PAIR),
            (np.arange(n), hub, NO_PAIR),
            (n + free, hub, NO_PAIR),
            (hub, n + np.arange(instance.m), NO_PAIR),
        ],
    )
    # The appended entries are those of NO_PAIR.
    rank_of, change_of = np.append(pairs.ranks, -1), np.append(np.where(is_held, -1, 1), 0)
    rank = -1
    while ((ranks := rank_of[graph.pairs]) > rank).any():
        rank = int(ranks[ranks > rank].min())
        gains = np.where(ranks == rank, change_of[graph.pairs], 0)
        found = _prices_or_cycle(graph, gains)
        if isinstance(found, list):
            return BetterSignature(rank + 1, moves_of(allocation, found))
        graph = graph.only(found[graph.tails] + gains == found[graph.heads])
        graph = graph.only(graph.on_cycles())
    return graph


def _prices_or_cycle(graph: Exchanges, gains: Indices) -> Indices | list[int]:
    """Bellman and Ford: the most that a path to each node gains, or a cycle that gains."""
    prices = np.zeros(graph.nodes, np.int64)
    last_arc = np.full(graph.nodes, _NO_ARC)
    for rounds in count(1):
        offers = prices[graph.tails] + gains
        higher = np.flatnonzero(offers > prices[graph.heads])
        if not len(higher):
            break
        np.maximum.at(prices, graph.heads[higher], offers[higher])
        highest = higher[offers[higher] == prices[graph.heads[higher]]]
        last_arc[graph.heads[highest]] = highest
        # A cycle among the last arcs gains, and if prices rise for ever there comes to be one.
        if rounds.bit_count() == 1:
            last = graph.only(last_arc[last_arc != _NO_ARC])
            if (on_cycles := last.on_cycles()).any():
                return last.cycle_through(int(on_cycles.argmax()))
    return prices
