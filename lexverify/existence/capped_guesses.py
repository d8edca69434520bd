"""Guesses under places and caps: picking in several orders, or a walk among RM allocations."""

from collections.abc import Iterator, Set
from random import Random

from lexverify.algorithms.capped import routes
from lexverify.algorithms.capped.picking import pick_worst_off_first
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

# A picking, and a step of the walk, each take time in proportion to the pairs.
_MOST_ORDERS, _PAIRS_FOR_ORDERS = 200, 2_000_000
_MOST_STEPS, _PAIRS_FOR_STEPS = 600, 20_000_000
# How many goods each notion removes, and which of them. The strongest comes first.
_REMOVALS = {"ef": (0, slice(0)), "efx": (1, slice(-1, None)), "ef1": (1, slice(1))}


def capped_guesses(instance: Instance, names: Set[str]) -> Iterator[Allocation]:
    """With rankings, each is PO. The names of the wanted notions only steer."""
    n, pairs = instance.n, len(holdable_pairs(instance).agents) + 1
    if "rm" in names:
        yield (best := routes.rank_maximal(instance))
        removal = next((cut for name, cut in _REMOVALS.items() if name in names), None)
        if removal is not None and not instance.domain.additive:
            from lexverify.existence.envy_walk import lessen_envy

            yield lessen_envy(best, *removal, min(n * n, _MOST_STEPS, _PAIRS_FOR_STEPS // pairs))
        return
    order, chance = list(range(n)), Random(0)
    yield pick_worst_off_first(instance, order)
    if "served" in names:
        yield routes.most_served(instance)
    for _ in range(min(n * n, _MOST_ORDERS, 2 + _PAIRS_FOR_ORDERS // pairs)):
        chance.shuffle(order)
        yield pick_worst_off_first(instance, order)
