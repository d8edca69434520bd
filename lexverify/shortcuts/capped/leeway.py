"""All rank-maximal allocations under places and caps, in one description.

It depends on the instance alone. The flows only suggest an allocation; the checker proves it best,
and finds the cycles that keep its signature.
"""

from typing import NamedTuple

import numpy as np

from lexverify.algorithms.capped.routes import rank_maximal
from lexverify.errors import InternalError
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs
from lexverify.shortcuts.capped.exchanges import NO_PAIR, Exchanges, with_room
from lexverify.shortcuts.capped.rank_maximal import level_cycles


class Leeway(NamedTuple):
    """A feasible allocation is RM exactly when it keeps to this.

    `pairs` has each agent and good that some RM allocation joins, and whether all of them do.
    """

    pairs: dict[tuple[int, int], bool]
    full_agents: list[int]
    full_goods: list[int]


def leeway(instance: Instance) -> Leeway:
    if Leeway not in instance.derived:
        instance.derived[Leeway] = _find_leeway(instance)
    found: Leeway = instance.derived[Leeway]
    return found


def _find_leeway(instance: Instance) -> Leeway:
    best, pairs, n = rank_maximal(instance), holdable_pairs(instance), instance.n
    cycles = level_cycles(instance, best)
    if not isinstance(cycles, Exchanges):
        raise InternalError(f"The flows gave an allocation that fails rm: {cycles}")
    joined = {(agent, good): True for agent, bundle in enumerate(best.bundles) for good in bundle}
    moving = cycles.pairs[cycles.pairs != NO_PAIR]
    ends = zip(pairs.agents[moving].tolist(), pairs.goods[moving].tolist(), strict=True)
    roomy, free = with_room(best)
    hub = cycles.nodes - 1
    may_lose = np.union1d(roomy, cycles.tails[cycles.heads == hub])
    may_be_left = np.union1d(free, cycles.heads[cycles.tails == hub] - n)
    return Leeway(
        joined | dict.fromkeys(ends, False),
        np.setdiff1d(np.arange(n), may_lose).tolist(),
        np.setdiff1d(np.arange(instance.m), may_be_left).tolist(),
    )
