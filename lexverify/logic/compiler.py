"""The one walk that turns a definition into gates, for every profile and every solver.

An agent or an item is always a known index. A set is Members, an allocation is a tuple of those,
a partition is Parts, a number is a Number, and a truth value is a literal.
"""

from collections.abc import Callable, Iterator, Sequence
from math import floor
from typing import Any, TypeAlias

from lexverify.errors import InternalError
from lexverify.logic.circuit import FALSE, TRUE
from lexverify.logic.numbers import Number, most, ones, scaled, total
from lexverify.logic.profile import Members, Profile, dense
from lexverify.model.valuation import mask_of, members_of
from lexverify.notions import ranges
from lexverify.notions.evaluator import agent_at
from lexverify.notions.terms import EXPONENTIAL, Kind, Op, Term

# The values of the variables, by slot.
Scope: TypeAlias = dict[int, Any]
# Each possible part, after the literal that says that the partition has so many parts.
Parts: TypeAlias = tuple[tuple[int, Members], ...]
# It gets a notion's (kind, k), its allocation and its agent, if any; None leaves it to the walk.
GateShortcut: TypeAlias = Callable[..., int | None]

# Writing out this few subsets is cheaper than refining them.
_FEW_SUBSETS = 64


class Compiler:
    """`lazily` gives the literal for "any" over subsets, partitions or allocations."""

    def __init__(
        self,
        profile: Profile,
        lazily: Callable[[Term, Scope], int],
        shortcut: GateShortcut | None = None,
    ) -> None:
        self.profile, self.circuit, self.arithmetic = profile, profile.circuit, profile.arithmetic
        self._lazily, self._shortcut = lazily, shortcut
        self._steps: dict[Op, Callable[..., Any]] = {
            Op.SINGLE: lambda member: {member: TRUE},
            Op.BUNDLE: lambda allocation, agent: allocation[agent],
            Op.UNITE: self._unite,
            Op.INTERSECT: self._intersect,
            Op.WITHOUT: self._without,
            Op.NOT: self.circuit.negate,
            Op.MEMBER: lambda member, members: members.get(member, FALSE),
            Op.SUBSET: lambda small, large: -self.circuit.any(self._without(small, large).values()),
            Op.IDENTICAL: lambda first, second: TRUE if first == second else FALSE,
            Op.AT_LEAST: self.arithmetic.at_least,
            Op.PREFERS: profile.prefers,
            Op.SAME: profile.same,
            Op.COMPLETE: lambda allocation: profile.is_complete(dense(allocation, profile.m)),
            Op.SIZE: lambda members: ones(members.values()),
            Op.VALUE: profile.value,
            Op.RANK: profile.rank,
            Op.ADD: lambda *numbers: total(numbers),
            Op.TIMES: scaled,
            Op.NUMBER_OF: lambda agent: agent,
            Op.NONE: dict,
        }

    def compile(self, term: Term, scope: Scope) -> Any:
        op, args, circuit = term.op, term.args, self.circuit
        if op is Op.VARIABLE:
            return scope[term.data.slot]
        step = self._steps.get(op)
        if step is not None:
            return step(*[self.compile(arg, scope) for arg in args])
        match op:
            case Op.CONSTANT:
                return term.data if term.kind is Kind.NUMBER else TRUE if term.data else FALSE
            case Op.EVERY:
                size = self.profile.n if term.kind is Kind.AGENTS else self.profile.m
                return dict.fromkeys(range(size), TRUE)
            case Op.AND:
                return circuit.all(self.compile(arg, scope) for arg in args)
            case Op.OR:
                return circuit.any(self.compile(arg, scope) for arg in args)
            case Op.AGENT_AT:
                return agent_at(term, self.compile(args[0], scope), self.profile.n)
            case Op.IF:
                return self._choice(term, scope)
            case Op.NOTION:
                return self._notion(term, scope)
            case Op.ANY if self._is_lazy(args[0], scope):
                return self._lazily(term, scope)
            case Op.ANY:
                return circuit.any(circuit.both(*visit) for visit in self._visits(term, scope))
            case Op.SUM:
                return total(self.arithmetic.where(*visit) for visit in self._visits(term, scope))
            case Op.UNION:
                return self._unite(*[self._where(*visit) for visit in self._visits(term, scope)])
        raise InternalError(f"{op} has no gate.")

    def satisfied_by(self, loop: Term, scope: Scope, member: Any) -> int:
        """Whether this member passes the filter of an ANY and makes its statement true."""
        inner = scope | {loop.data.slot: member}
        return self.circuit.all(self.compile(arg, inner) for arg in loop.args[1:])

    def parts(self, sets: Sequence[Members], count: Number) -> tuple[int, Parts]:
        """The sets as a partition into `count` parts, after the literal that says they fit."""
        circuit, possible = self.circuit, max(0, floor(most(count)))
        present = [
            self.arithmetic.at_least(count, at + 1) for at in range(max(possible, len(sets)))
        ]
        padded = [*sets, *[{}] * (possible - len(sets))]
        parts = tuple(zip(present, padded, strict=True))
        fits = circuit.all(circuit.implies(circuit.any(s.values()), there) for there, s in parts)
        return fits, tuple([part for part in parts if part[0] != FALSE])

    def _notion(self, term: Term, scope: Scope) -> Any:
        body, *arguments = term.args
        if self._shortcut is not None:
            gate = self._shortcut(term.data, *[self.compile(arg, scope) for arg in arguments])
            if gate is not None:
                return gate
        return self.compile(body, scope)

    def _choice(self, term: Term, scope: Scope) -> Any:
        condition = self.compile(term.args[0], scope)
        if abs(condition) == TRUE:
            return self.compile(term.args[1 if condition == TRUE else 2], scope)
        then, otherwise = (self.compile(arg, scope) for arg in term.args[1:])
        if term.kind is Kind.TRUTH:
            return self.circuit.choice(condition, then, otherwise)
        if term.kind is Kind.NUMBER:
            where = self.arithmetic.where
            return total([where(condition, then), where(-condition, otherwise)])
        return self._unite(self._where(condition, then), self._where(-condition, otherwise))

    def _is_lazy(self, collection: Term, scope: Scope) -> bool:
        if collection.op is not Op.SUBSETS:
            return collection.op in EXPONENTIAL
        members, bound = (self.compile(arg, scope) for arg in collection.args)
        return ranges.count_subsets(mask_of(members), floor(most(bound))) > _FEW_SUBSETS

    def _visits(self, loop: Term, scope: Scope) -> Iterator[tuple[int, Any]]:
        """Yield the loop's body for each member, after the literal that says that it counts."""
        collection, condition, body = loop.args
        for present, member in self._members(collection, scope):
            if present != FALSE:
                scope[loop.data.slot] = member
                counts = self.circuit.both(present, self.compile(condition, scope))
                if counts != FALSE:
                    yield counts, self.compile(body, scope)

    def _members(self, collection: Term, scope: Scope) -> Iterator[tuple[int, Any]]:
        profile = self.profile
        if collection.op is Op.ALLOCATIONS:
            for masks in profile.every_allocation():
                yield TRUE, tuple(map(fixed_set, masks))
        elif collection.kind is Kind.COLLECTION:
            first, second = (self.compile(arg, scope) for arg in collection.args)
            if collection.op is Op.RANGE:
                yield from ((TRUE, number) for number in range(first, second))
            elif collection.op is Op.SUBSETS:
                for mask in ranges.subsets(mask_of(first), floor(most(second))):
                    yield self.circuit.all(first[g] for g in members_of(mask)), fixed_set(mask)
            else:
                yield from self._numbered_partitions(first, second)
        elif collection.kind is Kind.PARTITION:
            yield from self.compile(collection, scope)
        elif collection.kind is Kind.ALLOCATION:
            yield from ((TRUE, bundle) for bundle in self.compile(collection, scope))
        else:
            members = self.compile(collection, scope)
            yield from ((members[member], member) for member in sorted(members))

    def _numbered_partitions(self, whole: Members, count: Number) -> Iterator[tuple[int, Parts]]:
        """Each partition once: the possible items that the set lacks are in the first part."""
        for masks in ranges.partitions(mask_of(whole), max(1, floor(most(count)))):
            fits, parts = self.parts([{g: whole[g] for g in members_of(x)} for x in masks], count)
            later = (whole[g] for mask in masks[1:] for g in members_of(mask))
            yield self.circuit.all([fits, *later]), parts

    def _unite(self, *sets: Members) -> Members:
        united: Members = {}
        for members in sets:
            for member, literal in members.items():
                united[member] = self.circuit.either(united.get(member, FALSE), literal)
        return united

    def _intersect(self, first: Members, second: Members) -> Members:
        both = self.circuit.both
        return _possible({g: both(x, second[g]) for g, x in first.items() if g in second})

    def _without(self, first: Members, second: Members) -> Members:
        both = self.circuit.both
        return _possible({g: both(x, -second[g]) if g in second else x for g, x in first.items()})

    def _where(self, condition: int, members: Members) -> Members:
        return _possible({g: self.circuit.both(condition, x) for g, x in members.items()})


def fixed_set(mask: int) -> Members:
    return dict.fromkeys(members_of(mask), TRUE)


def _possible(members: Members) -> Members:
    if FALSE not in members.values():
        return members
    return {member: literal for member, literal in members.items() if literal != FALSE}
