"""Turning a function into a term: resolving names, checking types, and writing calls out."""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Protocol, TypeAlias

from lexverify.errors import InputError, LimitError, did_you_mean
from lexverify.limits import MAX_DIGITS
from lexverify.notions import operations as typed
from lexverify.notions.operations import FUNCTIONS, Mismatch, as_kind, make
from lexverify.notions.syntax import Function
from lexverify.notions.terms import (
    AGENT,
    Kind,
    Op,
    Place,
    Term,
    Variable,
    constant,
    is_fixed,
    negation,
    variable,
)
from lexverify.wording import counted, quoted

# Of a definition with its calls and assignments written out.
MAX_TERMS = 20_000
MAX_DEPTH = 100

LOOPING = ("all", "any", "sum", "union", "set")
CONSTANTS = ("agents", "items", "n", "m", "capped")
SIGNATURES = {("A", "i"): (Kind.ALLOCATION, Kind.AGENT), ("A",): (Kind.ALLOCATION,), (): ()}
_ADVICE = {
    "goods": ' The set of all goods and chores is "items".',
    "abs": " Compare both ways: abs(x) <= y is -y <= x <= y.",
    "max": " Say it with any or all: max(...) >= x is any(... >= x for ...).",
    "min": " Say it with any or all: min(...) >= x is all(... >= x for ...).",
}

Names: TypeAlias = Mapping[str, Term]
_Loops: TypeAlias = Sequence[ast.comprehension]


@dataclass(frozen=True)
class Callee:
    """A function and its file. `key` marks a notion of the catalogue; `k` is the 2 of ef2."""

    function: Function
    library: "Library"
    key: tuple[str, int | None] | None = None

    @property
    def parameters(self) -> tuple[str, ...]:
        numbered = self.key is not None and self.key[1] is not None
        return self.function.parameters[:2] if numbered else self.function.parameters


class Library(Protocol):
    def callee(self, name: str) -> Callee | None: ...
    def names(self) -> list[str]: ...


@dataclass(frozen=True)
class _Scope:
    callee: Callee
    names: Names

    def at(self, node: ast.expr) -> Place:
        return replace(self.callee.function.place, node=node)

    def binding(self, name: str, term: Term) -> "_Scope":
        return _Scope(self.callee, {**self.names, name: term})


def read(callee: Callee, arguments: Sequence[Variable], *, capped: bool) -> Term:
    """Return the term of a property, for instances with or without places and caps."""
    term = _Reader(capped).call(callee, [variable(each) for each in arguments])
    if term.kind is not Kind.TRUTH:
        raise replace(callee.function.place, node=callee.function.result).error(
            f"{quoted(callee.function.name)} is a property, so it must return true or false, not "
            f"{term.kind.value}. If it is a helper, start its name with an underscore."
        )
    return term


def require_known_names(function: Function, library: Library) -> None:
    """Catch slips in a helper that no property calls, and whose types are therefore unknown."""
    expressions = (*(value for _, value in function.assignments), function.result)
    names = [n for root in expressions for n in ast.walk(root) if isinstance(n, ast.Name)]
    bound = {*function.parameters, *(name for name, _ in function.assignments)}
    bound |= {name.id for name in names if isinstance(name.ctx, ast.Store)}
    for name in names:
        known = name.id in bound or name.id in (*CONSTANTS, *LOOPING, *FUNCTIONS)
        if not known and library.callee(name.id) is None:
            raise _unknown(replace(function.place, node=name), name.id, [*bound], library)


def _unknown(place: Place, name: str, local: list[str], library: Library) -> InputError:
    known = [*local, *CONSTANTS, *LOOPING, *FUNCTIONS, *library.names()]
    return place.error(
        f"{quoted(name)} is not defined.{_ADVICE.get(name) or did_you_mean(name, known)}"
    )


