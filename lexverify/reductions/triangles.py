"""Theorem 4: Partition Into Triangles reduces to the existence of an EFk+RM allocation."""

from collections.abc import Iterable
from itertools import combinations
from math import comb

from lexverify.errors import InputError
from lexverify.formats.graphs import Graph
from lexverify.limits import require_instance_size
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.rankings import Name, find_name
from lexverify.reductions.reduction import Reduction, leading, rank_rows
from lexverify.reductions.tripartite import balanced_parts, third_of, triangle_partition
from lexverify.wording import listing


def reduce_triangles(graph: Graph | Iterable[Iterable[Name]], k: int = 1) -> "TriangleReduction":
    """Build the paper's EFk instance for a balanced tripartite graph, or a list of its edges."""
    if type(k) is not int or k < 1:
        raise InputError(f"k must be a whole number from 1, not {k!r}.")
    return TriangleReduction(graph if isinstance(graph, Graph) else Graph.from_edges(graph), k)


class TriangleReduction(Reduction[list[list[str]]]):
    """A solution is a list of triangles.

    `good_of` names the main good of each vertex, and `selectors_of` each main agent's selectors.
    """

    def __init__(self, graph: Graph, k: int) -> None:
        self.graph = graph
        self.properties = f"ef{k}+rm"
        self._k = k
        self._q = q = third_of(graph)
        self._group_size = (k + 2) * q + 1
        non_edges = comb(3 * q, 2) - len(graph.edges)
        dummies = non_edges * self._group_size
        require_instance_size(q + dummies, (k + 2) * q + dummies, q + non_edges)
        self._vertices = [vertex for part in balanced_parts(graph) for vertex in part]
        main_goods = [f"{letter}{i}" for letter in "WXY" for i in range(1, q + 1)]
        names = [graph.vertices[vertex] for vertex in self._vertices]
        self.good_of = dict(zip(names, main_goods, strict=True))
        self.selectors_of = {
            f"a{agent}": [f"S^{agent}_{number}" for number in range(1, k)]
            for agent in range(1, q + 1)
        }
        self._dummies = [
            f"^{group}_{member}"
            for group in range(1, non_edges + 1)
            for member in range(1, self._group_size + 1)
        ]
        self.instance = self._build()

    def _non_edges(self) -> list[tuple[int, int]]:
        """Pairs of places in W, X, Y whose vertices are not adjacent."""
        pairs = combinations(range(3 * self._q), 2)
        vertices = self._vertices
        return [(i, j) for i, j in pairs if not self.graph.adjacent(vertices[i], vertices[j])]

    def _build(self) -> Instance:
        q, k, size = self._q, self._k, self._group_size
        # The goods stand in the paper's reference order.
        goods = [name for names in self.selectors_of.values() for name in names]
        selectors = list(range(len(goods)))
        goods += [*self.good_of.values(), *(f"D{index}" for index in self._dummies)]
        heads = [leading(selectors[i * (k - 1) :] + selectors[: i * (k - 1)]) for i in range(q)]
        row_of = list(range(q))
        for group, pair in enumerate(self._non_edges()):
            first = (k + 2) * q + group * size
            *own, last = range(first, first + size)
            row_of += [len(heads)] * size
            heads.append(leading([*own, *(len(selectors) + i for i in pair), *selectors, last]))
        agents = list(self.selectors_of) + [f"d{index}" for index in self._dummies]
        return Instance.from_ranks(rank_rows(heads, len(goods)), agents, goods, row_of=row_of)

    def solve_source(self) -> list[list[str]] | None:
        found = triangle_partition(self.graph)
        return None if found is None else [[self.graph.vertices[v] for v in t] for t in found]

    def _require_solution(self, solution: list[list[str]]) -> None:
        index = {name: vertex for vertex, name in enumerate(self.graph.vertices)}
        covered: list[int] = []
        for names in solution:
            corners = [find_name(name, index, "vertex") for name in names]
            sides = (self.graph.adjacent(*pair) for pair in combinations(corners, 2))
            if len(corners) != 3 or not all(sides):
                raise InputError(f"These vertices are no triangle: {listing(map(str, names))}.")
            covered += corners
        if sorted(covered) != list(index.values()):
            raise InputError("The triangles do not cover every vertex exactly once.")

    def _forward(self, solution: list[list[str]]) -> dict[str, list[str]]:
        bundles = {f"d{index}": [f"D{index}"] for index in self._dummies}
        for (agent, selectors), triangle in zip(self.selectors_of.items(), solution, strict=True):
            bundles[agent] = selectors + [self.good_of[str(v)] for v in triangle]
        return bundles

    def _backward(self, allocation: Allocation) -> list[list[str]]:
        vertex_of = {good: vertex for vertex, good in self.good_of.items()}
        bundles = (allocation[agent] for agent in self.selectors_of)
        return [[vertex_of[good] for good in bundle if good in vertex_of] for bundle in bundles]
