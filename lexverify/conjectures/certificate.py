"""Evidence that a claim holds for some sizes: witnesses, a formula and its refutation for each."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from lexverify.certificates.folder import MANIFEST, Rejected, field, write_certificate
from lexverify.certificates.refutation import Clauses, check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.conjectures.enumeration import unencoded_names
from lexverify.conjectures.formula import ENCODING_VERSION, ClaimFormula, require_formula_fits
from lexverify.conjectures.question import Question, Witness, describe_setting, sizes_in_order
from lexverify.errors import InputError, InternalError
from lexverify.formats.atomic import PathLike
from lexverify.notions.formula_parser import parse_claim
from lexverify.properties import BUILT_IN
from lexverify.wording import counted, listing, quoted

_TRUSTED = (
    "The encoding of claims, which verify runs again: its gates, the lemmas behind them and its "
    "symmetry rules (encodings/claims.md).",
    "The DRAT checker, dratify.",
)


@dataclass(frozen=True)
class Evidence:
    """One size's entry in the manifest, and its files."""

    entry: dict[str, Any]
    files: dict[str, str]


def prove(question: Question, witnesses: Sequence[Witness], solver: str | None) -> Evidence:
    """Refute the final formula afresh, in one call, so that the proof is a standard one."""
    from lexverify.solvers.sat import SatSolver

    clauses = _clauses(question, witnesses)
    with SatSolver(clauses, solver, proofs=True) as refuter:
        if refuter.solve():
            raise InternalError(f"The formula of {question.size} was not refuted a second time.")
        proof = refuter.proof()
    recorded = [
        {"part": question.claim.parts.index(part), "owners": list(owners)}
        for part, owners in witnesses
    ]
    entry = {"agents": question.n, "goods": question.m, "witnesses": recorded}
    return Evidence(entry, refutation_files(clauses, proof, _suffix(question)))


def write_claim_certificate(
    folder: PathLike, text: str, questions: Sequence[Question], evidence: Sequence[Evidence]
) -> None:
    content = {
        "encoding": ENCODING_VERSION,
        "claim": text,
        "ties": questions[0].ties,
        "partial": questions[0].partial,
        "agents": sorted({question.n for question in questions}),
        "goods": sorted({question.m for question in questions}),
        "sizes": [each.entry for each in evidence],
    }
    files = {name: text for each in evidence for name, text in each.files.items()}
    write_certificate(folder, "claim", content, files)


def verify_claim(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    """Rebuild each size's formula from the claim and the witnesses, and check its refutation."""
    if field(manifest, "encoding", int) != ENCODING_VERSION:
        raise Rejected(
            f"The certificate uses version {manifest['encoding']} of the encoding of claims, and "
            f"this release knows version {ENCODING_VERSION}. A later release may verify it."
        )
    questions, entries = _questions(manifest), field(manifest, "sizes", list)
    listed = [(field(entry, "agents", int), field(entry, "goods", int)) for entry in entries]
    if listed != [(question.n, question.m) for question in questions]:
        raise Rejected(
            f'"sizes" in {MANIFEST} is not every size of "agents" and "goods", in order.'
        )
    _require_no_other_sizes(folder, questions)
    checked = []
    for question, entry in zip(questions, entries, strict=True):
        witnesses = [_witness(question, record) for record in field(entry, "witnesses", list)]
        refuted = check_refutation(folder, _clauses(question, witnesses), _suffix(question))
        checked.append(
            f"{question.size}, rebuilt with {counted(len(witnesses), 'witness', 'witnesses')}: "
            + refuted
        )
    first = questions[0]
    setting = describe_setting(ties=first.ties, partial=first.partial)
    statement = (
        f"{first.claim} holds for these sizes, {setting}: "
        f"{listing((question.size for question in questions), most=len(questions))}."
    )
    return Verification("yes", statement, tuple(checked), _TRUSTED)


def _questions(manifest: Mapping[str, Any]) -> list[Question]:
    claim = parse_claim(field(manifest, "claim", str), BUILT_IN)
    ties, partial = field(manifest, "ties", bool), field(manifest, "partial", bool)
    sizes = sizes_in_order(field(manifest, "agents", list), field(manifest, "goods", list))
    questions = [Question(claim, n, m, ties, partial) for n, m in sizes]
    for name in unencoded_names(questions[0]):
        raise InputError(f"{quoted(name)} has no encoding for claims.")
    for question in questions:
        require_formula_fits(question)
    return questions


def _require_no_other_sizes(folder: PathLike, questions: Iterable[Question]) -> None:
    expected = {f"formula{_suffix(question)}.cnf" for question in questions}
    for name in sorted(os.listdir(folder)):
        if name.startswith("formula-") and name.endswith(".cnf") and name not in expected:
            raise Rejected(f"{quoted(name)} belongs to no size in {MANIFEST}.")


def _witness(question: Question, record: object) -> Witness:
    """Any allocation is a sound witness, so it is enough that this is one."""
    index, owners = field(record, "part", int), field(record, "owners", list)
    if not 0 <= index < len(question.claim.parts):
        raise Rejected(f"A witness for {question.size} names no part of the claim.")
    if len(owners) != question.m or not all(
        type(owner) is int and owner in question.holders for owner in owners
    ):
        kind = "an" if question.partial else "a complete"
        raise Rejected(f"A witness for {question.size} is not {kind} allocation of that size.")
    return question.claim.parts[index], tuple(owners)


def _clauses(question: Question, witnesses: Iterable[Witness]) -> Clauses:
    formula = ClaimFormula(question)
    for part, owners in witnesses:
        formula.add_witness(part, owners)
    return formula.circuit.clauses


def _suffix(question: Question) -> str:
    return f"-{question.n}x{question.m}"
