"""What a set of items is worth, in every domain. A set is a mask: bit g stands for item g."""

from collections.abc import Iterable, Sequence
from math import lcm
from typing import TYPE_CHECKING, TypeAlias

from lexverify.model.instance import Instance

if TYPE_CHECKING:
    from lexverify.model.values import Number

Row: TypeAlias = tuple[int, ...]


def mask_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in members)


def members_of(mask: int) -> list[int]:
    members = []
    while mask:
        lowest = mask & -mask
        members.append(lowest.bit_length() - 1)
        mask ^= lowest
    return members


def whole_rows(instance: Instance) -> Sequence[Row]:
    """Each agent's additive values, scaled to whole numbers."""
    if whole_rows not in instance.derived:
        assert instance.values is not None
        scales = [lcm(*[value.denominator for value in row]) for row in instance.values]
        rows = [
            tuple([value.numerator * (scale // value.denominator) for value in row])
            for row, scale in zip(instance.values, scales, strict=True)
        ]
        instance.derived[whole_rows] = [rows[group] for group in instance.group_of]
    found: Sequence[Row] = instance.derived[whole_rows]
    return found


class Valuation:
    """Exact values. For rankings only their order has a meaning, and only within one agent.

    The same goes for `whole` values, which add up many times faster than fractions.
    """

    def __init__(self, instance: Instance, *, whole: bool = False) -> None:
        self.instance, self._whole = instance, whole
        self._weights: dict[int, Sequence[Number]] = {}

    def weights(self, agent: int) -> "Sequence[Number]":
        """Each item's value. In a ranking, an item outweighs all items of later classes."""
        instance, group = self.instance, self.instance.group_of[agent]
        if instance.values is not None:
            return whole_rows(instance)[agent] if self._whole else instance.values[group]
        if group not in self._weights:
            weights, signs, later = [0] * instance.m, instance.sign_of(agent), 0
            for tied in reversed(instance.classes_of(agent)):
                for item in tied:
                    weights[item] = signs[item] * (later + 1)
                later += len(tied) * (later + 1)
            self._weights[group] = weights
        return self._weights[group]

    def value(self, agent: int, mask: int) -> "Number":
        """The value of the best part of the set that the agent could hold."""
        instance, weights, items = self.instance, self.weights(agent), members_of(mask)
        if instance.capacity is None:
            return sum([weights[item] for item in items])
        held = sorted((weights[g] for g in items if instance.may_hold(agent, g)), reverse=True)
        return sum(held[: instance.capacity.at_most[agent]])

    def same(self, first: int, second: int) -> bool:
        """Whether the two agents have the same preferences."""
        instance, capacity = self.instance, self.instance.capacity
        if instance.group_of[first] != instance.group_of[second]:
            return False
        return capacity is None or (
            capacity.at_most[first] == capacity.at_most[second]
            and all(
                instance.may_hold(first, item) == instance.may_hold(second, item)
                for item in range(instance.m)
            )
        )
