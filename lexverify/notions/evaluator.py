"""What a term is on a given instance: the meaning against which everything else is checked.

A term becomes a closure once, and the closure serves every instance. Agents and items are indices,
sets are masks, and an allocation or a partition is a tuple of masks.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache, reduce
from math import floor
from operator import or_
from typing import Any, TypeAlias

from lexverify.errors import InternalError
from lexverify.model import feasible
from lexverify.model.instance import Instance
from lexverify.model.valuation import Valuation, members_of
from lexverify.notions import ranges
from lexverify.notions.terms import EXPONENTIAL, Kind, Op, Term

_MOST_REMEMBERED = 200_000


class Bindings(list[Any]):
    """The values of the variables, by slot, and the instance that they belong to.

    An `oracle` takes over a loop that would visit more than `patience` members. It returns a
    member that satisfies the loop, which is then rechecked, or None, which is believed.
    """

    def __init__(
        self, instance: Instance, slots: int, oracle: "Oracle | None" = None, patience: int = 0
    ) -> None:
        super().__init__([None] * slots)
        self.instance = instance
        self.oracle, self.patience = oracle, patience
        self.believed_oracle = False
        if Bindings not in instance.derived:
            instance.derived[Bindings] = [_Values(instance, whole=x) for x in (True, False)]
        # Within one agent, `values` compare as the stated `numbers` do.
        self.values: _Values = instance.derived[Bindings][0]
        self.numbers: _Values = instance.derived[Bindings][1]


Oracle: TypeAlias = Callable[[Term, Bindings], Any]
Closure: TypeAlias = Callable[[Bindings], Any]


class _Values(dict[tuple[int, int], Any]):
    """`values[agent, mask]`, remembered."""

    def __init__(self, instance: Instance, *, whole: bool) -> None:
        self.valuation = Valuation(instance, whole=whole)

    def __missing__(self, key: tuple[int, int]) -> Any:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[key] = self.valuation.value(*key)
        return value


def evaluate(term: Term, frame: Bindings) -> Any:
    return closure(term)(frame)


def find_member(loop: Term, frame: Bindings) -> bool:
    """Whether an ANY holds. If so, the frame is left with the loop's variable at a witness."""
    return bool(closure(loop)(frame))


@lru_cache(maxsize=4096)
def closure(term: Term) -> Closure:
    op, data = term.op, term.data
    if op is Op.NOT and term.args[0].op is Op.NOT:
        return closure(term.args[0].args[0])
    if op is Op.ANY:
        return _any(term)
    if op in (Op.SUM, Op.UNION):
        return _gathering(term)
    parts = [closure(arg) for arg in term.args]
    a, b, c = (*parts, *[_nothing] * 3)[:3]
    match op:
        case Op.CONSTANT:
            return lambda f: data
        case Op.VARIABLE:
            slot = data.slot
            return lambda f: f[slot]
        case Op.EVERY if term.kind is Kind.AGENTS:
            return lambda f: (1 << f.instance.n) - 1
        case Op.EVERY:
            return lambda f: (1 << f.instance.m) - 1
        case Op.NONE:
            return _nothing
        case Op.SINGLE:
            return lambda f: 1 << a(f)
        case Op.BUNDLE:
            return lambda f: a(f)[b(f)]
        case Op.UNITE:
            return lambda f: a(f) | b(f)
        case Op.INTERSECT:
            return lambda f: a(f) & b(f)
        case Op.WITHOUT:
            return lambda f: a(f) & ~b(f)
        case Op.NOT:
            return lambda f: not a(f)
        case Op.AND if len(parts) == 2:
            return lambda f: a(f) and b(f)
        case Op.AND:
            return lambda f: all(part(f) for part in parts)
        case Op.OR:
            return lambda f: any(part(f) for part in parts)
        case Op.MEMBER:
            return lambda f: bool(b(f) >> a(f) & 1)
        case Op.SUBSET:
            return lambda f: not a(f) & ~b(f)
        case Op.IDENTICAL:
            return lambda f: a(f) == b(f)
        case Op.AT_LEAST:
            return lambda f: a(f) >= b(f)
        case Op.PREFERS:
            return lambda f: f.values[(agent := a(f)), b(f)] > f.values[agent, c(f)]
        case Op.SAME:
            return lambda f: f.values.valuation.same(a(f), b(f))
        case Op.COMPLETE:
            return lambda f: feasible.is_complete(f.instance, a(f))
        case Op.NOTION | Op.NUMBER_OF:
            return a
        case Op.SIZE:
            return lambda f: a(f).bit_count()
        case Op.VALUE:
            return lambda f: f.numbers[a(f), b(f)]
        case Op.RANK:
            return lambda f: f.instance.liking_of(a(f))[b(f)] + 1
        case Op.ADD:
            return lambda f: a(f) + b(f)
        case Op.TIMES:
            return lambda f: a(f) * b(f)
        case Op.AGENT_AT:
            return lambda f: agent_at(term, a(f), f.instance.n)
        case Op.IF:
            return lambda f: b(f) if a(f) else c(f)
    raise InternalError(f"{op} has no value.")


