"""The fast checkers for chores, mixed items and values, against the definitions."""

import random
from fractions import Fraction

import pytest

from lexverify.existence.guesses import first_guesses
from lexverify.existence.solve import solve
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import load_vocabulary, parse_properties
from lexverify.shortcuts.checkers import find_checker
from lexverify.shortcuts.signed import maximin, pareto, targets

import naive
import naive_signed

NAMES = "ef+ef1+ef2+efx+efx0+efxg+efxc+mms+po+rm"
CHECKERS = {wanted.name: wanted.find_violation for wanted in parse_properties(NAMES)}


def assert_witness_is_true(instance, values, owners, violation):
    def worth(names):
        row = values[instance.agent_index[violation.agent]]
        return naive_signed.worth(row, map(instance.good_index.get, names))

    if violation.kind == "envy":
        assert worth(violation.goods) > worth(violation.own)
    elif violation.kind == "missed-share":
        share = naive_signed.share(values[instance.agent_index[violation.agent]], instance.n)
        assert share >= worth(violation.share) > worth(violation.own)
    elif violation.kind == "improving-moves":
        moved = list(owners)
        for move in violation.moves:
            item = instance.good_index[move.item]
            assert instance.agents[moved[item]] == move.giver != move.taker
            moved[item] = instance.agent_index[move.taker]
        before, after = (naive_signed.utilities(values, one) for one in (owners, moved))
        assert before != after and all(map(lambda b, a: b <= a, before, after))


def check_all(instance, values, allocations, names=CHECKERS):
    seen = set()
    for owners in allocations:
        allocation = Allocation(instance, owners)
        for name in names:
            if name == "rm" and instance.domain.items == "mixed":
                continue
            violation = CHECKERS[name](instance, allocation)
            assert (violation is None) == naive_signed.holds(values, owners, name), (
                values,
                owners,
                name,
            )
            if violation is not None:
                assert_witness_is_true(instance, values, owners, violation)
            seen.add((name, violation is None))
    return seen


def draw(rng, n, m, items, additive):
    if additive:
        values = naive_signed.random_values(rng, n, m, items)
        return Instance.from_values(values), values
    ranks, signs = naive_signed.random_signed_profile(rng, n, m, items, rng.random() < 0.5)
    return Instance.from_ranks(ranks).with_signs(signs), naive_signed.ranked_values(ranks, signs)


@pytest.mark.parametrize(("n", "m"), [(1, 2), (2, 2), (3, 2)])
def test_every_allocation_of_every_tiny_signed_profile(n, m):
    for ranks, signs in naive_signed.signed_profiles(n, m, "mixed", ties=True):
        instance = Instance.from_ranks(ranks).with_signs(signs)
        check_all(instance, naive_signed.ranked_values(ranks, signs), naive.allocations(n, m))


DOMAINS = [("chores", False), ("mixed", False), ("goods", True), ("chores", True), ("mixed", True)]


@pytest.mark.parametrize(("items", "additive"), DOMAINS)
def test_random_profiles(items, additive):
    rng, seen = random.Random(0), set()
    for n, m in [(2, 5), (3, 4), (3, 5), (4, 4), (2, 8)] * 4:
        instance, values = draw(rng, n, m, items, additive)
        every = list(naive.allocations(n, m))
        seen |= check_all(instance, values, rng.sample(every, 20))
        # Few allocations are PO or near it, so also walk towards one.
        owners = rng.choice(every)
        while takers := pareto.improvement(Allocation(instance, owners)):
            owners = tuple(map(takers.get, range(m), owners))
            seen |= check_all(instance, values, [owners], ["po"])
    assert seen >= {
        (name, holds) for name in ("ef1", "efx", "mms", "po") for holds in (True, False)
    }


