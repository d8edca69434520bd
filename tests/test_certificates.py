import hashlib
import json
import random
import shutil
import subprocess
import sys

import pytest

from lexverify.certificates import refutation
from lexverify.certificates.existence import _step_from_json
from lexverify.certificates.verify import verify
from lexverify.cnf.demand import Demand
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError
from lexverify.existence.solve import solve
from lexverify.formats.dimacs import read_formula
from lexverify.formats.graphs import read_graph
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties
from lexverify.reductions.generators import generate_sat223
from lexverify.reductions.sat223 import reduce_sat223
from lexverify.reductions.triangles import reduce_triangles

import naive
from support import FROZEN, edit

OFFICE = {"North": list("abcd"), "South": list("abcd"), "West": list("bdac")}


@pytest.fixture
def witness(tmp_path):
    assert solve(OFFICE, certificate=tmp_path / "witness").answer == "no"
    return tmp_path / "witness"


@pytest.fixture
def proof(tmp_path):
    instance = reduce_sat223(generate_sat223(15, "unsatisfiable")).instance
    assert solve(instance, certificate=tmp_path / "proof").answer == "no"
    assert verify(tmp_path / "proof").answer == "yes"
    return tmp_path / "proof"


def cause(folder):
    result = verify(folder)
    assert result.answer == "no"
    return result.cause


def test_random_answers_of_every_back_end_verify(tmp_path):
    rng, types = random.Random(0), set()
    for _ in range(250):
        ranks = naive.random_profile(rng, rng.randint(1, 4), rng.randint(1, 7), rng.random() < 0.6)
        names = rng.choice(["ef", "ef+po", "efx+rm", "ef1+rm", "mms+rm", "ef2+mms+rm"])
        backend = rng.choice(["auto", "auto", "sat", "smt"])
        result = solve(
            Instance.from_ranks(ranks), names, backend=backend, certificate=tmp_path / "c"
        )
        checked = verify(tmp_path / "c")
        assert checked.answer == "yes", checked.cause
        assert checked.statement.startswith("No") == (result.answer == "no")
        types.add(json.loads((tmp_path / "c/certificate.json").read_text())["evidence"]["type"])
    assert types == {"allocation", "witness", "refutation"}


def test_no_evidence_for_a_no_fits_an_instance_whose_answer_is_yes(tmp_path):
    rng, tried = random.Random(1), 0
    while tried < 400:
        ties, names = rng.random() < 0.5, rng.choice(["ef", "efx+rm", "ef1+rm", "mms+rm"])
        ranks = naive.random_profile(rng, 3, 4, ties)
        if solve(Instance.from_ranks(ranks), names, certificate=tmp_path / "c").answer == "yes":
            continue
        for _ in range(10):
            changed = list(ranks)
            changed[rng.randrange(3)] = naive.random_profile(rng, 1, 4, ties)[0]
            if naive.exists(changed, names):
                stated = Instance.from_ranks(changed).to_json()
                edit(tmp_path / "c", lambda c, stated=stated: c.update(instance=stated))
                assert verify(tmp_path / "c").answer == "no", (ranks, changed, names)
                tried += 1


@pytest.mark.parametrize("name", ["q3-no.col", "q4-no.col", "unsat-223.cnf"])
def test_reduction_inputs(shared, tmp_path, name):
    path = shared / "inputs/reductions" / name
    reductions = (
        [reduce_sat223(read_formula(path))]
        if name.endswith("cnf")
        else [reduce_triangles(read_graph(path), k) for k in (1, 2, 3)]
    )
    for reduction in reductions:
        assert solve(reduction.instance, reduction.properties, certificate=tmp_path).answer == "no"
        assert verify(tmp_path).answer == "yes"


def test_a_changed_ranking(witness, proof):
    edit(witness, lambda c: c["instance"]["preferences"].update(South=list("cabd")))
    assert solve(OFFICE | {"South": list("cabd")}).answer == "yes"
    assert "presolve step" in cause(witness)
    satisfiable = reduce_sat223(generate_sat223(15, "satisfiable")).instance
    edit(proof, lambda c: c.update(instance=satisfiable.to_json()))
    assert "not the encoding" in cause(proof)


@pytest.mark.parametrize("properties", [["ef1", "rm"], ["efx", "po"], ["efx"], ["rm"]])
def test_changed_properties(witness, proof, properties):
    for folder in (witness, proof):
        edit(folder, lambda c: c.update(properties=properties))
        assert "asked for" in cause(folder)


def test_a_flipped_answer(witness, tmp_path):
    edit(witness, lambda c: c.update(answer="yes"))
    assert 'evidence is for "no"' in cause(witness)
    solve(OFFICE, "ef1+rm", certificate=tmp_path / "yes")
    edit(tmp_path / "yes", lambda c: c.update(properties=["efx", "rm"]))
    assert "not EFX" in cause(tmp_path / "yes")
    edit(tmp_path / "yes", lambda c: c.update(answer="no"))
    assert 'evidence is for "yes"' in cause(tmp_path / "yes")


