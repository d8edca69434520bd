"""Every back end against naive enumeration, on answers and on counts."""

import csv
import random
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexverify.cnf.demand import Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError, InternalError
from lexverify.existence.solve import iter_allocations, solve
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties
from lexverify.shortcuts.pareto import clauses as pareto
from lexverify.solvers.sat import SatSolver, solver_names

import naive

NAMES = ["ef", "efx", "ef1", "ef2", "mms", "po", "rm"]
CONJUNCTIONS = NAMES + ["+".join(pair) for pair in combinations(NAMES, 2)]
TRIPLES = ["ef1+mms+po", "ef1+mms+rm", "efx+mms+rm", "ef3+rm", "efx+ef1+po+rm"]


def solutions_by_name(ranks):
    return {name: set(naive.solutions(ranks, name)) for name in [*NAMES, "ef3"]}


def expected(by_name, names):
    return set.intersection(*(by_name[name] for name in names.split("+")))


def models(formula):
    with SatSolver(formula.cnf.clauses) as sat:
        while sat.solve():
            allocation = formula.allocation(sat.true_variables())
            yield allocation.owners
            sat.add([-variable for variable in formula.variables_of(allocation)])


def assert_sat_agrees(ranks, conjunctions, count=True):
    instance, by_name = Instance.from_ranks(ranks), solutions_by_name(ranks)
    for names in conjunctions:
        truth = expected(by_name, names)
        for backend in ("sat", "auto"):
            result = solve(instance, names, backend=backend)
            assert result.answer == ("yes" if truth else "no"), (ranks, names, backend)
            assert not truth or result.allocation.owners in truth
        if count:
            assert solve(instance, names, count=True).count == len(truth), (ranks, names)


@pytest.mark.parametrize(
    ("n", "m", "ties"),
    [(1, 1, False), (1, 3, True), (3, 1, False), (2, 3, True), (3, 2, True), (3, 3, False)],
)
def test_sat_on_every_tiny_profile(n, m, ties):
    for ranks in naive.profiles(n, m, ties):
        assert_sat_agrees(ranks, CONJUNCTIONS)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(("n", "m"), [(2, 6), (3, 5), (4, 4), (5, 3)])
def test_sat_on_random_profiles(n, m, ties):
    rng = random.Random(n)
    for _ in range(10):
        ranks = naive.random_profile(rng, n, m, ties)
        assert_sat_agrees(ranks, rng.sample(CONJUNCTIONS + TRIPLES, 12))


@settings(max_examples=250)
@given(st.randoms(use_true_random=True), st.integers(2, 5), st.integers(2, 8), st.booleans())
def test_fairness_with_rm_on_larger_profiles(rng, n, m, ties):
    ranks = naive.random_profile(rng, n, m, ties)
    instance = Instance.from_ranks(ranks)
    options = naive.rank_maximal_allocations(ranks, at_most=400)
    for name in ["ef", "efx", "ef1", "ef2"] if options else []:
        count = sum(naive.holds(ranks, owners, name) for owners in options)
        assert solve(instance, f"{name}+rm", count=True).count == count, (ranks, name)
        assert (solve(instance, f"{name}+rm").answer == "yes") == (count > 0)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("relation_up_to", [0, 40])
def test_the_formula_without_presolve_has_exactly_the_allocations(
    ties, relation_up_to, monkeypatch
):
    monkeypatch.setattr(pareto, "RELATION_UP_TO", relation_up_to)
    rng = random.Random(2)
    for _ in range(25):
        ranks = naive.random_profile(rng, *rng.choice([(1, 1), (2, 5), (3, 4), (4, 3)]), ties)
        for name in NAMES:
            question = Demand(Instance.from_ranks(ranks), parse_properties(name))
            found = sorted(models(StatedQuestion(Presolved(question))))
            assert found == naive.solutions(ranks, name), (ranks, name)


