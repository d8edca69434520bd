"""Evidence that a claim holds for some sizes: witnesses, a formula and its refutation for each."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexverify.certificates.folder import MANIFEST, Rejected, field, write_certificate
from lexverify.certificates.loops import replay, write_log
from lexverify.certificates.refutation import Clauses, check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.conjectures.cubes import Cube, covers, name_of
from lexverify.conjectures.formula import ClaimFormula, require_formula_fits
from lexverify.conjectures.question import LEAN_ENCODING, Question, questions_for
from lexverify.conjectures.results import describe_setting
from lexverify.conjectures.witnesses import read_witness
from lexverify.formats.atomic import PathLike
from lexverify.logic.engines import refutation
from lexverify.logic.problem import ENCODING_VERSION
from lexverify.model.domain import checked_domain
from lexverify.properties import definitions_text, stored_vocabulary
from lexverify.sizes import MAX_PAIRS, size_pairs
from lexverify.wording import counted, listing, quoted

if TYPE_CHECKING:
    from lexverify.conjectures.refinement import Refinement

_TRUSTED = (
    "The encoding of claims, which verify runs again: its gates, the lemmas behind them and its "
    "symmetry rules (encodings/claims.md).",
    "The DRAT checker, dratify.",
)


@dataclass(frozen=True)
class Evidence:
    """One size's or one cube's entry in the manifest, and its files."""

    entry: dict[str, Any]
    files: dict[str, str]


def prove(refined: "Refinement", solver: str | None) -> Evidence:
    question, cube, problem = refined.question, refined.cube, refined.formula.problem
    entry: dict[str, Any] = {"cube": list(cube)} if cube else _size_entry(question)
    entry["witnesses"] = [
        witness.to_json() | ({"after": after} if after else {})
        for witness, after in refined.witnesses.items()
    ]
    if question.encoding > 1:
        entry["instances"] = write_log(problem)
    proof = refutation(problem.circuit.cnf, solver)
    return Evidence(
        entry, refutation_files(problem.circuit.clauses, proof, _suffix(question, cube))
    )


def joined(question: Question, of_cubes: Sequence[Evidence]) -> Evidence:
    """The evidence for a size that was split."""
    entry = _size_entry(question) | {"cubes": [each.entry for each in of_cubes]}
    return Evidence(entry, {name: text for each in of_cubes for name, text in each.files.items()})


def file_names(question: Question, cube: Cube) -> list[str]:
    return list(refutation_files((), "", _suffix(question, cube)))


def write_claim_certificate(
    folder: PathLike, text: str, questions: Sequence[Question], evidence: Sequence[Evidence]
) -> None:
    first = questions[0]
    agents, goods = sorted({q.n for q in questions}), sorted({q.m for q in questions})
    content = {
        "encoding": first.encoding,
        "claim": text,
        "ties": first.domain.ties,
        "partial": first.partial,
        "agents": agents,
        "goods": goods,
        "sizes": [each.entry for each in evidence],
    }
    is_split = any("cubes" in each.entry for each in evidence)
    if first.encoding > 1 or is_split or len(questions) < len(agents) * len(goods):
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
    covered = [(q, _cover(q, entry)) for q, entry in zip(questions, entries, strict=True)]
    _require_no_other_sizes(folder, (_suffix(q, cube) for q, cover in covered for cube in cover))
    checked = [_check_size(folder, question, cover) for question, cover in covered]
    statement = (
        f"{first.claim} holds for these sizes, "
        f"{describe_setting(first.domain, partial=first.partial)}: "
        f"{listing((question.size for question in questions), most=len(questions))}."
    )
    definitions = definitions_text(first.properties.values())
    return Verification("yes", statement, tuple(checked), _TRUSTED, definitions=definitions)


def _cover(question: Question, entry: dict[str, Any]) -> dict[Cube, dict[str, Any]]:
    """The entry of each cube, once it is sure that every profile lies in one of them."""
    if "cubes" not in entry:
        return {(): entry}
    records = field(entry, "cubes", list)
    cubes = [tuple(field(record, "cube", list)) for record in records]
    if not all(type(literal) is int for cube in cubes for literal in cube):
        raise Rejected(f"A cube of {question.size} is not a list of signed variables.")
    if not covers(cubes):
        raise Rejected(f"The cubes of {question.size} do not cover every profile exactly once.")
    return dict(zip(cubes, records, strict=True))


def _check_size(folder: PathLike, question: Question, cover: Mapping[Cube, dict[str, Any]]) -> str:
    refuted = [
        check_refutation(folder, _clauses(question, cube, entry), _suffix(question, cube))
        for cube, entry in cover.items()
    ]
    total = sum(len(entry["witnesses"]) for entry in cover.values())
    rebuilt = f"{question.size}, rebuilt with {counted(total, 'witness', 'witnesses')}"
    if len(cover) == 1:
        return f"{rebuilt}: {refuted[0]}"
    return f"{rebuilt}: {len(cover):,} cubes cover every profile, and each one's proof refutes it."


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
    encoding = field(manifest, "encoding", int)
    known = [1] * questions[0].fits_first_encoding
    if manifest["format"] > 1:
        known += [ENCODING_VERSION] + [LEAN_ENCODING] * questions[0].fits_lean_encoding
    if encoding not in known:
        raise Rejected(
            f"The certificate uses version {encoding} of the encoding of claims, which this "
            "release does not know for this claim. A later release may verify it."
        )
    for question in questions:
        require_formula_fits(question)
    return [replace(question, encoding=encoding) for question in questions]


def _require_no_other_sizes(folder: PathLike, suffixes: Iterable[str]) -> None:
    expected = {f"formula{suffix}.cnf" for suffix in suffixes}
    for name in sorted(os.listdir(folder)):
        if name.startswith("formula-") and name.endswith(".cnf") and name not in expected:
            raise Rejected(f"{quoted(name)} belongs to no size in {MANIFEST}.")


def _clauses(question: Question, cube: Cube, entry: dict[str, Any]) -> Clauses:
    """Add the witnesses and the loops' instances in the order in which they were found."""
    formula = ClaimFormula(question, cube)
    problem = formula.problem
    instances = field(entry, "instances", list) if question.encoding > 1 else []
    for record in field(entry, "witnesses", list):
        witness = read_witness(question, record)
        after = field(record, "after", int) if "after" in record else 0
        replay(problem, instances[len(problem.log) : after])
        formula.add_witness(witness)
    replay(problem, instances[len(problem.log) :])
    return formula.circuit.clauses


def _size_entry(question: Question) -> dict[str, Any]:
    return {"agents": question.n, "goods": question.m}


def _suffix(question: Question, cube: Cube) -> str:
    return f"-{name_of(question.n, question.m, cube)}"
