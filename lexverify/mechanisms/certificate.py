"""Evidence that no mechanism satisfies some axioms, or none outside a family."""

from collections.abc import Mapping, Sequence
from typing import Any

from lexverify.certificates.folder import Rejected, field, write_certificate
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.errors import InputError, InternalError
from lexverify.formats.atomic import PathLike
from lexverify.limits import MAX_CLAUSES, require_within
from lexverify.mechanisms.axioms import GROUP_SP, NEUTRAL, SP, parse_axioms
from lexverify.mechanisms.candidates import find_candidates
from lexverify.mechanisms.enumeration import Question
from lexverify.mechanisms.families import members, require_family
from lexverify.mechanisms.formula import ENCODING_VERSION, Clause, MechanismFormula
from lexverify.mechanisms.moves import JointMisreport, Link, moves_of
from lexverify.solvers.sat import SatSolver

_SWAPS = "Adjacent swaps stand for all misreports."
_SHORTCUTS = {
    NEUTRAL: "Under neutrality, each profile stands for all renamings of its goods.",
    SP: _SWAPS,
    GROUP_SP: _SWAPS,
}


def certify(
    folder: PathLike,
    question: Question,
    outside: str | None,
    joint_links: Sequence[Link],
    solver_name: str | None,
) -> None:
    """Refute the whole formula, without propagation, and write it with the proof."""
    clauses = _clauses(question, outside, joint_links, fast=True)
    with SatSolver(clauses, solver_name, proofs=True) as solver:
        if solver.solve():
            raise InternalError("The search found no mechanism, but the whole formula has one.")
        proof = solver.proof()
    domain = question.domain
    content = {
        "encoding": ENCODING_VERSION,
        "axioms": str(question.axioms),
        "agents": question.n,
        "goods": question.m,
        "partial": question.partial,
        "outside": outside,
        "joint_misreports": [[link.source, link.reached(domain).tolist()] for link in joint_links],
    }
    write_certificate(folder, "mechanism", content, refutation_files(clauses, proof))


def verify_mechanism(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    """Rebuild the formula from the question, and check the proof against it."""
    if field(manifest, "encoding", int) != ENCODING_VERSION:
        raise InputError(f"this release knows encoding {ENCODING_VERSION} of mechanisms only.")
    question = Question(
        parse_axioms(field(manifest, "axioms", str)),
        field(manifest, "agents", int),
        field(manifest, "goods", int),
        field(manifest, "partial", bool),
    )
    outside = None
    if manifest.get("outside") is not None:
        outside = require_family(field(manifest, "outside", str))
    question.require_affordable(whole_formula=True)
    links = [_joint_link(question, entry) for entry in field(manifest, "joint_misreports", list)]
    refuted = check_refutation(folder, _clauses(question, outside, links, fast=False))
    trusted = [
        "The checkers of allocation properties, the encoding of the axioms, and the proof checker.",
        *dict.fromkeys(text for name, text in _SHORTCUTS.items() if name in question.axioms),
    ]
    if outside:
        trusted.append(f"The code of the family {outside}.")
    return Verification(
        "yes",
        f"No mechanism{f' outside {outside}' if outside else ''} satisfies {question.axioms} "
        f"at {question.scope}.",
        ("formula.cnf is the encoding of this question, rebuilt with the checkers.", refuted),
        tuple(trusted),
    )


def _joint_link(question: Question, entry: object) -> Link:
    """Under group-sp, any profile and any joint misreport give sound clauses."""
    domain = question.domain
    match entry:
        case [int(source), list(lie)] if (
            GROUP_SP in question.axioms
            and 0 <= source < domain.size
            and len(lie) == domain.n
            and all(type(ranking) is int and 0 <= ranking < domain.rankings for ranking in lie)
        ):
            return Link(JointMisreport(tuple(lie)), int(source))
    raise Rejected("The certificate lists a joint misreport that its question does not have.")


def _clauses(
    question: Question, outside: str | None, links: Sequence[Link], *, fast: bool
) -> list[Clause]:
    domain = question.domain
    candidates = find_candidates(domain, question.axioms.properties, question.partial, fast=fast)
    require_within(len(links) * int(candidates.sizes.max()), MAX_CLAUSES, "clauses")
    formula = MechanismFormula(candidates)
    clauses = list(formula.clauses(moves_of(question.axioms, domain), links))
    for member in members(outside, domain) if outside else ():
        clause = formula.excluding(member.table(domain.n, domain.m).at(domain.profiles))
        if clause is not None:
            clauses.append(clause)
    return clauses
