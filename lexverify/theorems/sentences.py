"""The logic in which proofs are written: terms and formulas about one profile of any size.

Equal nodes are one object. Each builder returns a node that means what its name says on every
profile, and folds what it can. A formula without free variables comes out as NOT and AND over
atoms: EXISTS, EQUAL, AHEAD, and MEMBER of a set that has no parts.
"""

from collections.abc import Callable, Iterable
from enum import IntEnum
from functools import lru_cache, reduce
from itertools import count
from weakref import WeakValueDictionary


class Sort(IntEnum):
    TRUTH = 0
    AGENT = 1
    ITEM = 2
    AGENTS = 3
    ITEMS = 4
    # Disjoint bundles, one for each agent. Items may be left out.
    ALLOCATION = 5


SET_OF = {Sort.AGENT: Sort.AGENTS, Sort.ITEM: Sort.ITEMS}
MEMBER_OF = {Sort.AGENTS: Sort.AGENT, Sort.ITEMS: Sort.ITEM}


class Form(IntEnum):
    """What a node does with its `args`, which each comment lists."""

    VARIABLE = 0
    # The first agent, the first item, the empty set, nobody holding anything, or false.
    ZERO = 1
    NOT = 2  # formula
    AND = 3  # formulas
    EXISTS = 4  # variable, formula
    EQUAL = 5  # two agents or two items
    MEMBER = 6  # element, set
    AHEAD = 7  # i, g, j, h: fewer items matter more than g to i than matter more than h to j
    COMPLEMENT = 8  # set
    INTERSECT = 9  # set, set
    DIFFER = 10  # set, set: what is in exactly one
    SINGLE = 11  # element
    SUCH_THAT = 12  # variable, formula
    BUNDLE = 13  # allocation, agent
    GOODS = 14  # agent
    GIVE = 15  # allocation, items, agent: the allocation once these items are moved to the agent
    TOP = 16  # agent, items: the one that matters most to it, or the first item if there is none
    WITNESS = 17  # a closed EXISTS: something that satisfies it, if anything does


BINDERS = (Form.EXISTS, Form.SUCH_THAT)


class Node:
    """`number` tells variables apart. `height` is the largest number that is bound within."""

    __slots__ = ("__weakref__", "args", "form", "free", "height", "number", "order", "sort")

    def __init__(self, form: Form, sort: Sort, args: tuple["Node", ...], number: int) -> None:
        self.form, self.sort, self.args, self.number = form, sort, args, number
        free: frozenset[int] = frozenset([_name(self)] if form is Form.VARIABLE else ())
        order, height = form + 32 * sort + 256 * number, 0
        for arg in args:
            order = (order * order + 1_000_003 * arg.order + 1) % (2**61 - 1)
            if arg.free:
                free |= arg.free
            if arg.height > height:
                height = arg.height
        if form in BINDERS:
            free, height = free - args[0].free, max(height, args[0].number)
        self.free: frozenset[int] = free
        self.height: int = 0 if form is Form.WITNESS else height
        # A digest of the node, by which the sides of a symmetric operation are put in order.
        self.order: int = order


def _name(variable: Node) -> int:
    return 8 * variable.number + variable.sort


_NODES: WeakValueDictionary[tuple[object, ...], Node] = WeakValueDictionary()
# Negative, so that nothing binds them.
_UNUSED = count(-1, -1)


def _node(form: Form, sort: Sort, *args: Node, number: int = 0) -> Node:
    key = form, sort, args, number
    node = _NODES.get(key)
    if node is None:
        node = _NODES[key] = Node(form, sort, args, number)
    return node


def variable(sort: Sort, number: int) -> Node:
    return _node(Form.VARIABLE, sort, number=number)


def placeholder(sort: Sort) -> Node:
    """A variable that occurs nowhere yet, for `bind`."""
    return variable(sort, next(_UNUSED))


def zero(sort: Sort) -> Node:
    return _node(Form.ZERO, sort)


