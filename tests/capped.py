"""Small instances with places and caps, and what the definitions say of them by brute force."""

import random
from itertools import product

from lexverify import Instance


def random_capped(seed, most_agents=4, most_goods=4):
    """Ties, short lists, unequal caps and withdrawn goods, each in some of the instances."""
    rng = random.Random(seed)
    n, m = rng.randint(1, most_agents), rng.randint(1, most_goods)
    goods, tying = [f"g{good}" for good in range(m)], rng.choice([0, 0.3, 0.6])
    preferences = {}
    for agent in range(n):
        classes = []
        for good in rng.sample(goods, rng.choice([m, rng.randint(0, m)])):
            if classes and rng.random() < tying:
                classes[-1].append(good)
            else:
                classes.append([good])
        preferences[f"a{agent}"] = classes
    places = {good: rng.choice([0, 1, 1, 1, 1, 2, 2, 3]) for good in goods}
    caps = {agent: rng.choice([0, 1, 1, 1, 2, 2, 2, 3]) for agent in preferences}
    caps = {agent: cap for agent, cap in caps.items() if agent == "a0" or rng.random() < 0.8}
    plain = Instance.from_preferences(preferences, goods)
    return plain.with_capacity(places, caps, rng.random() < 0.6)


def naive_feasible(instance):
    places, caps, listed_only = instance.capacity
    goods = range(instance.m)
    choices = [
        [
            mask
            for mask in range(1 << instance.m)
            if (cap is None or mask.bit_count() <= cap)
            and not (listed_only and any(mask >> g & instance.is_unranked(agent, g) for g in goods))
        ]
        for agent, cap in enumerate(caps)
    ]
    return [
        masks
        for masks in product(*choices)
        if all(sum(mask >> good & 1 for mask in masks) <= places[good] for good in goods)
    ]


def naive_complete(instance):
    """The feasible allocations to which nothing can be added."""
    feasible = set(naive_feasible(instance))
    return [
        masks
        for masks in sorted(feasible)
        if not any(
            (*masks[:agent], mask | 1 << good, *masks[agent + 1 :]) in feasible
            for agent, mask in enumerate(masks)
            for good in range(instance.m)
            if not mask >> good & 1
        )
    ]


def worth(instance, agent, mask):
    """The counts, class by class, of the best part of the set that the agent could hold."""
    rank, (_, caps, listed_only) = instance.rank_of(agent), instance.capacity
    goods = [good for good in range(instance.m) if mask >> good & 1]
    ranks = sorted(rank[g] for g in goods if not (listed_only and instance.is_unranked(agent, g)))
    return [ranks[: caps[agent]].count(at) for at in range(instance.m)]


class Naive:
    """Each notion, straight from its definition."""

    def __init__(self, instance):
        self.instance = instance
        self.feasible = naive_feasible(instance)
        self.worth = [
            [worth(instance, agent, mask) for mask in range(1 << instance.m)]
            for agent in range(instance.n)
        ]
        self.best_signature = max(map(self.signature, self.feasible))

    def signature(self, masks):
        return [sum(counts) for counts in zip(*self.worths(masks), strict=True)]

    def worths(self, masks):
        return [row[mask] for row, mask in zip(self.worth, masks, strict=True)]

    def dominates(self, other, masks):
        new, old = self.worths(other), self.worths(masks)
        return new != old and all(one >= two for one, two in zip(new, old, strict=True))

    def holds(self, name, masks):
        if name == "po":
            return not any(self.dominates(other, masks) for other in self.feasible)
        if name == "rm":
            return self.signature(masks) == self.best_signature
        if name == "served":
            return all(masks)
        return all(
            self._content(name, row, own, other)
            for row, own in zip(self.worth, masks, strict=True)
            for other in masks
        )

    def _content(self, name, worth, own, other):
        parts = [part for part in range(other + 1) if part & other == part]
        if name == "efx":
            goods = [part for part in parts if part.bit_count() == 1 and any(worth[part])]
            return all(worth[own] >= worth[other - good] for good in goods)
        most = int(name[2:] or 0)
        return any(worth[own] >= worth[other - part] for part in parts if part.bit_count() <= most)
