"""Running the statements. Verdicts are computed on every run, never stored."""

from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from typing import Any, Literal

from lexverify.answers import Answer, result_json
from lexverify.audit import on_allocations, on_mechanisms, on_rank_maximality
from lexverify.audit.probes import Probe
from lexverify.errors import InputError, TimedOut, did_you_mean
from lexverify.parallel import run_tasks
from lexverify.wording import quoted

STATEMENTS = {
    statement.id: statement
    for statement in sorted(
        (*on_allocations.STATEMENTS, *on_mechanisms.STATEMENTS, *on_rank_maximality.STATEMENTS),
        key=lambda statement: statement.id.startswith("open-"),
    )
}


@dataclass(frozen=True)
class AuditRow:
    """A statement's verdict within `scope`, which says what is proved for all sizes."""

    id: str
    source: str
    statement: str
    verdict: Literal["confirmed", "refuted", "unknown"]
    scope: str
    command: str
    counterexample: dict[str, Any] | None = None


@dataclass(frozen=True)
class Audit:
    """The answer is "yes" once every statement has a verdict, whichever it is."""

    statements: tuple[AuditRow, ...]

    @property
    def answer(self) -> Answer:
        return "unknown" if any(row.verdict == "unknown" for row in self.statements) else "yes"

    def to_json(self) -> dict[str, Any]:
        return result_json(self.answer, statements=[asdict(row) for row in self.statements])


def audit_paper(
    *,
    only: str | Iterable[str] | None = None,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Audit:
    """Check the paper's statements, or `only` those ids. `quick` checks smaller sizes."""
    ids = list(dict.fromkeys([only] if isinstance(only, str) else only or STATEMENTS))
    for name in ids:
        if name not in STATEMENTS:
            raise InputError(
                f"{quoted(name)} is not a statement.{did_you_mean(name, STATEMENTS)} "
                '"lexverify audit --quick" shows them all.'
            )
    rows = [_row(name, quick, None) for name in ids]
    tasks = [(name, quick) for name in ids]
    results = run_tasks(_check, tasks, jobs=jobs, scheduler=scheduler, timeout=timeout)
    with suppress(TimedOut), closing(results):
        for done, (index, row) in enumerate(results, 1):
            rows[index] = row
            if progress is not None:
                progress(done, len(rows))
    return Audit(tuple(rows))


def _check(task: tuple[str, bool]) -> AuditRow:
    name, quick = task
    passed = []
    for probe in STATEMENTS[name].probes(quick):
        if not probe.holds:
            return _row(name, quick, probe)
        passed.append(probe)
    scope = "; ".join(probe.scope for probe in passed)
    # One command stands for a statement only if it is all that was run.
    return _row(name, quick, Probe(True, scope, passed[0].command if len(passed) == 1 else None))


def _row(name: str, quick: bool, probe: Probe | None) -> AuditRow:
    statement = STATEMENTS[name]
    about = name, statement.source, statement.text
    again = f"lexverify audit --only {name}" + " --quick" * quick
    if probe is None:
        return AuditRow(*about, "unknown", "nothing: the time ran out", again)
    verdict: Literal["confirmed", "refuted"] = "confirmed" if probe.holds else "refuted"
    return AuditRow(*about, verdict, probe.scope, probe.command or again, probe.counterexample)
