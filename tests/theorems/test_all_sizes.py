"""`conjecture --all-sizes`, and its certificates."""

import json
import shutil

import pytest

from lexverify import InputError, conjecture, verify
from lexverify.certificates.refutation import refutation_files
from lexverify.conjectures import sweep
from lexverify.model.domain import Domain
from lexverify.notions.definitions import Definitions
from lexverify.properties import BUILT_IN
from lexverify.solvers import sat
from lexverify.theorems.certificate import ProofFiles
from lexverify.theorems.prover import Theorem

from support import FROZEN, ROOT, edit

ENVIED = ROOT / "examples" / "envied.fair"
SAMPLES = sorted(FROZEN.glob("theorem-*"))
TINY = "-n", "2", "-m", "2"


def test_a_proof_is_a_yes_for_all_sizes(cli):
    run = cli("conjecture", "forall(efx -> ef1)", "--all-sizes", "--domain", "mixed", "--json")
    assert (run.code, run.json["answer"], run.json["all_sizes"]) == (0, "yes", True)
    assert (
        "proved for all sizes" in cli("conjecture", "forall(ef -> efx)", "--all-sizes", *TINY).out
    )


def test_a_bounded_yes_is_not(cli):
    run = cli("conjecture", "forall(efx -> ef1)", *TINY, "--json")
    assert (run.code, run.json["all_sizes"]) == (0, False)


def test_a_false_claim_gets_its_smallest_counterexample():
    found = conjecture("forall(ef1 -> efx)", all_sizes=True)
    instance = found.counterexample.instance
    assert (found.answer, found.all_sizes, instance.n, instance.m) == ("no", False, 2, 3)
    assert found.smallest and found.no_proof is None


@pytest.mark.parametrize("jobs", [1, 2])
def test_sizes_after_the_search_for_a_proof_are_tried_too(jobs):
    few = Definitions("def few():\n return m < 7")
    seen = []
    found = conjecture("few", 2, "5..8", define=few, all_sizes=True, jobs=jobs, on_size=seen.append)
    assert [(size.goods, size.answer) for size in seen] == [(5, "yes"), (6, "yes"), (7, "no")]
    assert found.answer == "no" and found.sizes == tuple(seen)


def test_holding_within_the_bounds_is_unknown(cli, tmp_path):
    # It fails at 2 × 3.
    arguments = "conjecture", "forall(ef1 -> efx)", "--all-sizes", *TINY
    run = cli(*arguments, "--json", "--certificate", tmp_path / "proof")
    assert (run.code, run.json["answer"], run.json["all_sizes"]) == (3, "unknown", False)
    assert [size["answer"] for size in run.json["sizes"]] == ["yes"]
    assert not (tmp_path / "proof").exists()
    assert "up to 2 × 2" in cli(*arguments).out


def test_unknown_says_why(cli, tmp_path):
    (tmp_path / "own.fair").write_text("def enough():\n    return m >= n\n")
    claim, define = "enough -> forall(ef -> efx)", ("--define", tmp_path / "own.fair")
    run = cli("conjecture", claim, "--all-sizes", *TINY, *define)
    assert run.code == 3 and 'line 2, column 12: "m >= n"' in run.out
    run = cli("conjecture", "forall(efx -> mms)", "--all-sizes", *TINY, "--effort", "100")
    assert run.code == 3 and "an effort of 100" in run.out


def test_a_time_out_is_unknown():
    found = conjecture("forall(ef -> efx)", all_sizes=True, timeout=0)
    assert (found.answer, found.all_sizes) == ("unknown", False)


def test_a_faulty_proof_does_not_get_past_a_small_counterexample(monkeypatch):
    monkeypatch.setattr(sweep, "try_proof", lambda *_, **__: sweep.Proof())
    assert conjecture("forall(ef1 -> efx)", all_sizes=True).answer == "no"


@pytest.mark.parametrize("flag", ["--ties", "--additive", "--count"])
def test_what_cannot_be_proved_is_refused(cli, flag):
    run = cli("conjecture", "forall(ef -> efx)", "--all-sizes", flag)
    assert run.code == 2 and "all sizes" in run.err


@pytest.mark.parametrize(
    "options",
    [{}, {"agents": 2}, {"agents": 2, "goods": 2, "effort": 5}]
    + [{"all_sizes": True, "effort": effort} for effort in (0, 1.5, "9", True)],
)
def test_sizes_and_effort_are_checked(options):
    with pytest.raises(InputError):
        conjecture("forall(ef -> efx)", **options)


