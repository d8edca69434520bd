"""Checking a given allocation against the definitions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from lexverify.algorithms.efx_po import Picking, recover_picking
from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.errors import InputError
from lexverify.model.allocation import Allocation, Bundles
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.notions.violation import Violation
from lexverify.properties import (
    DefineLike,
    PropertiesLike,
    Property,
    Vocabulary,
    load_vocabulary,
    parse_properties,
    usual_names,
)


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
            **{"signature": self.allocation.signature} | self.allocation.summary_json(),
            picking=self.picking and self.picking.to_json(),
        )


def check(
    instance: InstanceLike,
    allocation: Bundles,
    properties: PropertiesLike | None = None,
    *,
    define: DefineLike | None = None,
    shortcuts: bool = True,
) -> Report:
    """Check a complete or partial allocation.

    By default it checks those of ef, efx, ef1, mms, po and rm that have a meaning here, and the
    user's own. `define` adds these: a .fair file, `Definitions`, a Python file, or
    {name: predicate}. Without `shortcuts`, only the definitions are used.
    """
    instance = as_instance(instance)
    checked = Allocation.from_bundles(instance, allocation)
    vocabulary = load_vocabulary(define, shortcuts)
    asked = _usual(instance, vocabulary) if properties is None else properties
    wanted = parse_properties(asked, vocabulary)
    for each in wanted:
        each.require_meaning(instance.domain)
    violations = {each.name: each.find_violation(instance, checked) for each in wanted}
    is_plain = instance.is_strict and instance.domain.ranked_goods
    picking = recover_picking(instance, checked) if is_plain else None
    return Report(yes_or_no(not any(violations.values())), checked, violations, picking)


def _usual(instance: Instance, vocabulary: Vocabulary) -> Iterator[Property]:
    for wanted in parse_properties(usual_names(), vocabulary):
        try:
            wanted.require_meaning(instance.domain)
        except InputError:
            continue
        yield wanted
    yield from (own for own in vocabulary.own if not own.is_of_profile)