def test_a_partial_allocation_is_no_evidence(tmp_path):
    solve(OFFICE, "efx", certificate=tmp_path)
    edit(tmp_path, lambda c: c["evidence"].update(allocation={}))
    assert "leaves out" in cause(tmp_path)


@pytest.mark.parametrize("native", [False, True])
def test_a_damaged_proof(proof, native, monkeypatch):
    if not native:
        monkeypatch.setattr("dratify.proof._registered_native", None)
        monkeypatch.setattr(refutation, "_use_native_engine", lambda: None)
    lines = (proof / "proof.drat").read_text().splitlines(keepends=True)
    assert verify(proof).answer == "yes"
    for text, expected in [
        ("", "empty or cut short"),
        ("".join(lines[: len(lines) // 2]), "empty or cut short"),
        ("0\n", "does not refute"),
        ("-1 0\n0\n", "does not refute"),
        ("x 0\n0\n", "not a DRAT proof"),
        ("99999999999999 0\n0\n", "proof.drat"),
    ]:
        (proof / "proof.drat").write_text(text)
        assert expected in cause(proof)


def test_a_swapped_formula(proof):
    (proof / "formula.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    (proof / "proof.drat").write_text("0\n")
    assert "not the encoding" in cause(proof)


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ({"step": "shortage", "agents": ["North", "North"]}, "enough goods"),
        ({"step": "shortage", "agents": []}, "enough goods"),
        ({"step": "shortage", "agents": ["North", "West"]}, "no earlier step"),
        ({"step": "envy-need", "property": "efx", "group": "North", "goods": ["a", "a"]}, "room"),
        ({"step": "envy-need", "property": "rm", "group": "North", "goods": ["a"]}, "not an envy"),
        ({"step": "nobody-empty", "property": "efx", "goods": ["a", "c"]}, "room"),
        ({"step": "someone-empty", "property": "efx", "agents": ["North", "South"]}, "enough"),
        ({"step": "share-need", "group": "North", "rank": 0}, "not asked for"),
        ({"step": "order-identical", "groups": [["North", "West"]]}, "equal rankings"),
        ({"step": "eligible-only", "best_ranks": [1, 1, 1, 1]}, "not the best ranks"),
        ({"step": "trust-me"}, "not a presolve step"),
        ({"step": "shortage", "agents": ["East"]}, "no agent"),
    ],
)
def test_a_forged_witness(witness, step, expected):
    edit(witness, lambda c: c["evidence"]["presolve"].insert(-1, step))
    assert expected in cause(witness)


def test_a_witness_without_its_conclusion(witness):
    edit(witness, lambda c: c["evidence"]["presolve"].pop())
    assert "no shortage" in cause(witness)


def test_junk_in_any_field_never_crashes(witness):
    rng, original = random.Random(2), (witness / "certificate.json").read_text()

    def spoil(node):
        key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
        if isinstance(node[key], dict | list) and node[key] and rng.random() < 0.8:
            spoil(node[key])
        else:
            node[key] = rng.choice([None, -1, 1.5, "", "../x", [], [[]], {}, [{}], True])

    answers = []
    for _ in range(300):
        (witness / "certificate.json").write_text(original)
        edit(witness, spoil)
        try:
            answers.append(verify(witness).answer)
        except InputError as error:
            assert "format" in str(error)
    assert answers.count("no") > 200


def test_a_link_out_of_the_folder_is_not_followed(proof, tmp_path):
    shutil.move(proof / "proof.drat", tmp_path / "outside")
    (proof / "proof.drat").symlink_to(tmp_path / "outside")
    assert "not a plain file" in cause(proof)


def test_other_files_are_never_overwritten(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match="other files"):
        solve(OFFICE, certificate=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["notes.txt"]


def test_verifying_loads_no_solver(proof):
    script = (
        "import sys, lexverify; assert lexverify.verify(sys.argv[1]).answer == 'yes';"
        "assert not {'pysat', 'z3'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, proof]).returncode == 0


@pytest.mark.parametrize("name", ["allocation", "witness", "refutation", "refutation-ties"])
def test_frozen_certificates(name):
    assert verify(FROZEN / "existence-1" / name).answer == "yes"


def test_encoding_1_never_changes():
    """Certificates in users' hands rebuild these clauses. A change needs a new version."""
    cases = json.loads((FROZEN / "existence-1/encodings.json").read_text())
    assert len(cases) > 100
    for case in cases:
        question = Demand(Instance.from_ranks(case["ranks"]), parse_properties(case["properties"]))
        state = Presolved(question)
        for step in case["presolve"]:
            state.record(_step_from_json(question.instance, step))
        text = json.dumps(StatedQuestion(state).cnf.clauses)
        assert hashlib.sha256(text.encode()).hexdigest()[:16] == case["digest"]
