"""Rank-maximal allocations, and the polynomial deciders for a fairness notion with RM.

docs/algorithms.md gives the argument for each. The deciders take strict rankings of goods.
"""

from collections.abc import Mapping
from itertools import product

import numpy as np

from lexverify.algorithms.matching import Matching
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.shortcuts.envy.checker import find_efk_violation


def eligible_agents(instance: Instance, good: int) -> list[int]:
    """The agents that rank the good as high as anyone does."""
    groups = (instance.likings[:, good] == instance.best_ranks[good]).nonzero()[0]
    return sorted(agent for group in groups.tolist() for agent in instance.groups[group])


def rank_maximal(instance: Instance, given: Mapping[int, int] | None = None) -> Allocation:
    """Give each good to the first agent that ranks it highest, unless `given` names its holder."""
    first_members = np.array([members[0] for members in instance.groups])
    owners = first_members[instance.likings.argmin(axis=0)].tolist()
    for good, agent in (given or {}).items():
        owners[good] = agent
    return Allocation(instance, owners)


def hand_out(instance: Instance, matching: Matching) -> dict[int, int]:
    """Turn a matching of groups to goods into {good: agent}, with distinct members of a group."""
    members = [iter(group) for group in instance.groups]
    return {good: next(members[group]) for good, (group,) in matching.items_in.items()}


def decide_ef_rm(instance: Instance) -> Allocation | None:
    """Envy-free means that every agent holds its first choice, which RM allows."""
    if len(instance.groups) < instance.n:
        return None
    holder_of = {good: agent for agent, good in enumerate(instance.ranks.argmin(axis=1).tolist())}
    return rank_maximal(instance, holder_of) if len(holder_of) == instance.n else None


def decide_mms_rm(instance: Instance) -> Allocation | None:
    """Match each agent to one of its top n - 1 goods, or to all the others as one lot."""
    n = instance.n
    if instance.m < n:
        return rank_maximal(instance)
    # Only if everyone ranks the bottom goods alike can RM give them all to one agent.
    bottom = instance.order_of(0)[n - 1 :]
    shared_bottom = bool((instance.best_ranks[bottom] == np.arange(n - 1, instance.m)).all())
    usable = (instance.ranks == instance.best_ranks) & (instance.ranks < n - 1 + shared_bottom)
    options = [row.nonzero()[0].tolist() for row in usable]
    matching = Matching(options.__getitem__)
    if any(matching.add(group) is not None for group in instance.group_of):
        return None
    given = hand_out(instance, matching)
    if shared_bottom:
        given.update(dict.fromkeys(bottom, given[bottom[0]]))
    return rank_maximal(instance, given)


def decide_ef1_rm(instance: Instance) -> Allocation | None:
    """For up to three agents: try every rank-maximal way to place the agents' top n goods.

    EF1 makes each agent hold one of its top n, and then no other good can matter to it.
    """
    tops = sorted(
        {g for agent in range(instance.n) for g in instance.order_of(agent)[: instance.n]}
    )
    owners = list(rank_maximal(instance).owners)
    for holders in product(*(eligible_agents(instance, good) for good in tops)):
        for good, holder in zip(tops, holders, strict=True):
            owners[good] = holder
        allocation = Allocation(instance, owners)
        if find_efk_violation(instance, allocation, 1) is None:
            return allocation
    return None
