"""`solve` under places and caps: each route, count, reason and certificate against brute force."""

import pytest

from lexverify import Instance, LimitError, iter_allocations, read_instance, solve, verify

from capped import Naive, naive_complete, random_capped
from support import ROOT, edit

QUESTIONS = [
    *("rm", "po", "served+po", "served+rm", "ef", "ef+po", "ef+rm"),
    *("efx+po", "efx+rm", "ef1+po", "ef1+rm+served", "ef2", "efx+served"),
]


def test_answers_and_counts_agree_with_brute_force(seeds=range(48), size=(3, 4)):
    answers = set()
    for seed in seeds:
        instance = random_capped(seed, *size)
        naive, complete = Naive(instance), naive_complete(instance)
        for question in QUESTIONS[seed % 4 :: 4]:
            names = question.split("+")
            count = sum(all(naive.holds(name, masks) for name in names) for masks in complete)
            found = solve(instance, question)
            assert (found.answer == "yes") == (count > 0), (seed, question)
            assert not count or all(naive.holds(name, found.allocation.masks) for name in names)
            assert solve(instance, question, count=True).count == count, (seed, question)
            answers.add(found.answer)
    assert answers == {"yes", "no"}


def test_the_back_ends_agree_and_certificates_verify(tmp_path, seeds=range(13)):
    for seed in seeds:
        instance, question = random_capped(seed, 3, 4), QUESTIONS[seed % len(QUESTIONS)]
        folder = tmp_path / str(seed)
        found = solve(instance, question, cross_check=True, explain=True, certificate=folder)
        assert verify(folder).answer == "yes"
        assert (found.explanation is None) == (found.answer == "yes")
        assert solve(instance, question, backend="smt").answer == found.answer


def test_a_no_for_served_names_the_agents(cli):
    run = cli("solve", ROOT / "examples" / "courses.txt", "--places", 1, "-p", "served+ef1")
    assert run.code == 1
    assert "4 places for 5 agents" in run.out
    assert "--explain" not in run.out
    lists = {"w": ["a"], "x": ["a"], "y": ["a", "b"], "z": []}
    instance = Instance.from_preferences(lists).with_capacity(listed_only=True)
    reason = solve(instance, "served+po").explanation
    assert [(fact.agents, fact.goods) for fact in reason.facts] == [
        (("w", "x"), ("a",)),
        (("z",), ()),
    ]
    assert reason.lines[-1] == "At most 2 of 4 agents can be served."


def test_too_few_goods_need_no_solver():
    rankings = [list(range(30))] * 31
    for options in {}, {"count": True}:
        found = solve(rankings, "served+efx", **options)
        assert (found.answer, found.method) == ("no", "a count of places")
    assert not list(iter_allocations(rankings, "served"))


@pytest.mark.parametrize(
    "change",
    [
        lambda manifest: manifest["evidence"].update(agents=["x", "x"]),
        lambda manifest: manifest["evidence"].update(agents=[]),
        lambda manifest: manifest["instance"].update(places=2),
        lambda manifest: manifest.update(properties=["po"]),
    ],
)
def test_a_false_crowd_is_rejected(tmp_path, change):
    instance = Instance.from_preferences({"x": ["a"], "y": ["a"]}).with_capacity(at_most=1)
    solve(instance, "served", certificate=tmp_path / "c")
    assert verify(tmp_path / "c").answer == "yes"
    edit(tmp_path / "c", change)
    assert verify(tmp_path / "c").answer == "no"


def test_a_formula_past_the_limit_is_refused_with_advice_that_works(monkeypatch):
    monkeypatch.setattr("lexverify.shortcuts.capped.clauses.MAX_GATES", 5)
    courses = read_instance(ROOT / "examples" / "courses.txt")
    with pytest.raises(LimitError, match=r"ef1\+po"):
        solve(courses, "ef")
    assert solve(courses, "ef1+po").answer == solve(courses, "rm").answer == "yes"


@pytest.mark.parametrize(("name", "cap"), [("00039-00000001", 6), ("00037-00000002", 9)])
def test_reviewers_get_fair_and_efficient_loads(shared, name, cap):
    path = shared / "preflib" / "categorical" / f"{name}.cat"
    instance = read_instance(path, places=3, at_most=cap, listed_only=True)
    for question in "ef1+po", "ef1+rm":
        found = solve(instance, question)
        assert (found.method, found.allocation.free_places) == ("a quick search", {})


@pytest.mark.parametrize(
    ("options", "headline"),
    [
        ("-p served", "Yes: this allocation serves everyone."),
        ("-p po+served+ef1", "Yes: this allocation serves everyone and is Pareto optimal and EF1."),
        ("-p served+po --count", "allocations serve everyone and are Pareto optimal. One of them:"),
        ("-p served --places 1", "No allocation serves everyone."),
        ("-p served+rm", "No allocation serves everyone and is rank-maximal."),
    ],
)
def test_answers_about_served_are_sentences(options, headline, cli):
    run = cli("solve", ROOT / "examples" / "courses.txt", *options.split())
    assert run.out.splitlines()[0].endswith(headline)


def test_why_an_agent_can_hold_nothing():
    instance = Instance.from_preferences({"x": ["a"], "y": ["b"], "z": []})
    instance = instance.with_capacity({"b": 0}, {"x": 0}, listed_only=True)
    assert list(solve(instance, "served").explanation.lines) == [
        "x has a cap of 0.",
        "y lists no good that has a place.",
        "z lists no good that has a place.",
        "Nobody can be served.",
    ]
