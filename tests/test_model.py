"""Signs, values and places in the model, against their definitions."""

import pickle
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from lexverify import InputError, Instance
from lexverify.model.instance import as_instance
from lexverify.model.valuation import Valuation, members_of

SIGNED = Instance.from_preferences(
    {"p": ["a", ["b", "c"], "d"], "q": ["d", "c", "b", "a"]}, chores={"p": ["b", "c"], "q": ["d"]}
)
VALUED = Instance.from_values({"p": {"a": 7, "b": -2.5, "c": "1/3"}, "q": {"a": 1}})
CAPPED = Instance.from_preferences({"p": ["a", "b"], "q": ["c"]}).with_capacity(
    {"a": 2}, {"p": 1}, True
)


@pytest.mark.parametrize("instance", [SIGNED, VALUED, CAPPED])
def test_an_instance_survives_json_and_pickling(instance):
    assert instance.to_json()["format"] == 2
    assert Instance.from_json(instance.to_json()) == instance
    assert pickle.loads(pickle.dumps(instance)) == instance


def test_bundles_compare_by_signed_counts_class_by_class():
    valuation = Valuation(SIGNED)
    for agent, first, second in product(range(2), range(16), range(16)):
        sign = SIGNED.sign_of(agent)
        keys = [
            [
                sum(sign[g] for g in tied if g in members_of(mask))
                for tied in SIGNED.classes_of(agent)
            ]
            for mask in (first, second)
        ]
        better = valuation.value(agent, first) > valuation.value(agent, second)
        assert better == (keys[0] > keys[1])


def test_values_are_exact():
    assert Valuation(VALUED).value(0, 0b111) == Fraction(29, 6)
    assert as_instance(np.array([[0.1, 0.2]])).values == ((Fraction(1, 10), Fraction(1, 5)),)
    assert as_instance({"values": {"a": 1}}).agents == ("values",)


@pytest.mark.parametrize("number", [float("nan"), float("inf"), "1/0", "1e999", True, None])
def test_what_is_no_exact_number_is_refused(number):
    with pytest.raises(InputError, match='"a" to "p"'):
        Instance.from_values({"p": {"a": number}})


def test_a_set_is_worth_the_best_part_that_could_be_held():
    valuation = Valuation(CAPPED)
    assert valuation.value(0, 0b111) == valuation.value(0, 0b001) > valuation.value(0, 0b010)
    assert valuation.value(1, 0b011) == 0


def test_a_good_tied_with_a_chore_is_refused():
    with pytest.raises(InputError, match="ties the good"):
        Instance.from_preferences([[["a", "b"]]], chores=["a"])
