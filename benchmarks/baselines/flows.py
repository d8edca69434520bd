"""The rank-maximal signature under places and caps, by general tools."""

import networkx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from lexverify import Instance
from lexverify.model.pairs import holdable_pairs


def by_network_simplex(instance: Instance) -> list[int]:
    """One minimum-cost flow, whose lexicographic weights are Python's long integers."""
    pairs, n = holdable_pairs(instance), instance.n
    base, last = int(pairs.places.sum()) + 1, int(pairs.ranks.max(initial=0))
    arcs = list(zip(*(column.tolist() for column in pairs[:3]), strict=True))
    graph = networkx.DiGraph()
    for agent, cap in enumerate(pairs.caps.tolist()):
        graph.add_edge("hub", agent, capacity=cap)
    for good, places in enumerate(pairs.places.tolist()):
        graph.add_edge(n + good, "hub", capacity=places)
    for agent, good, rank in arcs:
        graph.add_edge(agent, n + good, capacity=1, weight=-(base ** (last - rank)))
    _, flow = networkx.network_simplex(graph)
    signature = [0] * instance.m
    for agent, good, rank in arcs:
        signature[rank] += flow[agent][n + good]
    return signature


def by_integer_programs(instance: Instance) -> list[int]:
    """One program on HiGHS for each rank, which keeps the counts of the ranks before."""
    pairs, signature = holdable_pairs(instance), [0] * instance.m
    size, rows = len(pairs.agents), []
    for ends, most in (pairs.agents, pairs.caps), (pairs.goods, pairs.places):
        entries = np.ones(size), (ends, np.arange(size))
        rows.append(LinearConstraint(sparse.csr_array(entries, shape=(len(most), size)), ub=most))
    for rank in np.unique(pairs.ranks).tolist():
        counted = (pairs.ranks == rank).astype(float)
        bounds, exact = Bounds(0, pairs.ranks <= rank), {"mip_rel_gap": 0}
        best = milp(-counted, integrality=1, bounds=bounds, constraints=rows, options=exact)
        signature[rank] = round(-best.fun)
        rows.append(LinearConstraint(counted, lb=signature[rank]))
    return signature
