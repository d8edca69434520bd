"""The formula of a claim loses no profile but by renaming, and admits none that is not assumed."""

from dataclasses import replace
from itertools import combinations_with_replacement, permutations, product

import pytest

from lexverify import Allocation, Definitions, Instance, conjecture
from lexverify.conjectures.assumptions import Assumptions
from lexverify.conjectures.formula import ClaimFormula
from lexverify.solvers.sat import SatSolver

from support import question_of

ASSUMED = Definitions(
    """
def pairs():
    return same(0, 1) and same(2, 3)
def twins():
    return same(1, 2)
def opposed():
    return all(is_chore(0, g) != is_chore(1, g) for g in items)
def gloomy():
    return all(is_chore(1, g) for g in items)
def reversed_():
    return all(
        (value(0, {g}) > value(0, {h})) == (value(1, {h}) > value(1, {g}))
        for g in items for h in items
    )
def apart():
    return same(0, 1) and not same(1, 2)
def flat():
    return all(value(2, {g}) >= value(2, {h}) for g in items for h in items)
def favoured(A):
    return ef(A, 2)
"""
)


def preferences(m, items, ties):
    """Each item's rank and sign."""
    for ranks in product(range(m), repeat=m):
        classes = len(set(ranks))
        if max(ranks) < classes and (ties or classes == m):
            options = {"goods": [1], "chores": [-1], "mixed": [1, -1]}[items]
            for signs in product(options, repeat=classes):
                yield tuple((rank, signs[rank]) for rank in ranks)


def nameless(profile):
    columns = permutations(zip(*profile, strict=True))
    return min(tuple(sorted(zip(*renamed, strict=True))) for renamed in columns)


def admitted(question):
    """Every profile that the formula has a model for."""
    formula = ClaimFormula(question)
    with SatSolver(formula.circuit.clauses) as solver:
        while solver.solve():
            model = solver.true_variables()
            solver.add([-x if x in model else x for x in formula.choices])
            found = formula.profile.read_instance(model, None)
            agents = range(question.n)
            yield tuple(tuple(zip(found.rank_of(a), found.sign_of(a), strict=True)) for a in agents)


@pytest.mark.parametrize("claim", ["exists(ef)", "exists(!ef1)"])
@pytest.mark.parametrize(
    ("n", "m", "items", "ties"),
    [
        (3, 4, "goods", False),
        (2, 3, "goods", True),
        (4, 3, "goods", True),
        (3, 3, "chores", True),
        (2, 3, "mixed", False),
        (4, 2, "mixed", False),
        (4, 2, "mixed", True),
    ],
)
def test_every_profile_has_a_renaming_that_obeys_the_rules(claim, n, m, items, ties):
    rows = list(preferences(m, items, ties))
    kept = list(admitted(replace(question_of(claim, n, m, ties, items=items), encoding=2)))
    expected = set(map(nameless, combinations_with_replacement(rows, n)))
    assert set(map(nameless, kept)) == expected
    assert len(kept) < n * m * len(expected) / 2


@pytest.mark.parametrize(
    ("assumed", "n", "m", "items", "ties", "peers"),
    [
        ("objective & pairs", 4, 2, "mixed", False, [[1, 2, 3], [], [3], []]),
        ("pairs", 4, 3, "goods", False, [[1, 2, 3], [], [3], []]),
        ("twins", 3, 3, "goods", True, [[], [2], []]),
        ("identical", 3, 2, "mixed", True, [[1, 2], [2], []]),
        ("opposed", 3, 2, "mixed", True, [[1], [], []]),
        ("gloomy", 3, 2, "mixed", False, [[2], [], []]),
        ("reversed_", 3, 3, "chores", False, [[1], [], []]),
        ("flat", 3, 3, "goods", True, [[1], [], []]),
        ("apart", 3, 3, "goods", False, [[], [], []]),
    ],
)
def test_an_assumption_shrinks_the_formula_and_loses_nothing(assumed, n, m, items, ties, peers):
    question, plain = (
        question_of(claim, n, m, ties, items=items, define=ASSUMED)
        for claim in (f"{assumed} -> exists(ef)", "exists(ef)")
    )

    def is_assumed(profile):
        ranks, signs = ([[entry[k] for entry in row] for row in profile] for k in (0, 1))
        nothing = Allocation(Instance.from_ranks(ranks).with_signs(signs), [-1] * m)
        return all(question.properties[name].holds(nothing) for name in assumed.split(" & "))

    kept = list(admitted(question))
    expected = filter(is_assumed, product(preferences(m, items, ties), repeat=n))
    assert all(map(is_assumed, kept))
    assert set(map(nameless, kept)) == set(map(nameless, expected))
    assert Assumptions(question).peers() == peers
    assert len(ClaimFormula(question).choices) < len(ClaimFormula(plain).choices)


def test_no_agents_are_renamed_where_a_goal_tells_them_apart():
    question = question_of("pairs -> exists(favoured)", 4, 2, define=ASSUMED)
    assert not any(Assumptions(question).peers())


@pytest.mark.parametrize("assumed", ["twins", "!twins", "(twins | gloomy)", "gloomy & !gloomy"])
@pytest.mark.parametrize("part", ["exists(ef)", "exists(favoured & po)", "forall(efx -> po)"])
def test_assumptions_against_enumeration(assumed, part):
    answers = [
        conjecture(
            f"{assumed} -> {part}", 3, "1..2", domain="mixed", define=ASSUMED, backend=backend
        ).sizes
        for backend in ("sat", "enumerate")
    ]
    assert [size.answer for size in answers[0]] == [size.answer for size in answers[1]]
