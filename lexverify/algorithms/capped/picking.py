"""Orders in which agents pick under places and caps. Each gives a PO allocation."""

from collections.abc import Iterable, Sequence

from lexverify.algorithms.trading import Market
from lexverify.model.allocation import Allocation
from lexverify.model.bundles import standing
from lexverify.model.instance import Instance


def pick_in_rounds(instance: Instance, sequence: Sequence[int] = ()) -> Allocation:
    """Repeat the sequence until none of it can take another good, and then that of all agents."""
    market = Market(instance)
    for turns in (sequence, range(instance.n)):
        while turns:
            turns = [agent for agent in turns if market.take_turn(agent)]
    return market.allocation()


def pick_all_at_once(instance: Instance, order: Iterable[int]) -> Allocation:
    """Serial dictatorship: each agent takes all that it can before the next one starts."""
    market = Market(instance)
    for agent in order:
        while market.take_turn(agent):
            pass
    return market.allocation()


def pick_worst_off_first(instance: Instance, order: Iterable[int] | None = None) -> Allocation:
    """Rounds in which those with the worst ranks so far go first. It is nearly always EF1."""
    market = Market(instance)

    def ranks_so_far(agent: int) -> list[int]:
        return standing(instance.rank_of(agent), market.bundles[agent])

    turns = list(range(instance.n) if order is None else order)
    while turns:
        turns = [agent for agent in turns if market.take_turn(agent)]
        # Of those that are level, the last to pick goes first.
        turns = sorted(turns, key=ranks_so_far)[::-1]
    return market.allocation()