def test_a_certificate_stands_on_its_own_and_needs_no_solver(tmp_path, monkeypatch):
    claim = "forall(efx <-> envied_hold_one)"
    conjecture(claim, 2, 2, define=ENVIED, all_sizes=True, certificate=tmp_path / "proof")
    monkeypatch.delattr(sat.SatSolver, "__init__")
    checked = verify(tmp_path / "proof")
    assert checked.answer == "yes" and f"{claim} holds for all sizes" in checked.statement
    assert checked.definitions == ENVIED.read_text()


def test_the_frozen_samples_verify_and_use_the_axioms():
    from lexverify.theorems.axioms import AXIOMS

    used = set()
    for sample in SAMPLES:
        assert verify(sample).answer == "yes", sample.name
        used |= {step[0] for step in json.loads((sample / "certificate.json").read_text())["steps"]}
    assert used >= AXIOMS.keys() - {"strict"}


def _set(key, value):
    return lambda manifest: manifest.update({key: value})


def _append(key, *entries):
    return lambda manifest: manifest[key].extend(entries)


def _step_on(axiom, *terms):
    """Add terms that refer to each other from -1 backwards, and a step on the last."""

    def change(manifest):
        for form, *rest in terms:
            known = len(manifest["terms"])
            manifest["terms"].append([form, *[known + x if x in (-1, -2) else x for x in rest]])
        manifest["steps"].append([axiom, len(manifest["terms"]) - 1])

    return change


ITEM = ["variable", "item", 1]
FORGERIES = {
    "the converse": (_set("claim", "forall(mms -> efx)"), "not the encoding"),
    "another domain": (_set("domain", "mixed"), "not the encoding"),
    "partial": (_set("partial", True), "not the encoding"),
    "a step less": (lambda manifest: manifest["steps"].pop(), "not the encoding"),
    "a later encoding": (_set("encoding", 2), "later release"),
    "no such domain": (_set("domain", "ties"), "malformed"),
    "definitions that are no text": (_set("definitions", 3), "not text"),
    "no such axiom": (_append("steps", ["trust-me", 0]), "No axiom"),
    "an assumption": (_step_on("witness", ["zero", "truth"]), "existential"),
    "wrong sorts": (_step_on("witness", ["zero", "item"]), "No axiom"),
    "a free variable": (
        _step_on("witness", ITEM, ["zero", "item"], ["equal", -1, -2]),
        "free variable",
    ),
    "an open witness": (
        _step_on("witness", ITEM, ["equal", -1, -1], ["witness", -1]),
        "not a term",
    ),
    "a binder of no variable": (
        _step_on("witness", ["zero", "item"], ["zero", "truth"], ["exists", -2, -1]),
        "not a term",
    ),
    **{
        f"the term {term}": (_append("terms", term), "not a term")
        for term in ([], 3, ["not", 10**6], ["not", -1], ["not", True], ["and"], [[]], ITEM[:2])
    },
    "a placeholder": (_append("terms", ["variable", "item", -1]), "not a term"),
    **{
        f"the step {step}": (_append("steps", step), "not an axiom")
        for step in ([], "top", ["top", None], ["top", -1], [0, 0])
    },
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_changed_certificate_is_rejected(name, tmp_path):
    change, cause = FORGERIES[name]
    folder = shutil.copytree(FROZEN / "theorem-1-pigeonhole", tmp_path / "proof")
    edit(folder, change)
    checked = verify(folder)
    assert checked.answer == "no" and cause in checked.cause


@pytest.mark.parametrize("proof", ["", "0\n", "2 0\n-2 0\n0\n"])
def test_steps_that_refute_nothing_are_rejected_though_the_files_agree(proof, tmp_path):
    claim = "forall(ef1 -> efx)"
    clauses = Theorem.read(claim, BUILT_IN, Domain(), False).clauses([])
    content = {"encoding": 1, "claim": claim, "domain": "goods", "partial": False}
    content |= {"definitions": None, "terms": [], "steps": []}
    files = refutation_files(clauses, []) | {"proof.drat": proof}
    ProofFiles(content, files).write(tmp_path / "forged")
    checked = verify(tmp_path / "forged")
    assert checked.answer == "no" and "proof.drat" in checked.cause


def test_changed_definitions_are_rejected(tmp_path):
    folder = shutil.copytree(FROZEN / "theorem-1-own", tmp_path / "proof")
    edit(folder, lambda m: m.update(definitions=m["definitions"].replace("== 1", "== 2")))
    assert verify(folder).answer == "no"
