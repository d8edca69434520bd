"""Seeded inputs for the reductions."""

from collections.abc import Sequence
from itertools import combinations, count, product
from random import Random

from lexverify.errors import InputError, require_choice
from lexverify.formats.dimacs import Formula
from lexverify.formats.graphs import Graph
from lexverify.limits import require_within
from lexverify.reductions.normalize import Clause, spread_out
from lexverify.reductions.tripartite import Triangle, triangle_partition, triangles

FORMULA_KINDS = ("random", "satisfiable", "unsatisfiable")
GRAPH_KINDS = ("random", "planted", "none")

_MOST_VARIABLES = 300_000
_LARGEST_Q = 100
# Unsatisfiable, with each literal twice, but with repeats inside its clauses.
_CONTRADICTION = [(1, 2, 2), (1, -2, -2), (-1, 3, 3), (-1, -3, -3)]
_LEAST_UNSATISFIABLE = 15


def generate_sat223(variables: int, kind: str = "random", *, seed: int = 0) -> Formula:
    """A (2/2/3) formula that is "random", "satisfiable" or "unsatisfiable"."""
    require_choice(kind, FORMULA_KINDS, "kind")
    least = _LEAST_UNSATISFIABLE if kind == "unsatisfiable" else 3
    if not isinstance(variables, int) or variables < least or variables % 3:
        raise InputError(f"The number of variables must be a multiple of 3, from {least}.")
    require_within(variables, _MOST_VARIABLES, "variables")
    rng = Random(seed)
    if kind == "unsatisfiable":
        clauses = _grown_contradiction(variables, rng)
    else:
        clauses = _dealt_clauses(variables, rng, planted=kind == "satisfiable")
    renamed = [v * rng.choice((1, -1)) for v in rng.sample(range(1, variables + 1), variables)]
    rng.shuffle(clauses)
    disguised = ([renamed[x - 1] if x > 0 else -renamed[-x - 1] for x in c] for c in clauses)
    return Formula(variables, tuple(tuple(sorted(clause, key=abs)) for clause in disguised))


def _dealt_clauses(variables: int, rng: Random, planted: bool) -> list[Clause]:
    """Deal the occurrences into threes, then swap until each is a clause. All-true is planted."""
    slots = [sign * v for v in range(1, variables + 1) for sign in (1, 1, -1, -1)]
    rng.shuffle(slots)

    def is_bad(slot: int) -> bool:
        clause = slots[slot - slot % 3 : slot - slot % 3 + 3]
        return len(set(map(abs, clause))) < 3 or (planted and max(clause) < 0)

    suspects = list(range(0, len(slots), 3))
    while suspects:
        start = suspects.pop()
        if is_bad(start):
            here, there = start - start % 3 + rng.randrange(3), rng.randrange(len(slots))
            slots[here], slots[there] = slots[there], slots[here]
            suspects += [here, there]
    return [tuple(slots[start : start + 3]) for start in range(0, len(slots), 3)]


def _grown_contradiction(variables: int, rng: Random) -> list[Clause]:
    """Replace clauses by equivalent blocks: first those with repeats, then random ones."""
    fresh = count(4)
    clauses = [new for clause in _CONTRADICTION for new in spread_out(clause, fresh)]
    for _ in range((variables - _LEAST_UNSATISFIABLE) // 3):
        at = rng.randrange(len(clauses))
        clauses[at], *rest = spread_out(clauses[at], fresh)
        clauses += rest
    return clauses


def generate_tripartite(
    q: int, kind: str = "random", *, density: float = 0.5, seed: int = 0
) -> Graph:
    """A graph with three parts of q vertices, and each edge between parts with chance `density`.

    "planted" adds a partition into triangles. "none" removes edges until there is none.
    """
    require_choice(kind, GRAPH_KINDS, "kind")
    if not isinstance(q, int) or q < 1 or not 0 <= density <= 1:
        raise InputError("q must be a whole number from 1, and the density between 0 and 1.")
    require_within(q, _LARGEST_Q, "vertices in a part")
    rng = Random(seed)
    parts = tuple(tuple(range(start, start + q)) for start in (0, q, 2 * q))
    possible = [pair for one, other in combinations(parts, 2) for pair in product(one, other)]
    edges = {pair for pair in possible if rng.random() < density}
    if kind == "planted":
        for triangle in zip(*(rng.sample(part, q) for part in parts), strict=True):
            edges.update(combinations(triangle, 2))
    graph = Graph(tuple(str(v) for v in range(1, 3 * q + 1)), frozenset(edges), parts)
    while kind == "none" and (partition := triangle_partition(graph)):
        graph = Graph(graph.vertices, graph.edges - {_side_to_cut(graph, partition, rng)}, parts)
    return graph


def _side_to_cut(graph: Graph, partition: Sequence[Triangle], rng: Random) -> tuple[int, int]:
    """Prefer a side whose loss leaves every vertex in a triangle, so that the no is not plain."""
    every = triangles(graph)
    sides = [side for triangle in partition for side in combinations(triangle, 2)]
    rng.shuffle(sides)
    for a, b in sides:
        covered = {
            v for triangle in every if not (a in triangle and b in triangle) for v in triangle
        }
        if len(covered) == len(graph.vertices):
            return a, b
    return sides[0]
