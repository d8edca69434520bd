"""Graph problems that the triangle reduction starts from, solved on the graph itself."""

from collections.abc import Sequence
from itertools import combinations

from lexverify.errors import InputError
from lexverify.formats.graphs import Graph
from lexverify.logic.clauses import Clauses
from lexverify.solvers.sat import SatSolver
from lexverify.wording import counted, listing, quoted

Parts = tuple[tuple[int, ...], ...]
Triangle = tuple[int, int, int]


def third_of(graph: Graph) -> int:
    """The paper's q."""
    if not graph.vertices or len(graph.vertices) % 3:
        raise InputError(
            f"The graph has {counted(len(graph.vertices), 'vertex', 'vertices')}, so it has no "
            "balanced tripartition: the number must be a positive multiple of 3."
        )
    return len(graph.vertices) // 3


def balanced_parts(graph: Graph) -> Parts:
    """Return three independent sets of equal size: the graph's own, or found by search."""
    q = third_of(graph)
    if graph.parts is not None:
        if fault := _parts_fault(graph, graph.parts):
            raise InputError(f"The given parts are no balanced tripartition: {fault}.")
        return graph.parts
    in_order = tuple(tuple(range(start, start + q)) for start in (0, q, 2 * q))
    found = in_order if _parts_fault(graph, in_order) is None else _colouring(graph, q)
    if found is None:
        raise InputError(f"The graph has no balanced tripartition: {_why_none(graph, q)}.")
    return found


def _parts_fault(graph: Graph, parts: Parts) -> str | None:
    q = len(graph.vertices) // 3
    if [len(part) for part in parts] != [q] * 3 or len(set().union(*parts)) < 3 * q:
        return f"there must be three parts, each with {q} of the vertices"
    for part in parts:
        for first, second in combinations(part, 2):
            if graph.adjacent(first, second):
                ends = quoted(graph.vertices[first]), quoted(graph.vertices[second])
                return f"{ends[0]} and {ends[1]} are adjacent but in one part"
    return None


def _colouring(graph: Graph, most: int) -> Parts | None:
    """Three independent sets that cover the graph, each of at most `most` vertices."""
    cnf = Clauses()
    colours = [[cnf.variable("a vertex is in a part") for _ in range(3)] for _ in graph.vertices]
    cnf.add(colours[0][0])
    for choices in colours:
        cnf.exactly_one(choices)
    for part in zip(*colours, strict=True):
        cnf.at_most(most, part)
        for first, second in sorted(graph.edges):
            cnf.add(-part[first], -part[second])
    with SatSolver(cnf.clauses) as sat:
        if not sat.solve():
            return None
        true = sat.true_variables()
    parts = zip(*colours, strict=True)
    return tuple(sorted(tuple(v for v, x in enumerate(part) if x in true) for part in parts))


def _why_none(graph: Graph, q: int) -> str:
    if _colouring(graph, 3 * q) is not None:
        return f"it can be coloured with three colours, but never with {q} vertices of each"
    for triangle in triangles(graph):
        for fourth in range(triangle[-1] + 1, 3 * q):
            if all(graph.adjacent(vertex, fourth) for vertex in triangle):
                clique = listing(graph.vertices[vertex] for vertex in (*triangle, fourth))
                return f"the vertices {clique} are all adjacent, so three colours are too few"
    return "it cannot be coloured with three colours"


def triangles(graph: Graph) -> list[Triangle]:
    later: list[set[int]] = [set() for _ in graph.vertices]
    for first, second in graph.edges:
        later[first].add(second)
    return sorted((a, b, c) for a, b in graph.edges for c in later[a] & later[b])


def triangle_partition(graph: Graph) -> Sequence[Triangle] | None:
    """Cover every vertex by exactly one triangle, if that can be done."""
    cnf = Clauses()
    chosen = {triangle: cnf.variable("a triangle is chosen") for triangle in triangles(graph)}
    covering: list[list[int]] = [[] for _ in graph.vertices]
    for triangle, variable in chosen.items():
        for vertex in triangle:
            covering[vertex].append(variable)
    for variables in covering:
        cnf.exactly_one(variables)
    with SatSolver(cnf.clauses) as sat:
        if not sat.solve():
            return None
        true = sat.true_variables()
    return [triangle for triangle, variable in chosen.items() if variable in true]
