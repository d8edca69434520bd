"""The terms that a universal is tried on, simplest first, each with its value in a structure."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from lexverify.theorems import sentences as s
from lexverify.theorems.branch import Branch
from lexverify.theorems.sentences import MEMBER_OF, Form, Node, Sort
from lexverify.theorems.structure import Structure, given


class Candidate(NamedTuple):
    """Most are rejected by their value, so the term is built only on demand."""

    level: int
    value: Any
    term: Callable[[], Node]


def _made(cost: int, value: Any, build: Callable[..., Node], *parts: Candidate) -> Candidate:
    level = cost + sum([part.level for part in parts])
    return Candidate(level, value, lambda: build(*[part.term() for part in parts]))


def _itself(node: Node) -> Node:
    return node


class Candidates:
    def __init__(self, branch: Branch, leaders: dict[Sort, list[Node]], world: Structure) -> None:
        self._world = world
        self._named: dict[Sort, list[Candidate]] = {sort: [] for sort in Sort}
        names = [leaders[sort][at] for sort in leaders for at in world.elements[sort]]
        for name in [*names, *(name for name in branch.names if name.sort not in leaders)]:
            known = Candidate(branch.names.get(name, 0), world.named[name], partial(_itself, name))
            self._named[name.sort].append(known)
        # The agents whose preferences have come up.
        self.judges = {world.named[name.args[0]] for name in branch.names if name.form is Form.TOP}
        for atom in branch.atoms:
            if atom.form is Form.AHEAD:
                self.judges.update(world.named[agent] for agent in atom.args[::2])
        self._found: dict[tuple[Sort, int], list[Candidate]] = {}
        self._values: dict[Sort, set[Any]] = {sort: set() for sort in Sort}

    def at(self, sort: Sort, level: int) -> list[Candidate]:
        """Those of this level whose value no simpler one has."""
        if level < 0:
            return []
        if (sort, level) not in self._found:
            self.at(sort, level - 1)
            found = self._found[sort, level] = []
            for candidate in self._all(sort, level):
                self._world.work += 1
                if candidate.value not in self._values[sort]:
                    self._values[sort].add(candidate.value)
                    found.append(candidate)
        return self._found[sort, level]

    def _all(self, sort: Sort, level: int) -> Iterator[Candidate]:
        yield from (each for each in self._named[sort] if each.level == level)
        if sort in MEMBER_OF:
            yield from self._sets(sort, level)
        elif sort is Sort.ALLOCATION:
            yield from self._allocations(level)

    def _tuples(self, level: int, *pools: list[Candidate]) -> Iterator[tuple[Candidate, ...]]:
        """One from each pool, with levels that add up to this one."""
        for first in pools[0]:
            if len(pools) == 1:
                if first.level == level:
                    yield (first,)
            elif first.level <= level:
                for rest in self._tuples(level - first.level, *pools[1:]):
                    yield first, *rest

    def _plain_sets(self, sort: Sort) -> list[Candidate]:
        elements = self._named[MEMBER_OF[sort]]
        sets = [
            *self._named[sort],
            Candidate(0, -1, partial(s.every, sort)),
            Candidate(0, 0, partial(s.zero, sort)),
            *[_made(0, 1 << each.value, s.single, each) for each in elements],
        ]
        if sort is Sort.ITEMS:
            pairs = product(self._named[Sort.ALLOCATION], self._named[Sort.AGENT])
            sets += [_made(0, b.value[j.value], s.bundle, b, j) for b, j in pairs]
        return sets

    def _sets(self, sort: Sort, level: int) -> Iterator[Candidate]:
        plain = self._plain_sets(sort)
        yield from (each for each in plain if each.level == level)
        for x, y in self._tuples(level - 2, plain, plain):
            yield _made(2, x.value | y.value, s.unite, x, y)
            yield _made(2, x.value & ~y.value, s.without, x, y)

    def _allocations(self, level: int) -> Iterator[Candidate]:
        agents, bases = self._named[Sort.AGENT], self._named[Sort.ALLOCATION]
        judges = [agent for agent in agents if agent.value in self.judges] or agents
        sets = self._plain_sets(Sort.ITEMS)
        nothing = (0,) * len(self._world.places)
        if not level:
            yield Candidate(0, nothing, partial(s.zero, Sort.ALLOCATION))
        for (j,) in self._tuples(level - 1, agents):
            yield _made(1, given(nothing, -1, j.value), _all_to, j)
        for x, i, j in self._tuples(level - 1, sets, agents, agents):
            value = given(given(nothing, -1, j.value), x.value, i.value)
            yield _made(1, value, _split, x, i, j)
        for b, x, i, j in self._tuples(level - 1, bases, sets, judges, agents):
            value = given(given(b.value, b.value[i.value], j.value), x.value, i.value)
            yield _made(1, value, _exchange, b, x, i, j)
        for b, x, j in self._tuples(level - 1, bases, sets, agents):
            yield _made(1, given(b.value, x.value, j.value), s.give, b, x, j)
        for b, x, i, y, j in self._tuples(level - 4, bases, sets, agents, sets, agents):
            value = given(given(b.value, x.value, i.value), y.value, j.value)
            yield _made(4, value, _two_moves, b, x, i, y, j)


def _all_to(agent: Node) -> Node:
    return s.give(s.zero(Sort.ALLOCATION), s.every(Sort.ITEMS), agent)


def _split(items: Node, agent: Node, other: Node) -> Node:
    return s.give(_all_to(other), items, agent)


def _exchange(base: Node, items: Node, agent: Node, other: Node) -> Node:
    """The agent holds just these items, and the other gets what it gives up."""
    return _two_moves(base, s.bundle(base, agent), other, items, agent)


def _two_moves(base: Node, first: Node, taker: Node, second: Node, next_taker: Node) -> Node:
    return s.give(s.give(base, first, taker), second, next_taker)
