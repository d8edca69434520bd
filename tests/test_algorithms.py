import random
from itertools import permutations, product

import pytest

from lexverify.algorithms.direct import ALGORITHMS, find_algorithm
from lexverify.algorithms.matching import Matching
from lexverify.algorithms.rules import allocate
from lexverify.errors import InputError
from lexverify.existence.check import check
from lexverify.existence.solve import solve
from lexverify.experiments.mallows import mallows_instance
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties

import naive

DECIDED = ["ef", "ef+rm", "mms+rm", "ef1+rm", "efx+mms+po", "ef2+po", "rm"]
OFFICE = {"North": list("abcd"), "South": list("abcd"), "West": list("bdac")}


def assert_direct_agrees(ranks, oracle):
    instance = Instance.from_ranks(ranks)
    for names in DECIDED:
        if find_algorithm(instance, parse_properties(names)):
            answer = solve(instance, names, backend="direct").answer
            assert (answer == "yes") == oracle(instance, names), (ranks, names)
        else:
            assert names == "ef1+rm" and instance.n > 3


@pytest.mark.parametrize(
    ("n", "m"), [(1, 1), (1, 3), (2, 1), (2, 4), (3, 2), (3, 3), (3, 4), (4, 3)]
)
def test_deciders_on_every_tiny_profile(n, m):
    for ranks in naive.profiles(n, m):
        assert_direct_agrees(ranks, lambda _, names, ranks=ranks: naive.exists(ranks, names))


def test_deciders_against_sat():
    rng = random.Random(0)
    for _ in range(400):
        ranks = naive.random_profile(rng, rng.choice([2, 3, 3, 3, 5, 7]), rng.randint(3, 8))
        assert_direct_agrees(ranks, lambda i, names: solve(i, names, backend="sat").answer == "yes")


def test_every_algorithm_is_reachable_and_none_for_strict_rankings_sees_ties():
    strict, tied = Instance.from_preferences(OFFICE), Instance.from_ranks([[0, 0, 1], [0, 1, 2]])
    questions = [parse_properties(names) for names in DECIDED]
    assert {find_algorithm(i, q) for i in (strict, tied) for q in questions} - {None} == {
        *ALGORITHMS[:6]
    }
    assert not any(find_algorithm(tied, parse_properties(names)) for names in DECIDED[:5])


def test_no_algorithm_for_rankings_of_goods_is_used_in_another_domain():
    goods = Instance.from_preferences(OFFICE)
    others = [
        goods.with_signs(-1),
        goods.with_signs([1, -1, 1, 1]),
        goods.with_capacity(places=2),
        Instance.from_values([[3, 2, 1], [1, 2, 3]]),
    ]
    for names in DECIDED:
        question = parse_properties(names)
        for instance in others:
            assert find_algorithm(instance, question) is not find_algorithm(goods, question)


def test_the_profile_that_breaks_the_papers_three_agent_sketch():
    result = solve([list("acbd"), list("abcd"), list("bcad")], "ef1+rm", backend="direct")
    assert "a" in result.allocation["a2"]


@pytest.mark.parametrize(("n", "m"), [(1, 2), (2, 4), (3, 2), (3, 4), (3, 5)])
def test_algorithm_one_gives_exactly_the_efx_po_allocations_and_each_is_recovered(n, m):
    rng = random.Random(1)
    for _ in range(15):
        ranks = naive.random_profile(rng, n, m)
        instance, reached = Instance.from_ranks(ranks), set()
        sequences = list(product(instance.agents, repeat=max(m - n, 0)))
        for order, sequence in product(permutations(instance.agents), sequences):
            try:
                reached.add(allocate(instance, order=order, sequence=sequence).allocation.owners)
            except InputError as error:
                assert "envies it" in str(error)
        assert reached == set(naive.solutions(ranks, "efx+po"))
        for owners in naive.allocations(n, m, partial=m < 5):
            picking = check(instance, Allocation(instance, owners), "rm").picking
            assert (picking is not None) == (owners in reached)
            if picking:
                again = allocate(instance, order=picking.order, sequence=picking.sequence)
                assert again.allocation.owners == owners


