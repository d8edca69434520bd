import random
from itertools import combinations, permutations, product

import numpy as np
import pytest

from lexverify.cnf.demand import Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.errors import InputError, LimitError
from lexverify.existence.solve import solve
from lexverify.formats.dimacs import Formula, read_formula
from lexverify.formats.graphs import Graph, read_graph
from lexverify.model.instance import Instance
from lexverify.properties import parse_properties
from lexverify.reductions import sat223
from lexverify.reductions.examples import paper_example
from lexverify.reductions.generators import generate_sat223, generate_tripartite
from lexverify.reductions.normalize import normalize
from lexverify.reductions.sat223 import reduce_sat223, shape_fault
from lexverify.reductions.triangles import TriangleReduction, reduce_triangles
from lexverify.reductions.tripartite import balanced_parts, triangle_partition
from lexverify.solvers.sat import SatSolver

SMALLEST = [(1, 2, 3), (1, -2, -3), (-1, 2, -3), (-1, -2, 3)]


def satisfiable(formula):
    signs = product(*((v, -v) for v in range(1, formula.variables + 1)))
    return any(all(set(clause) & set(true) for clause in formula.clauses) for true in signs)


def has_partition(graph):
    w, x, y = graph.parts
    return any(
        all(graph.adjacent(*p) for t in zip(w, xs, ys, strict=True) for p in combinations(t, 2))
        for xs, ys in product(permutations(x), permutations(y))
    )


def agreed_answer(reduction):
    result = reduction.check()
    assert (result.answer, result.faults) == ("yes", ())
    assert result.source == result.reduced
    return result.source == "yes"


def test_the_sat_instance_is_the_papers_table():
    preferences = reduce_sat223(SMALLEST).instance.preferences()
    rest = "T1 T2 T3"
    assert len(preferences) == 12
    assert " ".join(preferences["xbar2"]) == (
        f"Sbar2 S1 C2 Sbar1 C4 S2 S3 Sbar3 {rest} C1 C3 B1 B2 B3"
    )
    assert " ".join(preferences["dbar3"]) == (
        "T3 Sbar3 B3 S1 Sbar1 S2 Sbar2 S3 T1 T2 C1 C2 C3 C4 B1 B2"
    )


def test_the_triangle_instance_is_the_papers():
    graph = generate_tripartite(2, density=1)
    preferences = reduce_triangles(graph, 3).instance.preferences()
    assert len(preferences) == 2 + 3 * 11
    assert " ".join(preferences["a2"][:11]) == "S^2_1 S^2_2 S^1_1 S^1_2 W1 W2 X1 X2 Y1 Y2 D^1_1"
    assert " ".join(preferences["d^2_7"][9:22]) == (
        "D^2_10 X1 X2 S^1_1 S^1_2 S^2_1 S^2_2 D^2_11 W1 W2 Y1 Y2 D^1_1"
    )


@pytest.mark.parametrize("k", [1, 2, 3])
def test_every_graph_with_q_1_and_a_sample_with_q_2(k):
    sides = list(combinations(range(3), 2))
    graphs = [
        Graph(("a", "b", "c"), frozenset(edges), ((0,), (1,), (2,)))
        for size in range(4)
        for edges in combinations(sides, size)
    ]
    graphs += [generate_tripartite(2, density=0.7, seed=seed) for seed in range(30)]
    answers = [agreed_answer(reduce_triangles(graph, k)) for graph in graphs]
    assert answers == [has_partition(graph) for graph in graphs]
    assert 5 < sum(answers) < 30


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("name", [f"q{q}-{a}" for q in (3, 4, 6) for a in ("yes", "no")])
def test_known_graphs(shared, name, k):
    graph = read_graph(shared / f"inputs/reductions/{name}.col")
    assert agreed_answer(reduce_triangles(graph, k)) == name.endswith("yes")


