"""What a set of items is worth, in every domain. A set is a mask: bit g stands for item g."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from lexverify.model.instance import Instance

if TYPE_CHECKING:
    from lexverify.model.values import Number


def mask_of(members: Iterable[int]) -> int:
    return sum(1 << member for member in members)


def members_of(mask: int) -> list[int]:
    members = []
    while mask:
        lowest = mask & -mask
        members.append(lowest.bit_length() - 1)
        mask ^= lowest
    return members


class Valuation:
    """Exact values. For rankings only their order has a meaning, and only within one agent."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._weights: dict[int, Sequence[Number]] = {}

    def weights(self, agent: int) -> "Sequence[Number]":
        """Each item's value. In a ranking, an item outweighs all items of later classes."""
        instance, group = self.instance, self.instance.group_of[agent]
        if instance.values is not None:
            return instance.values[group]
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
