import json
import random
from functools import partial

import naive_mechanisms as brute
import numpy as np
import pytest

from lexverify import (
    MechanismTable,
    check_mechanism,
    list_mechanisms,
    read_mechanism,
    search_mechanisms,
    write_mechanism,
)
from lexverify.algorithms import picking
from lexverify.algorithms.rules import allocate
from lexverify.errors import InputError, LimitError
from lexverify.mechanisms.catalogue import built_in
from lexverify.mechanisms.rankings import by_importance, by_liking
from lexverify.mechanisms.space import space_of
from lexverify.mechanisms.table import Rule, tabulate
from lexverify.model.domain import Domain

from support import FROZEN, ROOT

EVERY = "ef+efx+ef1+ef2+mms+po+rm+sp+group-sp+non-bossy+neutral+anonymous"
BOTH_THEOREMS = "efx+mms+po+sp+non-bossy+neutral"


def as_dict(table):
    return {
        p: table.holders(p) for p in brute.profiles(table.agents, table.goods, *table.domain[:2])
    }


def assert_real(axiom, breach, mechanism):
    for case in filter(None, (breach.case, breach.other)):
        assert mechanism[case.rankings] == case.owners
    if breach.other is None:
        assert not brute.has(breach.case.rankings, breach.case.owners, axiom)
    else:
        case, other = breach.case, breach.other
        assert brute.cases_clash(axiom, case, other)


def tables(n, m, count):
    """Picking rules and constants with a few outcomes changed, so that axioms go both ways."""
    rng = random.Random(n * 10 + m)
    for _ in range(count):
        space = space_of(n, m, neutral=rng.random() < 0.5)
        turns = [rng.randrange(n) for _ in range(rng.choice([m, m, rng.randint(0, m)]))]
        outcomes = tabulate(
            Rule(partial(picking.pick, sequence=turns), by_liking), space
        ).outcomes.copy()
        if rng.random() < 0.15:
            outcomes[:] = rng.randrange(len(space.owners))
        for _ in range(rng.choice([0, 1, 1, 2])):
            outcomes[rng.randrange(space.size)] = rng.randrange(len(space.owners))
        yield MechanismTable(space, outcomes)


@pytest.mark.parametrize(
    ("n", "m", "count"), [(1, 3, 20), (2, 1, 9), (2, 2, 60), (3, 2, 60), (2, 3, 40), (4, 2, 15)]
)
def test_verdicts_match_the_definitions(n, m, count):
    verdicts = set()
    for table in tables(n, m, count):
        mechanism = as_dict(table)
        for axiom, breach in check_mechanism(table, n, m, EVERY).violations.items():
            assert (breach is None) == brute.holds(mechanism, axiom), (axiom, mechanism)
            verdicts.add((axiom, breach is None))
            if breach:
                assert_real(axiom, breach, mechanism)
    assert {("sp", True), ("po", True), ("po", False)} <= verdicts
    assert m == 1 or {("sp", False), ("group-sp", False), ("neutral", False)} <= verdicts


def test_folded_tables_match_the_definitions_at_3_by_3():
    for table in tables(3, 3, 4):
        mechanism = as_dict(table)
        found = check_mechanism(table, 3, 3, "efx+rm+sp+non-bossy").violations
        for axiom, breach in found.items():
            assert (breach is None) == brute.holds(mechanism, axiom)


def test_samples_show_real_violations_and_miss_none_at_a_tiny_size():
    for table in tables(3, 2, 6):
        sampled = check_mechanism(table, 3, 2, EVERY, samples=60)
        assert sampled.failed == check_mechanism(table, 3, 2, EVERY).failed
        for axiom in sampled.failed:
            assert_real(axiom, sampled.violations[axiom], as_dict(table))