@pytest.mark.parametrize("ties", [False, True])
def test_presolve_steps_hold_in_every_solution_and_symmetry_keeps_one_of_each_kind(ties):
    rng, kinds = random.Random(3), set()
    for _ in range(60):
        ranks = naive.random_profile(rng, *rng.choice([(3, 4), (4, 3), (4, 4), (2, 5)]), ties)
        instance = Instance.from_ranks(ranks)
        names = rng.choice(["ef", "efx", "ef1", "ef2", "mms"]) + rng.choice(["", "+rm", "+rm"])
        question, truth = Demand(instance, parse_properties(names)), naive.solutions(ranks, names)
        state, replayed = Presolver(question).state, Presolved(question)
        for step in state.steps:
            assert step.fault(replayed) is None
            replayed.record(step)
            kinds.add(step.kind)
        for owners in truth:
            for group in state.needs:
                holders = {owners[good] for good in state.needed_goods(group)}
                assert set(instance.groups[group]) <= holders
            assert not state.capping or len(set(owners)) < instance.n
        assert not (state.shortage and truth)

        def shape(owners, ranks=ranks):
            return tuple(sorted((row, *naive.bundle(owners, a)) for a, row in enumerate(ranks)))

        kept = sorted(map(shape, models(StatedQuestion(state))))
        assert kept == sorted(set(map(shape, truth))), (ranks, names)
    assert len(kinds) == 7


@pytest.mark.parametrize(
    ("n", "m", "ties"), [(1, 2, True), (2, 1, False), (3, 2, True), (2, 4, True), (3, 3, False)]
)
def test_smt_answers_and_counts(n, m, ties):
    rng = random.Random(4)
    for names in CONJUNCTIONS + TRIPLES:
        for _ in range(2):
            ranks = naive.random_profile(rng, n, m, ties)
            found = iter_allocations(Instance.from_ranks(ranks), names, backend="smt")
            assert sorted(one.owners for one in found) == naive.solutions(ranks, names), ranks


@pytest.mark.parametrize("solver", solver_names())
def test_every_solver_decides_and_counts(solver):
    for ranks in [((0,),), ((0, 1, 2),) * 2, ((0, 0, 0), (0, 0, 0)), ((0, 1, 1), (1, 0, 2))]:
        for names in ("ef", "efx+po"):
            result = solve(Instance.from_ranks(ranks), names, solver=solver, count=True, timeout=60)
            assert result.count == len(naive.solutions(ranks, names))


def test_listing_sees_every_allocation_of_identical_agents():
    result = solve([["a", "b", "c"]] * 3, "efx+rm", all_allocations=True, cross_check=True)
    assert result.count == len({one.owners for one in result.allocations}) == 6


def test_independent_goods_multiply():
    assert solve([list(range(200))] * 2, "rm", count=True).count == 2**200


def test_a_cross_check_fails_loudly(monkeypatch):
    monkeypatch.setattr("lexverify.logic.engines.SmtEngine.solve", lambda *_: None)
    with pytest.raises(InternalError, match="disagree"):
        solve([["a", "b"], ["b", "a"]], cross_check=True)


def test_an_unsound_encoder_is_caught_by_the_checkers(monkeypatch):
    monkeypatch.setattr("lexverify.cnf.statement.find_clauses", lambda *_: lambda cnf: None)
    with pytest.raises(InternalError, match="fails po"):
        solve([["a", "b"], ["b", "a"]], "po", count=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"backend": "smtt"}, 'mean "smt"'),
        ({"solver": "glucose5"}, "not a SAT solver"),
        ({"backend": "direct"}, "No direct algorithm"),
        ({"backend": "direct", "count": True}, "one allocation"),
        ({"timeout": -1}, "time-out"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        solve([["a", "b"]] * 2, "efx+rm", **options)


@pytest.mark.parametrize("size", ["2,3", "2,4", "2,5", "3,2", "3,3", "3,4", "4,3", "4,4"])
def test_known_counts_of_profiles_without_an_allocation(shared, size):
    rows = csv.DictReader((shared / "answers/profiles-without.csv").read_text().splitlines())
    (row,) = [row for row in rows if f"{row['agents']},{row['goods']}" == size]
    instances = [Instance.from_ranks(r) for r in naive.profiles(*map(int, size.split(",")))]
    assert len(instances) == int(row["profiles"])
    backend = "auto" if size == "4,4" else "sat"
    for names in list(row)[3:]:
        without = sum(solve(one, names, backend=backend).answer == "no" for one in instances)
        assert without == int(row[names]), names