@pytest.mark.parametrize(("items", "additive"), [("goods", False), *DOMAINS])
def test_each_checker_equals_its_definition_also_on_partial_allocations(items, additive):
    rng = random.Random(5)
    plain = parse_properties(NAMES, load_vocabulary(shortcuts=False))
    for n, m in [(2, 4), (3, 3), (3, 4)] * 3:
        instance, _ = draw(rng, n, m, items, additive)
        for owners in rng.sample(list(naive.allocations(n, m, partial=True)), 12):
            allocation = Allocation(instance, owners)
            for wanted in plain[: -1 if instance.domain.items == "mixed" else None]:
                checker = find_checker(wanted.kind, instance.domain)
                found = checker(instance, allocation, *wanted.arguments)
                assert (found is None) == wanted.holds(allocation), (instance.to_json(), owners)


def test_fractions_and_long_numbers_are_exact():
    rng = random.Random(1)
    for _ in range(6):
        values = tuple(
            tuple(Fraction(10**25 * v + rng.randint(-1, 1), rng.choice([3, 7])) for v in row)
            for row in naive_signed.random_values(rng, 2, 5, "mixed")
        )
        check_all(
            Instance.from_values(values), values, naive.allocations(2, 5), ["efx", "mms", "po"]
        )


@pytest.mark.parametrize("most_sums", [1, 1024])
def test_the_search_is_exact_for_any_weights(monkeypatch, most_sums):
    monkeypatch.setattr(targets, "_MOST_SUMS", most_sums)
    rng, answers = random.Random(2), set()
    for _ in range(150):
        rows = naive_signed.random_values(rng, 3, 4, rng.choice(["goods", "chores", "mixed"]))
        outcomes = [naive_signed.utilities(rows, owners) for owners in naive.allocations(3, 4)]
        goals = tuple(value + rng.randint(0, 1) for value in rng.choice(outcomes))
        exceed = rng.random() < 0.5

        def meets(outcome, goals=goals, exceed=exceed):
            return all(map(int.__ge__, outcome, goals)) and not (exceed and outcome == goals)

        found = targets.TargetSearch(rows, rng.choices([1, 2], k=3)).reach(goals, exceed=exceed)
        assert (found is not None) == any(map(meets, outcomes))
        assert found is None or meets(naive_signed.utilities(rows, found))
        answers.add(found is None)
    assert answers == {True, False}


@pytest.mark.parametrize("names", ["ef1+po", "efx", "mms", "mms+po", "efx+mms"])
@pytest.mark.parametrize(("low", "high"), [(0, 1000), (-1000, 0), (-1000, 1000)])
def test_a_guess_settles_random_values(names, low, high):
    rng = random.Random(3)
    instance = Instance.from_values([[rng.randint(low, high) for _ in range(15)] for _ in range(5)])
    wanted = names.split("+")
    found = first_guesses(instance, set(wanted))
    assert any(all(CHECKERS[name](instance, one) is None for name in wanted) for one in found)


@pytest.mark.parametrize("name", ["mms", "pmms"])
def test_a_guess_meets_shares_below_the_proportional_one(monkeypatch, name):
    if name == "mms":
        # As when the bisection runs out of steps.
        monkeypatch.setattr(maximin.ShareBounds, "narrow", lambda *_: None)
    row = [197, 61, 43, 38, 29, 17, 8]
    instance = Instance.from_values([row, row, [198, *row[1:]]])
    assert solve(instance, "prop").answer == "no"
    assert solve(instance, name).method == "a quick search"


@pytest.mark.parametrize(("items", "additive"), DOMAINS)
def test_guesses_are_complete_allocations_at_every_odd_size(items, additive):
    rng, count = random.Random(4), 0
    for n, m in [(1, 1), (1, 3), (3, 1), (2, 2), (4, 3)] * 2:
        instance, _ = draw(rng, n, m, items, additive)
        for names in {"efx0", "po"}, {"mms", "po"}, {"rm"}, {"pmms"}, {"mine"}:
            for guess in first_guesses(instance, names):
                assert guess.is_complete
                count += 1
    assert count
