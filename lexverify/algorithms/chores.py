"""Polynomial algorithms for rankings of chores. encodings/routes.md proves each."""

from itertools import chain, cycle, repeat

import numpy as np

from lexverify.algorithms import picking
from lexverify.algorithms.rank_maximal import rank_maximal
from lexverify.algorithms.trading import pick_with_trades
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance


def lightest_to_one(instance: Instance) -> Allocation:
    """EFX, MMS and PO without ties: one agent takes its m - n + 1 lightest, the others one each."""
    n, m = instance.n, instance.m
    lightest_first = [instance.order_of(agent)[::-1] for agent in range(min(n, m))]
    return Allocation(instance, picking.pick(lightest_first, chain(repeat(0, m - n), range(n))))


def round_robin(instance: Instance) -> Allocation:
    """EF1 and PO, also with ties."""
    return pick_with_trades(instance, cycle(range(instance.n)))


def pick_for_shares(instance: Instance) -> Allocation:
    """MMS and PO, also with ties: the agent whose classes are first uneven takes the light ones."""
    n, m = instance.n, instance.m
    cut, taker = min((_uneven_cut(instance, first), first) for first, *_ in instance.groups)
    # With t chores free, the turn is the taker's exactly when n divides t.
    turns = ((taker + free) % n for free in range(cut, 0, -1))
    return pick_with_trades(instance, chain(repeat(taker, m - cut), turns))


def _uneven_cut(instance: Instance, agent: int) -> int:
    """The number of chores up to the first class that cannot be dealt evenly, or all of them."""
    ends = np.bincount(instance.rank_of(agent)).cumsum()
    return int(next(iter(ends[ends % instance.n > 0]), instance.m))


def decide_mms_rm(instance: Instance) -> Allocation | None:
    """Without ties: a chore that is the worst to all must be the only one of its holder."""
    worst = instance.order_of(0)[0]
    if instance.n == 1 or instance.best_ranks[worst] < instance.m - 1:
        return rank_maximal(instance)
    eligible = instance.likings[list(instance.group_of)] == instance.best_ranks
    bound = (eligible & (eligible.sum(axis=0) == 1)).any(axis=1)
    if bound.all():
        return None
    spared = int(bound.argmin())
    eligible[spared] = False
    owners = eligible.argmax(axis=0)
    owners[worst] = spared
    return Allocation(instance, owners.tolist())
