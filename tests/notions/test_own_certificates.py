"""Certificates and exports that carry definitions, other domains, or instances of long loops."""

import shutil
import subprocess

import pytest

from lexverify import Definitions, InputError, Instance, decode, encode, solve, verify
from lexverify.logic import search
from lexverify.solvers import sat

from support import FROZEN, edit

SHARE = Definitions("""
def share(A, i):
    return all(any(value(i, A[i]) >= value(i, X) for X in P) for P in partitions(items, n))

def small(A, i):
    return len(A[i]) <= 1
""")
SAME = Instance.from_orders([range(12)] * 3)
CHORES = Instance.from_preferences([[0, 1, 2, 3]] * 2 + [[3, 1, 0, 2]], chores=[0, 1, 2, 3])
VALUES = Instance.from_values([["1/3", 2, -1, 0], [5, 2, "-0.5", 1]])
CAPPED = Instance.from_orders([range(3)] * 3).with_capacity({"g1": 2}, 1)


@pytest.fixture
def no_solver(monkeypatch):
    def forbid():
        monkeypatch.setattr(sat.SatSolver, "solve", pytest.fail)
        monkeypatch.setattr(search, "find_by_solver", lambda *_: pytest.fail("A loop was asked."))

    return forbid


@pytest.mark.parametrize(
    ("instance", "properties", "answer"),
    [
        (SAME, "share", "yes"),
        (SAME, "share & !mms", "no"),
        (SAME, "small + po", "no"),
        (SAME, "eefx & !ef", "yes"),
        (CHORES, "ef", "no"),
        (CHORES, "efx + po", "yes"),
        (VALUES, "prop & !prop1", "no"),
        (CAPPED, "ef", "no"),
        (CAPPED, "ef1 + rm", "yes"),
    ],
)
@pytest.mark.parametrize("shortcuts", [True, False])
def test_a_certificate_verifies_without_a_solver(
    instance, properties, answer, shortcuts, tmp_path, no_solver
):
    options = {"define": SHARE, "shortcuts": shortcuts, "certificate": tmp_path / "c"}
    assert solve(instance, properties, **options).answer == answer
    no_solver()
    verification = verify(tmp_path / "c")
    assert verification.statement.startswith("Some" if answer == "yes" else "No"), verification
    is_own = "share" in properties or "small" in properties
    assert verification.definitions == (SHARE.text if is_own else None)


def test_a_yes_on_a_solvers_word_says_so_and_its_certificate_holds_the_proof(cli, tmp_path):
    solution = solve(SAME, "share+po", define=SHARE, certificate=tmp_path / "c")
    assert solution.to_json()["on_solvers_word"] == ["share"]
    assert solve([[0, 1]] * 2, "share", define=SHARE).on_solvers_word == ()
    shown = cli("verify", tmp_path / "c").out
    assert "def share(A, i):" in shown and "proof.drat refutes" in shown


def weaker(manifest):
    manifest["definitions"] = manifest["definitions"].replace("items, n)", "items, n - 1)")


def rob_the_last(manifest):
    bundles = manifest["evidence"]["allocation"]
    bundles["a1"].append(bundles["a3"].pop())


def not_a_partition(manifest):
    manifest["evidence"]["instances"][0][1:] = ["fff", "fff", "fff"]


@pytest.mark.parametrize(
    ("properties", "change", "cause"),
    [
        ("share", weaker, "not the encoding"),
        ("share", rob_the_last, "not the encoding"),
        ("share", lambda m: m["evidence"].pop("refuted"), "no proof"),
        ("share", lambda m: m["evidence"]["refuted"].update(properties=[]), "no proof"),
        ("share", lambda m: m.update(definitions="import os"), "not in the definition language"),
        ("share", lambda m: m.update(definitions=["mine.py"]), "not text"),
        ("share & !mms", weaker, "malformed"),
        ("share & !mms", not_a_partition, "each item once"),
        ("share & !mms", lambda m: m["evidence"]["instances"].clear(), "not the encoding"),
        ("share & !mms", lambda m: m["evidence"]["instances"].append([99, "1"]), "no quantifier"),
        ("share & !mms", lambda m: m["evidence"]["instances"].append([0, -1]), "not a loop"),
    ],
)
def test_a_changed_certificate_is_rejected(properties, change, cause, tmp_path):
    solve(SAME, properties, define=SHARE, certificate=tmp_path / "c")
    edit(tmp_path / "c", change)
    verification = verify(tmp_path / "c")
    assert verification.answer == "no"
    assert cause in verification.cause or (change is weaker and "encoding" in verification.cause)


