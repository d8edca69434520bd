"""Evidence that no mechanism satisfies some axioms, or none outside a family."""

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from lexverify.certificates.folder import Rejected, field, write_certificate
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.errors import InputError, InternalError
from lexverify.formats.atomic import PathLike
from lexverify.limits import MAX_CLAUSES, require_within
from lexverify.mechanisms.axioms import GROUP_SP, parse_axioms
from lexverify.mechanisms.candidates import Sieve
from lexverify.mechanisms.cores import contradictory_profiles
from lexverify.mechanisms.families import members, require_family
from lexverify.mechanisms.formula import Clause, MechanismFormula
from lexverify.mechanisms.moves import JointMisreport, Link, moves_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.model.domain import checked_domain
from lexverify.notions.definitions import Definitions
from lexverify.properties import definitions_text, load_vocabulary
from lexverify.solvers.sat import SatSolver
from lexverify.wording import counted

# Version 2 adds the domain, own definitions, and formulas about some of the profiles.
ENCODING_VERSION = 2


def certify(
    folder: PathLike,
    question: MechanismQuestion,
    outside: str | None,
    joint_links: Sequence[Link],
    solver_name: str | None,
) -> None:
    """Refute the formula, without propagation, and write it with the proof.

    An impossibility needs only the profiles of a core. Excluding a family needs them all.
    """
    space, profiles = question.space, None
    if outside is None:
        profiles = contradictory_profiles(question, question.sieve.candidates(), joint_links)
    clauses = _clauses(question, outside, profiles, joint_links, fast=True)
    with SatSolver(clauses, solver_name, proofs=True) as solver:
        if solver.solve():
            raise InternalError("The search found no mechanism, but the whole formula has one.")
        proof = solver.proof()
    content = {
        "encoding": ENCODING_VERSION,
        "axioms": str(question.axioms),
        "definitions": definitions_text(question.axioms.properties),
        "agents": question.n,
        "goods": question.m,
        "domain": question.domain.items,
        "ties": question.domain.ties,
        "partial": question.partial,
        "outside": outside,
        "profiles": profiles,
        "joint_misreports": [[link.source, link.reached(space).tolist()] for link in joint_links],
    }
    write_certificate(folder, "mechanism", content, refutation_files(clauses, proof))


def verify_mechanism(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    """Rebuild the formula from the question, and check the proof against it."""
    encoding = field(manifest, "encoding", int)
    if encoding not in (1, ENCODING_VERSION):
        raise InputError(
            f"this release knows encodings 1 and {ENCODING_VERSION} of mechanisms only."
        )
    if encoding == 1:
        manifest = {**manifest, "domain": "goods", "ties": False, "profiles": None}
    domain = checked_domain(field(manifest, "domain", str), ties=field(manifest, "ties", bool))
    definitions = None
    if manifest.get("definitions") is not None:
        definitions = Definitions(field(manifest, "definitions", str))
    question = MechanismQuestion(
        parse_axioms(field(manifest, "axioms", str), domain, load_vocabulary(definitions)),
        field(manifest, "agents", int),
        field(manifest, "goods", int),
        field(manifest, "partial", bool),
        domain,
    )
    outside = profiles = None
    if manifest.get("outside") is not None:
        outside = require_family(field(manifest, "outside", str))
    if manifest.get("profiles") is None:
        question.require_affordable(whole_formula=True, only_links=True)
    else:
        profiles = _profiles(question, outside, field(manifest, "profiles", list))
    links = [_joint_link(question, entry) for entry in field(manifest, "joint_misreports", list)]
    refuted = check_refutation(folder, _clauses(question, outside, profiles, links, fast=False))
    trusted = [
        "The evaluator and checkers of notions, the encoding of the axioms, and the proof checker."
    ]
    if question.space.folded:
        trusted.append("Under neutrality, each profile stands for all renamings of its items.")
    if outside:
        trusted.append(f"The code of the family {outside}.")
    part = "" if profiles is None else f" on {counted(len(profiles), 'profile')}"
    return Verification(
        "yes",
        f"No mechanism{f' outside {outside}' if outside else ''} satisfies {question.axioms} "
        f"at {question.scope}.",
        (
            f"formula.cnf is the encoding of this question{part}, rebuilt without filters.",
            refuted,
        ),
        tuple(trusted),
        definitions=definitions_text(question.axioms.properties),
    )


def _profiles(question: MechanismQuestion, outside: str | None, listed: list[Any]) -> list[int]:
    """Any profiles give sound clauses, unless a family is to be excluded by its outcomes there."""
    if outside is not None:
        raise Rejected("A certificate that leaves out a family must cover every profile.")
    if not listed or not all(type(p) is int and 0 <= p < question.space.size for p in listed):
        raise Rejected("The certificate must list profiles that its question has.")
    return sorted(set(listed))


def _joint_link(question: MechanismQuestion, entry: object) -> Link:
    """Under group-sp, any profile and any joint misreport give sound clauses."""
    space = question.space
    match entry:
        case [int(source), list(lie)] if (
            GROUP_SP in question.axioms
            and 0 <= source < space.size
            and len(lie) == space.n
            and all(type(ranking) is int and 0 <= ranking < space.reports.count for ranking in lie)
        ):
            return Link(JointMisreport(tuple(lie)), int(source))
    raise Rejected("The certificate lists a joint misreport that its question does not have.")


def _clauses(
    question: MechanismQuestion,
    outside: str | None,
    profiles: list[int] | None,
    links: Sequence[Link],
    *,
    fast: bool,
) -> list[Clause]:
    space, only = question.space, None if profiles is None else np.array(profiles)
    sieve = question.sieve
    if not fast:
        sieve = Sieve(space, question.axioms.properties, question.partial, fast=False)
    formula = MechanismFormula(sieve.candidates(only), only)
    moves = moves_of(question.axioms, space, every_misreport=only is not None)
    clauses = list(islice(formula.clauses(moves, links), MAX_CLAUSES + 1))
    require_within(len(clauses), MAX_CLAUSES, "clauses")
    for member in members(outside, space) if outside else ():
        clause = formula.excluding(member.table(space).outcomes)
        if clause is not None:
            clauses.append(clause)
    return clauses
