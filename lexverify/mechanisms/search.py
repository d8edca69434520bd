"""Is there a mechanism with these axioms, and how many are there?"""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.certificates.folder import require_free_folder
from lexverify.errors import InputError, InternalError, LimitError, TimedOut, require_choice
from lexverify.formats.atomic import PathLike
from lexverify.mechanisms.axioms import NEUTRAL, AxiomsLike, parse_axioms
from lexverify.mechanisms.certificate import certify
from lexverify.mechanisms.enumeration import Enumeration
from lexverify.mechanisms.exhaustive import Inspector
from lexverify.mechanisms.explanation import ShortProof
from lexverify.mechanisms.explanation import explain as find_explanation
from lexverify.mechanisms.families import Comparison, compare, describe, require_family
from lexverify.mechanisms.known import find_known
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.smt import require_smt_size, smt_mechanisms
from lexverify.mechanisms.space import require_listable
from lexverify.mechanisms.storage import table_json
from lexverify.mechanisms.table import MechanismTable
from lexverify.model.domain import checked_domain
from lexverify.properties import DefineLike, load_vocabulary
from lexverify.solvers.deadline import stream_bounded
from lexverify.solvers.sat import resolve_solver

BACKENDS = ("sat", "smt")
# Each mechanism that is counted is listed and rechecked.
MAX_COUNT = 10_000
_MAX_PROFILES_IN_JSON = 1_000


@dataclass(frozen=True)
class FoundMechanism:
    """A rechecked mechanism: its `table`, and how it compares with a family."""

    table: MechanismTable
    comparison: Comparison

    @property
    def member(self) -> str | None:
        """The built-in that it equals, such as "last-takes-rest --order a2,a1"."""
        return None if self.comparison.member is None else str(self.comparison.member)

    def to_json(self) -> dict[str, Any]:
        member, small = self.comparison.member, len(self.table.outcomes) <= _MAX_PROFILES_IN_JSON
        return {
            "description": str(self),
            "family": self.comparison.family,
            "member": member and member.to_json(),
            "differences": [case.to_json() for case in self.comparison.differences],
            "table": table_json(self.table) if small else None,
        }

    def __str__(self) -> str:
        return "\n".join(self.comparison.lines())


@dataclass(frozen=True)
class MechanismSearch(Answered):
    """Whether some mechanism of this size (and `outside` a family, if given) has the axioms.

    A count that runs out of time is "unknown", with those seen so far in `count_at_least`.
    """

    answer: Answer
    axioms: str
    agents: int
    goods: int
    partial: bool
    outside: str | None
    backend: str
    mechanism: FoundMechanism | None = None
    count: int | None = None
    count_at_least: int | None = None
    explanation: ShortProof | None = None
    certificate: str | None = None
    domain: str = "goods"
    ties: bool = False

    def to_json(self) -> dict[str, Any]:
        keys = ("axioms", "agents", "goods", "domain", "ties", "partial", "outside", "backend")
        counts = () if self.count_at_least is None else ("count", "count_at_least")
        return result_json(
            self.answer,
            **{key: getattr(self, key) for key in (*keys, "certificate", *counts)},
            mechanism=self.mechanism and self.mechanism.to_json(),
            explanation=self.explanation and self.explanation.to_json(),
        )


