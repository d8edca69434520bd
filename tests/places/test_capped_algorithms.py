"""Flows and picking under places and caps, against brute force and known signatures."""

import csv
import random
from itertools import cycle

from lexverify import Instance, read_instance
from lexverify.algorithms.capped import picking, routes
from lexverify.algorithms.capped.shortage import find_crowds
from lexverify.algorithms.trading import pick_with_trades
from lexverify.model.valuation import members_of
from lexverify.shortcuts.capped.pareto import find_po_violation
from lexverify.shortcuts.capped.rank_maximal import find_rm_violation

from capped import Naive, naive_feasible, random_capped


def served(masks):
    return sum(map(bool, masks))


def test_flows_and_picking_agree_with_brute_force(seeds=range(100)):
    for seed in seeds:
        instance = random_capped(seed)
        naive = Naive(instance)
        scores = [(naive.signature(masks), served(masks)) for masks in naive.feasible]
        found = routes.rank_maximal(instance)
        assert (found.signature, served(found.masks)) == max(scores)
        found = routes.most_served(instance)
        assert (served(found.masks), found.signature) == max(score[::-1] for score in scores)
        assert naive.holds("po", found.masks)
        sequence = [*random.Random(seed).choices(range(instance.n), k=3), *range(instance.n)]
        for rule in (picking.pick_in_rounds, picking.pick_all_at_once):
            assert naive.holds("po", rule(instance, sequence).masks)
        assert naive.holds("po", picking.pick_worst_off_first(instance).masks)


def test_routes_pass_the_checkers_past_brute_force(seeds=range(25)):
    for seed in seeds:
        instance = random_capped(seed, 40, 20)
        best, picked = routes.rank_maximal(instance), picking.pick_in_rounds(instance)
        assert find_rm_violation(instance, best) is None
        for other in (picked, routes.most_served(instance)):
            assert find_po_violation(instance, other) is None
            assert (find_rm_violation(instance, other) is None) == (
                other.signature == best.signature
            )


def test_the_seventieth_rank_still_counts():
    """Weights for so many ranks would pass 64 bits."""
    withdrawn = [f"w{number}" for number in range(67)]
    rankings = {"x": ["t", *withdrawn, "a", "b"], "y": ["t", *withdrawn, "a", "c", "b"]}
    plain = Instance.from_preferences(rankings)
    instance = plain.with_capacity(dict.fromkeys([*withdrawn, "c"], 0) | {"t": 2}, 2, True)
    assert routes.rank_maximal(instance) == {"x": ["t", "b"], "y": ["t", "a"]}


def test_known_signatures(shared):
    with (shared / "answers" / "places.csv").open() as rows:
        for row in csv.DictReader(rows):
            plain = read_instance(shared / "preflib" / row["file"])
            instance = plain.with_capacity(int(row["places"]), int(row["at_most"]), True)
            known = [int(count) for count in row["signature"].split()]
            found = routes.rank_maximal(instance)
            assert found.signature == known + [0] * (instance.m - len(known))
            assert find_rm_violation(instance, found) is None


def test_crowds_account_for_all_who_must_go_without(seeds=range(100)):
    for seed in seeds:
        instance = random_capped(seed, 5, 3)
        feasible, crowds = naive_feasible(instance), find_crowds(instance)
        most = max(map(served, feasible))
        assert sum(len(crowd.agents) - crowd.places for crowd in crowds) == instance.n - most
        fullest = [masks for masks in feasible if served(masks) == most]
        at_risk = [a for a in range(instance.n) if not all(masks[a] for masks in fullest)]
        assert sorted(agent for crowd in crowds for agent in crowd.agents) == at_risk
        for agents, goods, places in crowds:
            held = {g for masks in feasible for agent in agents for g in members_of(masks[agent])}
            assert held == set(goods)
            assert places == sum(instance.capacity.places[good] for good in goods)


def test_a_cap_that_never_binds_changes_no_pick():
    """The market lists an agent's goods in one way with limits, and in another without."""
    for seed in range(60):
        plain = Instance.from_preferences(random_capped(seed, 6, 12).preferences() | {"z": ["g0"]})
        capped = plain.with_capacity(at_most={"z": plain.m + 1}, places={"g0": 1})
        free = pick_with_trades(plain, cycle(range(plain.n)))
        assert capped.capacity is not None
        assert free.bundles == picking.pick_in_rounds(capped).bundles
