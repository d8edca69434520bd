import csv
import random
from itertools import product

import pytest

from lexverify.conjectures import backends, confirmation, sweep
from lexverify.conjectures.question import Candidate
from lexverify.conjectures.sweep import conjecture
from lexverify.errors import InputError, InternalError, LimitError, TimedOut
from lexverify.logic.circuit import FALSE
from lexverify.model.instance import Instance
from lexverify.shortcuts import gates
from lexverify.shortcuts.table import Shortcut, ranked_goods

import naive
from support import question_of

BACKENDS = ["sat", "smt", "enumerate"]
NAMES = ["ef", "efx", "ef1", "ef2", "mms", "po", "rm"]
MEANINGS = {
    "&": lambda a, b: a and b,
    "|": lambda a, b: a or b,
    "->": lambda a, b: not a or b,
    "<->": lambda a, b: a == b,
}


def random_formula(rng, leaf, leaves):
    """Return text and its meaning, which shares nothing with the parser."""
    if leaves == 1:
        text, meaning = leaf()
    else:
        left, connective = rng.randrange(1, leaves), rng.choice(["&", "->", *MEANINGS])
        (a, first), (b, second) = (random_formula(rng, leaf, k) for k in (left, leaves - left))
        text = f"({a} {connective} {b})"

        def meaning(*case):
            return MEANINGS[connective](first(*case), second(*case))

    return (f"!{text}", lambda *case: not meaning(*case)) if rng.random() < 0.2 else (text, meaning)


def random_claim(rng, partial):
    def name():
        chosen = rng.choice(NAMES)
        return chosen, lambda ranks, owners: naive.holds(ranks, owners, chosen)

    def part():
        text, body = random_formula(rng, name, rng.randint(1, 3))
        word, over = rng.choice([("forall", all), ("exists", any)])
        return f"{word}({text})", lambda ranks: over(
            body(ranks, owners) for owners in naive.allocations(len(ranks), len(ranks[0]), partial)
        )

    return random_formula(rng, part, rng.randint(1, 3))


def ranks_of(instance):
    return [list(instance.rank_of(agent)) for agent in range(instance.n)]


@pytest.mark.parametrize(("ties", "partial"), list(product([False, True], repeat=2)))
def test_back_ends_agree_with_brute_force_on_random_claims(ties, partial):
    rng, answers = random.Random(2 * ties + partial), []
    sizes = [(1, 2), (2, 1), (2, 2), (3, 2), (2, 3), (2, 3)] + ([] if ties else [(3, 3), (2, 4)])
    for _ in range(30):
        (text, meaning), (n, m) = random_claim(rng, partial), rng.choice(sizes)
        failing = sum(not meaning(ranks) for ranks in naive.profiles(n, m, ties))
        answers.append(failing == 0)
        for backend in BACKENDS:
            count = backend == "enumerate"
            result = conjecture(
                text, n, m, backend=backend, ties=ties, partial=partial, count=count
            )
            assert result.answer == ("no" if failing else "yes"), (text, n, m, backend)
            assert not failing or not meaning(ranks_of(result.counterexample.instance))
        assert result.sizes[0].failing == failing
        assert result.sizes[0].profiles == len(list(naive.profiles(n, m, ties)))
    assert 5 < sum(answers) < 25


def test_counts_match_the_known_answers(shared):
    with open(shared / "answers" / "profiles-without.csv") as table:
        rows = list(csv.DictReader(table))
    assert rows
    for row in rows:
        n, m, profiles = (int(row.pop(key)) for key in ("agents", "goods", "profiles"))
        for names, failing in row.items():
            (size,) = conjecture(f"exists({names})", n, m, count=True).sizes
            assert (size.failing, size.profiles) == (int(failing), profiles), (names, n, m)
            assert conjecture(f"exists({names})", n, m).answer == size.answer


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(
    ("claim", "options", "smallest"),
    [
        ("exists(efx & rm)", {}, (2, 3)),
        ("exists(ef1 & rm)", {}, (3, 3)),
        ("forall(mms -> ef1)", {}, (3, 2)),
        ("forall(ef1 -> mms)", {}, (2, 3)),
        ("forall(efx -> mms)", {"partial": True}, (2, 2)),
    ],
)
def test_smallest_counterexamples(claim, options, smallest, backend):
    result = conjecture(claim, "2..3", "2..4", backend=backend, **options)
    instance = result.counterexample.instance
    assert (result.answer, result.smallest, (instance.n, instance.m)) == ("no", True, smallest)
    assert [size.answer for size in result.sizes] == ["yes"] * (len(result.sizes) - 1) + ["no"]


@pytest.mark.parametrize(
    ("claim", "agents", "goods", "ties"),
    [
        ("exists(ef1 & rm)", 2, "1..8", False),
        ("exists(efx & po)", "4..6", "7..9", False),
        ("forall(efx -> mms)", "4..6", "7..9", False),
        ("exists(efx & mms & po)", 3, 5, True),
    ],
)
def test_claims_that_hold(claim, agents, goods, ties):
    assert conjecture(claim, agents, goods, ties=ties).answer == "yes"