def test_samples_reach_large_sizes_and_say_so(cli):
    run = cli("mechanism", "check", "last-takes-rest", "-n", 5, "-m", 30, "--samples", 20)
    assert run.code == 0
    assert "only a sample" in run.out
    result = check_mechanism("without-non-bossy", 4, 9, samples=100, seed=3)
    assert (result.failed, result.to_json()["exhaustive"]) == (("non-bossy",), False)
    assert result == check_mechanism("without-non-bossy", 4, 9, samples=100, seed=3)
    with pytest.raises(LimitError, match=r"10\^43 profiles.*--samples"):
        check_mechanism("sequence", 5, 12)


@pytest.mark.parametrize(
    ("name", "n", "m", "failed"),
    [
        ("last-takes-rest", 3, 4, ""),
        ("rank-maximal", 2, 3, "efx mms sp"),
        ("without-efx", 3, 3, "efx mms"),
        ("without-po", 3, 3, "mms po"),
        ("without-non-bossy", 4, 4, "non-bossy"),
        ("without-neutral", 3, 3, "neutral"),
        ("without-neutral", 2, 4, ""),
        ("without-sp", 3, 4, "sp"),
        ("without-sp", 3, 3, ""),
        ("without-sp-last-first", 2, 3, ""),
        ("without-sp-last-first", 2, 4, "sp"),
        ("mms-without-po", 2, 3, "po sp"),
        ("mms-without-sp", 2, 3, "sp"),
    ],
)
def test_built_ins(name, n, m, failed):
    assert check_mechanism(name, n, m, BOTH_THEOREMS).failed == tuple(failed.split())


def test_the_counter_mechanism_for_mms_is_manipulable():
    lie = check_mechanism("mms-without-po", 2, 3, "sp").to_json()["axioms"]["sp"]["violation"]
    assert lie["profile"] == {"a1": list("abc"), "a2": list("bac")}
    assert (lie["allocation"]["a2"], lie["other"]["allocation"]["a2"]) == (["b"], ["b", "c"])


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("last-takes-rest", {"order": ["a3", "a1", "a2"]}),
        ("quota", {"order": ["a2", "a3", "a1"], "quotas": [2, 0, 1]}),
        ("sequence", {"sequence": ["a3", "a1"]}),
        ("sequence", {}),
        ("rank-maximal", {}),
    ],
)
def test_built_ins_are_the_rules_of_allocate(name, parameters):
    table = tabulate(built_in(name, 3, 3, Domain(), parameters), space_of(3, 3))
    for profile in brute.profiles(3, 3)[::5]:
        preferences = [["abc"[good] for good in by_importance(one)] for one in profile]
        assert table(preferences) == allocate(preferences, name, **parameters).allocation


def test_a_fault_in_the_picking_code_shows(monkeypatch):
    monkeypatch.setattr(picking, "last_takes_rest", picking.pick)
    assert check_mechanism("last-takes-rest", 2, 3).failed == ("po",)


def test_one_odd_profile_is_found_without_assuming_neutrality():
    def odd(preferences):
        first = "a2" if preferences == {"a1": list("cba"), "a2": list("cab")} else "a1"
        return allocate(
            preferences, "last-takes-rest", order=sorted(preferences, reverse=first == "a2")
        ).allocation

    assert check_mechanism(odd, 2, 3, "sp").answer == "no"
    assert check_mechanism(odd, 2, 3, "neutral").answer == "no"


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return 1 / 0", "line 4: ZeroDivisionError"),
        ("raise SystemExit(0)", "sys.exit"),
        ("return None", "not of the form"),
        ("return {'a1': ['a'], 'a2': ['a']}", "gives a twice"),
        ("return {'a3': []}", "agents are a1 to a2"),
        ("return {'a1': ['z']}", 'no good "z"'),
        ("return {'a1': [['a']]}", "no good"),
        ("return {'a1': 'ab'}", "must be a list"),
    ],
)
def test_a_failing_function_names_the_profile(cli, tmp_path, body, cause):
    path = tmp_path / "mine.py"
    path.write_text(f"def f(p):\n    if p['a2'][0] == 'a':\n        return {{}}\n    {body}\n")
    run = cli("mechanism", "check", f"{path}:f", "-n", 2, "-m", 2)
    assert (run.code, run.out) == (2, "")
    assert "profile ab ba" in run.err
    assert cause in run.err


