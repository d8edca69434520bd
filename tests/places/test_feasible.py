"""Feasible and complete allocations, and allocations in which a good has several holders."""

import pickle
from itertools import product

import pytest

from lexverify import Allocation, InputError, Instance, InternalError
from lexverify.model import feasible
from lexverify.model.valuation import members_of

from capped import naive_complete, naive_feasible, random_capped

BIDS = Instance.from_preferences({"x": ["a", "b", "c"], "y": ["a", "b"], "z": ["a", "d"]})
CAPPED = BIDS.with_capacity({"a": 2, "d": 0}, {"x": 1}, True)


def test_enumeration_and_tests_agree_with_brute_force():
    for seed in range(150):
        instance = random_capped(seed, 3, 3)
        every, complete = naive_feasible(instance), naive_complete(instance)
        assert sorted(feasible.every_allocation(instance, True)) == every
        assert sorted(feasible.every_allocation(instance, False)) == complete
        assert len(every) <= feasible.count_allocations_at_most(instance)
        for masks in product(range(1 << instance.m), repeat=instance.n):
            assert feasible.is_feasible(instance, masks) == (masks in every)
        for masks in every:
            assert Allocation.from_indices(instance, map(members_of, masks)).is_complete == (
                masks in complete
            )


@pytest.mark.parametrize(("partial", "count"), [(False, 3**4), (True, 4**4)])
def test_without_caps_each_good_goes_to_one_agent(partial, count):
    every = list(feasible.every_allocation(BIDS, partial))
    assert len(set(every)) == len(every) == count
    assert feasible.count_allocations_at_most(BIDS, partial) == count
    assert all(
        Allocation.from_indices(BIDS, map(members_of, masks)).masks == masks for masks in every
    )
    assert sum(feasible.is_complete(BIDS, masks) for masks in every) == 3**4


def test_a_good_has_several_holders():
    allocation = Allocation.from_bundles(CAPPED, {"x": ["a"], "y": ["b", "a"]})
    assert allocation.holders == ((0, 1), (1,), (), ())
    assert allocation.signature == [2, 1, 0, 0]
    assert allocation.free_places == {"c": 1}
    assert allocation.is_complete
    assert pickle.loads(pickle.dumps(allocation)) == {"x": ["a"], "y": ["a", "b"], "z": []}
    with pytest.raises(InputError, match="holders"):
        _ = allocation.owners


@pytest.mark.parametrize(
    ("bundles", "cause"),
    [
        ({"x": ["a"], "y": ["a"], "z": ["a"]}, "has 2 places"),
        ({"y": ["a", "a"]}, "one place of a good"),
        ({"x": ["b"], "y": ["b"]}, "given twice"),
        ({"z": ["d"]}, "no places"),
        ({"x": ["a", "b"]}, "at most 1 good"),
        ({"y": ["c"]}, "did not list"),
    ],
)
def test_infeasible_bundles_are_refused(bundles, cause):
    with pytest.raises(InputError, match=cause):
        Allocation.from_bundles(CAPPED, bundles)
    indices = [[CAPPED.good_index[good] for good in bundles.get(a, ())] for a in CAPPED.agents]
    with pytest.raises(InternalError):
        Allocation.from_indices(CAPPED, indices)
