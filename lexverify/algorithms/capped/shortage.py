"""Why not everyone can be served: agents that together may hold too few places."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from lexverify.algorithms.capped.flows import Network
from lexverify.errors import InternalError
from lexverify.model.feasible import places_of
from lexverify.model.instance import Instance
from lexverify.model.pairs import Indices, holdable_pairs


class Crowd(NamedTuple):
    """The `agents` may hold only `goods`, which have fewer `places` than there are agents."""

    agents: list[int]
    goods: list[int]
    places: int


def find_crowds(instance: Instance) -> list[Crowd]:
    """Crowds that share no good, of just the agents that may be left out when most are served.

    The places that they lack add up to the fewest agents that must get nothing.
    """
    if instance.capacity is None:
        everyone = Crowd(list(range(instance.n)), list(range(instance.m)), instance.m)
        return [everyone] if instance.m < instance.n else []
    pairs, n, root = holdable_pairs(instance), instance.n, instance.n + instance.m
    bundles = Network(instance).serve_most().allocation().bundles
    # One good each is a largest matching. From those left out, go to goods and on to holders.
    came_from = np.array([n + bundle[0] if bundle else root for bundle in bundles])
    tails = np.concatenate([pairs.agents, came_from])
    heads = np.concatenate([n + pairs.goods, np.arange(n)])
    reached = np.sort(breadth_first_order(_graph(root + 1, tails, heads), root)[0][1:])
    wants = np.isin(pairs.agents, reached)
    graph = _graph(root, pairs.agents[wants], n + pairs.goods[wants])
    parts: dict[int, tuple[list[int], list[int]]] = {}
    part_of = connected_components(graph, directed=False)[1]
    for node in reached.tolist():
        agents, goods = parts.setdefault(part_of[node], ([], []))
        (agents if node < n else goods).append(node if node < n else node - n)
    places = places_of(instance)
    crowds = [Crowd(who, what, sum(places[g] for g in what)) for who, what in parts.values()]
    if any(crowd.places >= len(crowd.agents) for crowd in crowds):
        raise InternalError("Agents that were found short of places have enough.")
    return crowds


def _graph(nodes: int, tails: Indices, heads: Indices) -> object:
    ends = tails.astype(np.int32), heads.astype(np.int32)
    return coo_array((np.ones(len(tails)), ends), shape=(nodes, nodes)).tocsr()
