"""The way in to the algorithms for places and caps. Flows need SciPy, which is slow to import."""

from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance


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
