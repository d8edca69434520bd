"""The little arithmetic that the logic can say: a set's size against a constant."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from lexverify.theorems import sentences as s
from lexverify.theorems.sentences import Form, Node

# "At least k" takes k nested quantifiers.
MAX_COUNT = 8


class Rank(NamedTuple):
    agent: Node
    item: Node


@dataclass(frozen=True)
class Sum:
    """A constant, plus multiples of ranks and of the sizes of sets."""

    constant: Fraction = Fraction(0)
    multiples: Mapping[Node | Rank, Fraction] = field(default_factory=dict)

    def plus(self, other: "Sum") -> "Sum":
        total = dict(self.multiples)
        for key, factor in other.multiples.items():
            total[key] = total.get(key, 0) + factor
        return Sum(self.constant + other.constant, {k: f for k, f in total.items() if f})

    def times(self, factor: Fraction | int) -> "Sum":
        scaled = {key: each * factor for key, each in self.multiples.items() if factor}
        return Sum(self.constant * factor, scaled)


def size_of(members: Node | Rank) -> Sum:
    return Sum(multiples={members: Fraction(1)})


def has_at_least(members: Node, least: int) -> Node | None:
    """None if that is too many to spell out."""
    most = _most(members)
    if least <= 0 or (most is not None and most < least):
        return s.TRUE if least <= 0 else s.FALSE
    return _distinct(members, least) if least <= MAX_COUNT else None


def _distinct(members: Node, wanted: int) -> Node:
    if not wanted:
        return s.TRUE
    return s.some_in(members, lambda one: _distinct(s.without(members, s.single(one)), wanted - 1))


def _most(members: Node, *, outside: bool = False) -> int | None:
    """A bound on the size of the set, or of its complement, that its form gives."""
    if members.form is Form.COMPLEMENT:
        return _most(members.args[0], outside=not outside)
    if members.form is Form.INTERSECT:
        known = [b for side in members.args if (b := _most(side, outside=outside)) is not None]
        if outside:
            return sum(known) if len(known) == 2 else None
        return min(known, default=None)
    return None if outside else {Form.ZERO: 0, Form.SINGLE: 1}.get(members.form)


def surely_holds(members: Node, element: Node) -> bool | None:
    """Whether the element is in the set, if the set's form shows it."""
    if members.form is Form.COMPLEMENT:
        inside = surely_holds(members.args[0], element)
        return None if inside is None else not inside
    if members.form is Form.INTERSECT:
        sides = [surely_holds(side, element) for side in members.args]
        return False if False in sides else None if None in sides else True
    if members.form is Form.SINGLE and members.args[0] is element:
        return True
    return False if members.form is Form.ZERO else None
