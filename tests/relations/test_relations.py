"""Maps against brute force, against one claim at a time, and under interruption."""

import csv
import random
from itertools import permutations

import pytest

from benchmarks.baselines import views
from benchmarks.cases import MAPPED
from lexverify import (
    Definitions,
    InputError,
    InternalError,
    LimitError,
    RelationsInterrupted,
    check,
    conjecture,
    map_relations,
)
from lexverify.model.domain import Domain
from lexverify.properties import BUILT_IN
from lexverify.relations import survey, tasks
from lexverify.relations.ledger import Ledger
from lexverify.relations.order import Preorder, generators
from lexverify.relations.results import describe_sizes
from lexverify.sizes import size_pairs

NAMES = MAPPED.split(",")


def first_failures(found):
    return [[r.agents, r.goods] if r.answer == "no" else None for r in found.relations]


@pytest.mark.parametrize("domain", ["goods", "chores"])
def test_the_brute_force_gives_the_known_answers(shared, domain):
    with open(shared / "answers" / "relations.csv") as stream:
        rows = [row for row in csv.DictReader(stream) if row["domain"] == domain]
    sizes = views.first_failures(NAMES, "2..4", "1..6", domain)
    found = dict(zip(permutations(NAMES, 2), sizes, strict=True))
    assert len(rows) == len(found)
    for row in rows:
        size = found[row["premise"], row["conclusion"]]
        assert "x".join(map(str, size or ())) == row["first_fails"], row


@pytest.mark.parametrize(
    ("domain", "agents", "goods"),
    [("goods", "2..4", "1..4"), ("chores", "2..3", "1..5"), ("mixed", "2..3", "1..4")],
)
def test_thirteen_notions_against_brute_force(domain, agents, goods):
    found = map_relations(NAMES, agents, goods, domain=domain, effort=0)
    assert first_failures(found) == views.first_failures(NAMES, agents, goods, domain)
    assert found.answer == "yes" and not any(each.all_sizes for each in found.relations)
    for each in found.relations:
        if example := each.counterexample:
            assert check(example.instance, example.allocation, each.premise)
            assert not check(example.instance, example.allocation, each.conclusion)


@pytest.mark.parametrize(
    ("notions", "options"),
    [
        ("ef, efx, ef1 & po, rm, identical | mms", {"ties": True}),
        ("ef, prop, ef1, prop1", {"additive": True, "domain": "chores"}),
        ("ef, po, mms", {"partial": True, "shortcuts": False}),
        ("efx, ef1, lone", {"define": {"lone": lambda _, shares: shares.owners.count(0) == 1}}),
    ],
)
def test_each_pair_is_what_conjecture_says(notions, options):
    found = map_relations(notions, "2..3", "n-1..n", effort=0, **options)
    for each, size in zip(found.relations, first_failures(found), strict=True):
        claim = f"forall(({each.premise}) -> ({each.conclusion}))"
        sweep = conjecture(claim, "2..3", "n-1..n", **options)
        assert size == (None if sweep else [sweep.sizes[-1].agents, sweep.sizes[-1].goods]), claim


def test_proved_and_bounded_are_told_apart():
    """On two items ef1 implies efx, which is false with three."""
    own = Definitions("def calm(A, i):\n    return ef(A, i)\n", "calm.fair")
    found = map_relations("ef,calm,efx,ef1", 2, "1..2", define=own, effort=30_000)
    assert found.classes == [("ef", "calm"), ("efx", "ef1")]
    assert found.proved_classes == [("ef", "calm"), ("efx",), ("ef1",)]
    assert found.arrows == [("ef", "efx", True), ("efx", "ef1", True)]
    assert found["ef1", "efx"] and not found["ef1", "efx"].all_sizes
    assert found["ef", "ef1"].all_sizes and "efx" in found["ef", "ef1"].via


def test_the_number_of_workers_changes_nothing():
    one, three = (map_relations(NAMES[:6], "2..3", "1..3", jobs=j, effort=3000) for j in (1, 3))
    assert one.to_json() == three.to_json()


def test_the_order_in_which_tasks_end_changes_nothing(monkeypatch):
    expected = map_relations(NAMES[:7], 2, "3..4", effort=0).to_json()

    def backwards(work, arguments, **_):
        yield from reversed(list(enumerate(map(work, arguments))))

    monkeypatch.setattr(survey, "run_tasks", backwards)
    assert map_relations(NAMES[:7], 2, "3..4", effort=0).to_json() == expected


def test_an_interruption_at_any_task_keeps_only_what_is_right():
    question, steps = ("ef,efx,ef1,mms", 2, "2..3"), []
    whole = map_relations(*question, effort=0, progress=lambda *step: steps.append(step))
    assert steps[-1][0] == steps[-1][1] == len(steps) < 2 * len(whole.relations)
    unknown = []
    for last in range(1, len(steps) + 1, 2):

        def stop(done, _, last=last):
            if done == last:
                raise KeyboardInterrupt

        with pytest.raises(RelationsInterrupted) as stopped:
            map_relations(*question, effort=0, progress=stop)
        kept = [each for each in stopped.value.result.relations if each.answer != "unknown"]
        assert all(
            each.to_json() == whole[each.premise, each.conclusion].to_json() for each in kept
        )
        unknown.append(len(whole.relations) - len(kept))
    assert unknown == sorted(unknown, reverse=True) and unknown[0] > unknown[-1]


