"""The baselines answer correctly, and the runner notices when contenders differ."""

import json
import math
import random
import subprocess
import sys

import pytest

from benchmarks import contenders, frontier, report, splitting
from benchmarks.baselines import (
    cpsat,
    cpsat_mechanisms,
    cpsat_values,
    enumeration,
    flows,
    ilp,
    z3_claims,
)
from benchmarks.cases import FAMILIES, OURS, THEOREM_2, Case, Places
from benchmarks.measure import Measurement, measure
from lexverify import Instance, read_instance
from lexverify.model.domain import Domain
from lexverify.model.valuation import Valuation

import naive
import naive_signed
from capped import Naive, random_capped
from support import ROOT


@pytest.mark.parametrize(
    ("baseline", "ties"), [(cpsat, False), (cpsat, True), (ilp, False), (enumeration, True)]
)
def test_deciders_against_the_definitions(baseline, ties):
    rng, seen = random.Random(0), set()
    for n, m in [(2, 4), (3, 2), (3, 4), (3, 5)] * 10:
        ranks = naive.random_profile(rng, n, m, ties)
        for fairness in ("ef", "efx", "ef1", "mms", *["ef2"] * (not ties)):
            exists = bool(naive.solutions(ranks, f"{fairness}+rm"))
            assert baseline.decide(Instance.from_ranks(ranks), fairness) == exists, (
                ranks,
                fairness,
            )
            seen.add(exists)
    assert seen == {True, False}


@pytest.mark.parametrize("names", ["ef1+po", "efx", "mms"])
def test_the_models_for_values_against_the_definitions(names):
    rng = random.Random(0)
    for items in ["goods", "chores", "mixed"] * 4:
        values = naive_signed.random_values(rng, 3, 4, items)
        found = cpsat_values.decide(Instance.from_values(values), names)
        assert found == naive_signed.exists(values, names)
        assert cpsat_values._share(list(values[0]), 3) == naive_signed.share(values[0], 3)


@pytest.mark.parametrize(
    ("name", "names"),
    [("goods-no-mms", "mms"), ("mixed-no-efx", "efx"), ("mixed-no-efx", "ef1+po")],
)
def test_the_models_for_values_on_published_instances(shared, name, names):
    instance = read_instance(shared / "inputs" / "published" / f"{name}.json")
    rows = [Valuation(instance).weights(agent) for agent in range(instance.n)]
    assert cpsat_values.decide(Instance.from_values(rows), names) == (names == "ef1+po")


@pytest.mark.parametrize("baseline", [flows.by_network_simplex, flows.by_integer_programs])
def test_signatures_against_the_definition(baseline):
    for instance in map(random_capped, range(30)):
        assert baseline(instance) == Naive(instance).best_signature


@pytest.mark.parametrize(
    ("claim", "items", "answers"),
    [
        ("forall(efx -> mms)", "goods", [True, True, True]),
        ("exists(!mms & ef1)", "goods", [False, True, False]),
        ("exists(efx & po)", "chores", [True, True, True]),
    ],
)
def test_all_contenders_climb_to_the_same_answers(monkeypatch, claim, items, answers):
    monkeypatch.setattr(frontier, "LADDER", [(2, 2), (2, 3), (3, 3)])
    climb = frontier.climb(Domain(items), claim, math.inf)
    assert climb.answers == dict.fromkeys([OURS, "CP-SAT", "enumeration"], answers)
    assert ("3 × 3 (fails)" in frontier.markdown([climb])) == (False in answers)


def test_climbs_disagree_only_on_a_size_that_both_settled():
    climbs = [frontier.Climb("", "", {OURS: [True, True], "other": x}) for x in ([True], [False])]
    assert [climb.agrees for climb in climbs] == [True, False]


def test_a_replay_waits_for_the_cut():
    halves = [{"cube": [2]}, {"cube": [-2]}]
    records = {(): {"seconds": 1, "pieces": halves}, (2,): {"seconds": 4}, (-2,): {"seconds": 2}}
    assert [splitting.replay(records, workers) for workers in (1, 2, 100)] == [7, 5, 5]


@pytest.mark.parametrize("axioms", [THEOREM_2, THEOREM_2.removeprefix("efx+")])
@pytest.mark.parametrize(("n", "m"), [(2, 3), (2, 4), (3, 3)])
def test_mechanism_counts(axioms, n, m):
    assert cpsat_mechanisms.count(axioms, n, m) == contenders.count(axioms, n, m)


def test_only_finished_runs_can_disagree():
    def result(theirs):
        runs = {OURS: Measurement(1, 10, [True]), "other": Measurement(5, None, theirs)}
        return report.Result("family", Case("case", dict.fromkeys(runs)), runs)

    assert [result(theirs).agrees for theirs in ([True], None, [False])] == [True, True, False]
    assert "| ≥ 5× |" in report.markdown([result(None)])


@pytest.mark.parametrize("family", ["mechanisms", "start-up"])
def test_a_peak_leaves_out_the_memory_of_the_runner(family, tmp_path):
    places, ballast = Places(None, tmp_path), b"x" * 300_000_000
    run = measure(family, next(FAMILIES[family](places)), OURS, places, 0)
    assert 5 < run.megabytes < len(ballast) / 1e6


def test_the_command_writes_its_tables_and_plot(tmp_path):
    options = ["--family", "start-up", "--baseline", "bare import", "-o", tmp_path]
    subprocess.run([sys.executable, "-m", "benchmarks", *options], cwd=ROOT, check=True)
    runs = json.loads((tmp_path / "results.json").read_text())["runs"]
    assert {run["contender"] for run in runs} == {OURS, "bare import"}
    assert "| start-up | lexverify | 2 of 2 |" in (tmp_path / "results.md").read_text()
    assert (tmp_path / "ratios.png").read_bytes().startswith(b"\x89PNG")


def test_the_plain_z3_model_agrees_on_claims_about_values():
    claims = ["exists(efx)", "exists(prop)", "forall(ef1 -> efx)", "forall(efx -> mms)"]
    claims += ["forall(prop -> mms)", "forall(ef1 -> prop1)", "forall(prop1 -> ef1)"]
    ours = [contenders.settle_for_values(claim, 2, 4) for claim in claims]
    assert [z3_claims.settle(claim, 2, 4) for claim in claims] == ours
    assert set(ours) == {True, False}
