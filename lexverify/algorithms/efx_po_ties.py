"""An EFX and PO allocation for rankings with ties, in polynomial time.

The procedure follows Hosseini, Mammadov and Wąs (arXiv 2404.19740).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lexverify.algorithms.trading import Market
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.bundles import standing
from lexverify.model.instance import Instance


def efx_po_with_ties(instance: Instance, order: Sequence[int]) -> Allocation:
    """Among the active agents with the fewest goods, the first in `order` picks next."""
    market = Market(instance)
    active, available = list(order), np.ones(instance.m, bool)
    for turn in range(instance.m):
        # An empty-handed agent is always active, so nobody need retire in the first round.
        if turn < instance.n:
            market.take_turn(order[turn])
            continue
        if len(active) > 1:
            available = _still_available(market, available)
            active = _still_active(market, active, available)
        market.take_turn(min(active, key=lambda agent: len(market.bundles[agent])))
    return Allocation(instance, market.owners.tolist())


def _still_available(market: Market, before: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The goods that are free, or that their holders can trade for equally good available ones.

    Search backwards from the free goods, one layer of trades at a time. A good that is unavailable
    stays so, and is not looked at again.
    """
    likings, group_of = market.instance.likings, np.array(market.instance.group_of)
    available: NDArray[np.bool_] = market.owners == NOBODY
    layer, pending = available.nonzero()[0], (before & ~available).nonzero()[0]
    while len(layer) and len(pending):
        groups = group_of[market.owners[pending]]
        distinct, row = np.unique(groups, return_inverse=True)
        # A holder never likes an available good better than its own, so the best is enough.
        trades = likings[np.ix_(distinct, layer)].min(axis=1)[row] == likings[groups, pending]
        layer, pending = pending[trades], pending[~trades]
        available[layer] = True
    return available


def _still_active(market: Market, active: list[int], available: NDArray[np.bool_]) -> list[int]:
    """Return a strongly connected set of active agents that no other one may come to envy."""
    on_offer = available.nonzero()[0]
    kept = {a: [good for good in market.bundles[a] if not available[good]] for a in active}
    envies: dict[int, list[int]] = {}
    for agent in active:
        rank = market.instance.rank_of(agent)
        row = market.instance.ranks[market.instance.group_of[agent]]
        own = standing(rank, market.bundles[agent])
        offer = np.sort(row[on_offer], kind="stable")[: len(own)].tolist()
        if [*offer, own[-1]] < own:
            envies[agent] = active
            continue
        held = market.owners[(row <= own[0]) & ~available].tolist()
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
