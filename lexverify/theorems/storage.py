"""A proof's steps as JSON: a table of terms, each of which refers to earlier ones by position."""

from collections.abc import Sequence
from typing import Any

from lexverify.errors import InputError
from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.sentences import MEMBER_OF, SET_OF, Form, Node, Sort

_MAX_VARIABLE = 10_000
_AGENT, _ITEM, _TRUTH = Sort.AGENT, Sort.ITEM, Sort.TRUTH
_FORMS = {form.name.lower(): form for form in Form}
_SORTS = {sort.name.lower(): sort for sort in Sort}
_SIGNATURES: dict[Form, list[tuple[Sort, ...]]] = {
    Form.NOT: [(_TRUTH,)],
    Form.EXISTS: [(sort, _TRUTH) for sort in Sort if sort is not _TRUTH],
    Form.EQUAL: [(sort, sort) for sort in SET_OF],
    Form.MEMBER: list(SET_OF.items()),
    Form.AHEAD: [(_AGENT, _ITEM) * 2],
    Form.COMPLEMENT: [(sort,) for sort in MEMBER_OF],
    Form.INTERSECT: [(sort, sort) for sort in MEMBER_OF],
    Form.DIFFER: [(sort, sort) for sort in MEMBER_OF],
    Form.SINGLE: [(sort,) for sort in SET_OF],
    Form.SUCH_THAT: [(sort, _TRUTH) for sort in SET_OF],
    Form.BUNDLE: [(Sort.ALLOCATION, _AGENT)],
    Form.GOODS: [(_AGENT,)],
    Form.GIVE: [(Sort.ALLOCATION, Sort.ITEMS, _AGENT)],
    Form.TOP: [(_AGENT, Sort.ITEMS)],
    Form.WITNESS: [(_TRUTH,)],
}


def steps_to_json(steps: Sequence[AxiomUse]) -> dict[str, list[list[Any]]]:
    positions: dict[Node, int] = {}
    terms: list[list[Any]] = []

    def position(node: Node) -> int:
        if node not in positions:
            details: list[Any] = [position(arg) for arg in node.args] or [node.sort.name.lower()]
            if node.form is Form.VARIABLE:
                details.append(node.number)
            positions[node] = len(terms)
            terms.append([node.form.name.lower(), *details])
        return positions[node]

    written = [[step.axiom, *map(position, step.args)] for step in steps]
    return {"terms": terms, "steps": written}


def steps_from_json(terms: Sequence[object], steps: Sequence[object]) -> list[AxiomUse]:
    """Any terms of the right sorts make a sound step, so that is all there is to check."""
    nodes: list[Node] = []
    for entry in terms:
        node = _term(entry, nodes)
        if node is None:
            raise InputError(f'Entry {len(nodes)} of "terms" is not a term.')
        nodes.append(node)
    read: list[AxiomUse] = []
    for entry in steps:
        match entry:
            case [str(axiom), *positions] if (args := _looked_up(positions, nodes)) is not None:
                read.append(AxiomUse(axiom, args))
            case _:
                raise InputError(f'Entry {len(read)} of "steps" is not an axiom with its terms.')
    return read


def _looked_up(positions: Sequence[Any], nodes: Sequence[Node]) -> tuple[Node, ...] | None:
    if all(type(at) is int and 0 <= at < len(nodes) for at in positions):
        return tuple([nodes[at] for at in positions])
    return None


def _term(entry: object, nodes: Sequence[Node]) -> Node | None:
    match entry:
        case ["zero", str(sort)] if sort in _SORTS:
            return s.zero(_SORTS[sort])
        case ["variable", str(sort), int(number)] if sort in _SORTS and sort != "truth":
            is_plain = type(number) is int and 0 < number <= _MAX_VARIABLE
            return s.variable(_SORTS[sort], number) if is_plain else None
        case [str(name), *positions] if name in _FORMS:
            form, args = _FORMS[name], _looked_up(positions, nodes)
            return s.rebuilt(form, args) if args and _fits(form, args) else None
    return None


def _fits(form: Form, args: Sequence[Node]) -> bool:
    sorts = tuple([arg.sort for arg in args])
    if form is Form.AND:
        return set(sorts) == {_TRUTH}
    if form in s.BINDERS and args[0].form is not Form.VARIABLE:
        return False
    if form is Form.WITNESS and (args[0].form is not Form.EXISTS or args[0].free):
        return False
    return sorts in _SIGNATURES.get(form, ())
