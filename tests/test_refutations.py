"""Every kind of certificate rests on `check_refutation`, so no false proof may pass it."""

import random

import pytest

from lexverify import InputError, generate_sat223, reduce_sat223, solve, verify
from lexverify.certificates import refutation
from lexverify.certificates.folder import Rejected
from lexverify.solvers.sat import solver_names


@pytest.fixture(params=["python", "native"])
def accepts(request, tmp_path, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr("dratify.proof._registered_native", None)
        monkeypatch.setattr(refutation, "_use_native_engine", lambda: None)

    def check(clauses, steps):
        proof = "".join(f"{step} 0\n" for step in steps) + "0\n"
        for name, text in refutation.refutation_files(clauses, proof).items():
            (tmp_path / name).write_text(text)
        try:
            return bool(refutation.check_refutation(tmp_path, clauses))
        except Rejected:
            return False

    return check


def test_a_literal_whose_reason_was_deleted_refutes_nothing(accepts):
    assert not accepts([[1, 2]], ["3", "4 -3", "d 4 -3", "-4"])
    assert not accepts([[1], [-1, 2]], ["d -1 2", "-2"])


def test_no_proof_refutes_a_satisfiable_formula(accepts):
    rng = random.Random(0)
    for _ in range(500):
        model = [rng.choice((v, -v)) for v in range(1, 5)]
        clauses = [[model[0]]] + [[x, -y] for x, y in (rng.sample(model, 2) for _ in range(3))]
        deletions = [f"d {x} {y}" for x, y in clauses[1:]]
        units = [str(sign * v) for v in range(1, 6) for sign in (1, -1)]
        steps = rng.sample(deletions, 2) + rng.sample(units, 2)
        assert not accepts(clauses, steps), (clauses, steps)


def test_a_proof_may_define_variables_and_delete_clauses(accepts):
    clauses = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
    assert accepts(clauses, ["1", "d 1 2"])
    assert accepts(clauses, ["3", "1", "d 1 2"])
    assert not accepts(clauses, ["3"])


@pytest.mark.parametrize("solver", solver_names())
def test_each_solver_writes_a_proof_that_verifies_or_is_refused(solver, tmp_path):
    instance = reduce_sat223(generate_sat223(60, "unsatisfiable")).instance
    try:
        solve(instance, solver=solver, certificate=tmp_path)
    except InputError as error:
        assert "writes no proofs" in str(error) and not solver.startswith("cadical")
    else:
        assert verify(tmp_path).answer == "yes"