def test_a_resumed_run_repeats_no_size_that_held_and_gives_the_same_map(tmp_path, monkeypatch):
    question, held = ("ef, efx, ef1 & po, mms", 2, "2..3"), []
    whole = map_relations(*question, effort=0).to_json()

    def watched(work, arguments, **_):
        for index, job in enumerate(arguments):
            outcome = work(job)
            held.extend([job[1:]] * (not isinstance(outcome, tasks.Separation)))
            yield index, outcome

    def stop(done, _):
        if done == 9:
            raise KeyboardInterrupt

    monkeypatch.setattr(survey, "run_tasks", watched)
    with pytest.raises(RelationsInterrupted):
        map_relations(*question, effort=0, checkpoint=tmp_path, progress=stop)
    assert held
    for _ in range(2):
        assert map_relations(*question, effort=0, checkpoint=tmp_path).to_json() == whole
    assert len(held) == len(set(held))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"domain": "chores"}, "another question"),
        ({"partial": True}, "another question"),
        ({"ties": True}, "another question"),
        ({"define": Definitions("def pmms(A, i):\n return False")}, "another question"),
        ({"define": {"pmms": lambda *_: False}}, "Only the sat"),
        ({"additive": True}, "Only the sat"),
        ({"checkpoint": ""}, "path of a folder"),
        ({"checkpoint": __file__}, "cannot hold"),
    ],
)
def test_a_checkpoint_serves_only_its_own_question(tmp_path, options, message):
    map_relations("ef,pmms", 2, 1, effort=0, checkpoint=tmp_path)
    with pytest.raises(InputError, match=message):
        map_relations("ef,pmms", 2, 1, **{"checkpoint": tmp_path, **options})


def test_a_proof_spares_the_large_sizes():
    found = map_relations("ef,efx", "2..12", "2..24", effort=30_000)
    assert found["ef", "efx"].all_sizes and found.settled_sizes == 11 * 23


def test_a_false_proof_is_caught_by_a_counterexample():
    setting = tasks.Setting.read("efx,ef1,mms", BUILT_IN, Domain(), False)
    ledger, asked = Ledger(setting, [(2, 3)]), (("ef1", "efx"), (2, 3))
    ledger.record_proof(("ef1", "mms"), True)
    with pytest.raises(InternalError, match=r"forall\(ef1 -> mms\) was proved"):
        ledger.record_check(*asked, tasks.separate((setting, *asked)))


def test_a_counterexample_that_the_definitions_reject_is_never_shown(monkeypatch):
    settle = tasks.settle
    other = tasks.Setting.read("ef,efx", BUILT_IN, Domain(), False)
    monkeypatch.setattr(tasks, "settle", lambda _: settle(other.task(("efx", "ef"), (2, 1))))
    with pytest.raises(InternalError, match="definitions reject"):
        map_relations("ef,efx", 2, 1)


@pytest.mark.parametrize(
    ("notions", "options", "message"),
    [
        ("efx", {}, "at least two"),
        ("efx,EFX", {}, "at least two"),
        ("efx,msm", {}, 'Did you mean "mms"'),
        (7, {}, "must be text"),
        ("efx,prop", {}, "additive"),
        ("efx,ef", {"effort": -1}, "whole number"),
        ("efx,ef", {"effort": 5, "ties": True}, "strict rankings"),
        ("efx,ef", {"jobs": 0}, "jobs"),
        ("efx,f", {"define": {"f": lambda *_: True}, "additive": True}, "enumeration"),
        ([f"ef{k}" for k in range(1, 62)], {}, "limit of 60"),
    ],
)
def test_bad_input(notions, options, message):
    with pytest.raises(InputError, match=message):
        map_relations(notions, 2, 2, **options)


def test_a_size_past_the_limit_is_refused_before_any_work():
    with pytest.raises(LimitError):
        map_relations("ef,efx", 2, "2,900", progress=lambda *_: pytest.fail("work began"))


def test_generators_are_few_and_give_back_all():
    rng, names = random.Random(0), list("abcdefg")
    pairs = list(permutations(names, 2))
    for _ in range(100):
        wanted = list(Preorder(names, rng.sample(pairs, rng.randrange(14))))
        known = rng.sample(wanted, len(wanted) // 4)
        chosen = generators(wanted, Preorder(names, known))
        assert list(Preorder(names, chosen + known)) == wanted and not set(chosen) & set(known)
    assert len(generators(pairs, Preorder(names))) == len(names)


@pytest.mark.parametrize(
    ("agents", "goods", "text"),
    [
        ("2..4", "1..6", "2–4 agents and 1–6 items"),
        ("1", "2,5", "1 agent and 2/5 items"),
        ("2..3", "n-1..n+2", "n = 2–3 agents and n-1 to n+2 items"),
        ("2..3", "n..2n", "2 × 2–4 and 3 × 3–6"),
    ],
)
def test_the_bounds_are_stated_exactly(agents, goods, text):
    assert describe_sizes(size_pairs(agents, goods)) == text
