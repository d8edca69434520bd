"""A random walk among the rank-maximal allocations under places and caps, towards less envy."""

from itertools import islice

import numpy as np

from lexverify.model.allocation import Allocation
from lexverify.model.pairs import Flags, holdable_pairs
from lexverify.shortcuts.capped.envy import envies
from lexverify.shortcuts.capped.exchanges import NO_PAIR, Exchanges
from lexverify.shortcuts.capped.rank_maximal import level_cycles
from lexverify.shortcuts.envy.checker import Envy


def lessen_envy(best: Allocation, count: int, cut: slice, steps: int) -> Allocation:
    """Follow cycles that keep the signature and add no envy. `count` and `cut` are of `envies`."""
    instance, chance = best.instance, np.random.default_rng(0)
    pairs = holdable_pairs(instance)
    left = list(islice(envies(instance, best, count, cut), steps + 1))
    cycles = level_cycles(instance, best)
    for _ in range(steps if len(left) <= steps else 0):
        if not left or not isinstance(cycles, Exchanges):
            break
        helping = np.flatnonzero(_helps(best, cycles, left[chance.integers(len(left))]))
        if not len(helping):
            continue
        # The search for a cycle goes by the nodes' numbers.
        number = chance.permutation(cycles.nodes)
        shuffled = cycles._replace(tails=number[cycles.tails], heads=number[cycles.heads])
        held = pairs.held_in(best.bundles)
        held[shuffled.cycle_through(chance.choice(helping))] ^= True
        other = Allocation.from_indices(instance, pairs.bundles(held))
        found = list(islice(envies(instance, other, count, cut), len(left) + 1))
        if len(found) <= len(left):
            best, left, cycles = other, found, level_cycles(instance, other)
    return best


def _helps(allocation: Allocation, cycles: Exchanges, envy: Envy) -> Flags:
    """The arcs that give to the agent, or take from its rival, down to the rank that decides."""
    instance = allocation.instance
    agent, rival = instance.agent_index[envy.agent], instance.agent_index[envy.envied]
    rank = np.asarray(instance.rank_of(agent))
    own, theirs = ([rank[instance.good_index[g]] for g in some] for some in (envy.own, envy.goods))
    decides = next((b for a, b in zip(own, theirs, strict=False) if a != b), theirs[-1])
    matters = rank[holdable_pairs(instance).goods[cycles.pairs]] <= decides
    concerned = (cycles.tails == agent) | (cycles.heads == rival)
    return np.asarray(matters & concerned & (cycles.pairs != NO_PAIR))
