"""The terms that a universal is tried on, simplest first, each with its value in a structure."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import product
from typing import Any, NamedTuple

from lexverify.theorems import sentences as s
from lexverify.theorems.branch import Branch
from lexverify.theorems.sentences import MEMBER_OF, SET_OF, Form, Node, Sort
from lexverify.theorems.structure import Structure, given

# The level of the first agent or item, which stands in where a branch has named none.
_UNNAMED = 4


class CandidateTerm(NamedTuple):
    """Most are rejected by their value, so the term is built only on demand."""

    level: int
    value: Any
    term: Callable[[], Node]


def _made(
    value: Any, build: Callable[..., Node], *parts: CandidateTerm, cost: int = 0
) -> CandidateTerm:
    level = cost + sum([part.level for part in parts])
    return CandidateTerm(level, value, lambda: build(*[part.term() for part in parts]))


def _itself(node: Node) -> Node:
    return node


class Candidates:
    def __init__(self, branch: Branch, leaders: dict[Sort, list[Node]], world: Structure) -> None:
        self.world = world
        self._named: dict[Sort, list[CandidateTerm]] = {sort: [] for sort in Sort}
        names = [leaders[sort][at] for sort in leaders for at in world.elements[sort]]
        for name in [*names, *(name for name in branch.names if name.sort not in leaders)]:
            level = branch.names.get(name, _UNNAMED)
            self._named[name.sort].append(
                CandidateTerm(level, world.named[name], partial(_itself, name))
            )
        # The agents whose preferences have come up, as values and by name.
        self.judging = {
            world.named.get(agent)
            for node in (*branch.names, *branch.universals)
            for agent in _judges_in(node)
        }
        for atom in branch.atoms:
            if atom.form is Form.AHEAD:
                self.judging.update([world.named[agent] for agent in atom.args[::2]])
        agents = (name for name in leaders[Sort.AGENT] if name in branch.names)
        self.judges = [name for name in agents if world.named[name] in self.judging]
        self._found: dict[Sort, list[list[CandidateTerm]]] = {sort: [] for sort in Sort}
        self._values: dict[Sort, set[Any]] = {sort: set() for sort in Sort}
        self._plain: dict[Sort, list[CandidateTerm]] = {}

    def levels(self, sort: Sort, least: int) -> list[int]:
        """Those of the agents or items, counted as at least `least`."""
        return sorted({max(least, each.level) for each in self._named[sort]})

    def settle(self, level: int) -> None:
        self.world.settled = {
            sort: [each.value for each in self._named[sort] if each.level <= level]
            for sort in SET_OF
        }

    def at(self, sort: Sort, level: int) -> list[CandidateTerm]:
        """Those of this level whose value no simpler one has."""
        found, values = self._found[sort], self._values[sort]
        while len(found) <= level:
            found.append([])
            for candidate in self._all(sort, len(found) - 1):
                if candidate.value not in values:
                    values.add(candidate.value)
                    found[-1].append(candidate)
        return found[level] if level >= 0 else []

    def _all(self, sort: Sort, level: int) -> Iterator[CandidateTerm]:
        yield from (each for each in self._named[sort] if each.level == level)
        if sort in MEMBER_OF:
            yield from self._sets(sort, level)
        elif sort is Sort.ALLOCATION:
            yield from self._allocations(level)

    def _tuples(
        self, level: int, *pools: list[CandidateTerm]
    ) -> Iterator[tuple[CandidateTerm, ...]]:
        """One from each pool, with levels that add up to this one."""
        self.world.spend(1 + len(pools[0]) // 8)
        for first in pools[0]:
            if len(pools) > 1 and first.level <= level:
                for rest in self._tuples(level - first.level, *pools[1:]):
                    yield first, *rest
            elif first.level == level:
                self.world.spend(2)
                yield (first,)

    def _plain_sets(self, sort: Sort) -> list[CandidateTerm]:
        if sort not in self._plain:
            sets = self._plain[sort] = [
                *self._named[sort],
                _made(-1, partial(s.every, sort)),
                _made(0, partial(s.zero, sort)),
                *[_made(1 << each.value, s.single, each) for each in self._named[MEMBER_OF[sort]]],
            ]
            if sort is Sort.ITEMS:
                pairs = product(self._named[Sort.ALLOCATION], self._named[Sort.AGENT])
                sets += [_made(b.value[j.value], s.bundle, b, j) for b, j in pairs]
        return self._plain[sort]

    def _sets(self, sort: Sort, level: int) -> Iterator[CandidateTerm]:
        plain = self._plain_sets(sort)
        yield from (each for each in plain if each.level == level)
        for x, y in self._tuples(level - 2, plain, plain):
            yield _made(x.value | y.value, s.unite, x, y, cost=2)
            yield _made(x.value & ~y.value, s.without, x, y, cost=2)

    def _allocations(self, level: int) -> Iterator[CandidateTerm]:
        agents, bases = self._named[Sort.AGENT], self._named[Sort.ALLOCATION]
        judges = [agent for agent in agents if agent.value in self.judging] or agents
        sets, nothing = self._plain_sets(Sort.ITEMS), (0,) * len(self.world.places)
        if not level:
            yield _made(nothing, partial(s.zero, Sort.ALLOCATION))
        for (j,) in self._tuples(level - 1, agents):
            yield _made(given(nothing, -1, j.value), _all_to, j, cost=1)
        for x, i, j in self._tuples(level - 1, sets, agents, agents):
            value = given(given(nothing, -1, j.value), x.value, i.value)
            yield _made(value, _split, x, i, j, cost=1)
        for b, x, i, j in self._tuples(level - 1, bases, sets, judges, agents):
            value = given(given(b.value, b.value[i.value], j.value), x.value, i.value)
            yield _made(value, _exchange, b, x, i, j, cost=1)
        for b, x, j in self._tuples(level - 1, bases, sets, agents):
            yield _made(given(b.value, x.value, j.value), s.give, b, x, j, cost=1)
        for b, x, i, y, j in self._tuples(level - 6, bases, sets, agents, sets, agents):
            value = given(given(b.value, x.value, i.value), y.value, j.value)
            yield _made(value, _two_moves, b, x, i, y, j, cost=6)


@lru_cache(maxsize=4096)
def _judges_in(node: Node) -> frozenset[Node]:
    if node.form is Form.WITNESS:
        return frozenset()
    own = node.args[:1] if node.form in (Form.TOP, Form.AHEAD) and not node.args[0].free else ()
    return frozenset(own).union(*map(_judges_in, node.args))


def _all_to(agent: Node) -> Node:
    return s.give(s.zero(Sort.ALLOCATION), s.every(Sort.ITEMS), agent)


def _split(items: Node, agent: Node, other: Node) -> Node:
    return s.give(_all_to(other), items, agent)


def _exchange(base: Node, items: Node, agent: Node, other: Node) -> Node:
    """The agent holds just these items, and the other gets what it gives up."""
    return _two_moves(base, s.bundle(base, agent), other, items, agent)


def _two_moves(base: Node, first: Node, taker: Node, second: Node, next_taker: Node) -> Node:
    return s.give(s.give(base, first, taker), second, next_taker)
