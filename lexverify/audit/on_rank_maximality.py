"""Statements about fairness with rank-maximality: algorithms, reductions and experiments."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations, permutations, product
from math import perm
from typing import Any

from lexverify.algorithms.rank_maximal import eligible_agents
from lexverify.audit.probes import (
    Fault,
    Probe,
    Size,
    Statement,
    on_every_profile,
    on_instances,
    profiles,
    shown,
    sizes_text,
)
from lexverify.existence.check import check
from lexverify.existence.solve import iter_allocations, solve
from lexverify.experiments.mallows import mallows_instance
from lexverify.formats.graphs import Graph
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.reductions.examples import paper_example
from lexverify.reductions.generators import generate_sat223, generate_tripartite
from lexverify.reductions.reduction import Reduction
from lexverify.reductions.sat223 import reduce_sat223
from lexverify.reductions.triangles import reduce_triangles
from lexverify.wording import listing


def _exists(instance: Instance, names: str) -> bool:
    return solve(instance, names, backend="sat").answer == "yes"


def _sizes(quick: bool) -> list[Size]:
    return [(2, 4), (3, 2), (3, 3), (3, 4)] + [(2, 6), (3, 5), (4, 3), (4, 4)] * (not quick)


def _decider(names: str, sizes: list[Size]) -> Probe:
    def find_fault(instance: Instance) -> Fault:
        direct = solve(instance, names, backend="direct").answer == "yes"
        return None if direct == _exists(instance, names) else "The algorithm and SAT differ."

    return on_every_profile(sizes, find_fault)


def _example_two(quick: bool) -> Iterator[Probe]:
    def find_fault(instance: Instance) -> Fault:
        found = solve(instance, f"ef{instance.m - 2}+rm", cross_check=True).allocation
        return None if found is None else ("It is EFk and rank-maximal.", found)

    largest = 3 if quick else 12
    examples = (paper_example("efk-rm", k) for k in range(1, largest + 1))
    yield on_instances(examples, f"k = 1..{largest}", find_fault)


def _agree(reductions: Iterable[Reduction[Any]], what: str) -> Probe:
    answers = []
    for reduction in reductions:
        result = reduction.check()
        if result.answer != "yes":
            data = {**reduction.instance.to_json(), "lines": list(result.faults)}
            return Probe(False, what, None, data)
        answers.append(result.source)
    return Probe(True, f"{what}: {answers.count('yes')} yes, {answers.count('no')} no")


def _sat_reduction(quick: bool) -> Iterator[Probe]:
    sizes, seeds = ([15], range(2)) if quick else ([15, 30, 60, 120], range(10))
    kinds = ("random", "unsatisfiable")
    formulas = (generate_sat223(r, kind, seed=s) for r in sizes for kind in kinds for s in seeds)
    yield _agree(map(reduce_sat223, formulas), f"seeded formulas of up to {sizes[-1]} variables")


def _triangle_reduction(quick: bool) -> Iterator[Probe]:
    largest, seeds = (2, range(2)) if quick else (4, range(8))
    graphs = [
        Graph.from_edges(edges, range(3))
        for count in range(4)
        for edges in combinations(combinations(range(3), 2), count)
    ] + [
        generate_tripartite(q, kind, density=0.7, seed=seed)
        for q in range(2, largest + 1)
        for kind in ("planted", "none")
        for seed in seeds
    ]
    yield _agree(
        (reduce_triangles(graph, k) for graph in graphs for k in (1, 2, 3)),
        f"k = 1..3 on all graphs with q = 1 and seeded ones up to q = {largest}",
    )


def _selectors_come_first(least_k: int, quick: bool) -> Probe:
    largest = 3 if quick else 5
    scope = f"k = {least_k}..{largest}, on a seeded graph for each q = 1..{largest}"
    for k, q in product(range(least_k, largest + 1), range(1, largest + 1)):
        reduction = reduce_triangles(generate_tripartite(q, "planted", seed=0), k)
        instance = reduction.instance
        for name, selectors in reduction.selectors_of.items():
            order = instance.order_of(instance.agent_index[name])
            top = [instance.goods[good] for good in order[: max(1, k - 1)]]
            if top != selectors:
                own = f"not {listing(selectors)}" if selectors else "and has no selector goods"
                fault = f"For k = {k}, {name} starts with {listing(top)}, {own}."
                return Probe(False, scope, None, shown(instance, fault))
    return Probe(True, scope)


def _extension_fault(instance: Instance) -> Fault:
    """Follow the paper's sketch where a1 and a2 alone share their first choice."""
    top = instance.order_of(0)[0]
    eligible = [eligible_agents(instance, good) for good in range(instance.m)]
    if eligible[top] != [0, 1]:
        return None
    owners = [agents[0] if len(agents) == 1 else NOBODY for agents in eligible]
    owners[top] = 0
    for good in [good for good in instance.order_of(1) if good != top and 1 in eligible[good]][:1]:
        owners[good] = 1
    partial = Allocation(instance, owners)
    if check(instance, partial, "ef1").answer == "no":
        return None
    for complete in iter_allocations(instance, "ef1+rm"):
        if all(own in (NOBODY, other) for own, other in zip(owners, complete.owners, strict=True)):
            return None
    other = "Another EF1+RM allocation exists" if _exists(instance, "ef1+rm") else "None exists"
    return f"This is EF1, but no EF1+RM allocation extends it. {other}.", partial


