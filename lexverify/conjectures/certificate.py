"""Evidence that a claim holds for some sizes: witnesses, a formula and its refutation for each."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lexverify.certificates.folder import MANIFEST, Rejected, field, write_certificate
from lexverify.certificates.loops import replay, write_log
from lexverify.certificates.refutation import Clauses, check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.conjectures.formula import ClaimFormula, encoding_of, require_formula_fits
from lexverify.conjectures.question import Owners, Question, questions_for
from lexverify.conjectures.results import describe_setting
from lexverify.formats.atomic import PathLike
from lexverify.logic.engines import refutation
from lexverify.model.domain import checked_domain
from lexverify.notions.formulas import Part
from lexverify.properties import definitions_text, stored_vocabulary
from lexverify.sizes import MAX_PAIRS, size_pairs
from lexverify.wording import counted, listing, quoted

if TYPE_CHECKING:
    from lexverify.conjectures.refinement import Refined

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


def prove(refined: "Refined", solver: str | None) -> Evidence:
    question, problem = refined.formula.question, refined.formula.problem
    recorded = [
        {"part": question.claim.parts.index(part), "owners": list(owners)}
        | ({"after": after} if after else {})
        for (part, owners), after in refined.witnesses.items()
    ]
    entry = {"agents": question.n, "goods": question.m, "witnesses": recorded}
    if encoding_of(question) > 1:
        entry["instances"] = write_log(problem)
    proof = refutation(problem.circuit.cnf, solver)
    return Evidence(entry, refutation_files(problem.circuit.clauses, proof, _suffix(question)))


def write_claim_certificate(
    folder: PathLike, text: str, questions: Sequence[Question], evidence: Sequence[Evidence]
) -> None:
    first = questions[0]
    agents, goods = sorted({q.n for q in questions}), sorted({q.m for q in questions})
    content = {
        "encoding": encoding_of(first),
        "claim": text,
        "ties": first.domain.ties,
        "partial": first.partial,
        "agents": agents,
        "goods": goods,
        "sizes": [each.entry for each in evidence],
    }
    if encoding_of(first) > 1 or len(questions) < len(agents) * len(goods):
        del content["agents"], content["goods"]
        content |= {
            "format": 2,
            "domain": first.domain.items,
            "definitions": definitions_text(first.properties.values()),
            "shortcuts": first.shortcuts,
        }
    files = {name: text for each in evidence for name, text in each.files.items()}
    write_certificate(folder, "claim", content, files)


def verify_claim(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    """Rebuild each size's formula from the claim and the witnesses, and check its refutation."""
    questions, entries = _questions(manifest), field(manifest, "sizes", list)
    first = questions[0]
    if field(manifest, "encoding", int) != encoding_of(first):
        raise Rejected(
            f"The certificate uses version {manifest['encoding']} of the encoding of claims, and "
            f"this release knows version {encoding_of(first)} for this claim. A later release may "
            "verify it."
        )
    _require_no_other_sizes(folder, questions)
    checked = []
    for question, entry in zip(questions, entries, strict=True):
        refuted = check_refutation(folder, _clauses(question, entry), _suffix(question))
        witnesses = counted(len(entry["witnesses"]), "witness", "witnesses")
        checked.append(f"{question.size}, rebuilt with {witnesses}: {refuted}")
    statement = (
        f"{first.claim} holds for these sizes, "
        f"{describe_setting(first.domain, partial=first.partial)}: "
        f"{listing((question.size for question in questions), most=len(questions))}."
    )
    definitions = definitions_text(first.properties.values())
    return Verification("yes", statement, tuple(checked), _TRUSTED, definitions=definitions)


def _questions(manifest: Mapping[str, Any]) -> list[Question]:
    entries = field(manifest, "sizes", list)
    sizes = [(field(entry, "agents", int), field(entry, "goods", int)) for entry in entries]
    items, shortcuts = "goods", True
    if manifest["format"] == 1:
        if sizes != size_pairs(field(manifest, "agents", list), field(manifest, "goods", list)):
            raise Rejected(
                f'"sizes" in {MANIFEST} is not every size of "agents" and "goods", in order.'
            )
    else:
        items, shortcuts = field(manifest, "domain", str), field(manifest, "shortcuts", bool)
        if not 0 < len(set(sizes)) == len(sizes) <= MAX_PAIRS or min(map(min, sizes)) < 1:
            raise Rejected(f'"sizes" in {MANIFEST} is not a list of different sizes.')
    vocabulary = stored_vocabulary(manifest.get("definitions"), MANIFEST, shortcuts)
    domain = checked_domain(items, ties=field(manifest, "ties", bool))
    text, partial = field(manifest, "claim", str), field(manifest, "partial", bool)
    questions = questions_for(text, vocabulary, sizes, domain, partial=partial)
    for question in questions:
        require_formula_fits(question)
    return questions


def _require_no_other_sizes(folder: PathLike, questions: Iterable[Question]) -> None:
    expected = {f"formula{_suffix(question)}.cnf" for question in questions}
    for name in sorted(os.listdir(folder)):
        if name.startswith("formula-") and name.endswith(".cnf") and name not in expected:
            raise Rejected(f"{quoted(name)} belongs to no size in {MANIFEST}.")


def _witness(question: Question, record: object) -> tuple[Part, Owners]:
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


def _clauses(question: Question, entry: dict[str, Any]) -> Clauses:
    """Add the witnesses and the loops' instances in the order in which they were found."""
    formula = ClaimFormula(question)
    problem = formula.problem
    instances = field(entry, "instances", list) if encoding_of(question) > 1 else []
    for record in field(entry, "witnesses", list):
        witness = _witness(question, record)
        after = field(record, "after", int) if "after" in record else 0
        replay(problem, instances[len(problem.log) : after])
        formula.add_witness(*witness)
    replay(problem, instances[len(problem.log) :])
    return formula.circuit.clauses


def _suffix(question: Question) -> str:
    return f"-{question.n}x{question.m}"
