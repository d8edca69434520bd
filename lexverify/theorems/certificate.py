"""Evidence for a theorem: the claim, its definitions, the steps, and a refutation of its denial."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from lexverify.certificates.folder import MANIFEST, Rejected, field, write_certificate
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.conjectures.results import describe_setting
from lexverify.errors import InternalError
from lexverify.formats.atomic import PathLike
from lexverify.model.domain import checked_domain
from lexverify.properties import definitions_text, stored_vocabulary
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.prover import Theorem
from lexverify.theorems.storage import steps_from_json, steps_to_json
from lexverify.theorems.translation import Inexpressible
from lexverify.wording import counted

# Raise it with any change to the clauses that a claim and its steps give.
ENCODING_VERSION = 1

_TRUSTED = (
    "The translation of definitions into logic, which verify runs again, and the axioms that the "
    "steps apply (encodings/all-sizes.md).",
    "The DRAT checker, dratify.",
)


class ProofFiles(NamedTuple):
    content: dict[str, Any]
    files: dict[str, str]

    def write(self, folder: PathLike) -> None:
        write_certificate(folder, "theorem", self.content, self.files)


def evidence_for(statement: Theorem, steps: Sequence[AxiomUse], solver: str | None) -> ProofFiles:
    """Refute the formula that `verify` will build, which is the one of the steps as stored."""
    from lexverify.solvers.sat import SatSolver

    content = {
        "encoding": ENCODING_VERSION,
        "claim": str(statement.claim),
        "domain": statement.domain.items,
        "partial": statement.partial,
        "definitions": definitions_text(statement.properties.values()),
        **steps_to_json(steps),
    }
    stored = json.loads(json.dumps(content))
    clauses = _statement(stored).clauses(_steps(stored))
    with SatSolver(clauses, solver, proofs=True) as refuter:
        if refuter.solve():
            raise InternalError("The stored steps of a proof do not refute its denial.")
        return ProofFiles(content, refutation_files(clauses, refuter.proof()))


def verify_theorem(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    """Rebuild the formula from the claim and the steps, and check its refutation."""
    if field(manifest, "encoding", int) != ENCODING_VERSION:
        raise Rejected(
            f"The certificate uses version {manifest['encoding']} of the encoding of theorems, and "
            f"this release knows version {ENCODING_VERSION}. A later release may verify it."
        )
    statement = _statement(manifest)
    try:
        steps = _steps(manifest)
        clauses = statement.clauses(steps)
    except Inexpressible as obstacle:
        raise Rejected(str(obstacle)) from None
    except RecursionError:
        raise Rejected("The certificate's terms are nested too deeply.") from None
    checked = (
        f"The formula is the denial of the claim, and {counted(len(steps), 'instance')} of axioms.",
        check_refutation(folder, clauses),
    )
    setting = describe_setting(statement.domain, partial=statement.partial)
    definitions = definitions_text(statement.properties.values())
    said = f"{statement.claim} holds for all sizes, {setting}."
    return Verification("yes", said, checked, _TRUSTED, definitions=definitions)


def _statement(manifest: Mapping[str, Any]) -> Theorem:
    vocabulary = stored_vocabulary(manifest.get("definitions"), MANIFEST)
    claim = field(manifest, "claim", str)
    domain = checked_domain(field(manifest, "domain", str))
    return Theorem.read(claim, vocabulary, domain, field(manifest, "partial", bool))


def _steps(manifest: Mapping[str, Any]) -> list[AxiomUse]:
    return steps_from_json(field(manifest, "terms", list), field(manifest, "steps", list))