@pytest.mark.parametrize("properties", ["share & !share", "share & (share -> small)"])
def test_a_certificate_does_not_depend_on_what_the_process_read_before(properties, tmp_path):
    for folder in (tmp_path / "first", tmp_path / "second"):
        solve(SAME, properties, define=Definitions(SHARE.text), certificate=folder)
        assert verify(folder).answer == "yes"
    assert len({(folder / "formula.cnf").read_text() for folder in tmp_path.iterdir()}) == 1


@pytest.mark.parametrize("false", ["small & share | small", "!(!small | share) | ef"])
def test_a_false_yes_is_rejected_without_a_solver(false, tmp_path, no_solver):
    solve(SAME, "!small & mms", define=SHARE, certificate=tmp_path / "c")
    edit(tmp_path / "c", lambda manifest: manifest.update(properties=[false]))
    no_solver()
    assert verify(tmp_path / "c").cause.startswith("The allocation is not")


def test_ordering_equal_agents_is_rejected_for_a_definition_that_names_one(tmp_path):
    solve([[0, 1, 2]] * 2, "small", define=SHARE, certificate=tmp_path / "c")
    named = SHARE.text.replace("<= 1", "<= 1 + i")
    edit(tmp_path / "c", lambda manifest: manifest.update(definitions=named))
    assert "order-identical" in verify(tmp_path / "c").cause


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("own-yes", "Some allocation of 12 goods to 3 agents"),
        ("own-no", "No allocation of 4 goods to 2 agents"),
        ("chores-no", "No allocation of 4 chores to 3 agents"),
        ("mixed-no", "No allocation of 3 items to 2 agents"),
        ("capped-no", "No complete allocation of 3 goods to 3 agents is envy-free"),
        ("served-no", "No complete allocation of 3 goods to 3 agents serves"),
    ],
)
def test_frozen_certificates(name, statement, no_solver):
    no_solver()
    verification = verify(FROZEN / "existence-2" / name)
    assert verification.answer == "yes", verification.cause
    assert verification.statement.startswith(statement)


@pytest.mark.parametrize(("name", "bundle"), [("q.cnf", ["a", "b", "c"]), ("q.smt2", ["c"])])
def test_frozen_formulas_decode_by_their_own_definitions(name, bundle, tmp_path):
    formula, output = FROZEN / "export-2" / name, FROZEN / "export-2" / f"{name}.out"
    assert decode(formula, output).allocation.to_json()["N"] == bundle
    (tmp_path / name).write_text(formula.read_text().replace("return all(", "return not all("))
    with pytest.raises(InputError, match="not a model"):
        decode(tmp_path / name, output)


@pytest.mark.parametrize(
    ("instance", "properties"),
    [(CHORES, "share+po"), (CHORES, "ef"), (VALUES, "efx & !ef"), (CAPPED, "ef1+po+served")],
)
@pytest.mark.parametrize(("to", "solver"), [("dimacs", "cadical"), ("smtlib", "cvc5")])
def test_outside_solvers_agree(instance, properties, to, solver, tmp_path):
    if not shutil.which(solver):
        pytest.skip(f"{solver} is not installed")
    formula, output = tmp_path / ("q.cnf" if to == "dimacs" else "q.smt2"), tmp_path / "out"
    formula.write_text(encode(instance, properties, to=to, define=SHARE))
    output.write_bytes(subprocess.run([solver, formula], capture_output=True).stdout)
    assert decode(formula, output).answer == solve(instance, properties, define=SHARE).answer
