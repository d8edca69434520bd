"""The typed operations of the language, each of which builds a term or raises Mismatch."""

from collections.abc import Callable
from fractions import Fraction

from lexverify.notions.terms import Kind, Op, Term, Variable, constant, is_fixed, negation

SET_OF = {Kind.AGENT: Kind.AGENTS, Kind.ITEM: Kind.ITEMS}
MEMBER_OF = {Kind.AGENTS: Kind.AGENT, Kind.ITEMS: Kind.ITEM}
SETS = (Kind.AGENTS, Kind.ITEMS, Kind.EMPTY)
# The compiler never holds one of these as an unknown, so a choice between two is moved outwards.
_NEVER_CHOSEN = (Kind.AGENT, Kind.ITEM, Kind.ALLOCATION, Kind.PARTITION, Kind.COLLECTION)
_NO_NUMBERS = "needs a set of numbers, but sets hold agents or items. Compare, as in 1 <= x <= 2."


class Mismatch(Exception):
    """The rest of a sentence that starts with the expression's words."""


def make(op: Op, kind: Kind, *args: Term, data: object = None) -> Term:
    for at, arg in enumerate(args):
        if arg.op is Op.IF and arg.kind in _NEVER_CHOSEN and op is not Op.IF:
            condition, *options = arg.args
            cases = [make(op, kind, *args[:at], o, *args[at + 1 :], data=data) for o in options]
            return Term(Op.IF, kind, condition, *cases)
    return Term(op, kind, *args, data=data)


def as_kind(term: Term, kind: Kind) -> Term:
    """Convert as Python would, where that cannot hide a slip."""
    if term.kind is kind:
        return term
    if term.kind is Kind.EMPTY and kind in SETS:
        return Term(Op.NONE, kind)
    if (term.kind, kind) == (Kind.TRUTH, Kind.NUMBER):
        return Term(Op.IF, kind, term, constant(1), constant(0))
    if (term.kind, kind) == (Kind.AGENT, Kind.NUMBER):
        return make(Op.NUMBER_OF, kind, term)
    if (term.kind, kind) == (Kind.NUMBER, Kind.AGENT):
        if term.op is Op.IF and not is_fixed(term):
            return choice(term.args[0], *(as_kind(option, kind) for option in term.args[1:]))
        agent = make(Op.AGENT_AT, kind, whole(term, fixed=True))
        agent.place = term.place
        return agent
    advice = ""
    if (term.kind, kind) in SET_OF.items():
        advice = " Put it in braces."
    elif kind is Kind.TRUTH and term.kind in (Kind.NUMBER, *SETS):
        advice = " Compare it with something, as in len(X) > 0."
    found = f'"{term.place.words}" is {term.kind.value}' if term.place else f"has {term.kind.value}"
    raise Mismatch(f"needs {kind.value}, but {found}.{advice}")


def whole(term: Term, *, fixed: bool = False) -> Term:
    number = as_kind(term, Kind.NUMBER)
    if fixed and not is_fixed(number):
        raise Mismatch("needs a number that the size fixes, such as n - 1.")
    if not _is_whole(number):
        raise Mismatch("needs a whole number.")
    return number


def _is_whole(number: Term) -> bool:
    if number.op is Op.VALUE or isinstance(number.data, Fraction):
        return False
    return all(_is_whole(arg) for arg in number.args if arg.kind is Kind.NUMBER)


def a_set(term: Term) -> Term:
    return term if term.kind in MEMBER_OF else as_kind(term, Kind.ITEMS)


def alike(first: Term, second: Term) -> tuple[Term, Term]:
    """Bring two terms to one kind."""
    kinds = (first.kind, second.kind)
    if first.kind is second.kind:
        return first, second
    kind = next((k for k in (Kind.ITEMS, Kind.AGENTS, Kind.NUMBER) if k in kinds), first.kind)
    return as_kind(first, kind), as_kind(second, kind)


def choice(condition: Term, then: Term, otherwise: Term) -> Term:
    condition, (then, otherwise) = as_kind(condition, Kind.TRUTH), alike(then, otherwise)
    if then.kind is Kind.COLLECTION:
        raise Mismatch("chooses what to loop over. Choose between the two loops instead.")
    if condition.op is Op.CONSTANT:
        return then if condition.data else otherwise
    return Term(Op.IF, then.kind, condition, then, otherwise)


