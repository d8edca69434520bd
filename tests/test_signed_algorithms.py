"""Each route for chores, mixed items and values, against the definitions."""

import random

import pytest

from lexverify.algorithms.direct import ALGORITHMS, find_algorithm
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties

import naive_signed

QUESTIONS = ["efx+efxg+efxc+efx0+ef1+mms+po", "ef1+ef2+po", "mms+po", "rm+po", "mms+rm+po"]
QUESTIONS += ["rm", "ef1+ef2", "mms", "po"]


def check_routes(instance, values):
    """Return each algorithm that was used, with its answer."""
    used = set()
    for names in QUESTIONS:
        algorithm = find_algorithm(instance, parse_properties(names))
        if algorithm is not None:
            found = algorithm.decide(instance)
            if found is None:
                assert not naive_signed.exists(values, names), (values, names)
            else:
                assert found.is_complete
                assert naive_signed.holds(values, found.owners, names), (values, names)
            used.add((algorithm, found is not None))
    return used


def check_ranked(ranks, signs):
    instance = Instance.from_ranks(ranks).with_signs(signs)
    return check_routes(instance, naive_signed.ranked_values(ranks, signs))


@pytest.mark.parametrize(
    ("n", "m", "items", "ties"),
    [
        (1, 3, "mixed", True),
        (3, 2, "mixed", True),
        (2, 3, "mixed", True),
        (2, 4, "chores", True),
        (3, 3, "chores", False),
        (4, 3, "chores", False),
    ],
)
def test_routes_on_every_tiny_profile(n, m, items, ties):
    for ranks, signs in naive_signed.signed_profiles(n, m, items, ties):
        assert check_ranked(ranks, signs)


def test_routes_on_random_profiles_and_each_is_reached():
    rng, used = random.Random(0), set()
    for _ in range(60):
        n, m = rng.choice([(2, 7), (3, 4), (3, 5), (4, 4)])
        items, ties = rng.choice(["chores", "mixed"]), rng.random() < 0.5
        used |= check_ranked(*naive_signed.random_signed_profile(rng, n, m, items, ties))
        values = naive_signed.random_values(rng, n, m, rng.choice(["goods", items]))
        used |= check_routes(Instance.from_values(values), values)
    instances = [Instance.from_ranks([[0, 1]]).with_signs(s) for s in (-1, [1, -1], [-1, 1])]
    instances.append(Instance.from_values([[1, 2]]))
    argued = {one for one in ALGORITHMS if any(map(one.takes, instances))}
    assert argued <= {algorithm for algorithm, _ in used}
    assert any(not answer for _, answer in used)
