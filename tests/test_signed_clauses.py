"""The tuned clauses for signed rankings, with presolve and symmetry, against the definitions."""

import random

import pytest

from lexverify import Instance, solve, verify

import naive
import naive_signed

QUESTIONS = {
    "chores": ["ef", "efx", "ef1", "ef+po", "mms", "efx+rm", "ef1+rm", "ef2+rm+po", "mms+rm"],
    "mixed": ["mms", "mms+ef"],
}


def compare(ranks, signs, names):
    instance = Instance.from_ranks(ranks).with_signs(signs)
    values = naive_signed.ranked_values(ranks, signs)
    every = naive.allocations(instance.n, instance.m)
    count = sum(naive_signed.holds(values, owners, names) for owners in every)
    assert (solve(instance, names, backend="sat").answer == "yes") == (count > 0), (values, names)
    assert solve(instance, names, count=True).count == count, (values, names)
    return instance, count


@pytest.mark.parametrize("items", QUESTIONS)
@pytest.mark.parametrize("ties", [False, True])
def test_answers_and_counts(items, ties):
    rng, answers = random.Random(0), set()
    for n, m in [(1, 2), (2, 5), (3, 2), (3, 4), (3, 4), (4, 3)]:
        ranks, signs = naive_signed.random_signed_profile(rng, n, m, items, ties)
        answers |= {compare(ranks, signs, names)[1] > 0 for names in QUESTIONS[items]}
    assert answers == {True, False}


def test_po_by_prices(monkeypatch):
    monkeypatch.setattr("lexverify.shortcuts.pareto.clauses.RELATION_UP_TO", 0)
    rng = random.Random(1)
    for ties in [False, True] * 3:
        compare(*naive_signed.random_signed_profile(rng, 3, 4, "chores", ties), "po")


@pytest.mark.parametrize("names", ["efx+rm", "mms+rm"])
def test_a_no_has_a_certificate_and_a_reason(tmp_path, names):
    instance, count = compare([[0, 1, 2, 3, 4], [0, 3, 4, 1, 2]], [[-1] * 5] * 2, names)
    assert count == 0
    result = solve(instance, names, certificate=tmp_path / "no", explain=True)
    assert verify(tmp_path / "no").answer == "yes"
    assert {fact.kind for fact in result.explanation.facts} == {"goes-to", "fair-to"}
