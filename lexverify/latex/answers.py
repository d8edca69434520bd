"""The answers about one instance or one claim: the verdict, the instance and the reason."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from lexverify.errors import InputError
from lexverify.latex.layout import indented, paragraph
from lexverify.latex.profiles import profile_blocks
from lexverify.latex.text import escaped, notion, typewritten
from lexverify.model.instance import Instance
from lexverify.wording import counted

if TYPE_CHECKING:
    from lexverify import Counterexample, Outcome, Report, Solution, Sweep


def solution_blocks(solution: "Solution", instance: Instance | None) -> Iterator[str]:
    wanted = _all_of(solution.properties)
    if solution.allocation is not None:
        yield paragraph(f"This allocation satisfies {wanted}.")
        yield from profile_blocks(solution.allocation.instance, solution.allocation)
        return
    if instance is None:
        raise InputError("A no does not hold its instance. Pass that as `instance`.")
    yield paragraph(f"No allocation of this instance satisfies {wanted}.")
    yield from profile_blocks(instance)
    if solution.explanation is not None:
        yield indented(_prose(solution.explanation.lines, instance, 1))


def outcome_blocks(outcome: "Outcome") -> Iterator[str]:
    wanted = outcome.properties and f", which satisfies {_all_of(outcome.properties)}"
    yield paragraph(f"The rule {typewritten(outcome.rule)} gives this allocation{wanted or ''}.")
    yield from profile_blocks(outcome.allocation.instance, outcome.allocation)


def report_blocks(report: "Report") -> Iterator[str]:
    yield from profile_blocks(report.allocation.instance, report.allocation)
    yield indented(_verdicts(report.violations, report.allocation.instance, 1))


def sweep_blocks(sweep: "Sweep") -> Iterator[str]:
    if sweep.counterexample is None:
        raise InputError("The claim has no counterexample to write.")
    instance = sweep.counterexample.instance
    size = f"{counted(instance.n, 'agent')} and {counted(instance.m, instance.domain.noun)}"
    partial = ", where allocations may be partial" * sweep.partial
    yield paragraph(f"The claim {typewritten(sweep.claim)} fails with {size}{partial}.")
    yield from counterexample_blocks(sweep.counterexample)


def counterexample_blocks(counterexample: "Counterexample") -> Iterator[str]:
    """Each finding stands under the allocation that it speaks of."""
    instance, findings = counterexample.instance, counterexample.findings
    if not findings or findings[0].allocation is None:
        yield from profile_blocks(instance)
    for finding in findings:
        if finding.allocation is not None:
            yield from profile_blocks(instance, finding.allocation)
        verdict = f"{typewritten(finding.part)} is {str(finding.holds).lower()}"
        formula = finding.part.partition("(")[2].removesuffix(")")
        reason = escaped(finding.reason)
        if finding.reason.endswith(f" {formula}"):
            reason = escaped(finding.reason.removesuffix(formula)) + typewritten(formula)
        yield indented(
            [
                (0, f"Here {verdict}: {reason}."),
                *_prose(finding.explanation, instance, 1),
                *_verdicts(finding.violations, instance, 1),
            ]
        )


def _all_of(properties: Iterable[str]) -> str:
    """A formula is shown as typed, in parentheses so that it binds as it did."""
    return "+".join(
        notion(name) if name.replace("-", "_").isidentifier() else f"({typewritten(name)})"
        for name in properties
    )


def _verdicts(
    violations: Mapping[str, object], instance: Instance, depth: int
) -> Iterator[tuple[int, str]]:
    for name, violation in violations.items():
        if violation is None:
            yield depth, f"{_all_of([name])} holds."
        else:
            (_, first), *rest = _prose(str(violation).split("\n"), instance, depth + 1)
            yield depth, f"{_all_of([name])} fails: {first}"
            yield from rest


def _prose(lines: Iterable[str], instance: Instance, depth: int) -> Iterator[tuple[int, str]]:
    """Quotes hold a piece of a definition, and elsewhere ">" and "~" join a ranking.

    Where a name has one of these signs, a sentence cannot be taken apart, and stays as it is.
    """
    is_clear = set('">~').isdisjoint("".join(instance.agents + instance.goods))
    before = " ≻ " if instance.signs is None else " ▷ "
    for line in lines:
        text = line.lstrip(" ")
        parts = re.split(r'"([^"]*)"', text) if is_clear else [text]
        for at, part in enumerate(parts):
            words = part.replace(" > ", before).replace(" ~ ", " ∼ ") if is_clear else part
            parts[at] = typewritten(part) if at % 2 else escaped(words)
        yield depth + (len(line) - len(text)) // 2, "".join(parts)
