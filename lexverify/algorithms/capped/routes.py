"""The way in to the algorithms for places and caps. Flows need SciPy, which is slow to import."""

from collections.abc import Iterator, Set
from random import Random

from lexverify.algorithms.capped.picking import pick_worst_off_first
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.pairs import holdable_pairs

_MOST_ORDERS = 200
_PAIRS_TO_SPEND = 2_000_000


def rank_maximal(instance: Instance) -> Allocation:
    """Of the rank-maximal allocations, one that serves the most agents."""
    from lexverify.algorithms.capped.flows import Network

    return Network(instance).maximise_signature().serve_most().allocation()


def most_served(instance: Instance) -> Allocation:
    """Of the allocations that serve the most agents, one with the best signature."""
    from lexverify.algorithms.capped.flows import Network

    return Network(instance).serve_most().maximise_signature().allocation()


def decide_served_rm(instance: Instance) -> Allocation | None:
    allocation = rank_maximal(instance)
    return None if allocation.unserved else allocation


def decide_served_po(instance: Instance) -> Allocation | None:
    allocation = most_served(instance)
    return None if allocation.unserved else allocation


def guesses(instance: Instance, names: Set[str]) -> Iterator[Allocation]:
    """Allocations that are often fair, and PO for rankings. The wanted names only steer."""
    if "rm" in names:
        yield rank_maximal(instance)
        return
    order, chance = list(range(instance.n)), Random(0)
    yield pick_worst_off_first(instance, order)
    if "served" in names:
        yield most_served(instance)
    affordable = _PAIRS_TO_SPEND // (len(holdable_pairs(instance).agents) + 1)
    for _ in range(min(instance.n**2, _MOST_ORDERS, 2 + affordable)):
        chance.shuffle(order)
        yield pick_worst_off_first(instance, order)
