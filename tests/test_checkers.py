import pickle
import random

import pytest

from lexverify.errors import InputError
from lexverify.model.allocation import Allocation
from lexverify.model.bundles import prefers
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties

import naive

PROPERTIES = parse_properties("ef+efx+ef1+ef2+mms+po+rm")


def assert_real(ranks, instance, owners, violation):
    """The witness itself must show the fault."""

    def worth(agent, names):
        row = ranks[instance.agent_index[agent]]
        return naive.value(row, [instance.good_index[name] for name in names])

    allocation = Allocation(instance, owners)
    if violation.kind == "envy":
        assert set(violation.goods + violation.removed) == set(allocation[violation.envied])
        assert worth(violation.agent, violation.goods) > worth(violation.agent, violation.own)
    elif violation.kind == "missed-share":
        assert worth(violation.agent, violation.share) > worth(violation.agent, violation.own)
    elif violation.kind == "improving-trade":
        traded = list(owners)
        for swap in violation.swaps:
            assert swap.gives is None or swap.gives in allocation[swap.agent]
            traded[instance.good_index[swap.gets]] = instance.agent_index[swap.agent]
        before, after = naive.utilities(ranks, owners), naive.utilities(ranks, traded)
        assert after != before
        assert all(new >= old for new, old in zip(after, before, strict=True))
    else:
        assert violation.rank is None or violation.better_rank < violation.rank


def assert_checkers_agree(ranks, allocations):
    instance = Instance.from_ranks(ranks)
    for owners in allocations:
        for wanted in PROPERTIES:
            violation = wanted.find_violation(instance, Allocation(instance, owners))
            assert (violation is None) == naive.holds(ranks, owners, wanted.name), (ranks, owners)
            if violation is not None:
                assert_real(ranks, instance, owners, violation)


@pytest.mark.parametrize(
    ("n", "m", "ties"), [(1, 3, True), (2, 1, True), (2, 3, True), (3, 2, True), (3, 3, False)]
)
def test_every_tiny_allocation(n, m, ties):
    for ranks in naive.profiles(n, m, ties):
        assert_checkers_agree(ranks, naive.allocations(n, m, partial=True))


@pytest.mark.parametrize("ties", [False, True])
def test_random_allocations(ties):
    rng = random.Random(1)
    for _ in range(24):
        n, m = rng.choice([(2, 7), (3, 6), (4, 5), (5, 4)])
        some = [tuple(rng.randrange(n) for _ in range(m)) for _ in range(40)]
        assert_checkers_agree(naive.random_profile(rng, n, m, ties), some)


def test_bundles_compare_exactly_past_64_goods():
    rank = list(range(300))
    assert prefers(rank, [0], range(1, 300))
    assert prefers(rank, [0, 299], [0])
    assert not prefers(rank, [0], [0])


def test_equal_rankings_are_stored_once():
    instance = Instance.from_preferences({"x": ["a", "b"], "y": ["b"], "z": ["a", "b"]})
    assert instance.groups == ((0, 2), (1,))
    assert instance.is_unranked(1, 0)
    assert instance.preferences() == {"x": ["a", "b"], "y": ["b"], "z": ["a", "b"]}
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize(
    ("preferences", "cause"),
    [
        ({}, "no agents"),
        ({"x": []}, "no goods"),
        ({"x": ["a", ["b", "a"]]}, '"a" twice'),
        ({"x": "abc"}, "must be a list"),
        ({"x": ["a", []]}, "empty tie"),
        ({"x": [[["a"]]]}, "must be text"),
        ({"x": [1.5]}, "must be text"),
        ({1: ["a"], "1": ["a"]}, "given twice"),
        ("file.txt", "read_instance"),
    ],
)
def test_bad_preferences_are_refused(preferences, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_preferences(preferences)


@pytest.mark.parametrize("rows", [[[0, 2, 2]], [[1, 1]], [[0, -1]], [[0, 1], [0]], [[0.5]], []])
def test_bad_tables_are_refused(rows):
    for build in (Instance.from_ranks, Instance.from_orders):
        with pytest.raises(InputError):
            build(rows)


def test_property_names():
    assert [p.name for p in parse_properties("EF12, Rm+ef12")] == ["ef12", "rm"]
    for text, cause in [("mmss", 'mean "mms"'), ("ef0", "from 1"), ("efx+", "empty"), ("efk", "K")]:
        with pytest.raises(InputError, match=cause):
            parse_properties(text)