def test_the_known_unsatisfiable_formula(shared):
    assert not agreed_answer(
        reduce_sat223(read_formula(shared / "inputs/reductions/unsat-223.cnf"))
    )


def test_normalizing_keeps_the_models_of_any_formula():
    rng, answers = random.Random(0), set()
    for _ in range(200):
        sizes = rng.choices(range(7), weights=[1, 9, 15, 9, 3, 3, 3], k=rng.randint(0, 8))
        clauses = [rng.choices([1, 2, 3, 4, 5, -1, -2, -3, -4, -5], k=size) for size in sizes]
        formula = Formula.from_clauses(clauses)
        shaped, copy_of = normalize(formula)
        assert shape_fault(shaped) is None
        with SatSolver(shaped.clauses) as sat:
            for true in product(*((v, -v) for v in copy_of)):
                assumed = [copy_of[abs(x)] * (1 if x > 0 else -1) for x in true]
                assert sat.solve(assumed) == all(set(clause) & set(true) for clause in clauses)
        answers.add(satisfiable(formula))
    assert answers == {False, True}


def test_normalized_random_3sat_of_both_answers():
    rng, answers = random.Random(5), []
    for _ in range(6):
        clauses = [[v * rng.choice((1, -1)) for v in rng.sample(range(1, 4), 3)] for _ in range(20)]
        answers.append(agreed_answer(reduce_sat223(clauses, normalize=True)))
        assert answers[-1] == satisfiable(Formula.from_clauses(clauses))
    assert set(answers) == {False, True}


@pytest.mark.parametrize("seed", range(4))
def test_generators_keep_their_word(seed):
    for variables in (3, 15, 36):
        assert shape_fault(generate_sat223(variables, seed=seed)) is None
        assert agreed_answer(reduce_sat223(generate_sat223(variables, "satisfiable", seed=seed)))
    for variables in (15, 36):
        formula = generate_sat223(variables, "unsatisfiable", seed=seed)
        assert not agreed_answer(reduce_sat223(formula))
        assert formula == generate_sat223(variables, "unsatisfiable", seed=seed)
    assert has_partition(generate_tripartite(4, "planted", density=0.1, seed=seed))
    assert not has_partition(generate_tripartite(4, "none", density=0.9, seed=seed))


def test_a_broken_variable_gadget_is_caught(monkeypatch):
    # Without the signature good in second place, a dummy agent envies no literal agent.
    monkeypatch.setattr(sat223, "leading", lambda goods: {goods[0]: 0, goods[2]: 1})
    result = reduce_sat223(generate_sat223(15, "unsatisfiable")).check()
    assert (result.answer, result.source, result.reduced) == ("no", "no", "yes")


