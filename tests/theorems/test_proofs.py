"""What is proved for all sizes, and that nothing with a counterexample is."""

import pytest

from lexverify.errors import InputError
from lexverify.model.domain import ITEM_KINDS, Domain, checked_domain
from lexverify.notions.definitions import Definitions
from lexverify.properties import load_vocabulary
from lexverify.theorems.prover import FULL_EFFORT, prove

from support import ROOT

ENVIED = load_vocabulary(ROOT / "examples" / "envied.fair")
THEOREMS = [
    *[(d, f"forall({c})") for d in ITEM_KINDS for c in ("ef -> efx", "efx -> ef1", "ef1 -> ef2")],
    ("goods", "forall(efx <-> envied_hold_one)"),
    ("goods", "forall(efx <-> pmms)"),
    ("goods", "forall(rm -> po)"),
    ("goods", "forall(efx -> mms)"),
    ("goods", "forall(gmms -> mms)"),
    ("goods", "forall(mms -> eefx)"),
    ("goods", "exists(po)"),
    ("goods", "forall(efx & rm -> mms & po)"),
    ("chores", "forall(efx -> mms)"),
    ("mixed", "forall(ef -> mms)"),
    ("chores", "forall(rm -> po)"),
    ("chores", "exists(ef & rm) -> exists(ef1)"),
]


@pytest.mark.parametrize(("domain", "claim"), THEOREMS)
def test_theorems_are_proved(domain, claim):
    assert prove(claim, ENVIED, Domain(domain), FULL_EFFORT).proved


def test_partial_allocations_count_only_when_asked_for():
    assert prove("forall(efx -> mms)", effort=60_000).proved
    assert not prove("forall(efx -> mms)", effort=60_000, partial=True).proved
    assert prove("exists(ef)", partial=True).proved
    assert not prove("exists(ef)").proved


def test_the_same_effort_gives_the_same_proof():
    first, second = (prove("forall(efx -> pmms)") for _ in range(2))
    assert first.steps and first == second
    cut_short = prove("forall(efx -> pmms)", effort=100)
    assert not cut_short.proved and cut_short.exhausted


def test_the_effort_bounds_formulas_that_double_at_each_level():
    body = "g in A[i]"
    for _ in range(30):
        body = f"({body}) == (len(A[i]) > 0)"
    text = f"def own(A, i):\n return all({body} for g in items)"
    assert not prove("forall(own -> ef)", load_vocabulary(Definitions(text)), effort=9000).proved


def test_a_lemma_that_does_not_fit_is_passed_over():
    text = """def own(A, i):
        return any(all(value(i, B[j] & A[j]) > 0 for j in agents) for B in allocations())"""
    assert not prove("forall(own -> ef)", load_vocabulary(Definitions(text)), effort=30_000).proved


def test_a_name_does_not_decide():
    hiding = load_vocabulary(Definitions("def pmms(A, i):\n return ef(A, i)"))
    assert not prove("forall(efx -> pmms)", hiding).proved
    renamed = load_vocabulary(Definitions("def mine(A, i):\n return pmms(A, i)"))
    assert prove("forall(efx -> mine)", renamed).proved


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("all(len(A[j]) <= len(A[i]) + 1 for j in agents)", "compares two counts"),
        ("len(A[i]) <= 9", "counts past 8"),
        ("len(A[0]) > 0", "names an agent by its number"),
        ("all(A[j] <= A[i] for j in agents if j < i)", "orders the agents"),
        ("any(len(A[i]) == k for k in range(n))", "grows with the size"),
        ("any(True for P in partitions(items, m))", "no number of agents"),
        ("sum(rank(i, g) for g in A[i]) <= 3", "adds up sizes or ranks"),
    ],
)
def test_what_the_logic_cannot_say_is_not_proved_and_says_why(body, cause):
    vocabulary = load_vocabulary(Definitions(f"def own(A, i):\n return {body}", "own.fair"))
    attempt = prove("forall(own -> own)", vocabulary)
    assert not attempt.proved and not attempt.exhausted
    assert cause in attempt.reason and "own.fair, line 2" in attempt.reason


def test_a_python_predicate_is_not_looked_into():
    attempt = prove("forall(own | !own)", load_vocabulary({"own": lambda instance, a: True}))
    assert not attempt.proved and "Python predicate" in attempt.reason


@pytest.mark.parametrize("options", [{"ties": True}, {"additive": True}])
def test_other_domains_are_refused(options):
    with pytest.raises(InputError, match="need strict rankings"):
        prove("forall(ef -> efx)", domain=checked_domain(**options))