def search_mechanisms(
    axioms: AxiomsLike,
    agents: int,
    goods: int,
    *,
    domain: str = "goods",
    ties: bool = False,
    define: DefineLike | None = None,
    shortcuts: bool = True,
    count: bool = False,
    outside: str | None = None,
    partial: bool = False,
    backend: str = "sat",
    solver: str | None = None,
    explain: bool = False,
    certificate: PathLike | None = None,
    timeout: float | None = None,
) -> MechanismSearch:
    """Find a mechanism of one size that satisfies the axioms, `count` them, or show there is none.

    `domain` is "goods", "chores" or "mixed", and `ties` lets rankings have ties. `define` is a
    .fair file with properties of your own. Without `shortcuts`, all come from their definitions.
    `outside` leaves out a family: "last-takes-rest", "quota" or "sequence". `partial` lets
    outcomes leave goods unallocated. `backend` is "sat" or "smt". For a no, `explain` gives a short
    proof (unless members of the family satisfy the axioms), and `certificate` names a folder for
    evidence. After `timeout` seconds the answer is "unknown".
    """
    kind = checked_domain(domain, ties=ties)
    wanted = parse_axioms(axioms, kind, load_vocabulary(define, shortcuts))
    question = MechanismQuestion(wanted, agents, goods, bool(partial), kind)
    require_listable(agents, goods, kind, NEUTRAL in question.axioms)
    require_choice(backend, BACKENDS, "back end")
    if backend == "smt":
        require_smt_size(question)
        if solver is not None:
            raise InputError("A solver can be named only for the back end sat.")
    if certificate is not None:
        require_free_folder(certificate)
    job = SearchJob(
        question,
        None if outside is None else require_family(outside),
        backend,
        resolve_solver(solver, proofs=certificate is not None),
        count,
        explain,
        None if certificate is None else os.fspath(certificate),
    )
    result = job.blank
    try:
        for result in stream_bounded(job.run, timeout):  # noqa: B007
            pass
    except TimedOut:
        return replace(result, answer="unknown")
    return result


@dataclass(frozen=True)
class SearchJob:
    """One search, with its arguments checked."""

    question: MechanismQuestion
    outside: str | None = None
    backend: str = "sat"
    solver: str | None = None
    count: bool = False
    explain: bool = False
    certificate: str | None = None

    @property
    def blank(self) -> MechanismSearch:
        question = self.question
        size = question.n, question.m, question.partial
        blank = MechanismSearch("unknown", str(question.axioms), *size, self.outside, self.backend)
        blank = replace(blank, domain=question.domain.items, ties=question.domain.ties)
        return replace(blank, count_at_least=0) if self.count else blank

    def run(self) -> Iterator[MechanismSearch]:
        """Yield the progress of a count, then the result."""
        question = self.question
        if (
            self.backend == "sat"
            and not self.count
            and (known := find_known(question, self.outside))
        ):
            yield replace(self.blank, answer="yes", mechanism=self._found(known))
            return
        question.require_affordable(
            whole_formula=self.explain or self.certificate is not None,
            only_links=self.certificate is not None and self.outside is not None,
        )
        enumeration = Enumeration(question, self.solver)
        tables = smt_mechanisms(question) if self.backend == "smt" else enumeration
        first, seen, inside = None, 0, 0
        for table in rechecked(question, tables):
            comparison = compare(table, self.outside) if self.outside else None
            if comparison and comparison.member:
                inside += 1
                continue
            first, seen = first or FoundMechanism(table, describe(table, comparison)), seen + 1
            if not self.count:
                break
            if seen > MAX_COUNT:
                raise LimitError(
                    f"More than {MAX_COUNT:,} mechanisms satisfy {question.axioms} at "
                    f"{question.scope}, which is the limit for a count."
                )
            yield replace(self.blank, count_at_least=seen)
        result = replace(self.blank, answer=yes_or_no(seen > 0), mechanism=first)
        if self.count:
            result = replace(result, count=seen, count_at_least=seen)
        if not seen and (self.explain or self.certificate is not None):
            if tables is not enumeration and sum(1 for _ in enumeration) != inside:
                raise InternalError("The back ends sat and smt disagree.")
            links = enumeration.joint_links
            if self.explain and not inside:
                result = replace(result, explanation=find_explanation(question, links))
            if self.certificate is not None:
                certify(self.certificate, question, self.outside, links, self.solver)
                result = replace(result, certificate=self.certificate)
        yield result

    def _found(self, table: MechanismTable) -> FoundMechanism:
        unlike = compare(table, self.outside) if self.outside else None
        return FoundMechanism(table, describe(table, unlike))


def rechecked(
    question: MechanismQuestion, tables: Iterable[MechanismTable]
) -> Iterator[MechanismTable]:
    """Pass on each table once it is seen to satisfy the axioms."""
    inspector = Inspector(question.axioms, question.space)
    for table in tables:
        for axiom, breach in inspector.inspect(table).items():
            if breach is not None:
                raise InternalError(f"The search gave a mechanism that fails {axiom}: {breach}")
        if not (question.partial or table.is_complete):
            raise InternalError("The search gave a mechanism that leaves goods unallocated.")
        yield table
