"""Splitting one size: the cubes, the checkpoint that keeps them, and their certificate."""

import shutil
from itertools import combinations, product

import pytest

from lexverify.certificates.verify import verify
from lexverify.conjectures import backlog, refinement
from lexverify.conjectures.cubes import covers, path_of
from lexverify.conjectures.sweep import conjecture
from lexverify.errors import InputError
from lexverify.solvers.sat import OutOfTime, SatSolver

from support import FROZEN, edit

HOLDS = "exists(ef1 & po & mms)"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    """Whatever the clock says, a cube with a time limit gets one round until it is 3 cuts deep."""
    run = refinement.Refinement.run

    def briefly(self, seconds=None):
        if seconds is None or len(self.cube) > 2:
            return run(self)
        answer, self._answer = self._answer, lambda *found: answer(*found) or stop()
        try:
            return run(self)
        finally:
            del self._answer

    def stop():
        raise OutOfTime

    monkeypatch.setattr(refinement.Refinement, "run", briefly)


@pytest.fixture
def attempts(monkeypatch):
    """The cubes that are worked on. Ctrl-C comes once the list has `limit` of them."""

    class Attempts(list):
        limit = None

    done, settle = Attempts(), backlog.settle

    def counted(task):
        if len(done) == done.limit:
            raise KeyboardInterrupt
        done.append(task.piece.cube)
        return settle(task)

    monkeypatch.setattr(backlog, "settle", counted)
    return done


def split(claim=HOLDS, agents=2, goods=4, **options):
    return conjecture(claim, agents, goods, **{"ties": True, "split_after": 60, **options})


def test_whatever_passes_for_a_cover_holds_each_assignment_once():
    cubes = [(), (2,), (-2,), (3,), (-3,), *product((2, -2), (3, -3, 4, -4)), (3, 2), (3, -2)]
    passed = [some for k in range(5) for some in combinations(cubes, k) if covers(some)]
    for some, values in product(passed, product((2, -2), (3, -3), (4, -4))):
        assert sum(set(cube) <= set(values) for cube in some) == 1
    assert len(passed) == 12
    assert not covers([(2,), (2,), (-2,)])


def test_a_solver_stops_when_its_time_is_up_and_can_go_on():
    with SatSolver([[1, 2], [-1]]) as solver:
        with pytest.raises(OutOfTime):
            solver.solve(until=0)
        assert solver.solve(until=float("inf"))


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        (HOLDS, {}),
        ("exists(ef1 & rm)", {"ties": False}),
        ("exists(efx & po) -> exists(efx & rm)", {"partial": True}),
        ("exists(eefx & po)", {"domain": "chores", "ties": False}),
        ("objective -> exists(efx)", {"domain": "mixed", "ties": False}),
        ("exists(!mms & ef1) | exists(ef) | forall(ef1)", {"domain": "chores"}),
    ],
)
def test_the_answer_depends_neither_on_splitting_nor_on_the_workers(claim, options):
    def answers(**more):
        # Enumerating the signs of three agents takes too long.
        agents = 2 if options.get("domain") == "mixed" else "2..3"
        sizes = split(claim, agents, "2..3", **options | more).sizes
        return [(size.agents, size.goods, size.answer) for size in sizes]

    assert answers() == answers(jobs=2) == answers(split_after=None, backend="enumerate")


def test_a_counterexample_is_found_inside_a_cube(attempts):
    result = split("exists(efx & rm) | exists(ef1 & !po & mms & !efx)", 3, 4, ties=False)
    assert result.answer == "no"
    assert attempts[-1]


def test_the_settled_share_rises_from_nothing():
    seen = []
    (size,) = split(on_progress=seen.append).sizes
    shares = [each.settled for each in seen]
    assert shares == sorted(shares)
    assert shares[0] == 0 and 0.5 < shares[-1] < 1
    assert (size.answer, size.settled, size.cubes) == ("yes", None, seen[-1].cubes)


def test_an_interrupted_run_resumes_and_repeats_nothing(tmp_path, attempts):
    whole, needed = split(), list(attempts)
    attempts[:], attempts.limit = [], len(needed) - 1
    with pytest.raises(KeyboardInterrupt) as stop:
        split(checkpoint=tmp_path)
    assert 0 < stop.value.result.sizes[0].settled < 1
    attempts.limit = None
    assert split(checkpoint=tmp_path) == split(checkpoint=tmp_path, jobs=2) == whole
    assert attempts == needed


def test_a_resumed_run_certifies_all_cubes(tmp_path, attempts):
    """The first run keeps no proofs, and the third needs no solver."""
    options = {"checkpoint": tmp_path / "kept"}
    split(**options)
    for name in "second", "third":
        attempts.clear()
        split(**options, certificate=tmp_path / name)
        assert "cubes cover every profile" in verify(tmp_path / name).checked[0]
    assert not attempts


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"claim": "exists(ef1 & po)"}, "claim is"),
        ({"ties": False}, "ties is true there, not false"),
        ({"domain": "chores"}, "domain is"),
        ({"partial": True}, "partial is"),
        ({"shortcuts": False}, "shortcuts is"),
        ({"backend": "smt"}, "Only the sat back end"),
        ({"split_after": 0}, "above 0"),
    ],
)
def test_a_checkpoint_serves_one_question(tmp_path, options, cause):
    split(goods=1, checkpoint=tmp_path)
    with pytest.raises(InputError, match=cause):
        split(checkpoint=tmp_path, **options)


