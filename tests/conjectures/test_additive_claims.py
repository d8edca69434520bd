"""Claims about additive values, against grids of small values and against known answers."""

import csv
import random
from fractions import Fraction
from itertools import product

import pytest
from random_definitions import random_definition, solutions_in_python

from lexverify import Definitions, InputError, conjecture, read_instance
from lexverify.conjectures.cubes import Piece
from lexverify.conjectures.question import questions_for
from lexverify.conjectures.refinement import Refinement
from lexverify.conjectures.small_rows import smaller_rows
from lexverify.conjectures.witnesses import Deal
from lexverify.model.domain import checked_domain
from lexverify.notions.definitions import catalogue
from lexverify.properties import load_vocabulary

import naive
from support import ROOT

CATALOGUE = "\n".join(
    path.read_text() for path in sorted(ROOT.glob("lexverify/notions/catalogue/*.fair"))
)
GRIDS = {"goods": (0, 1, 2), "chores": (0, -1, -2), "mixed": (-1, 0, 1, 2)}
# Each claim's truth, from the allocations that are p, those that are q, and the rows of values.
SHAPES = {
    "forall({p} -> {q})": lambda p, q, rows: p <= q,
    "exists({p} & {q})": lambda p, q, rows: p & q,
    "exists({p}) -> exists({p} & !{q})": lambda p, q, rows: not p or p - q,
    "nonzero -> forall({p} -> {q})": lambda p, q, rows: p <= q or not all(map(all, rows)),
    "identical -> forall({p} <-> {q})": lambda p, q, rows: p == q or len(set(rows)) > 1,
}


def rows_of(instance):
    return tuple(tuple(instance.values[group]) for group in instance.group_of)


def agrees_with_the_grid(rng, text, p, q, items, **options):
    """A counterexample must be one, and a claim that holds has none on the grid."""
    shape, (n, m) = rng.choice(list(SHAPES)), rng.choice([(2, 2), (2, 3), (2, 3), (3, 2)])
    claim, partial = shape.format(p=p, q=q), rng.random() < 0.2

    def holds(rows):
        sets = (set(solutions_in_python(text, name, rows, partial)) for name in (p, q))
        return SHAPES[shape](*sets, rows)

    sweep = conjecture(claim, n, m, domain=items, additive=True, partial=partial, **options)
    if sweep.answer == "no":
        rows = rows_of(sweep.counterexample.instance)
        assert not holds(rows), (claim, text)
        assert items == "mixed" or all(v * sum(GRIDS[items]) >= 0 for row in rows for v in row)
    else:
        grid = list(product(GRIDS[items], repeat=m))
        for row in rng.sample(grid, 4):
            for rows in (row,) * n, (row, *rng.choices(grid, k=n - 1)):
                assert holds(rows), (claim, rows, text)
    return sweep.answer


@pytest.mark.parametrize("items", GRIDS)
def test_the_catalogue_against_grids(items):
    rng = random.Random(items)
    names = [name for name, notion in catalogue().notions.items() if notion.parameters]
    names = [name for name in names if (name, items) != ("rm", "mixed")]
    tried = rng.sample(names, 12)
    answers = {agrees_with_the_grid(rng, CATALOGUE, p, rng.choice(names), items) for p in tried}
    assert answers == {"yes", "no"}


@pytest.mark.parametrize("items", GRIDS)
def test_random_definitions_against_grids(items):
    answers = set()
    for seed in range(10):
        rng = random.Random(f"{items}{seed}")
        text = "".join(random_definition(rng, x, numbers=True, large_loops=1) for x in "pq")
        answers.add(agrees_with_the_grid(rng, text, "p", "q", items, define=Definitions(text)))
    assert answers == {"yes", "no"}


@pytest.mark.parametrize("items", GRIDS)
@pytest.mark.parametrize("part", ["exists(ef) & exists(!ef)", "forall(ef) & forall(!ef)"])
def test_symmetry_rules_lose_no_profile(items, part):
    """Some renaming of each profile is found, when a definition asks for that profile."""
    rng = random.Random(items)
    for _ in range(4):
        columns = [[rng.choice(GRIDS[items]) for _ in range(2)] for _ in range(4)]
        demands = " and ".join(
            f"sum(value(i, {{g}}) == {a} and value(j, {{g}}) == {b} for g in items)"
            f" == {columns.count([a, b])}"
            for a, b in columns
        )
        text = f"def it():\n return any({demands} for i in agents for j in agents if i != j)"
        claim = f"it -> {part} & !it"
        found = conjecture(claim, 2, 4, domain=items, additive=True, define=Definitions(text))
        rows = rows_of(found.counterexample.instance)
        renamings = [sorted(map(list, zip(*r, strict=True))) for r in (rows, rows[::-1])]
        assert sorted(columns) in renamings