@pytest.mark.parametrize("backend", ["sat", "smt"])
def test_efx_does_not_imply_mms_with_ties(backend):
    found = conjecture("forall(efx -> mms)", 3, 6, ties=True, backend=backend).counterexample
    ranks, owners = ranks_of(found.instance), found.allocation.owners
    assert naive.holds(ranks, owners, "efx")
    assert not naive.holds(ranks, owners, "mms")


@pytest.mark.parametrize("solver", ["glucose4", "kissat", "minisat"])
def test_other_solvers(solver):
    result = conjecture("exists(ef1 & rm)", "2..3", "1..4", solver=solver)
    assert (result.sizes[-1].agents, result.sizes[-1].goods, result.answer) == (3, 3, "no")


def test_jobs_change_nothing():
    seen = []
    split = conjecture("exists(ef1 & rm)", "2..4", "2..5", jobs=3, on_size=seen.append)
    assert split.to_json() == conjecture("exists(ef1 & rm)", "2..4", "2..5").to_json()
    assert tuple(seen) == split.sizes


def run_in_order(monkeypatch, indices, ending=None):
    """Have the sizes end in this order, and then the run with this error."""

    def run(tasks, *_):
        yield from ((index, backends.settle(tasks[index])) for index in indices)
        if ending:
            raise ending

    monkeypatch.setattr(sweep, "run_sizes", run)


def test_a_larger_counterexample_that_comes_first_is_not_reported(monkeypatch):
    run_in_order(monkeypatch, [3, 2, 1, 0])
    result = conjecture("exists(efx & rm)", 2, "2..5")
    assert (result.counterexample.instance.m, result.smallest, len(result.sizes)) == (3, True, 2)


def test_a_time_out_keeps_what_is_settled(monkeypatch):
    assert conjecture("exists(po)", 2, 2, timeout=0).answer == "unknown"
    run_in_order(monkeypatch, [0], TimedOut())
    result = conjecture("exists(efx & rm)", 2, "2..4")
    assert result.answer == "unknown"
    assert [size.answer for size in result.sizes] == ["yes", "unknown", "unknown"]
    run_in_order(monkeypatch, [0, 2], TimedOut())
    result = conjecture("exists(efx & rm)", 2, "2..4")
    assert (result.answer, result.smallest) == ("no", False)


def test_ctrl_c_keeps_what_is_settled(monkeypatch):
    run_in_order(monkeypatch, [0], KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt) as stop:
        conjecture("exists(po)", 2, "2..3")
    assert [size.answer for size in stop.value.result.sizes] == ["yes", "unknown"]


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize(("agents", "goods"), [(2, "2,5000"), (10**8, 2), (10**8, 10**8)])
def test_a_size_that_cannot_fit_is_refused_before_any_runs(backend, agents, goods):
    with pytest.raises(LimitError, match="smaller sizes"):
        conjecture("exists(ef9)", agents, goods, backend=backend, on_size=pytest.fail)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"backend": "enumerat"}, 'mean "enumerate"'),
        ({"backend": "smt", "solver": "glucose4"}, "Only the sat back end"),
        ({"count": True, "certificate": "unused"}, "needs enumeration"),
        ({"solver": "kissat", "certificate": "unused"}, "no proofs"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_options_that_do_not_fit(options, cause):
    with pytest.raises(InputError, match=cause):
        conjecture("exists(po)", 2, 2, **options)


@pytest.mark.parametrize(
    ("gate", "claim", "cause"),
    [
        (FALSE, "forall(rm -> po)", "not confirmed"),
        (FALSE, "exists(po)", "no progress"),
        (FALSE, "exists(rm & !po)", "reject a witness"),
    ],
)
def test_a_faulty_gate_gives_no_answer(monkeypatch, gate, claim, cause):
    faulty = Shortcut("po", ranked_goods, lambda profile, holdings: gate)
    monkeypatch.setattr(gates, "GATES", [faulty, *gates.GATES])
    with pytest.raises(InternalError, match=cause):
        conjecture(claim, 2, 3)


@pytest.mark.parametrize("backend", ["sat", "smt"])
@pytest.mark.parametrize("most_tried", [0, 100])
@pytest.mark.parametrize("body", ["{} & po", "{} & !!(po | rm)"])
def test_every_way_of_confirming_an_absence(monkeypatch, backend, most_tried, body):
    monkeypatch.setattr(confirmation, "MAX_TRIED", most_tried)
    candidate = Candidate(Instance.from_ranks([[0, 1, 2], [0, 1, 2]]), {})
    refuted, holding = (question_of(f"exists({body.format(name)})", 2, 3) for name in ("ef", "efx"))
    assert not confirmation.confirm(refuted, candidate, backend).findings[0].holds
    with pytest.raises(InternalError, match="not confirmed"):
        confirmation.confirm(holding, candidate, backend)
