"""Polynomial algorithms for items of any sign. encodings/routes.md proves each."""

from collections.abc import Iterator

import numpy as np

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance


class _Picker:
    """Lets agents take the free item that they like best, among some of the items."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.owners = [NOBODY] * instance.m
        self.is_good = (
            np.ones(instance.ranks.shape, bool) if instance.signs is None else instance.signs > 0
        )
        self.unwanted = np.asarray(~self.is_good.any(axis=0))
        self._queues: dict[tuple[int, bool], Iterator[int]] = {}

    def take(self, agent: int, *, good: bool) -> bool:
        """Take one of its goods, or else an item that is a good to nobody, if any is free."""
        group = self.instance.group_of[agent]
        if (group, good) not in self._queues:
            offered = self.is_good[group] if good else self.unwanted
            order = self.instance.likings[group].argsort(kind="stable")
            self._queues[group, good] = iter(order[offered[order]].data)
        for item in self._queues[group, good]:
            if self.owners[item] == NOBODY:
                self.owners[item] = agent
                return True
        return False

    def take_all_goods(self, agent: int) -> None:
        while self.take(agent, good=True):
            pass

    def rest_to(self, agent: int) -> Allocation:
        return Allocation(self.instance, [agent if h == NOBODY else h for h in self.owners])


def double_round_robin(instance: Instance) -> Allocation:
    """EF1, after Aziz, Caragiannis, Igarashi and Walsh: chores in one order, goods in the other."""
    picker, n = _Picker(instance), instance.n
    # The first agents sit out a turn, so that the last one ends the last round.
    for turn in range(-int(picker.unwanted.sum()), 0):
        picker.take(turn % n, good=False)
    active = list(reversed(range(n)))
    while active:
        active = [agent for agent in active if picker.take(agent, good=True)]
    return Allocation(instance, picker.owners)


def dictators_in_turn(instance: Instance) -> Allocation:
    """PO for rankings: each agent takes all its goods that are left, and the last one the rest."""
    picker = _Picker(instance)
    for agent in range(instance.n):
        picker.take_all_goods(agent)
    return picker.rest_to(instance.n - 1)


def highest_values(instance: Instance) -> Allocation:
    """PO for additive values: each item goes to an agent that values it most."""
    assert instance.values is not None
    columns = zip(*instance.values, strict=True)
    return Allocation(instance, [instance.groups[c.index(max(c))][0] for c in columns])


def secure_shares(instance: Instance) -> Allocation:
    """MMS for strict rankings of goods and chores."""
    picker, n = _Picker(instance), instance.n
    tops = [instance.order_of(agent)[0] for agent in range(n)]
    keen = [agent for agent in range(n) if picker.is_good[instance.group_of[agent], tops[agent]]]
    if not keen:
        picker.owners[tops[0]] = n - 1
        picker.take_all_goods(n - 1)
        return picker.rest_to(0)
    for agent in keen:
        picker.take(agent, good=True)
    if len(keen) > 1:
        picker.take_all_goods(keen[-1])
    return picker.rest_to(keen[0])
