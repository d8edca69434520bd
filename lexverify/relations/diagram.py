"""The Hasse diagram of a map, as shapes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.optimize import lsq_linear

from lexverify.latex.text import in_capitals
from lexverify.relations.layers import ClassNode, Port, Route, arrange
from lexverify.relations.legend import add_legend
from lexverify.relations.results import RelationMap
from lexverify.relations.shapes import NAME_SIZE, ArrowPath, Box, Label, Measure, Picture, wrapped

_LINE, _PADDING, _FRAME = 12, 6, 6
_ROW_GAP, _NODE_GAP, _BOX_GAP, _ARROW_GAP = 30, 20, 8, 20
_WIDEST_LINE = 150
_CLEARANCE = 4


def draw(found: RelationMap, measure: Measure) -> Picture:
    picture = _Layout(found, measure).picture()
    add_legend(picture, found, measure)
    return picture


class _Layout:
    def __init__(self, found: RelationMap, measure: Measure) -> None:
        self._measure = measure
        self._rows, routes = arrange(found)
        self._inner = [route for route in routes if route.is_inner]
        self._outer = [route for route in routes if not route.is_inner]
        self._lines = {box: self._lines_of(box) for box in found.proved_classes}
        # Each port's outline: first around its node's own centre, then in the picture.
        self._outline: dict[Port, Box] = {}
        self._bands: list[tuple[float, float]] = []
        self._nodes = [node for row in self._rows for node in row]
        for node in self._nodes:
            self._shape(node)
        self._move_into_rows()

    def picture(self) -> Picture:
        every = self._outline.values()
        left, right = min(box.left for box in every), max(box.right for box in every)
        picture = Picture(Box(left, 0, right, self._bands[-1][1]))
        for node in self._nodes:
            if len(node.boxes) > 1:
                picture.boxes.append(self._outline[Port(node)])
            for names in node.boxes:
                box = self._outline[Port(node, names)]
                picture.boxes.append(box)
                first = complex(box.centre.real, box.top + _LINE + 0.5)
                lines = enumerate(self._lines[names])
                picture.labels += (Label(first + at * _LINE * 1j, line) for at, line in lines)
        picture.curves += (*map(self._inner_curve, self._inner), *self._outer_curves())
        return picture

    def _lines_of(self, names: Sequence[str]) -> list[str]:
        first, *others = map(in_capitals, names)
        words = [first, *(f"= {name}" for name in others)]
        return wrapped(words, _WIDEST_LINE / NAME_SIZE, self._measure)

    def _shape(self, node: ClassNode) -> None:
        """Its boxes side by side, and a dashed frame if they are several."""
        inner = [route for route in self._inner if route.ports[0].node is node]
        linked = [{port.box for port in route.ports} for route in inner]
        right = tallest = 0.0
        for at, names in enumerate(node.boxes):
            if at:
                right += _ARROW_GAP if {node.boxes[at - 1], names} in linked else _BOX_GAP
            width = NAME_SIZE * max(map(self._measure, self._lines[names])) + 2 * _PADDING
            half = (_LINE * len(self._lines[names]) + _PADDING) / 2
            self._outline[Port(node, names)] = Box(right, -half, right + width, half)
            right, tallest = right + width, max(tallest, half)
        whole = Box(0, -tallest, right, tallest)
        if len(node.boxes) > 1:
            has_arcs = any(route.boxes_jumped for route in inner)
            whole = whole.grown(_FRAME)._replace(is_solid=False)
            whole = whole._replace(top=whole.top - _FRAME * has_arcs)
        self._outline[Port(node)] = whole
        self._move(node, -right / 2)

    def _move(self, node: ClassNode, by: complex) -> None:
        for port in (Port(node, box) for box in (None, *node.boxes)):
            left, top, right, bottom, is_solid = self._outline[port]
            sides = left + by.real, top + by.imag, right + by.real, bottom + by.imag
            self._outline[port] = Box(*sides, is_solid)

    def _move_into_rows(self) -> None:
        across, top = self._places_across(), 0.0
        for row in self._rows:
            above = max(-self._outline[Port(node)].top for node in row)
            below = max(self._outline[Port(node)].bottom for node in row)
            for node in row:
                self._move(node, complex(across[node], top + above))
            self._bands.append((top, top + above + below))
            top += above + below + _ROW_GAP

    def _places_across(self) -> dict[ClassNode, float]:
        """Make the arrows as upright as can be, by least squares over the gaps in each row."""
        count, index = len(self._nodes), {node: at for at, node in enumerate(self._nodes)}
        # A node's place is the sum of the gaps from its row's start.
        sums, least = np.zeros((count, count)), np.full(count, -np.inf)
        for row in self._rows:
            for node in row:
                sums[index[node], index[row[0]] : index[node] + 1] = 1
            for before, node in pairwise(row):
                halves = self._outline[Port(before)].right - self._outline[Port(node)].left
                least[index[node]] = halves + _NODE_GAP
        # A faint pull to the middle holds what no arrow does.
        terms, wanted = list(0.1 * sums), [0.0] * count
        for start, end in (link for route in self._outer for link in pairwise(route.ports)):
            terms.append(sums[index[start.node]] - sums[index[end.node]])
            wanted.append((self._outline[end].centre - self._outline[start].centre).real)
        gaps = lsq_linear(np.array(terms), wanted, (least, np.inf), method="bvls").x
        return dict(zip(self._nodes, (sums @ gaps).round(2).tolist(), strict=True))

    def _inner_curve(self, route: Route) -> ArrowPath:
        start, end = (self._outline[port] for port in route.ports)
        node, level = route.ports[0].node, start.centre.imag
        ahead = 1 if start.left < end.left else -1
        if not route.boxes_jumped:
            sides = (start.right, end.left) if ahead > 0 else (start.left, end.right)
            return ArrowPath.through([complex(x, level) for x in sides], True)
        x, to = (start.right - 5, end.left + 5) if ahead > 0 else (start.left + 5, end.right - 5)
        over = self._outline[Port(node)].top + 3
        corners = (x, start.top), (x + 9 * ahead, over), (to - 9 * ahead, over), (to, end.top)
        return ArrowPath.through([complex(*corner) for corner in corners], True)

    def _outer_curves(self) -> Iterator[ArrowPath]:
        starts, ends = self._spread(0, 1), self._spread(-1, -2)
        for at, (ports, is_proved) in enumerate(self._outer):
            first, *passed, last = ports
            corners = [complex(starts[at], self._outline[first].bottom)]
            corners.append(complex(starts[at], self._bands[first.node.row][1]))
            for port in passed:
                x = self._outline[port].centre.real
                corners += (complex(x, y) for y in self._bands[port.node.row])
            corners.append(complex(ends[at], self._bands[last.node.row][0]))
            corners.append(complex(ends[at], self._outline[last].top))
            yield ArrowPath.through(self._pulled_tight(corners, first, last), is_proved)

    def _spread(self, end: int, next_to_it: int) -> dict[int, float]:
        """Where each route meets its box: apart from the others, and leaning to where it goes."""
        meeting = defaultdict(list)
        for at, route in enumerate(self._outer):
            towards = self._outline[route.ports[next_to_it]].centre.real
            meeting[self._outline[route.ports[end]]].append((towards, at))
        places = {}
        for box, routes in meeting.items():
            middle, reach = box.centre.real, (box.right - box.left) / 2 - 4
            step = min(10, 2 * reach / len(routes))
            slack = reach - step * (len(routes) - 1) / 2
            lean = 0.25 * (sum(towards for towards, _ in routes) / len(routes) - middle)
            for turn, (_, at) in enumerate(sorted(routes)):
                shift = step * (turn - (len(routes) - 1) / 2)
                places[at] = middle + max(-slack, min(slack, lean)) + shift
        return places

    def _pulled_tight(self, corners: list[complex], *ends: Port) -> list[complex]:
        """Leave out each corner that keeps the arrow clear of nothing."""
        own = [end.node for end in ends]
        others = [Port(node) for node in self._nodes if node.boxes and node not in own]
        others += (Port(n, box) for n, at in ends if at for box in n.boxes if box != at)
        obstacles = [self._outline[port].grown(_CLEARANCE) for port in others]
        corners = list(dict.fromkeys(corners))
        kept, at = corners[:1], 0
        while at < len(corners) - 1:
            ahead = range(len(corners) - 1, at + 1, -1)
            clear = (
                to
                for to in ahead
                if not any(box.is_crossed_by(kept[-1], corners[to]) for box in obstacles)
            )
            at = next(clear, at + 1)
            kept.append(corners[at])
        return kept
