"""A strict ranking and its values of ±2^k get the same answers."""

import random

import pytest
from random_definitions import random_stated

from lexverify import Instance, check, solve
from lexverify.notions.definitions import catalogue

import naive

ORDINAL = [
    name
    for name, notion in catalogue().notions.items()
    if notion.parameters and not name.startswith("prop")
]


@pytest.mark.parametrize("items", ["goods", "chores", "mixed"])
def test_solve_count_and_check_agree(items):
    rng, seen = random.Random(items), set()
    for name in [*ORDINAL, "ef2", "efx+po", "ef1+mms+po"]:
        n, m = rng.choice([(2, 4), (3, 3), (3, 4)])
        stated, rows = random_stated(rng, n, m, items)
        ranked = Instance.from_json(stated)
        if name == "rm" and ranked.domain.items == "mixed":
            continue
        powers = [[v // abs(v) << sum(abs(w) < abs(v) for w in row) for v in row] for row in rows]
        tables = [dict(zip(ranked.goods, row, strict=True)) for row in powers]
        valued = Instance.from_values(dict(zip(ranked.agents, tables, strict=True)))
        assert solve(ranked, name).answer == solve(valued, name).answer, (name, powers)
        counts = {solve(each, name, count=True).count for each in (ranked, valued)}
        assert len(counts) == 1, (name, powers)
        for owners in rng.sample(list(naive.allocations(n, m)), 5):
            bundles = {
                agent: [ranked.goods[g] for g in naive.bundle(owners, at)]
                for at, agent in enumerate(ranked.agents)
            }
            (answer,) = {check(each, bundles, name).answer for each in (ranked, valued)}
            seen.add(answer)
    assert seen == {"yes", "no"}