@pytest.mark.parametrize(("n", "m"), [(2, 4), (3, 3)])
def test_efx_po_with_ties_on_every_tiny_profile(n, m):
    for ranks in naive.profiles(n, m, ties=True):
        assert naive.holds(ranks, allocate(Instance.from_ranks(ranks)).allocation.owners, "efx+po")


def test_efx_po_with_ties_on_random_profiles_in_any_order():
    rng = random.Random(2)
    for _ in range(1500):
        n, m, levels = rng.randint(1, 7), rng.randint(1, 16), rng.randint(1, 5)
        scores = [[rng.randrange(levels) for _ in range(m)] for _ in range(n)]
        instance = Instance.from_ranks([[sorted(set(r)).index(s) for s in r] for r in scores])
        outcome = allocate(instance, order=rng.sample(instance.agents, n))
        assert check(instance, outcome.allocation, "efx+po").answer == "yes"


@pytest.mark.parametrize(
    ("rule", "options", "bundles"),
    [
        ("last-takes-rest", {"order": ["West", "South", "North"]}, ["cd", "a", "b"]),
        ("quota", {"order": ["West", "South", "North"], "quotas": [2, 0, 2]}, ["ac", "", "bd"]),
        ("sequence", {"sequence": ["South", "West"]}, ["", "ac", "bd"]),
        ("sequence", {}, ["ac", "b", "d"]),
        ("rank-maximal", {}, ["ac", "", "bd"]),
    ],
)
def test_rules(rule, options, bundles):
    allocation = allocate(OFFICE, rule, **options).allocation
    assert ["".join(goods) for goods in allocation.values()] == bundles


@pytest.mark.parametrize(
    ("rule", "options", "cause"),
    [
        ("efx-po", {"sequence": ["North"]}, '"North" cannot be in the sequence: "South" envies'),
        ("efx-po", {"order": ["North", "South"]}, "lacks West"),
        ("efx-po", {"order": ["North", "North", "West"]}, '"North" twice'),
        ("efx-po", {"order": ["Nort", "South", "West"]}, 'mean "North"'),
        ("quota", {}, "needs 3 quotas"),
        ("quota", {"quotas": [1, 1, 1]}, "add up to 4"),
        ("quota", {"quotas": [5, -1, 0]}, "from 0"),
        ("rank-maximal", {"order": ["North"]}, "takes no order"),
        ("quotas", {}, 'mean "quota"'),
    ],
)
def test_bad_parameters(rule, options, cause):
    with pytest.raises(InputError, match=cause):
        allocate(OFFICE, rule, **options)


@pytest.mark.parametrize("rule", ["last-takes-rest", "quota", "sequence"])
def test_strict_rules_refuse_ties(rule):
    with pytest.raises(InputError, match="only for strict rankings"):
        allocate({"x": [["a", "b"]]}, rule)


def test_a_wide_instance():
    instance = mallows_instance(100, 2000, 0.9)
    assert check(instance, allocate(instance).allocation, "efx+po").picking is not None


def test_a_matching_fails_exactly_on_a_minimal_hall_witness():
    rng, failures = random.Random(3), 0
    for _ in range(300):
        options = [rng.sample(range(4), rng.randint(0, 3)) for _ in range(4)]
        room = [rng.randint(0, 2) for _ in range(4)]

        def fits(items, options=options, room=room):
            placings = product(*(options[item] for item in items))
            return any(all(p.count(slot) <= room[slot] for slot in p) for p in placings)

        matching, placed = Matching(options.__getitem__, room.__getitem__), []
        for item in rng.choices(range(4), k=5):
            stuck = matching.add(item)
            assert (stuck is None) == fits([*placed, item])
            if stuck is None:
                placed.append(item)
            else:
                failures += 1
                assert not fits(stuck)
                assert all(fits(stuck[:at] + stuck[at + 1 :]) for at in range(len(stuck)))
    assert failures > 100
