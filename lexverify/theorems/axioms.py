"""All that a proof may assume. Each axiom is true of every finite strict profile.

encodings/all-sizes.md argues each one. A step applies an axiom to nodes without free variables.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lexverify.errors import InputError
from lexverify.theorems import sentences as s
from lexverify.theorems.sentences import Form, Node, Sort

_AGENT, _ITEM, _TRUTH = Sort.AGENT, Sort.ITEM, Sort.TRUTH


class AxiomUse(NamedTuple):
    axiom: str
    args: tuple[Node, ...]

    def formula(self) -> Node:
        build, *signatures = AXIOMS.get(self.axiom, (None,))
        if build is None or tuple([arg.sort for arg in self.args]) not in signatures:
            raise InputError(f"No axiom {self.axiom!r:.40} takes terms of these sorts.")
        if any(arg.free for arg in self.args):
            raise InputError(f"A step of {self.axiom} has a free variable.")
        return build(*self.args)


def _require_exists(formula: Node, sort: Sort | None = None) -> None:
    if formula.form is not Form.EXISTS or sort not in (None, formula.args[0].sort):
        raise InputError("A step needs an existential formula, over the sort of its term.")


def _witness(existential: Node) -> Node:
    _require_exists(existential)
    return s.implies(existential, s.opened(existential, s.witness(existential)))


def _instance(existential: Node, value: Node) -> Node:
    _require_exists(existential, value.sort)
    return s.implies(s.opened(existential, value), existential)


def _rewrite(atom: Node, old: Node, new: Node) -> Node:
    return s.implies(s.equal(old, new), s.iff(atom, replaced(atom, old, new)))


def replaced(node: Node, old: Node, new: Node) -> Node:
    """Put one element for another in an atom, but not inside the name of a witness."""
    if node.form in (Form.EQUAL, Form.AHEAD, Form.MEMBER, Form.BUNDLE, Form.GOODS):
        return s.rebuilt(node.form, [replaced(arg, old, new) for arg in node.args])
    return new if node is old else node


def _disjoint(allocation: Node, item: Node, first: Node, second: Node) -> Node:
    both = s.all_of(*[s.member(item, s.bundle(allocation, agent)) for agent in (first, second)])
    return s.implies(both, s.equal(first, second))


def _asymmetric(i: Node, g: Node, j: Node, h: Node) -> Node:
    return s.negate(s.all_of(s.ahead(i, g, j, h), s.ahead(j, h, i, g)))


def _between(i: Node, g: Node, k: Node, f: Node, j: Node, h: Node) -> Node:
    return s.implies(s.ahead(i, g, j, h), s.any_of(s.ahead(i, g, k, f), s.ahead(k, f, j, h)))


def _strict(i: Node, g: Node, h: Node) -> Node:
    return s.any_of(s.equal(g, h), s.ahead(i, g, i, h), s.ahead(i, h, i, g))


def _top(i: Node, items: Node) -> Node:
    top = s.top(i, items)
    return s.all_in(
        items,
        lambda g: s.all_of(s.member(top, items), s.any_of(s.equal(top, g), s.ahead(i, top, i, g))),
    )


def _relation(existential: Node, second: Sort) -> Callable[[Node, Node], Node]:
    """Read "there are an agent x and a y with R(x, y)" as R."""
    _require_exists(existential, _AGENT)
    first, inner = existential.args
    _require_exists(inner, second)
    return lambda x, y: s.substituted(s.opened(inner, y), first, x)


def _earliest(pairs: Node) -> Node:
    related = _relation(pairs, _ITEM)

    def some_pair(holds: Callable[[Node, Node], Node]) -> Node:
        return s.exists(
            _AGENT, lambda i: s.exists(_ITEM, lambda g: s.all_of(related(i, g), holds(i, g)))
        )

    unbeaten = some_pair(lambda i, g: s.negate(some_pair(lambda j, h: s.ahead(j, h, i, g))))
    return s.any_of(unbeaten, s.negate(pairs))


def _pigeonhole(group: Node, spared: Node, pairs: Node) -> Node:
    sits, holes = _relation(pairs, _AGENT), s.without(group, s.single(spared))

    def is_shared(hole: Node) -> Node:
        return s.some_in(
            group,
            lambda p: s.all_of(
                sits(p, hole), s.some_in(s.without(group, s.single(p)), lambda q: sits(q, hole))
            ),
        )

    homeless = s.some_in(group, lambda p: s.negate(s.some_in(holes, lambda hole: sits(p, hole))))
    return s.implies(s.member(spared, group), s.any_of(homeless, s.some_in(holes, is_shared)))


def _matching(keeper: Node, offered: Node) -> Node:
    others = s.complement(s.single(keeper))

    def is_matching(dealt: Node) -> Node:
        def holds_one_offered(j: Node) -> Node:
            held = s.bundle(dealt, j)
            return s.all_in(
                held, lambda g: s.all_of(s.member(g, offered), s.all_in(held, partial(s.equal, g)))
            )

        none_kept = s.all_in(offered, lambda g: s.negate(s.member(g, s.bundle(dealt, keeper))))
        all_served = s.all_in(others, lambda j: s.some_in(s.bundle(dealt, j), lambda _: s.TRUE))
        return s.all_of(
            s.is_complete(dealt),
            s.all_in(others, holds_one_offered),
            s.any_of(none_kept, all_served),
        )

    return s.exists(Sort.ALLOCATION, is_matching)


# What builds each axiom, and the sorts that it takes.
AXIOMS: dict[str, tuple[Callable[..., Node], *tuple[tuple[Sort, ...], ...]]] = {
    "witness": (_witness, (_TRUTH,)),
    "instance": (_instance, *[(_TRUTH, sort) for sort in Sort if sort is not _TRUTH]),
    "rewrite": (_rewrite, (_TRUTH, _AGENT, _AGENT), (_TRUTH, _ITEM, _ITEM)),
    "disjoint": (_disjoint, (Sort.ALLOCATION, _ITEM, _AGENT, _AGENT)),
    "asymmetric": (_asymmetric, (_AGENT, _ITEM) * 2),
    "between": (_between, (_AGENT, _ITEM) * 3),
    "strict": (_strict, (_AGENT, _ITEM, _ITEM)),
    "top": (_top, (_AGENT, Sort.ITEMS)),
    "earliest": (_earliest, (_TRUTH,)),
    "pigeonhole": (_pigeonhole, (Sort.AGENTS, _AGENT, _TRUTH)),
    "matching": (_matching, (_AGENT, Sort.ITEMS)),
}