def test_known_implications(shared):
    with (shared / "answers" / "additive-claims.csv").open() as file:
        known = list(csv.DictReader(file))
    assert known
    for row in known:
        claim, size = f"forall({row['premise']} -> {row['conclusion']})", "3x4"
        if row["answer"] == "fails":
            size = row["found"] or row["published"]
        sweep = conjecture(claim, *size.split("x"), domain=row["domain"], additive=True)
        assert (sweep.answer == "yes") == (row["answer"] == "holds"), row
        for values in rows_of(sweep.counterexample.instance) if sweep.counterexample else ():
            assert all(value.denominator == 1 and abs(value) <= 12 for value in values), row


@pytest.mark.parametrize("claim", ["efx -> eef1", "eefx -> mxs", "mxs -> m1s", "eef -> mefs"])
def test_an_allocation_at_hand_spares_all_instances(claim):
    domain = checked_domain("mixed", additive=True)
    asked = questions_for(
        f"forall({claim})", load_vocabulary(None), [(3, 4)], domain, partial=False
    )
    refined = Refinement(*asked, "smt", None, Piece())
    assert refined.run() is None and not refined.formula.problem.log


@pytest.mark.parametrize("claim", ["ef -> eef", "ef -> mefs", "efx -> mxs", "ef1 -> eef1"])
def test_a_partial_allocation_at_hand_is_no_witness(claim):
    assert conjecture(f"forall({claim})", 2, 2, additive=True, partial=True).answer == "no"


def test_efx_exists_with_few_witnesses():
    (size,) = conjecture("exists(efx)", 3, 5, additive=True).sizes
    assert size.answer == "yes" and size.witnesses < 3**5 / 2


def test_a_witness_is_dealt_again_in_every_order():
    dealt = {deal.owners for deal in Deal(0, (0, 0, 2, -1)).redealt(3)}
    assert dealt == {(a, a, b, -1) for a in range(3) for b in range(3) if a != b}


def test_smaller_rows_end_in_the_same_order_of_bundles():
    def order(row):
        worths = [sum(row[g] for g in naive.bundle(o, 0)) for o in naive.allocations(2, len(row))]
        return [sorted(set(worths)).index(worth) for worth in worths]

    rng = random.Random(0)
    for _ in range(10):
        row = [Fraction(rng.choice([0, 1, 7001, 7002, -9000, 10**9]), 3) for _ in range(4)]
        *smaller, exact = smaller_rows(row, 2)
        assert order(exact) == order(row)
        assert max(map(abs, exact)) < 20 or order(smaller[-1]) == order(row)
        for found in smaller:
            assert all(new * old > 0 or new == 0 for new, old in zip(found, row, strict=True))


def test_a_definition_that_needs_fractions_keeps_them():
    define = Definitions("def unit():\n return all(3 * value(i, items) == 1 for i in agents)")
    found = conjecture("unit -> exists(ef)", 2, 1, additive=True, define=define).counterexample
    assert rows_of(found.instance) == ((Fraction(1, 3),),) * 2


@pytest.mark.parametrize("items", GRIDS)
@pytest.mark.parametrize("suffix", ["json", "txt", "csv"])
def test_a_counterexample_of_zeros_is_shown_and_saved(cli, tmp_path, items, suffix):
    path = tmp_path / f"zeros.{suffix}"
    claim = "forall(po -> served) | exists(!prop)"
    run = cli("conjecture", claim, "-n2", "-m2", "--additive", "--domain", items, "-o", path)
    assert run.code == 1
    assert rows_of(read_instance(path)) == ((0, 0), (0, 0))


@pytest.mark.parametrize("option", ["--additive", "--backend=smt", "--backend=sat"])
@pytest.mark.parametrize(
    ("claim", "code", "holds_somewhere"),
    [("forall(ef -> efx)", 0, True), ("forall(ef1 -> efx)", 1, True), ("exists(ef)", 1, False)],
)
def test_each_size_that_holds_on_z3s_word_says_so(cli, option, claim, code, holds_somewhere):
    run = cli("conjecture", claim, "-n2", "-m1..3", option)
    assert run.code == code
    assert ("rests on Z3's word" in run.out) == (holds_somewhere and option != "--backend=sat")


def test_what_values_cannot_give_is_refused(tmp_path):
    for options, cause in [
        ({"certificate": tmp_path / "evidence"}, "no certificate"),
        ({"solver": "glucose4"}, "no SAT solver"),
        ({"count": True}, "too many"),
        ({"backend": "enumerate"}, "too many"),
        ({"domain": "mixed"}, "rm"),
    ]:
        with pytest.raises(InputError, match=cause):
            conjecture("forall(rm -> po)", 2, 2, additive=True, **options)
    assert not list(tmp_path.iterdir())
