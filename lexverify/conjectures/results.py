"""What a sweep returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lexverify.answers import Answer, Answered, result_json
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain, checked_domain
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation


def describe_setting(domain: Domain, *, partial: bool) -> str:
    return f"with {domain} and {'partial or ' if partial else ''}complete allocations"


@dataclass(frozen=True)
class Finding:
    """Why a `forall(...)`, `exists(...)` or assumption holds or fails on the counterexample.

    Either one `allocation` shows it, and `violations` has each property's violation or None, or
    the reason is that no allocation of some kind exists, which `explanation` may spell out.
    """

    part: str
    holds: bool
    reason: str
    confirmed_by: str
    allocation: Allocation | None
    violations: Mapping[str, Violation | None]
    explanation: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "part": self.part,
            "holds": self.holds,
            "reason": self.reason,
            "explanation": list(self.explanation),
            "confirmed_by": self.confirmed_by,
            "allocation": None if self.allocation is None else self.allocation.to_json(),
            "properties": {
                name: {"holds": found is None, "violation": found and found.to_json()}
                for name, found in self.violations.items()
            },
        }


@dataclass(frozen=True)
class Counterexample:
    """A profile on which the claim is false, and the findings that together make it so."""

    instance: Instance
    findings: tuple[Finding, ...]

    @property
    def allocation(self) -> Allocation | None:
        """The allocation that breaks a `forall`, or else the first that a finding shows."""
        shown = [finding for finding in self.findings if finding.allocation is not None]
        return min(shown, key=lambda finding: finding.holds).allocation if shown else None

    def to_json(self) -> dict[str, Any]:
        """Return an object that reads as an instance file, and as an allocation file."""
        allocation = self.allocation
        return {
            **self.instance.to_json(),
            **({} if allocation is None else {"allocation": allocation.to_json()}),
        }


@dataclass(frozen=True)
class SizeResult(Answered):
    """Whether the claim holds at one size. A count sets `failing`, out of `profiles`.

    A size that was split has a number of `cubes`, and while it is open a `settled` share of them.
    """

    agents: int
    goods: int
    answer: Answer
    witnesses: int | None = None
    failing: int | None = None
    profiles: int | None = None
    cubes: int | None = None
    settled: float | None = None

    def to_json(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class Sweep(Answered):
    """The claim holds for these sizes ("yes"), has a counterexample ("no"), or is "unknown".

    `sizes` ends at the counterexample's, unless profiles were counted. `smallest` is False only
    if the sweep was cut short while a size before the counterexample's was still open.

    Where all sizes were asked for, "yes" takes a proof, and sets `all_sizes`. `no_proof` then says
    why an answer is unknown.
    """

    answer: Answer
    claim: str
    backend: str
    ties: bool
    partial: bool
    sizes: tuple[SizeResult, ...]
    counterexample: Counterexample | None = None
    smallest: bool | None = None
    domain: str = "goods"
    additive: bool = False
    all_sizes: bool = False
    no_proof: str | None = None

    @property
    def setting(self) -> str:
        """What was ranged over, as in "with strict rankings and complete allocations"."""
        domain = checked_domain(self.domain, ties=self.ties, additive=self.additive)
        return describe_setting(domain, partial=self.partial)

    def to_json(self) -> dict[str, Any]:
        found = self.counterexample
        return result_json(
            self.answer,
            claim=self.claim,
            backend=self.backend,
            ties=self.ties,
            partial=self.partial,
            domain=self.domain,
            additive=self.additive,
            all_sizes=self.all_sizes,
            no_proof=self.no_proof,
            sizes=[size.to_json() for size in self.sizes],
            counterexample=found and found.to_json(),
            smallest=self.smallest,
            findings=[finding.to_json() for finding in found.findings] if found else [],
        )


class SweepInterrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep. `result` keeps the sizes that were settled."""

    def __init__(self, result: Sweep) -> None:
        super().__init__()
        self.result = result
