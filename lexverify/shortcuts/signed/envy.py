"""The envy notions for additive values of any sign, which signed rankings are a case of."""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

from lexverify.model.allocation import Allocation, names_of
from lexverify.model.instance import Instance
from lexverify.model.valuation import Valuation
from lexverify.shortcuts.envy.checker import Envy

if TYPE_CHECKING:
    from lexverify.model.values import Number

# What removing an item takes off the envy, and the item.
Relief: TypeAlias = "tuple[Number, int]"
# From the items of the rival's bundle and of one's own, those whose removal must end the envy.
Removal: TypeAlias = Callable[[list[Relief], list[Relief]], list[Relief] | None]


def find_ef_violation(instance: Instance, allocation: Allocation) -> Envy | None:
    """Return a pair with any envy, if there is one."""
    return find_efk_violation(instance, allocation, 0)


def find_efk_violation(instance: Instance, allocation: Allocation, k: int) -> Envy | None:
    """Return a pair whose envy survives the k removals that help most, if there is one."""

    def most_helpful(theirs: list[Relief], own: list[Relief]) -> list[Relief]:
        return sorted([one for one in theirs + own if one[0] > 0], reverse=True)[:k]

    return _find_envy(instance, allocation, most_helpful, k)


def find_efx_violation(
    instance: Instance,
    allocation: Allocation,
    *,
    goods: bool = True,
    chores: bool = True,
    zeros: bool = False,
) -> Envy | None:
    """Return a pair whose envy survives the removal of some item, if there is one.

    The items are the rival's `goods`, those of its items that are `zeros`, and one's own `chores`.
    """

    def least_helpful(theirs: list[Relief], own: list[Relief]) -> list[Relief] | None:
        offered = [one for one in theirs if (goods and one[0] > 0) or (zeros and one[0] == 0)]
        offered += [one for one in own if chores and one[0] > 0]
        return [min(offered)] if offered else None

    return _find_envy(instance, allocation, least_helpful, 0 if zeros else 1)


def _find_envy(
    instance: Instance, allocation: Allocation, removal: Removal, forgiven: int
) -> Envy | None:
    bundles = allocation.bundles
    rivals = _one_of_each(range(instance.n), bundles)
    for agent, weights in _judges(instance, bundles, forgiven):
        own = [(-weights[item], item) for item in bundles[agent]]
        worth = sum([weights[item] for item in bundles[agent]])
        for rival in rivals:
            envy = sum([weights[item] for item in bundles[rival]]) - worth
            if envy <= 0:
                continue
            removed = removal([(weights[item], item) for item in bundles[rival]], own)
            if removed is not None and sum([relief for relief, _ in removed]) < envy:
                return _envy(allocation, agent, rival, [item for _, item in removed])
    return None


def _one_of_each(agents: Sequence[int], bundles: Sequence[Sequence[int]]) -> list[int]:
    """These agents, with one standing for all that hold nothing."""
    empty = [agent for agent in agents if not bundles[agent]]
    return sorted([agent for agent in agents if bundles[agent]] + empty[:1])


def _judges(
    instance: Instance, bundles: Sequence[Sequence[int]], forgiven: int
) -> "Iterator[tuple[int, Sequence[Number]]]":
    """Yield each agent that may envy, with its values."""
    # Among chores alone, whoever can drop its whole bundle envies nobody.
    least = forgiven + 1 if instance.domain.items == "chores" else 0
    for members in instance.groups:
        judges = [agent for agent in _one_of_each(members, bundles) if len(bundles[agent]) >= least]
        if judges:
            # A ranking's values take m² bits, so only one group's are kept at a time.
            weights = Valuation(instance, whole=True).weights(judges[0])
            yield from ((agent, weights) for agent in judges)


def _envy(allocation: Allocation, agent: int, rival: int, removed: list[int]) -> Envy:
    instance = allocation.instance

    def kept(holder: int) -> tuple[str, ...]:
        items = set(allocation.bundles[holder]).difference(removed)
        return names_of(instance.goods, (g for g in instance.order_of(agent) if g in items))

    names = instance.agents[agent], instance.agents[rival]
    return Envy(*names, kept(agent), kept(rival), names_of(instance.goods, removed))
