"""Formulas over named properties, claims, and what they mean."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, Protocol, TypeAlias, TypeVar

Value = TypeVar("Value")

# Loosest first.
CONNECTIVES = ("<->", "->", "|", "&")


@dataclass(frozen=True)
class Name:
    """A property of the enclosing quantifier's allocation; outside one, of the profile."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Not:
    operand: "Formula"

    def __str__(self) -> str:
        return f"!{_enclosed(self.operand)}"


@dataclass(frozen=True)
class Joined:
    """Operands joined by one connective. The arrows have exactly two."""

    connective: str
    operands: tuple["Formula", ...]

    def __str__(self) -> str:
        tighter = CONNECTIVES[CONNECTIVES.index(self.connective) + 1 :]
        return f" {self.connective} ".join(_enclosed(each, tighter) for each in self.operands)


@dataclass(frozen=True)
class Part:
    """`exists(body)` or `forall(body)`."""

    exists: bool
    body: "Formula"

    @cached_property
    def goal(self) -> "Formula":
        """What an allocation must satisfy to settle this part: an example, or an exception."""
        return self.body if self.exists else Not(self.body)

    def __str__(self) -> str:
        return f"{'exists' if self.exists else 'forall'}({self.body})"


Leaf: TypeAlias = Name | Part
Formula: TypeAlias = Name | Part | Not | Joined


@dataclass(frozen=True)
class Claim:
    """A Boolean combination of parts, said of every profile."""

    formula: Formula

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        """The distinct parts, from left to right."""
        return tuple(leaf for leaf in signs(self.formula) if isinstance(leaf, Part))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The distinct properties, from left to right."""
        inner = (name for part in self.parts for name in names_in(part.body))
        return tuple(dict.fromkeys([*names_in(self.formula), *inner]))

    @cached_property
    def exhibited(self) -> tuple[Part, ...]:
        """The parts for which a counterexample may need an allocation that meets the goal."""
        needed = signs(self.formula, False)
        return tuple(part for part in self.parts if part.exists in needed[part])

    @cached_property
    def denied(self) -> tuple[Part, ...]:
        """The parts for which a counterexample may need that no allocation meets the goal."""
        needed = signs(self.formula, False)
        return tuple(part for part in self.parts if (not part.exists) in needed[part])

    def __str__(self) -> str:
        return str(self.formula)


class Logic(Protocol, Generic[Value]):
    """The connectives over some kind of value, such as gates or SMT terms."""

    def negate(self, operand: Value, /) -> Value: ...
    def all(self, operands: Iterable[Value], /) -> Value: ...
    def any(self, operands: Iterable[Value], /) -> Value: ...
    def same(self, first: Value, second: Value, /) -> Value: ...


class _Truth:
    def negate(self, operand: bool, /) -> bool:
        return not operand

    def all(self, operands: Iterable[bool], /) -> bool:
        return all(operands)

    def any(self, operands: Iterable[bool], /) -> bool:
        return any(operands)

    def same(self, first: bool, second: bool, /) -> bool:
        return first == second


def fold(formula: Formula, logic: Logic[Value], leaf: Callable[..., Value]) -> Value:
    """Compute the formula in `logic`. `leaf` gets each Part or Name, only as it is needed."""
    if isinstance(formula, Not):
        return logic.negate(fold(formula.operand, logic, leaf))
    if not isinstance(formula, Joined):
        return leaf(formula)
    values = (fold(operand, logic, leaf) for operand in _signed_operands(formula))
    if formula.connective == "<->":
        return logic.same(*values)
    return logic.all(values) if formula.connective == "&" else logic.any(values)


def evaluate(formula: Formula, leaf: Callable[..., bool]) -> bool:
    return fold(formula, _Truth(), leaf)


def signs(formula: Formula, wanted: bool = True) -> dict[Leaf, set[bool]]:
    """For each leaf, the values of it that can help to give the formula the `wanted` value."""
    found: dict[Leaf, set[bool]] = {}

    def visit(node: Formula, values: set[bool]) -> None:
        if isinstance(node, Not):
            visit(node.operand, {not value for value in values})
        elif isinstance(node, Joined):
            for operand in _signed_operands(node):
                visit(operand, {True, False} if node.connective == "<->" else values)
        else:
            found.setdefault(node, set()).update(values)

    visit(formula, {wanted})
    return found


def names_in(body: Formula) -> list[str]:
    return [leaf.name for leaf in signs(body) if isinstance(leaf, Name)]


def conjuncts(formula: Formula, wanted: bool = True) -> Iterator[tuple[Formula, bool]]:
    """Split "the formula has the wanted value" into (subformula, value) pairs that all hold."""
    if isinstance(formula, Not):
        yield from conjuncts(formula.operand, not wanted)
    elif isinstance(formula, Joined) and formula.connective in (("&",) if wanted else ("|", "->")):
        for operand in _signed_operands(formula):
            yield from conjuncts(operand, wanted)
    else:
        yield formula, wanted


def reasons(formula: Formula, leaf: Callable[..., bool]) -> list[Leaf]:
    """Return leaves whose values alone give the formula its value."""
    if isinstance(formula, Not):
        return reasons(formula.operand, leaf)
    if not isinstance(formula, Joined):
        return [formula]
    operands = _signed_operands(formula)
    if formula.connective != "<->":
        decisive = formula.connective != "&"
        operands = next(((o,) for o in operands if evaluate(o, leaf) == decisive), operands)
    return list(dict.fromkeys(found for operand in operands for found in reasons(operand, leaf)))


def _signed_operands(formula: Joined) -> tuple[Formula, ...]:
    """The operands, with `a -> b` read as `!a | b`."""
    if formula.connective == "->":
        return Not(formula.operands[0]), formula.operands[1]
    return formula.operands


def _enclosed(formula: Formula, bare: tuple[str, ...] = ()) -> str:
    if isinstance(formula, Joined) and formula.connective not in bare:
        return f"({formula})"
    return str(formula)
