import random

import pytest

from lexverify.existence.solve import solve
from lexverify.model.instance import Instance
from lexverify.reductions.generators import generate_sat223, generate_tripartite
from lexverify.reductions.sat223 import reduce_sat223
from lexverify.reductions.triangles import reduce_triangles

import naive


def meets(ranks, instance, owners, fact):
    agents = [instance.agent_index[name] for name in fact.agents]
    holders = [owners[instance.good_index[name]] for name in fact.goods]
    return {
        "needs": lambda: agents[0] in holders,
        "goes-to": lambda: set(holders) <= set(agents),
        "fair-to": lambda: all(naive.holds_for(ranks, owners, fact.property, a) for a in agents),
        "holds": lambda: naive.holds(ranks, owners, fact.property),
    }[fact.kind]()


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("as_if_large", [False, True])
def test_facts_are_true_contradictory_and_minimal(ties, as_if_large, monkeypatch):
    if as_if_large:
        monkeypatch.setattr("lexverify.existence.conflict._SPLIT_RM_UP_TO_PAIRS", 0)
    rng, seen = random.Random(0), {"needs": 0, "fair-to": 0}
    while seen["needs"] < 40 or seen["fair-to"] < 10:
        n, m = rng.choice([(2, 4), (3, 4), (3, 5), (4, 3), (4, 5)])
        ranks = naive.random_profile(rng, n, m, ties)
        instance = Instance.from_ranks(ranks)
        names = rng.choice(["ef+po", "efx+rm", "efx+rm", "ef1+rm", "mms+rm", "ef1+mms+rm"])
        explanation = solve(instance, names, explain=True).explanation
        if explanation is None:
            continue
        facts = explanation.facts
        kind = "needs" if facts[0].kind == "needs" else "fair-to"
        seen[kind] += 1
        if seen[kind] > 40:
            continue
        every = list(naive.allocations(n, m))
        broken = {o: tuple(f for f in facts if not meets(ranks, instance, o, f)) for o in every}
        assert () not in broken.values(), "the facts can hold together"
        assert all((fact,) in broken.values() for fact in facts), "a fact can be dropped"
        for owners in (o for o in every if "rm" not in names or naive.holds(ranks, o, "rm")):
            for fact in broken[owners]:
                # A fact follows from RM and from its property for the agents that it names.
                assert fact.kind != "goes-to"
                if fact.kind == "needs":
                    agent = instance.agent_index[fact.agents[0]]
                    assert not naive.holds_for(ranks, owners, fact.property, agent)
        least = next(k for k in range(1, m + 1) if naive.exists(ranks, f"rm+ef{k}"))
        assert explanation.least_k == least
        assert (explanation.mms_rm == "yes") == naive.exists(ranks, "rm+mms")


def test_the_reason_is_told_in_the_users_names():
    rankings = {
        "North": ["piano", "sofa", "lamp"],
        "South": ["piano", "sofa", "lamp"],
        "Café": ["sofa", "lamp", "piano"],
    }
    assert solve(rankings, explain=True).explanation.lines[:3] == (
        "Rank-maximality gives sofa and lamp to Café: nobody else ranks them as high.",
        "So EFX allows nobody to envy Café.",
        "To avoid envying Café, North needs piano. So does South.",
    )


def test_long_reasons_are_summarised():
    for reduction in [
        reduce_sat223(generate_sat223(15, "unsatisfiable")),
        reduce_triangles(generate_tripartite(3, "none", density=0.8), 2),
    ]:
        explanation = solve(reduction.instance, reduction.properties, explain=True).explanation
        assert len(explanation.lines) <= 14
        assert explanation.least_k is not None
    crowd = solve([list(range(300))] * 400, "ef1+ef", explain=True).explanation
    assert len(" ".join(crowd.lines)) < 300
