"""Checking a given allocation against the definitions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from lexverify.algorithms.efx_po import Picking, recover_picking
from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.formats.atomic import PathLike
from lexverify.model.allocation import Allocation, Bundles
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.notions import (
    PropertiesLike,
    Property,
    parse_properties,
    split_names,
    usual_names,
)
from lexverify.properties.violation import Violation

Predicates = Mapping[str, Callable[[Instance, Allocation], bool]]


@dataclass(frozen=True)
class FailedDefinition(Violation):
    """A user's own property, whose predicate gives no witness."""

    kind = "user-defined"
    property: str

    def __str__(self) -> str:
        return f"The predicate {self.property} returned False."


@dataclass(frozen=True)
class Report(Answered):
    """For each property its violation, or None. The answer is "yes" if all of them hold.

    `picking` makes Algorithm 1 give the allocation, if that is EFX and PO and there are no ties.
    """

    answer: Answer
    allocation: Allocation
    violations: Mapping[str, Violation | None]
    picking: Picking | None

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            properties={
                name: {"holds": found is None, "violation": found and found.to_json()}
                for name, found in self.violations.items()
            },
            allocation=self.allocation.to_json(),
            unallocated=self.allocation.unallocated,
            signature=self.allocation.signature,
            picking=self.picking and self.picking.to_json(),
        )


def check(
    instance: InstanceLike,
    allocation: Bundles,
    properties: PropertiesLike | None = None,
    *,
    define: PathLike | Predicates | None = None,
) -> Report:
    """Check a complete or partial allocation; by default for ef, efx, ef1, mms, po and rm.

    `define` adds the user's own properties: a Python file, or {name: predicate}.
    """
    instance = as_instance(instance)
    checked = Allocation.from_bundles(instance, allocation)
    own: Predicates = {}
    if define is not None:
        from lexverify.conjectures.definitions import load_definitions

        own = load_definitions(define)
    violations: dict[str, Violation | None] = {}
    for name in _names([*usual_names(), *own] if properties is None else properties):
        if name in own:
            violations[name] = None if own[name](instance, checked) else FailedDefinition(name)
        else:
            (wanted,) = parse_properties(name)
            violations[wanted.name] = wanted.find_violation(instance, checked)
    picking = recover_picking(instance, checked) if instance.is_strict else None
    return Report(yes_or_no(not any(violations.values())), checked, violations, picking)


def _names(properties: PropertiesLike) -> list[str]:
    entries = [properties] if isinstance(properties, str) else properties
    return split_names("+".join(e.name if isinstance(e, Property) else str(e) for e in entries))