def test_a_checkpoint_knows_its_definitions(tmp_path):
    options = {"define": tmp_path / "mine.fair", "checkpoint": tmp_path / "kept"}
    options["define"].write_text("def mine(A, i):\n    return ef1(A, i)\n")
    assert split("exists(mine)", 2, 1, **options).answer == "yes"
    options["define"].write_text("def mine(A, i):\n    return ef(A, i)\n")
    with pytest.raises(InputError, match="fair file is another"):
        split("exists(mine)", 2, 1, **options)
    with pytest.raises(InputError, match="other files"):
        split(checkpoint=tmp_path)


@pytest.mark.parametrize(
    "other",
    [{"claim": "exists(ef1)"}, {"goods": 2}, {"agents": 1}, {"ties": False}, {"domain": "chores"}],
)
def test_a_cube_of_another_question_is_never_taken_for_this_one(tmp_path, other):
    """It gets there if two runs start in one folder at once, or if folders are merged."""
    split(goods=1, checkpoint=tmp_path / "ours")
    split(**{"goods": 1, **other}, checkpoint=tmp_path / "theirs")
    (record,) = (tmp_path / "theirs").glob("?x?.json")
    shutil.copy(record, tmp_path / "ours" / "2x1.json")
    with pytest.raises(InputError, match="no record of this question"):
        split(goods=1, checkpoint=tmp_path / "ours")


@pytest.mark.parametrize("inner", [".", "kept"])
def test_a_checkpoint_in_the_certificate_is_refused_before_the_search(tmp_path, inner):
    with pytest.raises(InputError, match="outside it"):
        split(certificate=tmp_path, checkpoint=tmp_path / inner, on_size=pytest.fail)


@pytest.mark.parametrize("spoilt", [None, "formula-2x4-00.cnf", "proof-2x4-00.drat"])
def test_a_frozen_checkpoint_resumes_and_replaces_a_spoilt_proof(tmp_path, attempts, spoilt):
    kept = shutil.copytree(FROZEN / "checkpoint-1", tmp_path / "kept")
    if spoilt:
        (kept / spoilt).write_text("1 0\n")
    split("exists(efx)", 2, 4, checkpoint=kept, certificate=tmp_path / "proof")
    assert verify(tmp_path / "proof").answer == "yes"
    starts = {path_of(cube)[:2] for cube in attempts}
    assert starts == {"10", "11"} | ({"00"} if spoilt else set())


def on_another_variable(variable):
    def change(cubes):
        for each in cubes:
            each["cube"][0] = variable if each["cube"][0] > 0 else -variable

    return change


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (list.pop, "do not cover"),
        (list.clear, "do not cover"),
        (lambda cubes: cubes.append(cubes[0]), "do not cover"),
        (lambda cubes: cubes.__setitem__(0, cubes[1]), "do not cover"),
        (lambda cubes: cubes[0]["cube"].pop(), "do not cover"),
        (lambda cubes: cubes[0]["cube"].append(2), "do not cover"),
        (lambda cubes: cubes[0]["cube"].reverse(), "do not cover"),
        (lambda cubes: cubes[0]["cube"].append(True), "not a list of signed"),
        (lambda cubes: cubes[0].pop("cube"), "is missing"),
        (lambda cubes: cubes[0]["witnesses"].clear(), "not the encoding"),
        (on_another_variable(2), "not the encoding"),
        (on_another_variable(1), "fixes no variable"),
        (on_another_variable(999), "fixes no variable"),
    ],
)
def test_a_certificate_with_a_cube_missing_or_altered_is_rejected(tmp_path, change, cause):
    folder = shutil.copytree(FROZEN / "claim-2-cubes", tmp_path / "c")
    edit(folder, lambda manifest: change(manifest["sizes"][0]["cubes"]))
    verification = verify(folder)
    assert verification.answer == "no"
    assert cause in verification.cause


def test_each_cube_needs_its_own_files(tmp_path):
    folder = shutil.copytree(FROZEN / "claim-2-cubes", tmp_path / "c")
    for pattern in "proof-*", "formula-*":
        first, *others = sorted(folder.glob(pattern))
        for path in others:
            text = path.read_text()
            path.write_text("" if pattern == "proof-*" else first.read_text())
            assert path.name in verify(folder).cause
            path.write_text(text)


def test_a_cube_gets_longer_only_while_others_wait(monkeypatch):
    allowed, settle = [], backlog.settle

    def noted(task):
        allowed.append(task.split_after)
        return settle(task)

    monkeypatch.setattr(backlog, "settle", noted)
    assert conjecture(HOLDS, 3, 5, ties=True, split_after=1, jobs=1).answer == "yes"
    whole, first, *_, last = allowed
    assert whole == last == 1 < first
