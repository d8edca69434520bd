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


def can_lead(instance: Instance) -> bool:
    """Whether some agent's most important item is a good, or each item is a good to somebody."""
    return _leader(instance) is not None


def _leader(instance: Instance) -> int | None:
    signs = instance.signs
    if signs is None or signs.max(axis=0).min() > 0:
        return 0
    keen = signs[np.arange(len(signs)), instance.ranks.argmin(axis=1)] > 0
    return instance.groups[int(keen.argmax())][0] if keen.any() else None


def one_good_each(instance: Instance) -> Allocation:
    """EFX, MMS and PO for strict rankings in which an agent `can_lead`.

    After Hosseini, Sikdar, Vaish and Xia (arXiv 2203.07279): the leader takes the unwanted items.
    """
    picker, leader = _Picker(instance), _leader(instance) or 0
    order = [leader, *(agent for agent in range(instance.n) if agent != leader)]
    for agent in order:
        picker.take(agent, good=True)
    for agent in reversed(order):
        picker.take_all_goods(agent)
    return picker.rest_to(leader)


def spare_worst_chore(instance: Instance) -> Allocation:
    """MMS for strict rankings that all start with a chore."""
    picker, last = _Picker(instance), instance.n - 1
    picker.owners[instance.order_of(0)[0]] = last
    picker.take_all_goods(last)
    return picker.rest_to(0)
