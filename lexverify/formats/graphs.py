"""Undirected graphs: DIMACS, edge lists, graph6 and GraphML."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from lexverify.errors import InputError, LimitError
from lexverify.formats.atomic import PathLike
from lexverify.formats.edge_lists import parse_edge_list
from lexverify.formats.source import Source, read_text
from lexverify.model.rankings import Name, as_name
from lexverify.wording import counted, quoted

MAX_VERTICES = 3_000

# Pairs of names, or each vertex's neighbours. A networkx graph passes for the first.
Edges = Iterable[Iterable[Name]] | Mapping[Any, Iterable[Name]]

_NUMBER = re.compile("[0-9]{1,18}")
_DIMACS_HEADER = r"(?im)^[^\S\n]*+p([^\S\n]++\w++){2}[^\S\n]++\d"


@dataclass(frozen=True)
class Graph:
    """Named vertices, edges as sorted pairs of indices, and the parts if they are known."""

    vertices: tuple[str, ...]
    edges: frozenset[tuple[int, int]]
    parts: tuple[tuple[int, ...], ...] | None = None
    notes: tuple[str, ...] = field(default=(), compare=False)

    @classmethod
    def from_edges(
        cls,
        edges: Edges,
        vertices: Iterable[Name] = (),
        parts: Iterable[Iterable[Name]] | None = None,
    ) -> Self:
        """Build from pairs of names, `{vertex: neighbours}` or a networkx graph.

        Vertices that are all numbers are sorted as numbers.
        """
        given, nodes = _edges_and_nodes(edges)
        vertices = [*vertices, *nodes]
        pairs = [[as_name(end, "each vertex") for end in edge] for edge in given]
        listed = [[as_name(name, "each vertex") for name in part] for part in parts or ()]
        named = [as_name(name, "each vertex") for name in vertices]
        names = list(dict.fromkeys(name for some in (named, *listed, *pairs) for name in some))
        _require_few(len(names))
        if all(map(_NUMBER.fullmatch, names)):
            names.sort(key=int)
        index = {name: vertex for vertex, name in enumerate(names)}
        for pair in pairs:
            if len(pair) != 2 or pair[0] == pair[1]:
                raise InputError(f"The edge {quoted(' '.join(pair))} must join two vertices.")
        ends = [(index[first], index[second]) for first, second in pairs]
        return cls(
            tuple(names),
            frozenset((min(pair), max(pair)) for pair in ends),
            tuple(tuple(index[name] for name in part) for part in listed) or None,
        )

    def adjacent(self, first: int, second: int) -> bool:
        return (min(first, second), max(first, second)) in self.edges


def read_graph(path: PathLike, *, encoding: str | None = None) -> Graph:
    """Read a graph, telling its format from its content."""
    source = read_text(path, encoding=encoding)
    text = source.text.strip()
    if not text:
        raise InputError(f"{source.name} is empty.")
    if text.startswith("<"):
        parse = _parse_graphml
    elif re.search(_DIMACS_HEADER, text) or _suffix(path) == ".col":
        parse = _parse_dimacs
    elif _suffix(path) == ".g6" or re.fullmatch(r"(>>graph6<<)?[?-~]+", text):
        parse = _parse_graph6
    else:
        parse = _parse_edge_list
    try:
        graph = parse(source)
    except InputError as error:
        message = str(error)
        placed = message if message.startswith(source.name) else f"{source.name}: {message}"
        raise type(error)(placed) from None
    return Graph(graph.vertices, graph.edges, graph.parts, source.notes)


def render_graph(graph: Graph | Edges, path: PathLike | None = None) -> str:
    """Write a graph in the format of the path's extension: DIMACS if there is no path."""
    suffix = ".col" if path in (None, "-") else _suffix(path or "")
    if suffix not in _WRITERS:
        raise InputError(f"{path}: name a graph file with one of {', '.join(_WRITERS)}.")
    return _WRITERS[suffix](graph if isinstance(graph, Graph) else Graph.from_edges(graph))


def _edges_and_nodes(given: Any) -> tuple[list[Any], list[Any]]:
    """The edges of whatever stands for a graph, and the vertices that it lists apart from them."""
    if isinstance(given, str | bytes | os.PathLike):
        raise InputError(
            "Expected edges such as [(1, 2), (2, 3)]. For a file, use read_graph(path)."
        )
    if hasattr(given, "nodes") and hasattr(given, "edges"):
        return list(given.edges()), list(given.nodes)
    # A mapping from pairs, such as networkx's view of the edges, is its keys.
    if isinstance(given, Mapping) and not any(isinstance(key, tuple | frozenset) for key in given):
        if any(isinstance(ends, str) or not isinstance(ends, Iterable) for ends in given.values()):
            raise InputError("Give each vertex a list of neighbours, as in {1: [2, 3], 2: [3]}.")
        return [(vertex, end) for vertex, ends in given.items() for end in ends], list(given)
    edges = list(given) if isinstance(given, Iterable) else [None]
    if not all(isinstance(edge, Iterable) for edge in edges):
        raise InputError("Expected a list of edges such as [(1, 2), (2, 3)].")
    return edges, []


