import shutil
from itertools import product

import naive_mechanisms as brute
import numpy as np
import pytest

from lexverify import search_mechanisms
from lexverify.certificates.verify import verify
from lexverify.mechanisms.axioms import THEOREM_2, parse_axioms
from lexverify.mechanisms.cores import short_core
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import End, JointMisreport
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.space import space_of
from lexverify.solvers import sat

import naive
from support import FROZEN, edit

IMPOSSIBLE = [
    ("rm+sp", 2, 3),
    ("rm+sp", 3, 2),
    ("rm+group-sp", 2, 3),
    ("rm+sp+neutral", 2, 4),
    ("po+anonymous", 2, 2),
    ("ef", 2, 2),
    ("ef1+rm", 3, 3),
]


@pytest.mark.parametrize(("axioms", "n", "m"), IMPOSSIBLE)
def test_an_impossibility_has_a_proof_and_a_certificate(tmp_path, axioms, n, m):
    result = search_mechanisms(axioms, n, m, explain=True, certificate=tmp_path / "proof")
    assert result.answer == "no"
    assert len(str(result.explanation).splitlines()) < 24
    verification = verify(tmp_path / "proof")
    assert verification.answer == "yes"
    assert verification.statement == f"No mechanism satisfies {axioms} at {n} × {m}."


@pytest.mark.parametrize(("n", "m"), [(2, 3), (3, 2), (3, 3)])
def test_the_profiles_of_a_proof_are_enough(n, m):
    profiles = search_mechanisms("rm+sp", n, m, explain=True).explanation.profiles.values()
    for cases in profiles:
        allowed = [o for o in naive.allocations(n, m) if brute.has(cases[0].rankings, o, "rm")]
        assert sorted(case.owners for case in cases) == allowed
    for choice in product(*profiles):
        pairs = product(choice, repeat=2)
        assert any(brute.cases_clash("sp", x, y) for x, y in pairs)


def test_cores_are_minimal():
    question = MechanismQuestion(parse_axioms("rm+sp"), 3, 2)
    candidates = question.sieve.candidates()

    def satisfiable(links):
        with sat.SatSolver(MechanismFormula(candidates).clauses([], links)) as solver:
            return solver.solve()

    core = short_core(question, candidates, [])
    assert not satisfiable(core)
    assert all(satisfiable([other for other in core if other != link]) for link in core)


def test_joint_misreports_match_the_definition():
    space = space_of(3, 2)
    outcomes, row = space.outcomes(True), np.zeros(1, int)
    for truth, lie in product(space.profiles, repeat=2):
        ends = End(truth[None], row, outcomes[:, None]), End(lie[None], row, outcomes)
        allowed = JointMisreport(tuple(lie)).allows(space, *ends)
        for a, b in product(outcomes, repeat=2):
            x, y = space.case(truth, a), space.case(lie, b)
            assert allowed[a, b] != brute.cases_clash("group-sp", x, y)


@pytest.mark.parametrize(
    ("axioms", "n", "m", "family", "backend"),
    [
        (THEOREM_2, 3, 3, "last-takes-rest", "sat"),
        (THEOREM_2, 2, 3, "last-takes-rest", "smt"),
        ("po+group-sp+neutral", 2, 4, "quota", "sat"),
    ],
)
def test_a_characterization_has_a_certificate(tmp_path, axioms, n, m, family, backend):
    options = {"outside": family, "backend": backend, "certificate": tmp_path / "proof"}
    result = search_mechanisms(axioms, n, m, explain=True, **options)
    assert (result.answer, result.explanation) == ("no", None)
    assert f"outside {family}" in verify(tmp_path / "proof").statement


@pytest.mark.parametrize("name", ["mechanism-impossibility-1", "mechanism-characterization-1"])
def test_frozen_certificates_verify_without_a_solver(monkeypatch, name):
    monkeypatch.setattr(sat, "Solver", None)
    assert verify(FROZEN / name).answer == "yes"


@pytest.mark.parametrize(
    "change",
    [
        {"axioms": "po+sp+non-bossy+neutral"},
        {"axioms": "efx+po+non-bossy+neutral"},
        {"axioms": "efx+po+sp+non-bossy"},
        {"axioms": "mine.py:f"},
        {"agents": 3},
        {"agents": -1},
        {"goods": 2},
        {"goods": "3"},
        {"outside": None},
        {"outside": "everything"},
        {"joint_misreports": [[0, [1, 1]]]},
        {"joint_misreports": [[0, [1, 99]]], "axioms": "efx+po+group-sp+neutral"},
        {"encoding": 2},
        {"encoding": 3},
    ],
)
def test_a_changed_question_is_rejected(tmp_path, change):
    folder = shutil.copytree(FROZEN / "mechanism-characterization-1", tmp_path / "proof")
    edit(folder, lambda manifest: manifest.update(change))
    assert verify(folder).answer == "no"


@pytest.mark.parametrize("files", [["formula.cnf", "proof.drat"], ["formula.cnf"], []])
def test_swapped_files_are_rejected(tmp_path, files):
    folder = shutil.copytree(FROZEN / "mechanism-impossibility-1", tmp_path / "proof")
    (folder / "proof.drat").write_text("")
    for name in files:
        shutil.copy(FROZEN / "mechanism-characterization-1" / name, folder)
    assert verify(folder).answer == "no"


def test_a_yes_writes_no_certificate(cli, tmp_path):
    folder = tmp_path / "proof"
    run = cli("mechanism", "search", "-a", "rm+sp", "-n", 2, "-m", 2, "--certificate", folder)
    assert (run.code, folder.exists()) == (0, False)
    assert "Only a no" in run.err
