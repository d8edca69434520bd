"""A small structure, in which the search tries an instance before it adds it.

Nothing here is trusted: a mistake can only cost a proof.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

from lexverify.theorems.sentences import MEMBER_OF, Form, Node, Sort


class OutOfEffort(Exception):
    pass


@dataclass
class Structure:
    """Elements are numbers, sets are masks, and an allocation is a tuple of masks."""

    elements: dict[Sort, list[int]]
    # places[agent][item]: less is more important. A last entry serves the top of an empty set.
    places: list[list[int]]
    goods: list[int]
    named: dict[Node, Any]
    # What is left of it.
    effort: int
    variables: dict[Node, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        items = self.elements[Sort.ITEM]
        # The newest elements have had no instances yet, so they cannot count against a universal.
        self.settled = self.elements
        self.rankings = [sorted(items, key=row.__getitem__) for row in self.places]

    def spend(self, work: int) -> None:
        self.effort -= work
        if self.effort < 0:
            raise OutOfEffort

    def top(self, agent: int, mask: int) -> int:
        for item in self.rankings[agent]:
            if mask >> item & 1:
                return item
        return len(self.places[agent]) - 1


Closure: TypeAlias = Callable[[Structure], Any]


def given(allocation: tuple[int, ...], items: int, agent: int) -> tuple[int, ...]:
    return tuple(
        [held | items if j == agent else held & ~items for j, held in enumerate(allocation)]
    )


def _metered(closure: Closure, world: Structure) -> Any:
    world.spend(1)
    return closure(world)


class Evaluator(dict[tuple[Node, bool], Closure]):
    """`evaluator[node, hope]` computes the node. A complement is a negative mask.

    A quantifier over sets or allocations gets the value that favours the result `hope`.
    """

    def __missing__(self, key: tuple[Node, bool]) -> Closure:
        closure = self._compile(*key)
        # Shared subformulas can double the work at each level with no loop to count it.
        is_metered = key[0].form is Form.AND and any(
            arg.form is Form.NOT and arg.args[0].form is Form.AND for arg in key[0].args
        )
        self[key] = partial(_metered, closure) if is_metered else closure
        return self[key]

    def _compile(self, node: Node, hope: bool) -> Closure:
        form = node.form
        if form is Form.VARIABLE:
            return lambda w: w.variables[node]
        if form is Form.WITNESS:
            return lambda w: w.named[node]
        if form is Form.ZERO:
            if node.sort is Sort.ALLOCATION:
                return lambda w: (0,) * len(w.places)
            return lambda w: w.named.get(node, 0)
        if form in (Form.EXISTS, Form.SUCH_THAT):
            return self._loop(node, hope)
        # Within a set, nothing is hoped for, and a search for a member sees every element.
        inner = {Form.NOT: not hope, Form.AND: hope}.get(form, True)
        parts = [self[arg, inner] for arg in node.args]
        a, b, c, d = (parts * 4)[:4]
        match form:
            case Form.NOT:
                return lambda w: not a(w)
            case Form.AND if len(parts) == 2:
                return lambda w: a(w) and b(w)
            case Form.AND:
                return lambda w: a(w) and b(w) and all(part(w) for part in parts[2:])
            case Form.EQUAL:
                return lambda w: a(w) == b(w)
            case Form.MEMBER:
                return lambda w: b(w) >> a(w) & 1
            case Form.AHEAD:
                return lambda w: w.places[a(w)][b(w)] < w.places[c(w)][d(w)]
            case Form.COMPLEMENT:
                return lambda w: ~a(w)
            case Form.INTERSECT:
                return lambda w: a(w) & b(w)
            case Form.DIFFER:
                return lambda w: a(w) ^ b(w)
            case Form.SINGLE:
                return lambda w: 1 << a(w)
            case Form.BUNDLE:
                return lambda w: a(w)[b(w)]
            case Form.GOODS:
                return lambda w: w.goods[a(w)]
            case Form.GIVE:
                return lambda w: given(a(w), b(w), c(w))
        return lambda w: w.named[node] if node in w.named else w.top(a(w), b(w))

    def _loop(self, node: Node, hope: bool) -> Closure:
        bound, stop = node.args[0], node.form is Form.EXISTS
        if bound.sort not in MEMBER_OF.values():
            return lambda w: hope
        body, is_hoped = self[node.args[1], hope], hope or not stop

        def loop(w: Structure) -> int:
            variables, found = w.variables, 0
            outer = variables.get(bound)
            for element in (w.elements if is_hoped else w.settled)[bound.sort]:
                variables[bound] = element
                w.effort -= 1
                if body(w):
                    found |= 1 << element
                    if stop:
                        break
            variables[bound] = outer
            w.spend(1)
            return found

        return loop
