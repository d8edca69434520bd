import random

import pytest

from lexverify.errors import InputError
from lexverify.formats.dimacs import read_formula
from lexverify.formats.graphs import read_graph, render_graph
from lexverify.reductions.generators import generate_sat223, generate_tripartite

SUFFIXES = [".col", ".edges", ".g6", ".graphml"]


def written(tmp_path, text, name="input", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_formula_as_benchmarks_have_it(tmp_path, encoding):
    text = "c one\r\np  cnf 4  2 \r\n 1 -2\r\nc two\r\n\t3 0 -1\r\n2 0 c three\r\n%\r\n0\r\n"
    formula = read_formula(written(tmp_path, text, encoding=encoding))
    assert (formula.variables, formula.clauses) == (4, ((1, -2, 3), (-1, 2)))


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (read_formula, "1 2 0\n", "line 1: expected a header"),
        (read_formula, "p cnf 2 2\n1 2 0\n", "2 clauses declared, 1 found"),
        (read_formula, "p cnf 2 1\n1 3 0\n", "line 2: variable 3"),
        (read_formula, "p cnf 2 1\n1 x 0\n", 'line 2: "x"'),
        (read_formula, "p cnf 99999999999 1\n", "limit"),
        (read_graph, "p edge 3 2\ne 1 2\n", "2 edges declared, 1 found"),
        (read_graph, "p edge 3 1\ne 1 4\n", "line 2"),
        (read_graph, "p edge 3 1\ne 2 2\n", "line 2"),
        (read_graph, "p edge 99999999999 0\n", "limit"),
        (read_graph, "p cnf 3 1\n1 2 0\n", "line 1"),
        (read_graph, "a b\na b c\n", "line 2"),
        (read_graph, "<graphml><graph>", "GraphML"),
        (read_graph, "<graphml><graph></graph>\n<graph></graph></graphml>", "several graphs"),
        (read_graph, "Dxxxxxxx", "graph6"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, read, text, cause):
    with pytest.raises(InputError, match=f"input.*{cause}"):
        read(written(tmp_path, text))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_graphs_survive_every_format(tmp_path, suffix, encoding):
    graph = generate_tripartite(3, density=0.2)
    again = read_graph(written(tmp_path, render_graph(graph, "g" + suffix), encoding=encoding))
    assert (again.vertices, again.edges) == (graph.vertices, graph.edges)
    assert again.parts == (graph.parts if suffix in (".col", ".graphml") else None)


def test_edge_lists_as_other_tools_write_them(tmp_path):
    for text in ['Source,Target\n"x", y\ny,z\n', "# a path\nx y {}\ny  z 0.5\n", "x\ty\nz\ty\n"]:
        graph = read_graph(written(tmp_path, text))
        assert (graph.vertices, graph.edges) == (("x", "y", "z"), {(0, 1), (1, 2)})


def test_damaged_files_are_read_or_clearly_refused(tmp_path):
    rng, refused = random.Random(0), 0
    samples = [(read_graph, render_graph(generate_tripartite(2), "g" + s)) for s in SUFFIXES]
    for read, text in [*samples, (read_formula, generate_sat223(3).to_dimacs())] * 150:
        data = bytearray(text.encode())
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(data) + 1)
            data[at : at + rng.randint(0, 4)] = rng.choices(b'0123456789 \n-pec"<>,\0\xff~', k=2)
        (tmp_path / "input").write_bytes(data)
        try:
            read(tmp_path / "input")
        except InputError as error:
            refused += 1
            assert "input" in str(error)
    assert refused > 300
