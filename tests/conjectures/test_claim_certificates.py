import shutil

import pytest

from lexverify.certificates.refutation import refutation_files
from lexverify.certificates.verify import verify
from lexverify.conjectures.formula import ClaimFormula
from lexverify.conjectures.sweep import conjecture
from lexverify.conjectures.witnesses import Deal
from lexverify.errors import InputError
from lexverify.solvers import sat

from support import FROZEN, edit, parse_claim, question_of


@pytest.fixture
def folder(tmp_path):
    assert conjecture("exists(ef1 & rm)", 2, "2..4", certificate=tmp_path / "c").answer == "yes"
    return tmp_path / "c"


@pytest.mark.parametrize(
    ("claim", "options"),
    [
        ("forall(efx -> mms)", {}),
        ("exists(efx & po)", {"ties": True, "jobs": 2}),
        ("exists(ef1 & rm) <-> exists(ef1 & rm & po)", {"partial": True, "solver": "glucose4"}),
        ("exists(ef) | !exists(ef)", {}),
    ],
)
def test_a_claim_that_holds_verifies_without_a_solver(tmp_path, monkeypatch, claim, options):
    conjecture(claim, "1..3", "1..4", certificate=tmp_path, **options)
    monkeypatch.delattr(sat, "Solver")
    verification = verify(tmp_path)
    assert verification.answer == "yes"
    assert verification.statement.startswith(f"{claim} holds for these sizes")
    assert len(verification.checked) == 12
    assert verification.trusted


@pytest.mark.parametrize("folder", sorted(FROZEN.glob("claim-*")), ids=lambda path: path.name)
def test_frozen_certificates_verify(folder):
    assert verify(folder).answer == "yes"


def test_no_certificate_unless_the_claim_holds(tmp_path):
    conjecture("exists(efx & rm)", 2, "2..3", certificate=tmp_path / "no")
    conjecture("exists(po)", 2, 2, certificate=tmp_path / "unknown", timeout=0)
    assert not list(tmp_path.iterdir())


def test_a_folder_in_use_is_refused_before_the_search(tmp_path):
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="other files"):
        conjecture("exists(po)", 2, 2, certificate=tmp_path, on_size=pytest.fail)


def witness(**changes):
    return lambda manifest: manifest["sizes"][1]["witnesses"][0].update(changes)


def drop_last_size(manifest):
    del manifest["sizes"][-1], manifest["goods"][-1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda m: m.update(claim="exists(efx & rm)"), "not the encoding"),
        (lambda m: m.update(claim="exists(mine)"), "not a property"),
        (lambda m: m.update(ties=True), "not the encoding"),
        (lambda m: m.update(ties=0), "ties"),
        (lambda m: m.update(encoding=2), "version 2"),
        (lambda m: m.update(sizes=[], goods=[]), "Sizes must be"),
        (lambda m: m.update(agents=[2, 3]), "not every size"),
        (lambda m: m.update(agents=[[2]]), "Sizes must be"),
        (lambda m: m["sizes"].pop(1), "not every size"),
        (lambda m: m["sizes"][0].update(goods=9), "not every size"),
        (drop_last_size, "belongs to no size"),
        (lambda m: m["sizes"][1]["witnesses"].clear(), "not the encoding"),
        (witness(part=1), "names no part"),
        (witness(part=-1), "names no part"),
        (witness(owners=[0, 1]), "not a complete allocation"),
        (witness(owners=[0, 1, -1]), "not a complete allocation"),
        (witness(owners=[0, 1, 2]), "not a complete allocation"),
        (witness(owners=[0, 1, True]), "not a complete allocation"),
        (witness(owners=[0, 1, [0, 1]]), "not a complete allocation"),
    ],
)
def test_a_changed_manifest_is_rejected(folder, change, cause):
    edit(folder, change)
    verification = verify(folder)
    assert verification.answer == "no"
    assert cause in verification.cause


def test_a_false_claim_is_rejected_even_with_its_own_formula(folder):
    """exists(efx & rm) fails at 2 × 3, so no witnesses can make its formula unsatisfiable."""
    claim = parse_claim("exists(efx & rm)")
    everything = [(a, b, c) for a in (0, 1) for b in (0, 1) for c in (0, 1)]
    formula = ClaimFormula(question_of(str(claim), 2, 3))
    for owners in everything:
        formula.add_witness(Deal(0, owners))
    proof = (folder / "proof-2x3.drat").read_text()
    for stale in folder.glob("*-2x*"):
        stale.unlink()
    for name, text in refutation_files(formula.circuit.clauses, proof, "-2x3").items():
        (folder / name).write_text(text)
    witnesses = [{"part": 0, "owners": owners} for owners in everything]
    sizes = [{"agents": 2, "goods": 3, "witnesses": witnesses}]
    edit(folder, lambda manifest: manifest.update(claim=str(claim), goods=[3], sizes=sizes))
    assert "does not refute" in verify(folder).cause


def test_one_size_cannot_stand_in_for_another(folder):
    shutil.copy(folder / "formula-2x3.cnf", folder / "formula-2x4.cnf")
    shutil.copy(folder / "proof-2x3.drat", folder / "proof-2x4.drat")
    assert "formula-2x4.cnf is not the encoding" in verify(folder).cause