def _same_tops_fault(instance: Instance) -> Fault:
    tops = [set(instance.order_of(agent)[: instance.n - 1]) for agent in range(instance.n)]
    matched = any(
        all(
            good in tops[a] and a in eligible_agents(instance, good) for a, good in enumerate(goods)
        )
        for goods in permutations(range(instance.m), instance.n)
    )
    if matched or all(top == tops[0] for top in tops):
        return None
    return "There is no perfect matching, yet the top n-1 goods differ."


def _identical_rankings(quick: bool) -> Iterator[Probe]:
    def find_fault(instance: Instance) -> Fault:
        if _exists(instance, "ef+rm") or not _exists(instance, "efx+ef1+mms+rm"):
            return "EF+RM exists, or EFX+EF1+MMS+RM does not."
        return None

    step = 45 if quick else 5
    instances = (mallows_instance(5, m, 0) for m in range(5, 101, step))
    yield on_instances(instances, f"n = 5, m = 5..100:{step}", find_fault)


def _uniform_rankings(quick: bool) -> Iterator[Probe]:
    sizes = _sizes(quick)
    differing = []
    for n, m in sizes:
        answers = [solve(instance, "ef+rm").answer == "yes" for instance in profiles(n, m)]
        if Fraction(sum(answers), len(answers)) != Fraction(perm(m, n), m**n):
            differing.append(f"At {n}×{m} it exists for {sum(answers)} of {len(answers)} profiles.")
    data = {"lines": differing} if differing else None
    yield Probe(not differing, f"all profiles at {sizes_text(sizes)}", None, data)


def _gap_shrinks(quick: bool) -> Iterator[Probe]:
    samples = 40 if quick else 500

    def gap(m: int, phi: float) -> int:
        drawn = (mallows_instance(5, m, phi, seed=seed) for seed in range(samples))
        return sum(solve(one, "efx+rm").answer != solve(one, "ef+rm").answer for one in drawn)

    failing = [
        f"At φ = {phi} the gap is {few} profiles at 5 goods and {many} at 100."
        for phi in (0.25, 0.5, 0.75, 1.0)
        if (many := gap(100, phi)) * 10 >= (few := gap(5, phi))
    ]
    scope = f"{samples} seeded profiles at n = 5, m = 5 and 100, for each φ > 0"
    yield Probe(not failing, scope, None, {"lines": failing} if failing else None)


def _upper_bound_fault(instance: Instance) -> Fault:
    if solve(instance, "ef").answer == "yes" or not _exists(instance, "efx+rm"):
        return None
    if any(min(map(len, one.bundles)) <= 1 for one in iter_allocations(instance, "rm")):
        return None
    return "EFX+RM exists, though EF does not and RM gives everyone two goods."


STATEMENTS = (
    Statement(
        "proposition-4",
        "Proposition 4",
        "A test of first choices decides EF+RM.",
        lambda quick: [_decider("ef+rm", _sizes(quick))],
    ),
    Statement("example-2", "Example 2", "For each k, EFk+RM can fail to exist.", _example_two),
    Statement(
        "theorem-3",
        "Theorem 3",
        "The reduction from (2/2/3)-SAT to EFX+RM keeps answers and solutions.",
        _sat_reduction,
    ),
    Statement(
        "theorem-4",
        "Theorem 4",
        "The reduction from Partition Into Triangles to EFk+RM keeps answers and solutions.",
        _triangle_reduction,
    ),
    Statement(
        "theorem-4-selectors",
        "Theorem 4's proof",
        "Each main agent's first choice is a selector good of its own group.",
        lambda quick: [_selectors_come_first(1, quick)],
    ),
    Statement(
        "theorem-4-selectors-from-2",
        "Theorem 4's proof",
        "For k ≥ 2, each main agent's first choices are its k-1 selector goods.",
        lambda quick: [_selectors_come_first(2, quick)],
    ),
    Statement(
        "proposition-5",
        "Proposition 5",
        "A polynomial algorithm (ours, not the paper's sketch) decides EF1+RM for three agents.",
        lambda quick: [_decider("ef1+rm", [size for size in _sizes(quick) if size[0] == 3])],
    ),
    Statement(
        "proposition-5-extension",
        "Proposition 5's proof",
        "If the sketch's partial allocation is EF1, it extends to an EF1+RM one.",
        lambda quick: [on_every_profile([(3, 3), (3, 4)], _extension_fault)],
    ),
    Statement(
        "theorem-5",
        "Theorem 5",
        "A matching decides MMS+RM; for m < n any RM allocation will do.",
        lambda quick: [_decider("mms+rm", _sizes(quick))],
    ),
    Statement(
        "theorem-5-same-tops",
        "Theorem 5's proof",
        "Without a perfect matching, all agents have the same top n-1 goods.",
        lambda quick: [on_every_profile([(3, 3)], _same_tops_fault)],
    ),
    Statement(
        "experiments-identical",
        "Experiments",
        "With identical rankings, EFX, EF1 and MMS exist with RM, and EF does not.",
        _identical_rankings,
    ),
    Statement(
        "experiments-uniform",
        "Experiments",
        "With uniform rankings, EF+RM exists with chance (1 - 1/m)...(1 - (n-1)/m).",
        _uniform_rankings,
    ),
    Statement(
        "experiments-gap",
        "Experiments",
        "The share with EFX+RM but no EF+RM shrinks, here tenfold, from 5 goods to 100.",
        _gap_shrinks,
    ),
    Statement(
        "experiments-bound",
        "Appendix on experiments",
        "Without EF, EFX+RM needs an RM allocation in which someone holds at most one good.",
        lambda quick: [on_every_profile([(2, 5)] + [(2, 7)] * (not quick), _upper_bound_fault)],
    ),
)
