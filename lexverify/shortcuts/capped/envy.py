"""EF, EFk and EFX where an agent values a set by the best part of it that it could hold."""

from collections.abc import Iterator

from lexverify.model.allocation import Allocation, names_of
from lexverify.model.bundles import standing
from lexverify.model.feasible import caps_of
from lexverify.model.instance import Instance
from lexverify.shortcuts.envy.checker import Envy


def find_efk_violation(instance: Instance, allocation: Allocation, k: int) -> Envy | None:
    """Return a pair whose envy survives the removal of the k best goods, if there is one."""
    return next(envies(instance, allocation, k, slice(k)), None)


def find_ef_violation(instance: Instance, allocation: Allocation) -> Envy | None:
    """Return a pair with any envy, if there is one."""
    return find_efk_violation(instance, allocation, 0)


def find_efx_violation(instance: Instance, allocation: Allocation) -> Envy | None:
    """Return a pair whose envy survives the removal of the worst good, if there is one."""
    return next(envies(instance, allocation, 1, slice(-1, None)), None)


def envies(instance: Instance, allocation: Allocation, count: int, cut: slice) -> Iterator[Envy]:
    """Yield envy that is left once the `count` goods at `cut` leave the other's, best first.

    Of agents that are alike and hold the same, one speaks for all; so does one holder of a bundle.
    A rival can be envied only if it holds a good as good as the agent's best.
    """
    bundles, caps = allocation.bundles, caps_of(instance)
    holder_of: dict[tuple[int, ...], int] = {}
    rivals_with: dict[int, list[int]] = {}
    for rival, bundle in enumerate(bundles):
        if len(bundle) > count and holder_of.setdefault(tuple(bundle), rival) == rival:
            for good in bundle:
                rivals_with.setdefault(good, []).append(rival)
    alike = set()
    for agent, cap in enumerate(caps if rivals_with else ()):
        kind = instance.group_of[agent], agent in instance.short_lists, cap, tuple(bundles[agent])
        if kind in alike:
            continue
        alike.add(kind)
        rank, seen = instance.rank_of(agent), {agent}
        own = standing(rank, bundles[agent])
        for good in instance.order_of(agent):
            if rank[good] > own[0]:
                break
            for rival in rivals_with.get(good, ()) if instance.may_hold(agent, good) else ():
                if rival in seen:
                    continue
                seen.add(rival)
                kept = [one for one in bundles[rival] if instance.may_hold(agent, one)]
                kept.sort(key=rank.__getitem__)
                removed = kept[cut]
                del kept[cut]
                if standing(rank, kept[:cap]) < own:
                    goods = allocation.best_first(agent), kept[:cap], removed
                    names = (names_of(instance.goods, some) for some in goods)
                    yield Envy(instance.agents[agent], instance.agents[rival], *names)
