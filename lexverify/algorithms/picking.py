"""Picking sequences over strict rankings, given as lists of goods with the best first."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from lexverify.model.allocation import NOBODY

Orders: TypeAlias = Sequence[Sequence[int]]


def pick(orders: Orders, sequence: Iterable[int]) -> list[int]:
    """Let each agent of the sequence take its best free good. Return each good's holder.

    Turns after the last good are lost, and goods after the last turn stay with NOBODY.
    """
    owners = [NOBODY] * len(orders[0])
    cursor = [0] * len(orders)
    for _, agent in zip(range(len(owners)), sequence, strict=False):
        order, at = orders[agent], cursor[agent]
        while owners[order[at]] != NOBODY:
            at += 1
        owners[order[at]] = agent
        cursor[agent] = at
    return owners


def last_takes_rest(orders: Orders, agent_order: Sequence[int]) -> list[int]:
    """Algorithm 2: each agent picks once, and the last one takes what is left."""
    return [agent_order[-1] if owner == NOBODY else owner for owner in pick(orders, agent_order)]


def quota_dictatorship(
    orders: Orders, agent_order: Sequence[int], quotas: Sequence[int]
) -> list[int]:
    """Serial dictatorship in which the j-th agent of the order takes `quotas[j]` goods."""
    turns = zip(agent_order, quotas, strict=True)
    return pick(orders, (agent for agent, quota in turns for _ in range(quota)))


def envied_agents(orders: Orders, owners: Sequence[int]) -> dict[int, int]:
    """Map each envied agent to one agent that envies it."""
    envied: dict[int, int] = {}
    for agent, order in enumerate(orders):
        for good in order:
            if owners[good] == agent:
                break
            if owners[good] != NOBODY:
                envied.setdefault(owners[good], agent)
    return envied