class _Reader:
    def __init__(self, capped: bool) -> None:
        self._capped = capped
        self._slots = AGENT.slot + 1
        self._calling: list[Function] = []
        self._visits = 0
        self._depth = 0

    def call(self, callee: Callee, arguments: Sequence[Term]) -> Term:
        function = callee.function
        if any(function is caller for caller in self._calling):
            raise Mismatch(f"makes {quoted(function.name)} call itself. There is no recursion.")
        if len(arguments) != len(callee.parameters):
            takes = counted(len(callee.parameters), "argument")
            raise Mismatch(f"needs {takes}: ({', '.join(callee.parameters)}).")
        if callee.parameters in SIGNATURES and not function.name.startswith("_"):
            arguments = [*map(as_kind, arguments, SIGNATURES[callee.parameters])]
        k = [] if callee.key is None or callee.key[1] is None else [constant(callee.key[1])]
        scope = _Scope(callee, dict(zip(function.parameters, [*arguments, *k], strict=False)))
        self._calling.append(function)
        for name, value in function.assignments:
            scope = scope.binding(name, self._term(value, scope))
        body = self._term(function.result, scope)
        self._calling.pop()
        if callee.key is None or not arguments:
            return body
        return make(Op.NOTION, Kind.TRUTH, body, *arguments, data=callee.key)

    def _term(self, node: ast.expr, scope: _Scope) -> Term:
        place = scope.at(node)
        self._visits += 1
        try:
            with self._deeper(place):
                term = self._build(node, scope)
        except Mismatch as mismatch:
            raise place.error(f'"{place.words}" {mismatch}') from None
        if max(term.size, self._visits) > MAX_TERMS:
            raise _too_much(place, f"{MAX_TERMS:,} terms")
        if term.depth > MAX_DEPTH:
            raise _too_much(place, f"{MAX_DEPTH} levels")
        term.place = term.place or place
        return term

    @contextmanager
    def _deeper(self, place: Place) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _too_much(place, f"{MAX_DEPTH} levels")
        yield
        self._depth -= 1

    def _build(self, node: ast.expr, scope: _Scope) -> Term:
        def terms(*nodes: ast.expr) -> list[Term]:
            return [self._term(each, scope) for each in nodes]

        match node:
            case ast.Constant():
                return constant(_exactly(scope.at(node)))
            case ast.Name(name):
                return self._name(name, scope, scope.at(node))
            case ast.Subscript(allocation, agent):
                kinds = Kind.ALLOCATION, Kind.AGENT
                return make(Op.BUNDLE, Kind.ITEMS, *map(as_kind, terms(allocation, agent), kinds))
            case ast.Set(members):
                singles = map(typed.single, terms(*members))
                return reduce(lambda a, b: typed.set_operation(Op.UNITE, a, b), singles)
            case ast.SetComp(element, loops):
                return self._loop("set", element, loops, scope)
            case ast.IfExp(condition, then, otherwise):
                return typed.choice(*terms(condition, then, otherwise))
            case ast.BoolOp(op, values):
                return typed.joined(Op.AND if isinstance(op, ast.And) else Op.OR, *terms(*values))
            case ast.UnaryOp(ast.Not(), operand):
                return negation(as_kind(self._term(operand, scope), Kind.TRUTH))
            case ast.UnaryOp(op, operand):
                return typed.times(constant(-1 if isinstance(op, ast.USub) else 1), *terms(operand))
            case ast.BinOp(left, op, right):
                return _BINARY[type(op)](*terms(left, right))
            case ast.Compare(left, ops, others):
                pairs = pairwise(terms(left, *others))
                links = (self._compare(op, *pair) for op, pair in zip(ops, pairs, strict=True))
                return typed.joined(Op.AND, *links)
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, arguments, scope, scope.at(node))
        raise Mismatch("is a loop, which must be the one argument of all, any, sum or union.")

    def _name(self, name: str, scope: _Scope, place: Place) -> Term:
        if name in scope.names:
            known = scope.names[name]
            # A copy, so that a message quotes this use of the name.
            return variable(known.data) if known.op is Op.VARIABLE else known
        if name == "capped":
            return constant(self._capped)
        if name in CONSTANTS:
            every = Term(Op.EVERY, Kind.AGENTS if name in ("agents", "n") else Kind.ITEMS)
            return every if name in ("agents", "items") else Term(Op.SIZE, Kind.NUMBER, every)
        if name in LOOPING or name in FUNCTIONS or scope.callee.library.callee(name):
            raise Mismatch("is a function. Call it with its arguments.")
        raise _unknown(place, name, [*scope.names], scope.callee.library)

    def _compare(self, op: ast.cmpop, left: Term, right: Term) -> Term:
        if isinstance(op, ast.In | ast.NotIn):
            truth = typed.member(left, right)
        elif isinstance(op, ast.Eq | ast.NotEq):
            truth = typed.equal(left, right, self._fresh)
        else:
            sides = (left, right) if isinstance(op, ast.Gt | ast.GtE) else (right, left)
            truth = (typed.above if isinstance(op, ast.Gt | ast.Lt) else typed.at_least)(*sides)
        return negation(truth) if isinstance(op, ast.NotIn | ast.NotEq) else truth

    def _call(self, name: str, nodes: Sequence[ast.expr], scope: _Scope, place: Place) -> Term:
        if name in scope.names:
            raise Mismatch(f"calls {quoted(name)}, which is {scope.names[name].kind.value} here.")
        callee = scope.callee.library.callee(name)
        if callee is not None:
            return self.call(callee, [self._term(node, scope) for node in nodes])
        match nodes:
            case [ast.GeneratorExp(element, loops) | ast.ListComp(element, loops)] if (
                name in LOOPING
            ):
                return self._loop(name, element, loops, scope)
        if name in LOOPING and (name != "set" or nodes):
            raise Mismatch(f"needs one loop, as in {name}(... for g in X).")
        if name not in FUNCTIONS:
            raise _unknown(place, name, [], scope.callee.library)
        forms, build = FUNCTIONS[name]
        if len(nodes) not in [len(form.split()) for form in forms]:
            raise Mismatch(f"must have the form {name}({forms[-1]}).")
        return build(*[self._term(node, scope) for node in nodes])

    def _loop(self, name: str, element: ast.expr, loops: _Loops, scope: _Scope) -> Term:
        if not loops:
            body = self._term(element, scope)
            return _ELEMENTS[name](body)
        first = loops[0]
        assert isinstance(first.target, ast.Name)
        collection = self._term(first.iter, scope)
        if collection.kind is Kind.EMPTY:
            collection = typed.a_set(collection)
        looping = self._fresh(first.target.id, _member_kind(collection))
        inner = scope.binding(looping.name, variable(looping))
        condition = typed.joined(Op.AND, *[self._term(test, inner) for test in first.ifs])
        with self._deeper(scope.at(first.iter)):
            body = self._loop(name, element, loops[1:], inner)
        if name == "all":
            body = negation(body)
        if collection.op is Op.SUBSETS:
            collection = _bounded(collection, looping, condition, body)
        op = {"all": Op.ANY, "any": Op.ANY, "sum": Op.SUM}.get(name, Op.UNION)
        loop = make(op, body.kind, collection, condition, body, data=looping)
        return negation(loop) if name == "all" else loop

    def _fresh(self, name: str, kind: Kind) -> Variable:
        self._slots += 1
        return Variable(name, kind, self._slots - 1)