def negate(formula: Node) -> Node:
    return formula.args[0] if formula.form is Form.NOT else _node(Form.NOT, Sort.TRUTH, formula)


FALSE = zero(Sort.TRUTH)
TRUE = negate(FALSE)


def all_of(*formulas: Node) -> Node:
    kept: dict[Node, None] = {}
    for formula in formulas:
        if formula is FALSE:
            return FALSE
        if formula is not TRUE:
            kept.update(dict.fromkeys(formula.args if formula.form is Form.AND else (formula,)))
    if any(each.form is Form.NOT and each.args[0] in kept for each in kept):
        return FALSE
    return _node(Form.AND, Sort.TRUTH, *kept) if len(kept) > 1 else next(iter(kept), TRUE)


def any_of(*formulas: Node) -> Node:
    return negate(all_of(*map(negate, formulas)))


def implies(premise: Node, conclusion: Node) -> Node:
    return negate(all_of(premise, negate(conclusion)))


def choose(condition: Node, then: Node, otherwise: Node) -> Node:
    return any_of(all_of(condition, then), all_of(negate(condition), otherwise))


def iff(first: Node, second: Node) -> Node:
    return choose(first, second, negate(second))


def equal(first: Node, second: Node) -> Node:
    return TRUE if first is second else _node(Form.EQUAL, Sort.TRUTH, *_ordered(first, second))


def ahead(agent: Node, item: Node, other: Node, others_item: Node) -> Node:
    if agent is other and item is others_item:
        return FALSE
    return _node(Form.AHEAD, Sort.TRUTH, agent, item, other, others_item)


def _ordered(first: Node, second: Node) -> tuple[Node, Node]:
    return (first, second) if first.order <= second.order else (second, first)


def complement(members: Node) -> Node:
    if members.form is Form.COMPLEMENT:
        return members.args[0]
    return _node(Form.COMPLEMENT, members.sort, members)


def every(sort: Sort) -> Node:
    return complement(zero(sort))


def intersect(first: Node, second: Node) -> Node:
    for one, other in ((first, second), (second, first)):
        if one.form is Form.ZERO or one is other:
            return one
        if one.form is Form.COMPLEMENT and one.args[0].form is Form.ZERO:
            return other
    return _node(Form.INTERSECT, first.sort, first, second)


def unite(first: Node, second: Node) -> Node:
    return complement(intersect(complement(first), complement(second)))


def without(first: Node, second: Node) -> Node:
    return intersect(first, complement(second))


def differ(first: Node, second: Node) -> Node:
    if first is second:
        return zero(first.sort)
    if Form.ZERO in (first.form, second.form):
        return unite(first, second)
    return _node(Form.DIFFER, first.sort, *_ordered(first, second))


def single(element: Node) -> Node:
    return _node(Form.SINGLE, SET_OF[element.sort], element)


def set_of(sort: Sort, elements: Iterable[Node]) -> Node:
    return reduce(unite, map(single, elements), zero(sort))


def bundle(allocation: Node, agent: Node) -> Node:
    if allocation.form is Form.ZERO:
        return zero(Sort.ITEMS)
    return _node(Form.BUNDLE, Sort.ITEMS, allocation, agent)


def goods(agent: Node) -> Node:
    return _node(Form.GOODS, Sort.ITEMS, agent)


def give(allocation: Node, items: Node, agent: Node) -> Node:
    return _node(Form.GIVE, Sort.ALLOCATION, allocation, items, agent)


def top(agent: Node, items: Node) -> Node:
    return items.args[0] if items.form is Form.SINGLE else _node(Form.TOP, Sort.ITEM, agent, items)


def witness(existential: Node) -> Node:
    return _node(Form.WITNESS, existential.args[0].sort, existential)


