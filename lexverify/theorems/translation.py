"""A claim and its definitions as one sentence, which means the same on every strict profile."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor
from typing import Any, TypeAlias

from lexverify.errors import InternalError, LexverifyError
from lexverify.model.domain import Domain
from lexverify.notions.formulas import Claim, Name, Part, fold
from lexverify.notions.terms import ALLOCATION, Kind, Op, Term, Variable
from lexverify.properties import Property
from lexverify.theorems import sentences as s
from lexverify.theorems.counting import MAX_COUNT, Rank, Sum, has_at_least, size_of, surely_holds
from lexverify.theorems.sentences import MEMBER_OF, Form, Node, Sort

MAX_CASES = 64
MAX_VISITS = 100_000

# A variable stands for a Node, a Sum or Parts.
Scope: TypeAlias = Mapping[Variable, Any]
# Exactly one of the conditions holds.
Cases: TypeAlias = list[tuple[Node, Sum]]
Body: TypeAlias = Callable[[Any], Node]


class Inexpressible(LexverifyError):
    """The logic cannot say this; the message tells what and where."""


@dataclass(frozen=True)
class Parts:
    """A partition: the sets `listed`, and the `rest` as `dealt` among the `holders`."""

    listed: tuple[Node, ...]
    rest: Node
    dealt: Node
    holders: Node

    def some(self, body: Body) -> Node:
        shares = s.some_in(
            self.holders, lambda j: body(s.intersect(s.bundle(self.dealt, j), self.rest))
        )
        return s.any_of(*map(body, self.listed), shares)


class _Connectives:
    negate, same = staticmethod(s.negate), staticmethod(s.iff)

    def all(self, operands: Iterable[Node], /) -> Node:
        return s.all_of(*operands)

    def any(self, operands: Iterable[Node], /) -> Node:
        return s.any_of(*operands)


def claim_sentence(
    claim: Claim, properties: Mapping[str, Property], domain: Domain, *, partial: bool
) -> Node:
    """`properties` has each name of the claim."""
    if domain.ties or not domain.ranked:
        raise InternalError(f"The logic of proofs is not argued for {domain}.")
    translator = Translator(domain.items)

    def leaf(found: Name | Part, scope: Scope) -> Node:
        if isinstance(found, Name):
            return translator.node(properties[found.name].term(domain), scope)

        def meets_goal(allocation: Node) -> Node:
            goal = fold(found.goal, _Connectives(), lambda n: leaf(n, {ALLOCATION: allocation}))
            return s.all_of(s.TRUE if partial else s.is_complete(allocation), goal)

        met = s.exists(Sort.ALLOCATION, meets_goal)
        return met if found.exists else s.negate(met)

    return fold(claim.formula, _Connectives(), lambda found: leaf(found, {}))


def _cannot(term: Term, cause: str) -> Inexpressible:
    return Inexpressible(str(term.error(f"{{}} {cause}, which proofs for all sizes cannot say.")))


class Translator:
    def __init__(self, items: str) -> None:
        self._items = items
        self._visits = 0
        # The reader adds terms that nobody wrote, so a message quotes the last written one.
        self._written: Term | None = None

    def node(self, term: Term, scope: Scope) -> Node:
        """Translate anything but a number or a collection."""
        self._visit(term)
        match term.op:
            case Op.CONSTANT:
                return s.TRUE if term.data else s.FALSE
            case Op.VARIABLE:
                found: Node = scope[term.data]
                return found
            case Op.EVERY:
                return s.every(Sort[term.kind.name])
            case Op.NONE:
                return s.zero(Sort[term.kind.name])
            case Op.NOTION:
                return self.node(term.args[0], scope)
            case Op.AT_LEAST:
                return self._at_least(term, scope)
            case Op.ANY:
                return self._some(term, scope, lambda inner: self.node(term.args[2], inner))
            case Op.UNION:
                return self._union(term, scope)
            case Op.AGENT_AT:
                raise _cannot(term, "names an agent by its number")
        args = [self.node(arg, scope) for arg in term.args]
        match term.op:
            case Op.IF if term.kind is Kind.TRUTH:
                return s.choose(*args)
            case Op.IF if term.kind in (Kind.AGENTS, Kind.ITEMS):
                return s.such_that(
                    MEMBER_OF[args[1].sort],
                    lambda x: s.choose(args[0], s.member(x, args[1]), s.member(x, args[2])),
                )
            case Op.SUBSET:
                return s.all_in(args[0], lambda x: s.member(x, args[1]))
            case Op.PREFERS:
                return self._prefers(*args)
            case Op.SAME:
                return self._same(*args)
        if term.op not in _DIRECT:
            raise _cannot(term, "uses an operation")
        return _DIRECT[term.op](*args)

    def _visit(self, term: Term) -> None:
        self._visits += 1
        self._written = term if term.place else self._written
        if self._visits > MAX_VISITS:
            raise _cannot(term, f"is part of a claim of over {MAX_VISITS:,} terms")

    def _goods(self, agent: Node) -> Node:
        if self._items == "mixed":
            return s.goods(agent)
        return s.every(Sort.ITEMS) if self._items == "goods" else s.zero(Sort.ITEMS)

    def _prefers(self, agent: Node, better: Node, worse: Node) -> Node:
        goods = self._goods(agent)
        gained = s.intersect(s.without(better, worse), goods)
        avoided = s.without(s.without(worse, better), goods)
        return s.member(s.top(agent, s.differ(better, worse)), s.unite(gained, avoided))

    def _same(self, i: Node, j: Node) -> Node:
        def agree_on(g: Node) -> Node:
            return s.all_of(
                s.iff(s.member(g, self._goods(i)), s.member(g, self._goods(j))),
                s.for_all(Sort.ITEM, lambda h: s.implies(s.ahead(i, g, i, h), s.ahead(j, g, j, h))),
            )

        return s.for_all(Sort.ITEM, agree_on)

    def _union(self, loop: Term, scope: Scope) -> Node:
        collection, condition, body = loop.args
        sort = MEMBER_OF[Sort[loop.kind.name]]
        element = body.args[0] if body.op is Op.SINGLE else body
        if element is not body and element.op is Op.VARIABLE and element.data == loop.data:
            kept = s.such_that(sort, lambda x: self.node(condition, {**scope, loop.data: x}))
            return s.intersect(self.node(collection, scope), kept)
        return s.such_that(
            sort, lambda x: self._some(loop, scope, lambda at: s.member(x, self.node(body, at)))
        )

    def _some(self, loop: Term, scope: Scope, holds: Callable[[Scope], Node]) -> Node:
        """That some member of the loop passes its filter and `holds`."""

        def body(value: object) -> Node:
            inner = {**scope, loop.data: value}
            return s.all_of(self.node(loop.args[1], inner), holds(inner))

        over = loop.args[0]
        match over.op:
            case Op.ALLOCATIONS:
                return s.exists(Sort.ALLOCATION, lambda b: s.all_of(s.is_complete(b), body(b)))
            case Op.SUBSETS:
                return self._some_subset(over, scope, body)
            case Op.PARTITIONS:
                whole, cases = self.node(over.args[0], scope), self._cases(over.args[1], scope)
                return s.any_of(
                    *[s.all_of(c, _some_partition(over, whole, k, scope, body)) for c, k in cases]
                )
            case Op.RANGE:
                first, end = (self._constant(arg, scope) for arg in over.args)
                if first is None or end is None or end - first > MAX_CASES:
                    raise _cannot(over, "is a range that is long or grows with the size")
                return s.any_of(*[body(Sum(Fraction(k))) for k in range(int(first), int(end))])
            case Op.VARIABLE if over.kind is Kind.PARTITION:
                parts: Parts = scope[over.data]
                return parts.some(body)
        members = self.node(over, scope)
        if members.sort is Sort.ALLOCATION:
            return s.exists(Sort.AGENT, lambda j: body(s.bundle(members, j)))
        return s.some_in(members, body)

    def _some_subset(self, subsets: Term, scope: Scope, body: Body) -> Node:
        whole, bound = self.node(subsets.args[0], scope), subsets.args[1]
        most = None if bound.op is Op.SIZE else self._constant(bound, scope)
        if most is None or most > MAX_COUNT:
            # The loop's own filter implies the bound.
            return s.exists(whole.sort, lambda chosen: body(s.intersect(chosen, whole)))

        def picking(picked: tuple[Node, ...]) -> Node:
            if len(picked) + 1 > most:
                return body(s.set_of(whole.sort, picked))
            return s.some_in(whole, lambda one: picking((*picked, one)))

        return s.FALSE if most < 0 else s.any_of(body(s.zero(whole.sort)), picking(()))

    def _constant(self, number: Term, scope: Scope) -> Fraction | None:
        (_, value), *others = self._cases(number, scope)
        return None if others or value.multiples else value.constant

    def _cases(self, number: Term, scope: Scope) -> Cases:
        self._visit(number)
        args = number.args
        match number.op:
            case Op.CONSTANT:
                return [(s.TRUE, Sum(Fraction(number.data)))]
            case Op.VARIABLE:
                return [(s.TRUE, scope[number.data])]
            case Op.SIZE:
                return [(s.TRUE, size_of(self.node(args[0], scope)))]
            case Op.RANK:
                return [(s.TRUE, size_of(Rank(*[self.node(arg, scope) for arg in args])))]
            case Op.SUM:
                return [(s.TRUE, self._sum(number, scope))]
            case Op.IF:
                holds = self.node(args[0], scope)
                sides = zip((holds, s.negate(holds)), args[1:], strict=True)
                return [(s.all_of(c, d), k) for c, arg in sides for d, k in self._cases(arg, scope)]
            case Op.ADD:
                return [(c, a.plus(b)) for c, a, b in self._pairs(number, scope)]
            case Op.TIMES:
                pairs = self._pairs(number, scope)
                if any(a.multiples and b.multiples for _, a, b in pairs):
                    raise _cannot(number, "multiplies numbers that grow with the size")
                return [
                    (c, a.times(b.constant) if a.multiples else b.times(a.constant))
                    for c, a, b in pairs
                ]
        raise _cannot(self._written or number, "orders the agents or computes with their numbers")

    def _pairs(self, term: Term, scope: Scope) -> list[tuple[Node, Sum, Sum]]:
        firsts, seconds = (self._cases(arg, scope) for arg in term.args)
        if len(firsts) * len(seconds) > MAX_CASES:
            raise _cannot(term, f"has more than {MAX_CASES} cases")
        return [(s.all_of(c, d), a, b) for c, a in firsts for d, b in seconds]

    def _sum(self, loop: Term, scope: Scope) -> Sum:
        over = loop.args[0]
        if over.kind in (Kind.COLLECTION, Kind.PARTITION):
            raise _cannot(loop, "is a sum over more than agents or items")
        members = self.node(over, scope)
        each = value = s.placeholder(MEMBER_OF.get(members.sort, Sort.AGENT))
        if members.sort is Sort.ALLOCATION:
            members, value = s.every(Sort.AGENTS), s.bundle(members, each)
        inner, total = {**scope, loop.data: value}, Sum()
        passes = self.node(loop.args[1], inner)
        for condition, summand in self._cases(loop.args[2], inner):
            if summand.multiples:
                raise _cannot(loop, "adds up sizes or ranks")
            counted = s.bind(Form.SUCH_THAT, each, s.all_of(passes, condition))
            total = total.plus(size_of(s.intersect(members, counted)).times(summand.constant))
        return total

    def _at_least(self, term: Term, scope: Scope) -> Node:
        cases, written = [], self._written or term
        for condition, first, second in self._pairs(term, scope):
            holds = self._not_negative(first.plus(second.times(-1)))
            if holds is None:
                raise _cannot(written, f"counts past {MAX_COUNT}, or compares two counts")
            cases.append(s.all_of(condition, holds))
        return s.any_of(*cases)

    def _not_negative(self, number: Sum) -> Node | None:
        constant = number.constant
        match sorted(number.multiples.items(), key=lambda entry: -entry[1]):
            case []:
                return s.TRUE if constant >= 0 else s.FALSE
            case [(Rank(i, g), factor)]:
                liked = s.such_that(Sort.ITEM, lambda h: self._likes(i, h, g))
                return self._not_negative(Sum(constant + factor, {liked: factor}))
            case [(Node() as members, factor)] if factor > 0:
                return has_at_least(members, ceil(-constant / factor))
            case [(Node() as members, factor)]:
                too_many = has_at_least(members, floor(constant / -factor) + 1)
                return None if too_many is None else s.negate(too_many)
            case [(Rank() as first, up), (Rank() as second, down)] if up == -down:
                gap = ceil(-constant / up)
                less = self._ranks_before(*((second, first) if gap else (first, second)))
                if less is not None and gap in (0, 1):
                    return less if gap else s.negate(less)
        return None

    def _likes(self, agent: Node, better: Node, worse: Node) -> Node:
        sooner, later = s.ahead(agent, better, agent, worse), s.ahead(agent, worse, agent, better)
        first, second = (s.member(item, self._goods(agent)) for item in (better, worse))
        return s.any_of(s.all_of(first, sooner), s.all_of(s.negate(second), later))

    def _ranks_before(self, first: Rank, second: Rank) -> Node | None:
        if first.agent is second.agent:
            return self._likes(first.agent, first.item, second.item)
        if self._items == "mixed":
            return None
        return s.ahead(*first, *second) if self._items == "goods" else s.ahead(*second, *first)


def _some_partition(over: Term, whole: Node, number: Sum, scope: Scope, body: Body) -> Node:
    """The parts are named by a set of agents as far as the number allows, and listed beyond it."""
    holders, extra = s.zero(Sort.AGENTS), number.constant
    match list(number.multiples.items()):
        case [(Node(sort=Sort.AGENTS) as holders, 1)]:
            for agent in scope.values():
                if isinstance(agent, Node) and agent.sort is Sort.AGENT and extra:
                    inside = surely_holds(holders, agent)
                    if inside is False and extra > 0:
                        holders, extra = s.unite(holders, s.single(agent)), extra - 1
                    elif inside is True and extra < 0:
                        holders, extra = s.without(holders, s.single(agent)), extra + 1
        case [_, *_]:
            raise _cannot(over, "has a number of parts that is no number of agents")
    if not 0 <= extra <= MAX_COUNT or extra.denominator != 1:
        raise _cannot(over, "has too many parts, or too few")

    def splitting(listed: tuple[Node, ...], rest: Node) -> Node:
        if len(listed) + 1 == extra and holders.form is Form.ZERO:
            return body(Parts((*listed, rest), rest, s.zero(Sort.ALLOCATION), holders))
        if len(listed) < extra:
            return s.exists(
                Sort.ITEMS, lambda x: splitting((*listed, s.intersect(x, rest)), s.without(rest, x))
            )
        return s.exists(
            Sort.ALLOCATION,
            lambda b: s.all_of(s.covers(b, holders, rest), body(Parts(listed, rest, b, holders))),
        )

    return splitting((), whole)


_DIRECT: dict[Op, Callable[..., Node]] = {
    Op.SINGLE: s.single,
    Op.BUNDLE: s.bundle,
    Op.UNITE: s.unite,
    Op.INTERSECT: s.intersect,
    Op.WITHOUT: s.without,
    Op.NOT: s.negate,
    Op.AND: s.all_of,
    Op.OR: s.any_of,
    Op.MEMBER: s.member,
    Op.IDENTICAL: s.equal,
    Op.COMPLETE: s.is_complete,
}