def _suffix(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _require_few(vertices: int) -> None:
    if vertices > MAX_VERTICES:
        raise LimitError(f"{vertices:,} vertices is past the limit of {MAX_VERTICES:,} vertices.")


def _parse_dimacs(source: Source) -> Graph:
    declared: list[int] = []
    edges, parts = [], []
    for number, line in source.lines():
        place = f"{source.name}, line {number}"
        kind, *words = line.lower().split()
        is_part = kind == "c" and words[:1] == ["part"] and all(map(_NUMBER.fullmatch, words[1:]))
        if kind[0] in "c#%" and not (is_part and words[1:]):
            continue
        is_header = kind == "p" and words[:1] in (["edge"], ["edges"], ["col"]) and not declared
        numbers = words[1:] if is_header or is_part else words
        fits = is_part or (len(numbers) == 2 and (is_header or (kind == "e" and declared)))
        if not fits or not all(map(_NUMBER.fullmatch, numbers)):
            expected = "e 1 2" if declared else "p edge 9 15"
            raise InputError(f'{place}: expected a line such as "{expected}", not {quoted(line)}.')
        values = list(map(int, numbers))
        if is_header:
            declared = values
            _require_few(values[0])
        elif is_part:
            parts.append(values)
        elif values[0] == values[1] or not all(1 <= end <= declared[0] for end in values):
            raise InputError(
                f"{place}: an edge joins two different vertices from 1 to {declared[0]}."
            )
        else:
            edges.append(values)
    if not declared:
        raise InputError(f'{source.name} has no header line such as "p edge 9 15".')
    graph = Graph.from_edges(edges, range(1, declared[0] + 1), parts)
    if len(graph.vertices) > declared[0]:
        raise InputError(f'A "c part" line names a vertex outside 1 to {declared[0]}.')
    # Some files list each edge in both directions, and count it once or twice.
    if declared[1] not in (len(edges), len(graph.edges)):
        raise InputError(
            f"{counted(declared[1], 'edge')} declared, {len(edges):,} found. "
            "The file may be cut short; if not, correct its header."
        )
    return graph


def _parse_edge_list(source: Source) -> Graph:
    rows = parse_edge_list(source)
    vertices = dict.fromkeys(name for row in rows for name in row)
    return Graph.from_edges((row for row in rows if len(row) == 2), vertices)


def _parse_graph6(source: Source) -> Graph:
    import networkx

    text = source.text.strip().removeprefix(">>graph6<<")
    _require_few(int((12 * len(text)) ** 0.5) - 8)
    try:
        if not re.fullmatch("[?-~]+", text):
            raise ValueError
        graph = networkx.from_graph6_bytes(text.encode())
    except (networkx.NetworkXError, ValueError, IndexError):
        raise InputError("This is not one graph in the graph6 format.") from None
    return Graph.from_edges(((a + 1, b + 1) for a, b in graph.edges), range(1, len(graph) + 1))


def _parse_graphml(source: Source) -> Graph:
    import warnings

    import networkx

    if "<!ENTITY" in source.text:
        raise InputError("GraphML with entity declarations is not read. Remove them.")
    # networkx would read the first graph and drop the others.
    if re.search(r"</graph\s*>\s*<graph[\s>]", source.text):
        raise InputError("The file holds several graphs. Keep one.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The text is already decoded, so a declared encoding no longer applies.
            graph = networkx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*>", "", source.text))
    except Exception as error:  # The parser lets many kinds of error through.
        raise InputError(f"This is not valid GraphML: {error}.") from None
    parts: dict[object, list[str]] = {}
    for name, part in graph.nodes(data="part"):
        parts.setdefault(str(part), []).append(name)
    given = None if list(parts) == ["None"] else parts.values()
    return Graph.from_edges(graph.edges(), graph.nodes, given)


def _render_dimacs(graph: Graph) -> str:
    lines = [
        *(f"c part {' '.join(str(vertex + 1) for vertex in part)}" for part in graph.parts or ()),
        f"p edge {len(graph.vertices)} {len(graph.edges)}",
        *(f"e {first + 1} {second + 1}" for first, second in sorted(graph.edges)),
    ]
    return "\n".join(lines) + "\n"


def _render_edge_list(graph: Graph) -> str:
    alone = set(range(len(graph.vertices))).difference(*graph.edges)
    rows = [*sorted(graph.edges), *((vertex,) for vertex in sorted(alone))]
    return "".join(" ".join(str(vertex + 1) for vertex in row) + "\n" for row in rows)


def _as_networkx(graph: Graph) -> Any:
    import networkx

    converted = networkx.empty_graph(range(1, len(graph.vertices) + 1))
    converted.add_edges_from((first + 1, second + 1) for first, second in sorted(graph.edges))
    for number, part in enumerate(graph.parts or (), 1):
        converted.add_nodes_from((vertex + 1 for vertex in part), part=number)
    return converted


def _render_graph6(graph: Graph) -> str:
    import networkx

    return str(networkx.to_graph6_bytes(_as_networkx(graph), header=False).decode())


def _render_graphml(graph: Graph) -> str:
    import networkx

    return "\n".join(networkx.generate_graphml(_as_networkx(graph))) + "\n"


_WRITERS: dict[str, Callable[[Graph], str]] = {
    ".col": _render_dimacs,
    ".dimacs": _render_dimacs,
    ".edges": _render_edge_list,
    ".txt": _render_edge_list,
    ".g6": _render_graph6,
    ".graphml": _render_graphml,
}