def agent_at(term: Term, number: int, n: int) -> int:
    if not 0 <= number < n:
        raise term.error(f"{{}} names agent {number}, but the agents here are 0 to {n - 1}.")
    return int(number)


def _nothing(frame: Bindings) -> Any:
    return 0


def _any(loop: Term) -> Closure:
    collection, slot = loop.args[0], loop.data.slot
    members, count = _members(collection, in_any_order=True), _count(collection)
    condition, body = map(closure, loop.args[1:])
    # An inner loop over as many members multiplies the work.
    share = 100 if any(arg.uses(*EXPONENTIAL) for arg in loop.args[1:]) else 1
    share = 1 if collection.op is Op.SUBSETS and loop.data.kind is Kind.AGENTS else share

    def visit(frame: Bindings) -> bool:
        for member in members(frame):
            frame[slot] = member
            if condition(frame) and body(frame):
                return True
        return False

    def visit_or_ask(frame: Bindings) -> bool:
        if frame.oracle is None or count(frame) * share <= frame.patience:
            return visit(frame)
        frame[slot] = found = frame.oracle(loop, frame)
        if found is None:
            frame.believed_oracle = True
            return False
        if not (_is_member(found, collection, frame) and condition(frame) and body(frame)):
            raise InternalError(f"The definition rejects a solver's {loop.data.name}: {found}.")
        return True

    return visit_or_ask if collection.op in EXPONENTIAL else visit


def _gathering(loop: Term) -> Closure:
    members, slot = _members(loop.args[0], in_any_order=loop.op is Op.UNION), loop.data.slot
    condition, body = map(closure, loop.args[1:])

    def values(frame: Bindings) -> Iterable[Any]:
        for member in members(frame):
            frame[slot] = member
            if condition(frame):
                yield body(frame)

    return lambda f: sum(values(f)) if loop.op is Op.SUM else reduce(or_, values(f), 0)


def _members(collection: Term, *, in_any_order: bool) -> Callable[[Bindings], Iterable[Any]]:
    if collection.kind is not Kind.COLLECTION:
        whole = closure(collection)
        is_set = collection.kind in (Kind.AGENTS, Kind.ITEMS)
        return (lambda f: members_of(whole(f))) if is_set else whole
    if collection.op is Op.ALLOCATIONS:
        return lambda f: feasible.every_allocation(f.instance)
    a, b = map(closure, collection.args)
    if collection.op is Op.SUBSETS:
        return lambda f: ranges.subsets(a(f), floor(b(f)))
    if collection.op is Op.RANGE:
        return lambda f: range(a(f), b(f))
    split = ranges.unordered_partitions if in_any_order else ranges.partitions
    return lambda f: split(a(f), b(f))


def _count(collection: Term) -> Callable[[Bindings], int]:
    if collection.op not in (Op.SUBSETS, Op.PARTITIONS):
        return lambda f: feasible.count_allocations_at_most(f.instance, partial=False)
    a, b = map(closure, collection.args)
    if collection.op is Op.SUBSETS:
        return lambda f: ranges.count_subsets(a(f), floor(b(f)))
    return lambda f: ranges.count_unordered_partitions(a(f), b(f))


def _is_member(found: Any, collection: Term, frame: Bindings) -> bool:
    if collection.op is Op.ALLOCATIONS:
        instance = frame.instance
        return feasible.is_feasible(instance, found) and feasible.is_complete(instance, found)
    whole, number = (evaluate(arg, frame) for arg in collection.args)
    if collection.op is Op.SUBSETS:
        return not found & ~whole
    parts: Sequence[int] = found
    return len(parts) == max(number, 0) and sum(parts) == reduce(or_, parts, 0) == whole
