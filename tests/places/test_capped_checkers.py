"""The checkers for places and caps, and their witnesses, against brute force."""

import random
from collections import Counter
from functools import partial

from lexverify import Allocation, Instance, check
from lexverify.model.feasible import every_allocation
from lexverify.model.valuation import members_of
from lexverify.shortcuts.capped import envy, pareto, rank_maximal

from capped import Naive, random_capped

CHECKERS = {
    "po": pareto.find_po_violation,
    "rm": rank_maximal.find_rm_violation,
    "ef": envy.find_ef_violation,
    "efx": envy.find_efx_violation,
    "ef1": partial(envy.find_efk_violation, k=1),
    "ef2": partial(envy.find_efk_violation, k=2),
}


def after(allocation, moves):
    """Building the allocation shows that the moves are feasible."""
    bundles = allocation.to_json()
    for move in moves:
        if move.gives is not None:
            bundles[move.agent].remove(move.gives)
        if move.gets is not None:
            bundles[move.agent].append(move.gets)
    return Allocation.from_bundles(allocation.instance, bundles)


def test_checkers_agree_with_the_definitions(seeds=range(100)):
    verdicts = Counter()
    for seed in seeds:
        instance = random_capped(seed)
        naive, rng = Naive(instance), random.Random(seed)
        fullest = sorted(naive.feasible, key=lambda masks: -sum(map(int.bit_count, masks)))[:30]
        best = max(naive.feasible, key=naive.signature)
        for masks in {best, rng.choice(naive.feasible), *rng.choices(fullest, k=6)}:
            allocation = Allocation.from_indices(instance, map(members_of, masks))
            found = {name: find(instance, allocation) for name, find in CHECKERS.items()}
            for name, violation in found.items():
                assert (violation is None) == naive.holds(name, masks), (seed, name, masks)
                verdicts[name, violation is None] += 1
            if found["po"]:
                assert naive.dominates(after(allocation, found["po"].swaps).masks, masks)
            if found["rm"]:
                at, old = found["rm"].rank - 1, allocation.signature
                new = after(allocation, found["rm"].swaps).signature
                assert new[:at] == old[:at]
                assert new[at] > old[at]
    assert len(verdicts) == 2 * len(CHECKERS)


def test_each_shortcut_says_what_the_catalogue_does(seeds=range(40)):
    names = "ef+efx+efxg+ef1+ef2+po+rm+served"
    for seed in seeds:
        ranked, rng = random_capped(seed, 3, 3), random.Random(seed)
        places, caps, listed_only = ranked.capacity
        values = {
            agent: {good: rng.randrange(3) for good in ranked.goods if rng.random() < 0.8}
            for agent in ranked.agents
        }
        valued = Instance.from_values(values, ranked.goods).with_capacity(
            dict(zip(ranked.goods, places, strict=True)), caps[0], listed_only
        )
        for instance in ranked, valued:
            for masks in rng.choices(list(every_allocation(instance, seed % 4 == 0)), k=2):
                allocation = Allocation.from_indices(instance, map(members_of, masks))
                fast, slow = (
                    check(instance, allocation, names, shortcuts=way).violations
                    for way in (True, False)
                )
                assert [n for n in fast if fast[n]] == [n for n in slow if slow[n]], (seed, masks)
