"""Parsing a .fair file into functions, and refusing all that is Python but not the language."""

import ast
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from lexverify.errors import InputError, LimitError
from lexverify.notions.terms import Place
from lexverify.wording import printable, quoted

MAX_CHARACTERS = 100_000
MAX_NESTING = 40

_ALLOWED = (
    *(ast.Name, ast.Constant, ast.Subscript, ast.Call, ast.Set, ast.IfExp, ast.Compare),
    *(ast.BoolOp, ast.BinOp, ast.UnaryOp, ast.GeneratorExp, ast.ListComp, ast.SetComp),
)
_OPERATORS = (ast.Add, ast.Sub, ast.Mult, ast.BitOr, ast.BitAnd, ast.Not, ast.USub, ast.UAdd)
_ADVICE: dict[type, str] = {
    ast.Div: "There is no division: multiply the other side of the comparison.",
    ast.FloorDiv: "There is no division: multiply the other side of the comparison.",
    ast.BitXor: "Write (X - Y) | (Y - X).",
    ast.Invert: 'Write "not" before a statement, or items - X for the other items.',
    ast.Attribute: "There are no methods: join sets with |, & and -.",
    ast.Dict: "The empty set is written set().",
    ast.List: "Write a set in braces.",
    ast.Tuple: "Write a set in braces.",
    ast.Lambda: "Define a function with def.",
    ast.If: 'Write "x if c else y" in the one return.',
    ast.For: "Loop inside all(...), any(...) or sum(...).",
    ast.Import: "The catalogue is known without an import.",
    ast.ImportFrom: "The catalogue is known without an import.",
}
_SHAPE = "A function is a docstring, assignments to names, and one return."


@dataclass(frozen=True)
class Function:
    name: str
    parameters: tuple[str, ...]
    docstring: str
    assignments: tuple[tuple[str, ast.expr], ...]
    result: ast.expr
    place: Place

    @property
    def source(self) -> str:
        node = self.place.node
        return "\n".join(self.place.text.split("\n")[node.lineno - 1 : node.end_lineno])


def parse_functions(text: str, file: str) -> dict[str, Function]:
    """Return the file's functions. Nothing in it is run."""
    functions: dict[str, Function] = {}
    lowered = set()
    for statement in _without_docstring(_parse(text, file).body):
        place = Place(file, text, statement)
        if not isinstance(statement, ast.FunctionDef):
            raise _outside(place, statement, "A file holds functions only.")
        if statement.name.lower() in lowered:
            raise place.error(f"{quoted(statement.name)} is defined twice: names ignore case.")
        lowered.add(statement.name.lower())
        functions[statement.name] = _function(statement, place)
    return functions


def _parse(text: str, file: str) -> ast.Module:
    if len(text) > MAX_CHARACTERS:
        raise LimitError(
            f"{file}: {len(text):,} characters is past the limit of {MAX_CHARACTERS:,}."
        )
    try:
        with warnings.catch_warnings():
            # A docstring may hold LaTeX, whose backslashes Python would warn of.
            warnings.simplefilter("ignore")
            return ast.parse(text)
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", None) or text.count("\n", 0, max(text.find("\0"), 0)) + 1
        column = getattr(error, "offset", None) or 1
        cause = printable(str(getattr(error, "msg", error)).rstrip("."))
        end = "" if cause.endswith("?") else "."
        raise InputError(f"{file}, line {line}, column {column}: {cause}{end}") from None
    except (RecursionError, MemoryError):
        raise LimitError(f"{file} is nested past the limit of {MAX_NESTING} levels.") from None


def _without_docstring(body: list[ast.stmt]) -> list[ast.stmt]:
    match body:
        case [ast.Expr(ast.Constant(str())), *rest]:
            return rest
    return body


def _function(node: ast.FunctionDef, place: Place) -> Function:
    def at(inner: ast.expr | ast.stmt | ast.arg) -> Place:
        return Place(place.file, place.text, inner)

    given = node.args
    extras = (*given.posonlyargs, given.vararg, *given.kwonlyargs, given.kwarg, *given.defaults)
    notes = (*node.decorator_list, node.returns, *(arg.annotation for arg in given.args))
    for extra in filter(None, (*extras, *notes)):
        raise at(extra).error("a function has plain parameters: no default, *, type or decorator.")
    parameters = tuple([arg.arg for arg in given.args])
    if len(set(parameters)) < len(parameters) or getattr(node, "type_params", None):
        raise place.error(f"the parameters of {quoted(node.name)} must be different, plain names.")
    *steps, last = _without_docstring(node.body) or [node]
    assignments = []
    for step in steps:
        match step:
            case ast.Assign([ast.Name(name)], value):
                assignments.append((name, value))
            case _:
                raise _outside(at(step), step, _SHAPE)
    if isinstance(last, ast.If | ast.For):
        raise _outside(at(last), last, _SHAPE)
    if not isinstance(last, ast.Return) or last.value is None:
        raise at(last).error(f"{quoted(node.name)} must end by returning something. {_SHAPE}")
    for expression in (*(value for _, value in assignments), last.value):
        for inner, depth in _expressions(expression):
            _require_in_language(inner, depth, at(inner))
    docstring = " ".join((ast.get_docstring(node) or "").split())
    return Function(node.name, parameters, docstring, tuple(assignments), last.value, place)


def _expressions(root: ast.expr) -> Iterator[tuple[ast.expr, int]]:
    """Each expression with its depth. Those that lie too deep come first."""
    found: list[tuple[ast.expr, int]] = []
    pending: list[tuple[ast.AST, int]] = [(root, 1)]
    while pending:
        node, depth = pending.pop()
        if isinstance(node, ast.expr):
            found.append((node, depth))
        pending += [(child, depth + 1) for child in reversed(list(ast.iter_child_nodes(node)))]
    yield from (entry for entry in found if entry[1] > MAX_NESTING)
    yield from found


def _require_in_language(node: ast.expr, depth: int, place: Place) -> None:
    if depth > MAX_NESTING:
        raise place.error(f"this is nested past the limit of {MAX_NESTING} levels.", LimitError)
    if not isinstance(node, _ALLOWED):
        raise _outside(place, node, "")
    match node:
        case ast.BinOp(op=op) | ast.UnaryOp(op=op) if not isinstance(op, _OPERATORS):
            raise _outside(place, op, "The operators are +, -, *, | and &.")
        case ast.Compare(ops=ops) if any(isinstance(op, ast.Is | ast.IsNot) for op in ops):
            raise _outside(place, node, "Compare with == or !=.")
        case ast.Constant(value) if not isinstance(value, int | float):
            raise _outside(place, node, "Constants are numbers, True and False.")
        case ast.Call(keywords=[_, *_]):
            raise _outside(place, node, "Give arguments by position.")
        case ast.Call(func) if not isinstance(func, ast.Name | ast.Attribute):
            raise _outside(place, node, "Call a function by its name.")
        case ast.GeneratorExp(_, loops) | ast.ListComp(_, loops) | ast.SetComp(_, loops):
            if any(loop.is_async or not isinstance(loop.target, ast.Name) for loop in loops):
                raise _outside(place, node, 'Each plain "for" takes one name.')


def _outside(place: Place, what: ast.AST, usual_advice: str) -> InputError:
    advice = _ADVICE.get(type(what), usual_advice)
    return place.error(f'"{place.words}" is not in the definition language. {advice}'.rstrip())
