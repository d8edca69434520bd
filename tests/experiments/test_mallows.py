from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.stats import chisquare

from lexverify.errors import InputError
from lexverify.experiments import mallows
from lexverify.experiments.mallows import mallows_instance, mallows_orders


def inversions(order):
    return sum(first > second for first, second in combinations(order, 2))


@pytest.mark.parametrize("goods", [2, 3, 4])
@pytest.mark.parametrize("phi", [0.25, 0.5, 0.75, 1 - 1e-15, 1])
def test_frequencies_match_the_exact_probabilities(goods, phi):
    draws = 60_000
    seen = Counter(map(tuple, mallows_orders(np.random.default_rng(1), draws, goods, phi).tolist()))
    orders = list(permutations(range(goods)))
    weights = np.array([phi ** inversions(order) for order in orders], float)
    fit = chisquare([seen[order] for order in orders], draws * weights / weights.sum())
    assert fit.pvalue > 0.001


@pytest.mark.parametrize(("goods", "phi"), [(100, 0.5), (100, 1), (600, 0.99)])
def test_long_rankings_have_the_expected_distance(goods, phi):
    orders = mallows_orders(np.random.default_rng(2), 200, goods, phi)
    assert (np.sort(orders) == np.arange(goods)).all()
    distances = [np.triu(order[:, None] > order).sum() for order in orders]
    expected = sum(np.average(range(i), weights=phi ** np.arange(i)) for i in range(1, goods + 1))
    assert abs(np.mean(distances) - expected) < 4 * np.std(distances) / len(orders) ** 0.5


@pytest.mark.parametrize("phi", [0, 5e-324])
@pytest.mark.parametrize("goods", [1, 7, 40_000])
def test_no_dispersion_gives_the_reference_ranking(goods, phi):
    assert (mallows_orders(np.random.default_rng(0), 2, goods, phi) == np.arange(goods)).all()


def test_neither_the_method_nor_the_pieces_change_the_draw(monkeypatch):
    whole = mallows_orders(np.random.default_rng(3), 50, 30, 0.8)
    monkeypatch.setattr(mallows, "_SHORT_ROW", 0)
    monkeypatch.setattr(mallows, "_BLOCK_ENTRIES", 100)
    assert (mallows_orders(np.random.default_rng(3), 50, 30, 0.8) == whole).all()


def test_an_instance_depends_on_its_seed():
    instance = mallows_instance(4, 9, 0.7, seed=5)
    assert (instance.n, instance.m, instance.is_strict) == (4, 9, True)
    assert instance == mallows_instance(4, 9, 0.7, seed=5) != mallows_instance(4, 9, 0.7, seed=6)


@pytest.mark.parametrize(
    "bad",
    [
        {"agents": 0},
        {"goods": 2.5},
        {"phi": 1.1},
        {"phi": float("nan")},
        {"phi": "0.5"},
        {"seed": -1},
        {"agents": 10**6, "goods": 10**4},
    ],
)
def test_bad_arguments(bad):
    with pytest.raises(InputError):
        mallows_instance(**{"agents": 2, "goods": 3, "phi": 0.5, **bad})


def test_chores_have_the_rankings_of_the_same_seed(cli):
    arguments = ["generate", "mallows", "-n", 3, "-m", 4, "--seed", 2]
    goods, chores = cli(*arguments).json, cli(*arguments, "--domain", "chores").json
    assert chores == goods | {"format": 2, "chores": goods["goods"]}
    with pytest.raises(InputError, match='mean "chores"'):
        mallows_instance(2, 2, 1, domain="chore")