def joined(op: Op, *truths: Term) -> Term:
    checked = [as_kind(truth, Kind.TRUTH) for truth in truths]
    if len(checked) <= 1:
        return checked[0] if checked else constant(op is Op.AND)
    return Term(op, Kind.TRUTH, *checked)


def _is_no_agent(term: Term) -> bool:
    """Whether it is a number that cannot stand for an agent, as 0 and `0 if c else 1` can."""
    return term.kind is Kind.NUMBER and term.op is not Op.IF and not is_fixed(term)


def single(member: Term) -> Term:
    if _is_no_agent(member):
        raise Mismatch(_NO_NUMBERS)
    if member.kind not in SET_OF:
        member = as_kind(member, Kind.AGENT if member.kind is Kind.NUMBER else Kind.ITEM)
    return make(Op.SINGLE, SET_OF[member.kind], member)


def set_operation(op: Op, first: Term, second: Term) -> Term:
    if first.kind is second.kind is Kind.TRUTH:
        raise Mismatch('joins statements as if they were sets. Write "and" or "or".')
    first, second = alike(*(term if term.kind in SETS else a_set(term) for term in (first, second)))
    return Term(op, first.kind, first, second)


def plus(first: Term, second: Term) -> Term:
    if first.kind in SETS:
        raise Mismatch("adds sets. Unite them with |.")
    return Term(Op.ADD, Kind.NUMBER, as_kind(first, Kind.NUMBER), as_kind(second, Kind.NUMBER))


def minus(first: Term, second: Term) -> Term:
    if first.kind in SETS:
        return set_operation(Op.WITHOUT, first, second)
    return plus(first, times(constant(-1), second))


def times(first: Term, second: Term) -> Term:
    first, second = as_kind(first, Kind.NUMBER), as_kind(second, Kind.NUMBER)
    if not is_fixed(first):
        first, second = second, first
    if not is_fixed(first):
        raise Mismatch("is a product, which needs one factor that the size fixes, such as 2 or n.")
    return Term(Op.TIMES, Kind.NUMBER, first, second)


def prefers(agent: Term, better: Term, worse: Term) -> Term:
    sets = as_kind(better, Kind.ITEMS), as_kind(worse, Kind.ITEMS)
    return make(Op.PREFERS, Kind.TRUTH, as_kind(agent, Kind.AGENT), *sets)


def member(element: Term, collection: Term) -> Term:
    if collection.op is Op.RANGE or _is_no_agent(element):
        raise Mismatch(_NO_NUMBERS)
    if collection.kind not in MEMBER_OF:
        collection = as_kind(collection, SET_OF.get(element.kind, Kind.ITEMS))
    return make(Op.MEMBER, Kind.TRUTH, as_kind(element, MEMBER_OF[collection.kind]), collection)


def at_least(first: Term, second: Term) -> Term:
    """`first >= second`, for sets or numbers."""
    if first.kind in SETS or second.kind in SETS:
        first, second = alike(first, second)
        return Term(Op.SUBSET, Kind.TRUTH, a_set(second), a_set(first))
    if Kind.ITEM in (first.kind, second.kind):
        raise Mismatch("orders items, which have no order. Compare their ranks or values.")
    first, second = as_kind(first, Kind.NUMBER), as_kind(second, Kind.NUMBER)
    # Comparing two values of one agent is all that rankings allow.
    agent = next((t.args[0] for t in map(_first_value, (first, second)) if t is not None), None)
    if agent is not None:
        own, other = _valued(first, agent), _valued(second, agent)
        if own is not None and other is not None:
            return negation(prefers(agent, other, own))
    return Term(Op.AT_LEAST, Kind.TRUTH, first, second)


def above(first: Term, second: Term) -> Term:
    if first.kind in SETS or second.kind in SETS:
        return joined(Op.AND, at_least(first, second), negation(at_least(second, first)))
    return negation(at_least(second, first))


