"""What a Python user is likely to pass either works or is refused with its cure."""

from pathlib import Path

import networkx
import pytest

from lexverify import Formula, Graph, InputError, render_graph, write_allocation


def test_a_graph_in_any_usual_form():
    graph = networkx.Graph({1: [2], 2: [3], 4: []})
    expected = Graph.from_edges([(1, 2), (2, 3)], [4])
    for given in graph, networkx.MultiGraph(graph), graph.adj, {1: [2], 2: {1, 3}, 4: []}:
        assert Graph.from_edges(given) == expected
    assert Graph.from_edges(graph.edges, [4]) == expected
    assert render_graph([(1, 2)], "g.col") == "p edge 2 1\ne 1 2\n"


@pytest.mark.parametrize(
    ("build", "given", "cure"),
    [
        (Graph.from_edges, "graph.col", "read_graph"),
        (Graph.from_edges, [1, 2], "list of edges"),
        (Graph.from_edges, None, "list of edges"),
        (Graph.from_edges, {1: 2}, "list of neighbours"),
        (Formula.from_clauses, "formula.cnf", "read_formula"),
        (Formula.from_clauses, Path("formula.cnf"), "read_formula"),
        (Formula.from_clauses, [1, -2], "list of clauses"),
    ],
)
def test_other_arguments_are_refused(build, given, cure):
    with pytest.raises(InputError, match=cure):
        build(given)


def test_bundles_need_their_instance(tmp_path):
    with pytest.raises(InputError, match=r"Allocation\.from_bundles"):
        write_allocation({"A": ["a"]}, tmp_path / "al.json")
    assert not list(tmp_path.iterdir())
