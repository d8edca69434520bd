"""Cheap allocations worth checking before a solver starts. A wrong guess costs only time."""

from collections.abc import Iterator, Set
from itertools import cycle

from lexverify.algorithms import chores, mixed
from lexverify.algorithms.direct import any_efx_po
from lexverify.algorithms.matching import Matching
from lexverify.algorithms.rank_maximal import eligible_agents, hand_out, rank_maximal
from lexverify.cnf.presolve import Presolver
from lexverify.existence.capped_guesses import capped_guesses
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance

_CHORE_RULES = chores.lightest_to_one, chores.round_robin, chores.pick_for_shares
_MIXED_RULES = mixed.one_good_each, mixed.double_round_robin, mixed.spare_worst_chore


def first_guesses(instance: Instance, names: Set[str]) -> Iterator[Allocation]:
    """Guesses for chores, values, places and caps. The names of the wanted notions only steer."""
    domain = instance.domain
    if domain.ranked_goods:
        return
    if domain.capped:
        yield from capped_guesses(instance, names)
    elif "rm" in names:
        yield _spread_rank_maximally(instance)
    elif domain.additive:
        from lexverify.existence.value_guesses import guesses_for_values

        yield from guesses_for_values(instance, names)
    else:
        from lexverify.shortcuts.signed.pareto import improved

        for rule in _CHORE_RULES if domain.items == "chores" else _MIXED_RULES:
            yield improved(rule(instance)) if "po" in names else rule(instance)


def _spread_rank_maximally(instance: Instance) -> Allocation:
    """Give each item to the eligible agent with the fewest, the least contested items first."""
    takers = [eligible_agents(instance, item) for item in range(instance.m)]
    owners, load = [NOBODY] * instance.m, [0] * instance.n
    for item in sorted(range(instance.m), key=lambda item: len(takers[item])):
        owners[item] = min(takers[item], key=load.__getitem__)
        load[owners[item]] += 1
    return Allocation(instance, owners)


def guesses(presolver: Presolver) -> Iterator[Allocation]:
    """Guesses for rankings of goods, from what the presolve has found."""
    instance = presolver.question.instance
    if not presolver.question.has_rm:
        yield any_efx_po(instance)
        return
    for spread in presolver.spreads:
        yield _deal_within_groups(instance, spread)
    given = hand_out(instance, presolver.matching)
    yield rank_maximal(instance, given)
    yield _complete_with_care(presolver, given)


def _deal_within_groups(instance: Instance, spread: Matching) -> Allocation:
    owners = [NOBODY] * instance.m
    for group, goods in spread.items_in.items():
        for good, agent in zip(goods, cycle(instance.groups[group])):
            owners[good] = agent
    return Allocation(instance, owners)


def _complete_with_care(presolver: Presolver, given: dict[int, int]) -> Allocation:
    """Give each contested good to an unenvied agent if there is one, and to the least loaded."""
    question, instance = presolver.question, presolver.question.instance
    owners = [given.get(good, NOBODY) for good in range(instance.m)]
    for members, goods in zip(instance.groups, question.sure_goods, strict=True):
        for good in goods:
            owners[good] = members[0]
    # How many agents rank each good above the one that they were matched to.
    coveted = [0] * instance.m
    for own, agent in given.items():
        for good in instance.order_of(agent):
            if good == own or owners[good] == agent:
                break
            coveted[good] += 1
    burden = [[0, 0] for _ in range(instance.n)]

    def give(good: int, agent: int) -> None:
        owners[good] = agent
        burden[agent][0] += coveted[good] > 0
        burden[agent][1] += 1

    for good, owner in enumerate(owners):
        if owner != NOBODY:
            give(good, owner)
    for good in sorted(range(instance.m), key=coveted.__getitem__, reverse=True):
        if owners[good] == NOBODY:
            takers = (agent for group in question.takers(good) for agent in instance.groups[group])
            give(good, min(takers, key=burden.__getitem__))
    return Allocation(instance, owners)
