"""Algorithm 1, which gives exactly the EFX and PO allocations, and its converse."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

from lexverify.algorithms import picking
from lexverify.errors import InputError
from lexverify.model.allocation import Allocation, names_of
from lexverify.model.instance import Instance
from lexverify.wording import quoted


@dataclass(frozen=True)
class Picking:
    """The parameters of Algorithm 1: one round in `order`, then the turns of `sequence`."""

    order: tuple[str, ...]
    sequence: tuple[str, ...]

    def to_json(self) -> dict[str, list[str]]:
        return {"order": list(self.order), "sequence": list(self.sequence)}


def orders_of(instance: Instance) -> picking.Orders:
    return [instance.order_of(agent) for agent in range(instance.n)]


def algorithm_one(
    instance: Instance, order: Sequence[int], sequence: Sequence[int] | None = None
) -> Allocation:
    """One round of picks in `order`; then unenvied agents pick by `sequence`, repeated as needed.

    By default all unenvied agents take turns.
    """
    orders = orders_of(instance)
    first_round = picking.pick(orders, order)
    if instance.m <= instance.n:
        return Allocation(instance, first_round)
    envied = picking.envied_agents(orders, first_round)
    if sequence is None:
        sequence = [agent for agent in order if agent not in envied]
    for agent in sequence:
        if agent in envied:
            raise InputError(
                f"{quoted(instance.agents[agent])} cannot be in the sequence: "
                f"{quoted(instance.agents[envied[agent]])} envies it after the first round, so a "
                "second good would break EFX. Name only unenvied agents."
            )
    later = [agent for agent, _ in zip(cycle(sequence), range(instance.m - instance.n))]
    return Allocation(instance, picking.pick(orders, [*order, *later]))


def recover_picking(instance: Instance, allocation: Allocation) -> Picking | None:
    """Return parameters with which Algorithm 1 gives this allocation, if it is EFX and PO."""
    owners = allocation.owners
    orders = orders_of(instance)
    taken = [False] * instance.m
    cursor = [0] * instance.n

    def turns(agents: Sequence[int], once: bool) -> list[int]:
        """Let agents pick for as long as one of them holds its best free good."""
        left = [1 if once else len(bundle) - 1 for bundle in allocation.bundles]
        waiting: dict[int, list[int]] = {}
        ready, made = list(reversed(agents)), []
        while ready:
            agent = ready.pop()
            if not left[agent]:
                continue
            while taken[orders[agent][cursor[agent]]]:
                cursor[agent] += 1
            good = orders[agent][cursor[agent]]
            if owners[good] == agent:
                taken[good] = True
                left[agent] -= 1
                made.append(agent)
                ready += [*waiting.pop(good, ()), agent]
            else:
                waiting.setdefault(good, []).append(agent)
        return made

    holders = [agent for agent in range(instance.n) if allocation.bundles[agent]]
    order = turns(holders, once=True)
    if len(order) < min(instance.n, instance.m):
        return None
    sequence = turns(order, once=False)
    envied = picking.envied_agents(orders, owners)
    if not all(taken) or any(agent in envied for agent in sequence):
        return None
    order += [agent for agent in range(instance.n) if not allocation.bundles[agent]]
    return Picking(names_of(instance.agents, order), names_of(instance.agents, sequence))
