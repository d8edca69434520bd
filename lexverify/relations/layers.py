"""Putting the classes of a map in rows, the stronger above, so that few arrows cross."""

import random
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from lexverify.relations.results import Arrow, RelationMap

# Sweeps times pieces of arrows, so that a small map gets many fresh starts.
_EFFORT = 2500
_FEWEST_SWEEPS, _MOST_SWEEPS, _SWEEPS_A_START = 3, 90, 3


@dataclass(eq=False)
class ClassNode:
    """A class, as its `boxes` of proved equivalents. One without boxes lets a long arrow pass."""

    boxes: list[tuple[str, ...]] = field(default_factory=list)
    row: int = 0


class Port(NamedTuple):
    """Where an arrow meets a node: at one box, or with None at the whole."""

    node: ClassNode
    box: tuple[str, ...] | None = None


class Route(NamedTuple):
    """An arrow, with a port in each row from its premise to its conclusion."""

    ports: list[Port]
    is_proved: bool

    @property
    def is_inner(self) -> bool:
        return self.ports[0].node is self.ports[-1].node

    @property
    def boxes_jumped(self) -> int:
        """How many boxes stand between the ends of an inner arrow."""
        node, ends = self.ports[0].node, [port.box for port in self.ports]
        first, last = (at for at, box in enumerate(node.boxes) if box in ends)
        return last - first - 1


def arrange(found: RelationMap) -> tuple[list[list[ClassNode]], list[Route]]:
    nodes = [
        ClassNode([b for b in found.proved_classes if b[0] in names]) for names in found.classes
    ]
    port_of = {name: Port(node, box) for node in nodes for box in node.boxes for name in box}

    def route(arrow: Arrow) -> Route:
        ends = [port_of[arrow.premise], port_of[arrow.conclusion]]
        return Route(ends if arrow.all_sizes else [Port(end.node) for end in ends], arrow.all_sizes)

    routes = list(map(route, found.arrows))
    outer = [each for each in routes if not each.is_inner]
    _assign_rows(nodes, [(each.ports[0].node, each.ports[-1].node) for each in outer])
    for ports, _ in outer:
        passing = [ClassNode(row=row) for row in range(ports[0].node.row + 1, ports[-1].node.row)]
        ports[1:1] = map(Port, passing)
        nodes += passing
    rows = [[n for n in nodes if n.row == row] for row in range(max(n.row for n in nodes) + 1)]
    _Untangler(rows, routes).run()
    return rows, routes


def _assign_rows(nodes: Sequence[ClassNode], links: Sequence[tuple[ClassNode, ClassNode]]) -> None:
    """Each node stands before those that it points to."""
    for node in nodes:
        node.row = max((above.row + 1 for above, below in links if below is node), default=0)
    for node in reversed(nodes):
        lower = [below.row for above, below in links if above is node]
        if len(lower) > sum(below is node for _, below in links):
            node.row = min(lower) - 1


class _Untangler:
    """Sugiyama's method: sort each row by its neighbours' places, then swap while that helps."""

    def __init__(self, rows: list[list[ClassNode]], routes: Sequence[Route]) -> None:
        self._rows = rows
        self._inner = [each for each in routes if each.is_inner]
        # The pieces of arrows, by the row in which they start.
        self._links: dict[int, list[tuple[Port, Port]]] = defaultdict(list)
        for ports in (each.ports for each in routes if not each.is_inner):
            for link in pairwise(ports):
                self._links[link[0].node.row].append(link)

    def run(self) -> None:
        tried, chance = [], random.Random(0)
        pieces = sum(map(len, self._links.values()))
        for sweep in range(max(_FEWEST_SWEEPS, min(_MOST_SWEEPS, _EFFORT // (pieces + 1)))):
            if sweep and sweep % _SWEEPS_A_START == 0:
                for nodes in self._rows:
                    nodes.sort(key=lambda _: chance.random())
                    for node in nodes:
                        node.boxes.sort(key=lambda _: chance.random())
            downwards = sweep % 2 == 0
            for row in range(len(self._rows))[:: 1 if downwards else -1]:
                self._sort(row, downwards)
            while sum(map(self._swap_in, range(len(self._rows)))):
                pass
            state = [[(node, list(node.boxes)) for node in row] for row in self._rows]
            tried.append((sum(map(self._cost, range(len(self._rows)))), state))
            if tried[-1][0] == 0:
                break
        for nodes, best in zip(self._rows, min(tried, key=lambda each: each[0])[1], strict=True):
            nodes[:] = [node for node, _ in best]
            for node, boxes in best:
                node.boxes = boxes

    def _place(self, port: Port) -> float:
        node, box = port
        within = 0.5 if box is None else (node.boxes.index(box) + 0.5) / len(node.boxes)
        return (self._rows[node.row].index(node) + within) / len(self._rows[node.row])

    def _sort(self, row: int, downwards: bool) -> None:
        links = [link[::-1] for link in self._links[row - 1]] if downwards else self._links[row]
        centre = {}
        for node in self._rows[row]:
            places = [self._place(far) for near, far in links if near.node is node]
            centre[node] = sum(places) / len(places) if places else self._place(Port(node))
        self._rows[row].sort(key=centre.__getitem__)

    def _swap_in(self, row: int) -> bool:
        start = best = self._cost(row)
        lists: list[list[Any]] = [node.boxes for node in self._rows[row]]
        for members in (self._rows[row], *lists):
            for at in range(len(members) - 1):
                _swap(members, at)
                if (cost := self._cost(row)) < best:
                    best = cost
                else:
                    _swap(members, at)
        return best < start

    def _cost(self, row: int) -> int:
        """The crossings above and below the row, and the boxes that its inner arrows jump over."""
        cost = 0
        for links in (self._links[row - 1], self._links[row]):
            ends = [(self._place(top), self._place(bottom)) for top, bottom in links]
            cost += sum((a[0] - b[0]) * (a[1] - b[1]) < 0 for a, b in combinations(ends, 2))
        return cost + sum(r.boxes_jumped for r in self._inner if r.ports[0].node.row == row)


def _swap(members: list[Any], at: int) -> None:
    members.insert(at, members.pop(at + 1))