@lru_cache(maxsize=20_000)
def member(element: Node, members: Node) -> Node:
    form, args = members.form, members.args
    if form is Form.ZERO:
        return FALSE
    if form is Form.COMPLEMENT:
        return negate(member(element, args[0]))
    if form is Form.SINGLE:
        return equal(element, args[0])
    if not element.free:
        if form is Form.INTERSECT:
            return all_of(member(element, args[0]), member(element, args[1]))
        if form is Form.DIFFER:
            return negate(iff(member(element, args[0]), member(element, args[1])))
        if form is Form.SUCH_THAT:
            return opened(members, element)
        if form is Form.BUNDLE and args[0].form is Form.GIVE:
            (before, moved, taker), agent = args[0].args, args[1]
            kept = member(element, bundle(before, agent))
            return choose(member(element, moved), equal(taker, agent), kept)
    return _node(Form.MEMBER, Sort.TRUTH, element, members)


def binder(form: Form, bound: Node, body: Node) -> Node:
    """No sort is empty, so a variable that does not occur needs no quantifier."""
    if form is Form.EXISTS:
        return _node(form, Sort.TRUTH, bound, body) if bound.free <= body.free else body
    return _node(form, SET_OF[bound.sort], bound, body)


def bind(form: Form, unbound: Node, body: Node) -> Node:
    """Bind a placeholder, under a number that nothing in the body binds."""
    bound = variable(unbound.sort, body.height + 1)
    return binder(form, bound, substituted(body, unbound, bound))


def exists(sort: Sort, body: Callable[[Node], Node]) -> Node:
    unbound = placeholder(sort)
    return bind(Form.EXISTS, unbound, body(unbound))


def for_all(sort: Sort, body: Callable[[Node], Node]) -> Node:
    return negate(exists(sort, lambda each: negate(body(each))))


def some_in(members: Node, body: Callable[[Node], Node]) -> Node:
    return exists(MEMBER_OF[members.sort], lambda each: all_of(member(each, members), body(each)))


def all_in(members: Node, body: Callable[[Node], Node]) -> Node:
    return negate(some_in(members, lambda each: negate(body(each))))


def such_that(sort: Sort, body: Callable[[Node], Node]) -> Node:
    unbound = placeholder(sort)
    return bind(Form.SUCH_THAT, unbound, body(unbound))


def is_complete(allocation: Node) -> Node:
    return covers(allocation, every(Sort.AGENTS), every(Sort.ITEMS))


def covers(allocation: Node, holders: Node, items: Node) -> Node:
    return all_in(items, lambda g: some_in(holders, lambda j: member(g, bundle(allocation, j))))


def opened(binding: Node, value: Node) -> Node:
    """The binder's formula, said of a value."""
    return substituted(binding.args[1], binding.args[0], value)


def substituted(node: Node, old: Node, new: Node) -> Node:
    """Replace a free variable. No binder may be able to capture one that is free in `new`."""
    return _substituted(node, old, new, {})


def _substituted(node: Node, old: Node, new: Node, done: dict[Node, Node]) -> Node:
    if not old.free <= node.free:
        return node
    if node is old:
        return new
    if node not in done:
        done[node] = rebuilt(node.form, [_substituted(arg, old, new, done) for arg in node.args])
    return done[node]


def rebuilt(form: Form, args: Iterable[Node]) -> Node:
    """Build a node of a form that has args. Their sorts are not checked."""
    return binder(form, *args) if form in BINDERS else _BUILDERS[form](*args)


_BUILDERS: dict[Form, Callable[..., Node]] = {
    Form.NOT: negate,
    Form.AND: all_of,
    Form.EQUAL: equal,
    Form.MEMBER: member,
    Form.AHEAD: ahead,
    Form.COMPLEMENT: complement,
    Form.INTERSECT: intersect,
    Form.DIFFER: differ,
    Form.SINGLE: single,
    Form.BUNDLE: bundle,
    Form.GOODS: goods,
    Form.GIVE: give,
    Form.TOP: top,
    Form.WITNESS: witness,
}
