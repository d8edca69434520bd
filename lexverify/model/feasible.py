"""Which allocations an instance allows. An allocation is a mask of items for each agent."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, product
from math import comb, prod

from lexverify.model.instance import Instance
from lexverify.model.valuation import members_of

Masks = tuple[int, ...]


def places_of(instance: Instance) -> Sequence[int]:
    """How many agents may hold each item."""
    return (1,) * instance.m if instance.capacity is None else instance.capacity.places


def caps_of(instance: Instance) -> Sequence[int]:
    """How many items each agent may hold, which is never more than there are."""
    m = instance.m
    if instance.capacity is None:
        return (m,) * instance.n
    return [m if cap is None else min(cap, m) for cap in instance.capacity.at_most]


def is_feasible(instance: Instance, masks: Sequence[int]) -> bool:
    """Whether the bundles keep to the places, the caps and the lists."""
    if len(masks) != instance.n or any(mask >> instance.m for mask in masks):
        return False
    return bundles_are_feasible(instance, [members_of(mask) for mask in masks])


def is_complete(instance: Instance, masks: Sequence[int]) -> bool:
    """Whether no agent with room could take a free place, in a feasible allocation."""
    return open_place(instance, [members_of(mask) for mask in masks]) is None


def bundles_are_feasible(instance: Instance, bundles: Sequence[Sequence[int]]) -> bool:
    """As `is_feasible`, for each agent's list of distinct items."""
    return min(free_places(instance, bundles)) >= 0 and all(
        len(bundle) <= cap and all(instance.may_hold(agent, item) for item in bundle)
        for agent, (bundle, cap) in enumerate(zip(bundles, caps_of(instance), strict=True))
    )


def free_places(instance: Instance, bundles: Sequence[Sequence[int]]) -> list[int]:
    """How many places of each item nobody holds."""
    taken = Counter(item for bundle in bundles for item in bundle)
    return [places - taken[item] for item, places in enumerate(places_of(instance))]


def open_place(instance: Instance, bundles: Sequence[Sequence[int]]) -> tuple[int, int] | None:
    """An agent with room and an item with a free place that it could take, if there are such."""
    free = [item for item, left in enumerate(free_places(instance, bundles)) if left > 0]
    for agent, cap in enumerate(caps_of(instance) if free else ()):
        if len(bundles[agent]) < cap:
            held = set(bundles[agent])
            for item in free:
                if item not in held and instance.may_hold(agent, item):
                    return agent, item
    return None


def every_allocation(instance: Instance, partial: bool = False) -> Iterator[Masks]:
    """Yield each complete allocation once, or with `partial` each feasible one."""
    if instance.capacity is None:
        return _without_caps(instance, partial)
    return (masks for masks in _with_caps(instance) if partial or is_complete(instance, masks))


def count_allocations_at_most(instance: Instance, partial: bool = True) -> int:
    """A bound on the allocations that `every_allocation` has to look at."""
    n, m = instance.n, instance.m
    if instance.capacity is None:
        return int((n + partial) ** m)
    by_item = prod(_subsets(n, k) ** items for k, items in Counter(places_of(instance)).items())
    by_agent = prod(_subsets(m, k) ** agents for k, agents in Counter(caps_of(instance)).items())
    return int(min(by_item, by_agent))


def _subsets(size: int, most: int) -> int:
    """At least the number of subsets with up to `most` members; exact where that is cheap."""
    if most >= min(size, 64):
        return 1 << size
    return sum(comb(size, chosen) for chosen in range(most + 1))


def _without_caps(instance: Instance, partial: bool) -> Iterator[Masks]:
    n = instance.n
    for owners in product(range(n + partial), repeat=instance.m):
        masks = [0] * (n + 1)
        for item, owner in enumerate(owners):
            masks[owner] |= 1 << item
        yield tuple(masks[:n])


def _with_caps(instance: Instance) -> Iterator[Masks]:
    places, caps = places_of(instance), caps_of(instance)

    def extensions(masks: Masks, item: int) -> Iterator[Masks]:
        takers = [
            agent
            for agent, mask in enumerate(masks)
            if mask.bit_count() < caps[agent] and instance.may_hold(agent, item)
        ]
        for size in range(min(places[item], len(takers)) + 1):
            for holders in combinations(takers, size):
                yield tuple([mask | (a in holders) << item for a, mask in enumerate(masks)])

    # A stack, since there may be more items than Python allows calls.
    stack = [extensions((0,) * instance.n, 0)]
    while stack:
        masks = next(stack[-1], None)
        if masks is None:
            stack.pop()
        elif len(stack) == instance.m:
            yield masks
        else:
            stack.append(extensions(masks, len(stack)))
