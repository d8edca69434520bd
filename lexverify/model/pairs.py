"""The pairs of an agent and a good that it may hold, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import LimitError
from lexverify.limits import MAX_PAIRS
from lexverify.model.feasible import caps_of, places_of
from lexverify.model.instance import Instance

Indices: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

_CELLS_AT_ONCE = 1_000_000


class Pairs(NamedTuple):
    """The pairs stand by agent, then by good. `places` is at most n, and `caps` at most m."""

    agents: Indices
    goods: Indices
    ranks: Indices
    places: Indices
    caps: Indices

    def held_in(self, bundles: Sequence[Sequence[int]]) -> Flags:
        """Which pairs a feasible allocation has."""
        m = len(self.places)
        keys = [agent * m + good for agent, bundle in enumerate(bundles) for good in bundle]
        held = np.zeros(len(self.agents), bool)
        held[np.searchsorted(self.agents * m + self.goods, keys)] = True
        return held

    def bundles(self, held: Flags) -> list[list[int]]:
        bundles: list[list[int]] = [[] for _ in self.caps]
        for agent, good in zip(self.agents[held].tolist(), self.goods[held].tolist(), strict=True):
            bundles[agent].append(good)
        return bundles


def holdable_pairs(instance: Instance) -> Pairs:
    if Pairs not in instance.derived:
        instance.derived[Pairs] = _list_pairs(instance)
    pairs: Pairs = instance.derived[Pairs]
    return pairs


def _list_pairs(instance: Instance) -> Pairs:
    n, m, group_of = instance.n, instance.m, np.array(instance.group_of)
    places = np.array([min(places, n) for places in places_of(instance)], np.int64)
    caps = np.array(caps_of(instance), np.int64)
    listed_only = instance.capacity is not None and instance.capacity.listed_only
    # The first rank that each agent may not hold.
    stop = np.where(caps > 0, m, 0)
    if listed_only:
        short = np.fromiter(instance.short_lists, np.int64)
        stop[short] = np.minimum(stop[short], np.array(instance.last_ranks)[group_of[short]])
    found: list[Indices] = []
    step, count = max(1, _CELLS_AT_ONCE // m), 0
    for start in range(0, n, step):
        rows = slice(start, start + step)
        allowed = (instance.likings[group_of[rows]] < stop[rows, None]) & (places > 0)
        for row, unvalued in enumerate(instance.unvalued[rows] if listed_only else ()):
            allowed[row, list(unvalued)] = False
        found.append(np.flatnonzero(allowed) + start * m)
        count += len(found[-1])
        if count > MAX_PAIRS:
            cure = " Allow listed goods only." if instance.short_lists and not listed_only else ""
            raise LimitError(
                "The pairs of an agent and a good that it may hold are past the limit of "
                f"{MAX_PAIRS:,}.{cure}"
            )
    agents, goods = np.divmod(np.concatenate(found), m)
    ranks = instance.likings[group_of[agents], goods].astype(np.int64)
    return Pairs(agents, goods, ranks, places, caps)
