"""Where to try the axioms that rest on finiteness. No finite structure can ask for them."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.branch import Branch
from lexverify.theorems.sentences import Form, Node, Sort


class Lemma(NamedTuple):
    """A step, and the names that it is about."""

    kind: str
    level: int
    step: AxiomUse
    names: tuple[Node, ...]


class _Split(NamedTuple):
    """How a formula uses an allocation as a partition: the `part` that each `holder` names."""

    holders: Node
    holder: Node
    part: Node


def lemmas_for(branch: Branch, judges: list[Node]) -> Iterator[Lemma]:
    """`judges` are the agents whose preferences have come up."""

    def lemma(kind: str, cost: int, step: AxiomUse, *names: Node) -> Lemma:
        return Lemma(kind, cost + sum([branch.names[name] for name in names]), step, names)

    named = [name for name in branch.names if name.sort is Sort.ALLOCATION]
    partitions = [name for name in named if _split_in(name.args[0])]
    allocations = [name for name in named if name not in partitions]
    if any(atom.form is Form.AHEAD and atom.args[0] is not atom.args[2] for atom in branch.atoms):
        for names in permutations(allocations, 2):
            yield lemma("earliest", 2, AxiomUse("earliest", (_lost(*names),)), *names)
    for judge in judges[:1]:
        yield lemma("top", 0, AxiomUse("top", (judge, s.every(Sort.ITEMS))), judge)
        for names in combinations(allocations, 2):
            yield lemma("top", 0, AxiomUse("top", (judge, _moved(*names))), judge, *names)
        for parts in partitions:
            if (split := _split_in(parts.args[0])) and split.part.form is Form.INTERSECT:
                yield lemma("top", 0, AxiomUse("top", (judge, split.part.args[1])), judge, parts)
    for judge, allocation in product(judges, allocations):
        for parts in partitions:
            step = _pigeonhole(judge, allocation, parts)
            kind = "pigeonhole" if allocation is allocations[0] else "pigeonhole elsewhere"
            yield lemma(kind, 2, step, judge, allocation, parts)
        if any(map(_split_in, branch.universals)) and allocation is allocations[0]:
            yield lemma("matching", 0, _matching(judge, allocation), judge, allocation)


@lru_cache(maxsize=256)
def _lost(before: Node, after: Node) -> Node:
    """The pairs of an agent and an item that it loses."""
    return s.exists(
        Sort.AGENT,
        lambda i: s.some_in(s.without(s.bundle(before, i), s.bundle(after, i)), lambda _: s.TRUE),
    )


@lru_cache(maxsize=256)
def _moved(before: Node, after: Node) -> Node:
    """The items that change hands."""

    def moves(item: Node, agent: Node) -> Node:
        return s.member(item, s.differ(s.bundle(before, agent), s.bundle(after, agent)))

    return s.such_that(Sort.ITEM, lambda g: s.exists(Sort.AGENT, lambda j: moves(g, j)))


@lru_cache(maxsize=256)
def _pigeonhole(judge: Node, allocation: Node, parts: Node) -> AxiomUse:
    """Each part goes to the agent who holds the top of what the judge lacks of it."""
    split = _split_in(parts.args[0])
    assert split is not None
    part = s.substituted(split.part, parts.args[0].args[0], parts)

    def sits(pigeon: Node, hole: Node) -> Node:
        lacking = s.without(s.substituted(part, split.holder, pigeon), s.bundle(allocation, judge))
        return s.member(s.top(judge, lacking), s.intersect(lacking, s.bundle(allocation, hole)))

    pairs = s.exists(Sort.AGENT, lambda p: s.exists(Sort.AGENT, lambda j: sits(p, j)))
    return AxiomUse("pigeonhole", (split.holders, judge, pairs))


@lru_cache(maxsize=256)
def _matching(judge: Node, allocation: Node) -> AxiomUse:
    """The others get one each of the items that matter more than all that the judge holds."""
    own = s.bundle(allocation, judge)
    top = s.top(judge, own)
    greater = s.such_that(
        Sort.ITEM, lambda g: s.implies(s.member(top, own), s.ahead(judge, g, judge, top))
    )
    return AxiomUse("matching", (judge, greater))


@lru_cache(maxsize=4096)
def _split_in(existential: Node) -> _Split | None:
    """An allocation is a partition if its bundles are compared, but never by their holders."""
    bound, body = existential.args
    if bound.sort is not Sort.ALLOCATION:
        return None
    below = _open_nodes(body)
    judges = [node.args[0] for node in below if node.form is Form.TOP]
    if any(s.bundle(bound, judge) in below for judge in judges):
        return None
    for loop in below:
        if loop.form is Form.EXISTS and loop.args[0].sort is Sort.AGENT:
            holder, inner = loop.args[0], _open_nodes(loop.args[1])
            held, allowed = s.bundle(bound, holder), bound.free | holder.free
            if held in inner and any(node.form is Form.TOP for node in inner):
                demands = loop.args[1].args if loop.args[1].form is Form.AND else ()
                guard = s.all_of(*[each for each in demands if each.free == holder.free])
                # A part is a bundle cut down to the items that are split, unless those are all.
                users = [node for node in inner if held in node.args]
                is_cut = [(user.form, user.free) for user in users] == [(Form.INTERSECT, allowed)]
                part = users[0] if is_cut else held
                return _Split(s.binder(Form.SUCH_THAT, holder, guard), holder, part)
    return None


def _open_nodes(root: Node) -> dict[Node, None]:
    """Those under this one that have a free variable, leftmost first."""
    pending, found = [root], dict[Node, None]()
    while pending:
        node = pending.pop()
        if node.free and node not in found:
            found[node] = None
            pending += reversed(node.args)
    return found