_BINARY: dict[type, Callable[[Term, Term], Term]] = {
    ast.Add: typed.plus,
    ast.Sub: typed.minus,
    ast.Mult: typed.times,
    ast.BitOr: lambda first, second: typed.set_operation(Op.UNITE, first, second),
    ast.BitAnd: lambda first, second: typed.set_operation(Op.INTERSECT, first, second),
}
_ELEMENTS: dict[str, Callable[[Term], Term]] = {
    "all": lambda body: as_kind(body, Kind.TRUTH),
    "any": lambda body: as_kind(body, Kind.TRUTH),
    "sum": lambda body: as_kind(body, Kind.NUMBER),
    "union": lambda body: body if body.kind in typed.SETS else typed.a_set(body),
    "set": typed.single,
}


def _member_kind(collection: Term) -> Kind:
    if collection.kind in (Kind.PARTITION, Kind.ALLOCATION):
        return Kind.ITEMS
    if collection.kind in typed.MEMBER_OF:
        return typed.MEMBER_OF[collection.kind]
    if collection.op is Op.SUBSETS:
        return collection.args[0].kind
    kinds = {Op.PARTITIONS: Kind.PARTITION, Op.ALLOCATIONS: Kind.ALLOCATION, Op.RANGE: Kind.NUMBER}
    if collection.op not in kinds:
        raise Mismatch(f"loops over {collection.kind.value}, which has no members.")
    return kinds[collection.op]


def _bounded(subsets: Term, looping: Variable, *demands: Term) -> Term:
    """Note a demand such as len(S) <= 2, so that larger subsets need never be visited."""
    pending = list(demands)
    for demand in pending:
        if demand.op is Op.AND:
            pending += demand.args
        elif demand.op is Op.AT_LEAST:
            bound, size = demand.args
            if size.op is Op.SIZE and size.args[0].data == looping and is_fixed(bound):
                return Term(Op.SUBSETS, Kind.COLLECTION, subsets.args[0], bound)
    return subsets


def _exactly(place: Place) -> bool | int | Fraction:
    """A literal's exact value: 0.1 is a tenth, which the parser's float is not."""
    assert isinstance(place.node, ast.Constant)
    value, too_long = place.node.value, f"this number is past the limit of {MAX_DIGITS} digits."
    if isinstance(value, int):
        if abs(value) >= 10**MAX_DIGITS:
            raise place.error(too_long, LimitError)
        return value
    written = place.words
    digits, _, exponent = written.lower().partition("e")
    if len(exponent) > 9 or len(digits) + abs(int(exponent or 0)) > MAX_DIGITS:
        raise place.error(too_long, LimitError)
    exact = Fraction(Decimal(written))
    return exact.numerator if exact.denominator == 1 else exact


def _too_much(place: Place, limit: str) -> InputError:
    return place.error(
        f"with its calls and assignments written out, this is past the limit of {limit}.",
        LimitError,
    )