def test_the_example(cli):
    name = f"{ROOT / 'examples' / 'mechanism.py'}:snake"
    run = cli("mechanism", "check", name, "-n", 2, "-m", 4, "-a", "EF1,po+SP", "--json")
    assert run.code == 1
    assert [one["holds"] for one in run.json["axioms"].values()] == [True, True, False]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("last-take-rest", 'mean "last-takes-rest"'),
        ("last-takes-rest -a nonbossy", 'mean "non-bossy"'),
        ("last-takes-rest --order a1", "each of the agents"),
        ("last-takes-rest --order a1,a3", 'no agent "a3"'),
        ("last-takes-rest --quotas 1,2", "takes no quotas"),
        ("quota", "needs 2 quotas"),
        ("quota --quotas 1,1", "add up to 3"),
        ("quota --quotas 4,-1", "whole numbers"),
        ("without-non-bossy", "exactly 4 agents"),
        ("mine.py", "Name the function"),
        ("missing.py:f", "cannot read"),
        ("missing.json", "missing.json"),
    ],
)
def test_bad_usage(cli, arguments, cause):
    run = cli("mechanism", "check", *arguments.split(), "-n", 2, "-m", 3)
    assert run.code == 2
    assert cause in run.err


def test_the_list_names_every_built_in(cli):
    text = cli("mechanism", "list").out
    assert all(entry.name in text for entry in list_mechanisms())
    assert len(cli("mechanism", "list", "--json").json["mechanisms"]) == len(list_mechanisms())


def test_tables_survive_saving(tmp_path):
    for table in tables(3, 2, 6):
        write_mechanism(table, tmp_path / "table.json")
        assert np.array_equal(read_mechanism(tmp_path / "table.json").outcomes, table.outcomes)
    with pytest.raises(InputError, match="table for 3 × 2"):
        check_mechanism(tmp_path / "table.json", 2, 3)


def test_the_frozen_table():
    path = FROZEN / "mechanism-table-1.json"
    assert check_mechanism(path, 3, 3).failed == ("non-bossy",)
    profile = {"a1": list("bac"), "a2": list("bac"), "a3": list("bca")}
    assert read_mechanism(path)(profile) == {"a1": ["a"], "a2": ["c"], "a3": ["b"]}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"format": 1', '"format": 3', "Upgrade"),
        ('"format": 1', '"format": 2', '"domain" is missing'),
        ('"format": 1', '"format": 1, "ties": true', 'need "format": 2'),
        ('"format": 1', '"format": 2, "domain": "bads", "ties": false', "not a domain"),
        ('"format": 1', '"format": 2, "domain": "goods", "ties": true', "has no outcome"),
        ('"kind": "mechanism"', '"kind": 1', "not a mechanism"),
        ('"goods": 2', '"goods": true', '"goods"'),
        ('"goods": 2', '"goods": 0', "from 1"),
        ('"goods": 2', '"goods": 999999999999', "limit"),
        ('"neutral": false', '"neutral": true', "not one of this table's profiles"),
        ('"ba ab"', '"ab ab"', "twice"),
        ('"ba ab"', '"ba  ab"', '"ba ab" has no outcome'),
        ('"ab ba": "a|b"', '"ab ba": "a|a"', "at most once"),
        ('"ab ba": "a|b"', '"ab ba": "ab"', "2 bundles"),
        ('"ab ba": "a|b"', '"ab ba": []', "2 bundles"),
        ("}}", "}", "not valid JSON"),
    ],
)
def test_damaged_tables_are_refused(tmp_path, old, new, cause):
    text = json.dumps(search_mechanisms("po+sp", 2, 2).to_json()["mechanism"]["table"])
    (tmp_path / "table.json").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=f"table.json: .*{cause}"):
        read_mechanism(tmp_path / "table.json")
