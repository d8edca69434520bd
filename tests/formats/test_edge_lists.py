import pytest

from lexverify.errors import InputError
from lexverify.formats.graphs import read_graph


@pytest.fixture
def edges(tmp_path):
    def edges(text):
        (tmp_path / "g.csv").write_text(text)
        graph = read_graph(tmp_path / "g.csv")
        return sorted(f"{graph.vertices[a]}|{graph.vertices[b]}" for a, b in graph.edges)

    return edges


@pytest.mark.parametrize(
    "text",
    [
        'Who met whom, and when\n\nSource,Target,Weight\n"x, y",z,3\n,,\nz,w,1\n',
        ',source,target\n0,"x, y",z\n1,z,w\n',
        "sep=;\nNode A;Node B\nx, y;z\nz;w\n",
        '"x, y" z\nz w  # last\n',
        'source,target\n"x, y",z\nsource,target\nz,w\n',
        "('x, y', 'z'),\n(z, w)\n",
        '["x, y", "z"]\n["z", "w"]  # last\n',
    ],
)
def test_tables_of_edges(text, edges):
    assert edges(text) == ["x, y|z", "z|w"]


def test_vertices_may_be_named_like_headings(edges):
    assert edges("node1 node2\nnode2 node3\n") == ["node1|node2", "node2|node3"]


@pytest.mark.parametrize("first", ["u,v", "My graph", "4 3"])
def test_a_first_line_that_may_not_be_an_edge_is_refused(first, edges):
    text = f"{first}\n1 2\n2 3\n1 3\n"
    with pytest.raises(InputError, match=r"line 1: .* could be"):
        edges(text)
    assert len(edges("# " + text)) == 3
    assert len(edges("source target\n" + text)) == 4


@pytest.mark.parametrize(
    ("body", "footer"),
    [
        *(("1 2\n2 3\n1 3\n", line) for line in ["Exported today", "Total 3", "3 Kanten", "END"]),
        ("source,target\nv1,v2\nv2,v3\n", "Seite,1"),
        ("ann bob\nbob cy\nann cy\n", "Kind regards"),
        ("ann bob\nbob cy\nann cy\n\n", "thanks ann"),
    ],
)
def test_a_last_line_that_may_not_be_an_edge_is_refused(body, footer, edges):
    with pytest.raises(InputError, match="could be a footer"):
        edges(body + footer)
    first, second, *rest = body.splitlines()
    moved = edges("\n".join([first, second, footer, *rest]))
    assert len(moved) - len(edges(f"{body}# {footer}")) == (footer != "END")


@pytest.mark.parametrize("text", ["1 2\n2 3\n8 9", "a1 b1\nb1 a2\n\na2 c1", "a b\nb c\nc d"])
def test_a_last_edge_may_bring_new_vertices(text, edges):
    assert len(edges(text)) == 3