def test_a_broken_edge_gadget_and_a_broken_map_are_caught(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(TriangleReduction, "_non_edges", lambda self: [(0, 1)] * 15)
        assert reduce_triangles(generate_tripartite(2, density=0)).check().answer == "no"
    monkeypatch.setattr(TriangleReduction, "_backward", lambda *_: [["1", "2", "3"]])
    result = reduce_triangles(generate_tripartite(2, "planted")).check()
    assert (result.answer, result.reduced) == ("no", "yes")
    assert "no triangle" in result.faults[0]


def formula_size(instance, names):
    state = Presolver(Demand(instance, parse_properties(names))).state
    return len(StatedQuestion(state).cnf.clauses)


def test_the_clause_count_is_linear_in_the_variables():
    small, large = (
        formula_size(reduce_sat223(generate_sat223(r)).instance, "efx+rm") for r in (30, 300)
    )
    assert large < 11 * small


@pytest.mark.parametrize(("kind", "answer"), [("planted", "yes"), ("none", "no")])
def test_shuffling_agents_and_goods_changes_nothing(kind, answer):
    instance = reduce_triangles(generate_tripartite(4, kind), 2).instance
    rng = np.random.default_rng(0)
    shuffled = Instance.from_ranks(
        instance.ranks[:, rng.permutation(instance.m)],
        row_of=rng.permutation(instance.group_of).tolist(),
    )
    assert solve(shuffled, "ef2+rm").answer == answer
    assert formula_size(shuffled, "ef2+rm") == formula_size(instance, "ef2+rm")


@pytest.mark.parametrize(
    ("clauses", "cause"),
    [
        ([(1, 2, 3), (1, 2)], "clause 2 has 2 literals"),
        ([(1, -1, 2)], "clause 1 repeats variable 1"),
        ([*SMALLEST[:3], (-1, -2, -3)], "variable 3 has 1 positive and 3 negative"),
        ([], "no clauses"),
    ],
)
def test_other_shapes_are_refused(clauses, cause):
    with pytest.raises(InputError, match=cause):
        reduce_sat223(clauses)


def test_the_tripartition_is_found_in_a_shuffled_graph():
    rng = random.Random(1)
    for seed in range(10):
        original, name = generate_tripartite(3, density=0.7, seed=seed), rng.sample(range(9), 9)
        graph = Graph.from_edges([(name[a], name[b]) for a, b in original.edges], range(9))
        parts = balanced_parts(graph)
        assert has_partition(Graph(graph.vertices, graph.edges, parts)) == has_partition(original)
        assert (triangle_partition(graph) is not None) == has_partition(original)


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (Graph.from_edges([(1, 2)]), "multiple of 3"),
        (Graph.from_edges(combinations(range(4), 2), range(6)), "0, 1, 2 and 3 are all adjacent"),
        (Graph.from_edges([(0, v) for v in range(1, 6)]), "never with 2 vertices of each"),
        (Graph.from_edges([e for v in range(5) for e in [(5, v), (v, (v + 1) % 5)]]), "cannot be"),
        (Graph.from_edges([(1, 2)], parts=[[1, 2], [3, 4], [5, 6]]), "adjacent but in one part"),
        (Graph.from_edges([(1, 2)], parts=[[1], [2, 3]]), "three parts"),
    ],
)
def test_graphs_without_a_tripartition_are_refused(graph, cause):
    with pytest.raises(InputError, match=cause):
        reduce_triangles(graph)


def test_sizes_past_the_limits_are_refused():
    with pytest.raises(LimitError):
        reduce_triangles(generate_tripartite(40), 2)
    with pytest.raises(LimitError):
        reduce_sat223([(1, 2, 3)] * 5000, normalize=True)


@pytest.mark.parametrize("k", [1, 2, 5])
def test_example_two_needs_one_more_than_its_k(k):
    instance = paper_example("efk-rm", k)
    assert [solve(instance, f"ef{j}+rm").answer for j in (k, k + 1)] == ["no", "yes"]


def test_reduce_and_generate_from_the_command_line(cli, tmp_path):
    graph, instance, solved = (tmp_path / name for name in ("g.graphml", "i.soc", "a.json"))
    assert cli("generate", "tripartite", "-q", 2, "--kind", "planted", "-o", graph).code == 0
    checked = cli("reduce", "triangles", graph, "-k", 2, "--check", "--json", "-o", instance)
    assert (checked.code, checked.json["source"], checked.json["reduced"]) == (0, "yes", "yes")
    assert "distinct rankings" in checked.err
    assert cli("solve", instance, "-p", "ef2+rm", "-o", solved).code == 0
    back = cli("reduce", "triangles", graph, "-k", 2, "--from-allocation", solved, "--json")
    assert sorted(v for triangle in back.json["solution"] for v in triangle) == list("123456")
    assert cli("reduce", "triangles", graph, "--check", "--timeout", 0).code == 3
    assert cli("generate", "sat223", "-r", 4).code == 2
    assert "a3: g2 > g3 > g4 > g1" in cli("generate", "example", "-k", 2, "--to", "text").out
    assert len(cli("generate", "mallows", "-n", 3, "-m", 5).json["preferences"]) == 3