def equal(first: Term, second: Term, fresh: Callable[[str, Kind], Variable]) -> Term:
    first, second = alike(first, second)
    if first.kind in SET_OF:
        return make(Op.IDENTICAL, Kind.TRUTH, first, second)
    if first.kind is Kind.TRUTH:
        return Term(Op.IF, Kind.TRUTH, first, second, negation(second))
    if first.kind is Kind.ALLOCATION:
        agent = fresh("agent", Kind.AGENT)
        named = Term(Op.VARIABLE, Kind.AGENT, data=agent)
        bundles = [make(Op.BUNDLE, Kind.ITEMS, side, named) for side in (first, second)]
        differ = negation(equal(bundles[0], bundles[1], fresh))
        every = Term(Op.EVERY, Kind.AGENTS)
        return negation(Term(Op.ANY, Kind.TRUTH, every, constant(True), differ, data=agent))
    return joined(Op.AND, at_least(first, second), at_least(second, first))


def _first_value(number: Term) -> Term | None:
    if number.op is Op.IF:
        return _first_value(number.args[1]) or _first_value(number.args[2])
    return number if number.op is Op.VALUE else None


def _valued(number: Term, agent: Term) -> Term | None:
    """The set whose value to the agent this number is, if it is one."""
    if number.op is Op.VALUE and _same_term(number.args[0], agent):
        return number.args[1]
    if number.op is Op.CONSTANT and number.data == 0:
        return Term(Op.NONE, Kind.ITEMS)
    if number.op is Op.IF:
        then, otherwise = (_valued(option, agent) for option in number.args[1:])
        if then is not None and otherwise is not None:
            return Term(Op.IF, Kind.ITEMS, number.args[0], then, otherwise)
    return None


def _same_term(first: Term, second: Term) -> bool:
    return first.size == second.size and all(
        (a.op, a.kind, a.data, len(a.args)) == (b.op, b.kind, b.data, len(b.args))
        for a, b in zip(first.subterms(), second.subterms(), strict=True)
    )


def _typed(op: Op, result: Kind, *kinds: Kind) -> Callable[..., Term]:
    return lambda *args: make(op, result, *map(as_kind, args, kinds))


def _length(collection: Term) -> Term:
    if collection.kind is Kind.ALLOCATION:
        collection = Term(Op.EVERY, Kind.AGENTS)
    return Term(Op.SIZE, Kind.NUMBER, a_set(collection))


def _is_good(agent: Term, item: Term) -> Term:
    return prefers(agent, single(as_kind(item, Kind.ITEM)), Term(Op.NONE, Kind.ITEMS))


def _is_chore(agent: Term, item: Term) -> Term:
    return prefers(agent, Term(Op.NONE, Kind.ITEMS), single(as_kind(item, Kind.ITEM)))


def _partitions(whole_set: Term, parts: Term) -> Term:
    return Term(Op.PARTITIONS, Kind.COLLECTION, as_kind(whole_set, Kind.ITEMS), whole(parts))


def _range(*bounds: Term) -> Term:
    first, end = bounds if len(bounds) == 2 else (constant(0), *bounds)
    return Term(Op.RANGE, Kind.COLLECTION, whole(first, fixed=True), whole(end, fixed=True))


# The functions that take no loop: how each is written, and what builds it.
FUNCTIONS: dict[str, tuple[tuple[str, ...], Callable[..., Term]]] = {
    "value": (("i, X",), _typed(Op.VALUE, Kind.NUMBER, Kind.AGENT, Kind.ITEMS)),
    "rank": (("i, g",), _typed(Op.RANK, Kind.NUMBER, Kind.AGENT, Kind.ITEM)),
    "is_good": (("i, g",), _is_good),
    "is_chore": (("i, g",), _is_chore),
    "same": (("i, j",), _typed(Op.SAME, Kind.TRUTH, Kind.AGENT, Kind.AGENT)),
    "complete": (("A",), _typed(Op.COMPLETE, Kind.TRUTH, Kind.ALLOCATION)),
    "len": (("X",), _length),
    "set": (("",), lambda: Term(Op.NONE, Kind.EMPTY)),
    "subsets": (("X",), lambda X: Term(Op.SUBSETS, Kind.COLLECTION, a_set(X), _length(X))),
    "partitions": (("X, k",), _partitions),
    "allocations": (("",), lambda: Term(Op.ALLOCATIONS, Kind.COLLECTION)),
    "range": (("end", "first, end"), _range),
}
