"""Nothing with a counterexample is proved."""

import csv
import random
from functools import cache
from itertools import permutations, product

import pytest
from naive_sentences import THOROUGH, Profile
from random_definitions import random_definition

from lexverify.model.allocation import Allocation
from lexverify.model.domain import ITEM_KINDS, Domain
from lexverify.notions.definitions import Definitions, catalogue
from lexverify.notions.formulas import Name, evaluate
from lexverify.properties import load_vocabulary
from lexverify.theorems.prover import Theorem, attempt, prove
from lexverify.theorems.translation import Inexpressible

# The quick run takes every so many of the false pairs.
SKIP = 1 if THOROUGH > 1 else 11
SIZES = [(1, 1), (1, 2), (2, 1), (3, 1), (2, 2), (2, 2), (3, 2), (2, 3), (2, 3)]


def notions_in(domain):
    names = [*catalogue().notions, "ef2"]
    return [n for n in names if not n.startswith("prop") and (n, domain) != ("rm", "mixed")]


@cache
def verdicts_in(domain):
    """The sets of notions that some allocation has."""
    rng, vocabulary, found = random.Random(domain), load_vocabulary(), set()
    known = {name: vocabulary.find(name) for name in notions_in(domain)}
    for n, m in [*SIZES, (2, 4), (3, 3)] * min(THOROUGH, 8):
        instance = Profile(rng, n, m, domain).instance()
        for owners in product(range(n), repeat=m):
            allocation = Allocation(instance, owners)
            found.add(frozenset(name for name in known if known[name].holds(allocation)))
    return found


@pytest.mark.parametrize("domain", ITEM_KINDS)
def test_no_false_pair_of_the_catalogue_is_proved(domain):
    false = [
        (premise, conclusion)
        for premise, conclusion in permutations(notions_in(domain), 2)
        if any(premise in has and conclusion not in has for has in verdicts_in(domain))
    ]
    assert len(false) > 100
    for premise, conclusion in false[::SKIP]:
        claim = f"forall({premise} -> {conclusion})"
        assert not prove(claim, domain=Domain(domain), effort=2000 * THOROUGH).proved, claim


def test_no_pair_that_first_fails_at_a_larger_size_is_proved(shared):
    with (shared / "answers" / "relations.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["first_fails"]]
    larger = [row for row in rows if row["first_fails"] not in ("2x1", "2x2", "2x3", "3x2")]
    assert larger
    for row in larger[::SKIP]:
        claim = f"forall({row['premise']} -> {row['conclusion']})"
        assert not prove(claim, domain=Domain(row["domain"]), effort=3000 * THOROUGH).proved, claim


CLAIMS = [
    *["forall(p -> q)"] * 3,
    "forall(p)",
    "forall(!p)",
    "forall(p & efx -> q)",
    "forall(p -> q | ef1)",
    "forall(po & p -> q)",
    "exists(p)",
    "exists(p & !q)",
    "exists(p) -> exists(q)",
    "identical -> forall(p) | exists(q)",
    "objective -> (exists(p) <-> forall(q))",
]


def holds_on(statement, instance):
    """By the evaluator of definitions, on every allocation."""
    holders = range(-statement.partial, instance.n)
    every = [Allocation(instance, owners) for owners in product(holders, repeat=instance.m)]

    def truth(leaf, allocation=every[0]):
        if isinstance(leaf, Name):
            return statement.properties[leaf.name].holds(allocation)
        met = any(evaluate(leaf.goal, lambda name, a=a: truth(name, a)) for a in every)
        return met == leaf.exists

    return evaluate(statement.claim.formula, truth)


def random_statements(rng):
    while True:
        text = "".join(random_definition(rng, name, by_number=False) for name in "pq")
        vocabulary, domain = load_vocabulary(Definitions(text)), Domain(rng.choice(ITEM_KINDS))
        statement = Theorem.read(rng.choice(CLAIMS), vocabulary, domain, rng.random() < 0.3)
        try:
            yield text, statement, statement.denial()
        except Inexpressible:
            continue


def test_random_claims_keep_their_meaning_and_are_proved_only_if_true():
    rng, proved, false = random.Random(16), 0, 0
    for _, (text, statement, denial) in zip(
        range(40 * THOROUGH), random_statements(rng), strict=False
    ):
        found = attempt(statement, 5000 * min(THOROUGH, 10))
        verdicts = []
        for n, m in [*SIZES, (3, 3)] if found.proved else rng.sample(SIZES, 3):
            profile = Profile(rng, n, m, statement.domain.items)
            verdicts.append(holds_on(statement, profile.instance()))
            if n * m <= 4:
                assert profile.value(denial) != verdicts[-1], (text, statement)
                assert all(profile.value(step.formula()) for step in found.steps)
        assert all(verdicts) or not found.proved, (text, statement)
        proved, false = proved + bool(found.steps), false + (not all(verdicts))
    assert proved >= 5 and false >= 10
