"""Where to try the axioms that rest on finiteness. No finite structure can ask for them."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import Step
from lexverify.theorems.branch import Branch
from lexverify.theorems.sentences import Form, Node, Sort


class Lemma(NamedTuple):
    level: int
    step: Step
    names: tuple[Node, ...]


def lemmas_for(branch: Branch) -> Iterator[Lemma]:
    levels = branch.names
    allocations = [name for name in levels if name.sort is Sort.ALLOCATION]
    judges = dict.fromkeys(name.args[0] for name in levels if name.form is Form.TOP)
    across = any(a.form is Form.AHEAD and a.args[0] is not a.args[2] for a in branch.atoms)
    for first, second in permutations(allocations, 2):
        level = levels[first] + levels[second]
        if across:
            for axiom in ("earliest", "latest"):
                yield Lemma(level + 2, Step(axiom, (_moved(first, second),)), (first, second))
        group = _parts_of(first)
        if group is None:
            continue
        for judge in judges:
            step = Step("pigeonhole", (group, _holds_best(judge, first, second)))
            yield Lemma(level + levels[judge] + 2, step, (first, second, judge))


@lru_cache(maxsize=256)
def _moved(before: Node, after: Node) -> Node:
    """The pairs of an agent and an item that it loses."""
    return s.exists(
        Sort.AGENT,
        lambda i: s.some_in(s.without(s.bundle(before, i), s.bundle(after, i)), lambda _: s.TRUE),
    )


@lru_cache(maxsize=256)
def _holds_best(judge: Node, parts: Node, allocation: Node) -> Node:
    """The pairs of a part and the agent who holds the best of what the judge lacks of it."""

    def sits(part: Node, holder: Node) -> Node:
        lacking = s.without(s.bundle(parts, part), s.bundle(allocation, judge))
        return s.member(s.top(judge, lacking), s.intersect(lacking, s.bundle(allocation, holder)))

    return s.exists(Sort.AGENT, lambda p: s.exists(Sort.AGENT, lambda j: sits(p, j)))


@lru_cache(maxsize=256)
def _parts_of(allocation: Node) -> Node | None:
    """The agents among whom a witness is said to deal items, as a set."""
    node = allocation.args[0].args[1]
    pending = [node]
    for node in pending:
        if node.form is Form.EXISTS and node.args[0].sort is Sort.AGENT:
            parts = node.args[1].args if node.args[1].form is Form.AND else ()
            guards = [part for part in parts if part.free == node.args[0].free]
            return s.binder(Form.SUCH_THAT, node.args[0], s.all_of(*guards))
        pending += node.args[-1:] if node.form is not Form.AND else node.args[:1] + node.args[1:]
    return None
