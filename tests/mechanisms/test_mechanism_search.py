import csv
import math
import random
from dataclasses import replace
from itertools import combinations, islice, permutations, product

import naive_mechanisms as brute
import pytest

from lexverify import check_mechanism, check_minimality, search_mechanisms
from lexverify.algorithms import picking
from lexverify.errors import InternalError, LimitError
from lexverify.mechanisms import candidates, enumeration, search
from lexverify.mechanisms.axioms import THEOREM_2, parse_axioms
from lexverify.mechanisms.enumeration import Enumeration
from lexverify.mechanisms.families import members
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import moves_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.rankings import by_importance
from lexverify.mechanisms.smt import smt_mechanisms
from lexverify.mechanisms.space import space_of
from lexverify.solvers.sat import SatSolver

RELATION_SETS = ["+".join(c) for size in range(1, 4) for c in combinations(brute.RELATIONS, size)]


def question(axioms, n, m, partial=False):
    return MechanismQuestion(parse_axioms(axioms), n, m, partial)


def listed(tables):
    """Each table's outcomes at all profiles, in a standard order."""
    return sorted(map(brute.outcomes_of, tables))


def known_answers(shared):
    with open(shared / "answers" / "mechanisms.csv") as stream:
        for row in csv.DictReader(stream):
            size = int(row["agents"]), int(row["goods"])
            yield row["axioms"], *size, row["partial"] == "yes", int(row["mechanisms"])


def test_known_counts(shared):
    for axioms, n, m, partial, count in known_answers(shared):
        assert search_mechanisms(axioms, n, m, count=True, partial=partial).count == count


def test_known_counts_by_smt(shared):
    for axioms, n, m, partial, count in known_answers(shared):
        if n + m <= 5 or (axioms, n, m) == ("efx+po+sp+neutral", 3, 3):
            found = search_mechanisms(axioms, n, m, count=True, partial=partial, backend="smt")
            assert found.count == count


def assert_same_mechanisms(axioms, n, m, partial, smt=True):
    """The plain definitions, the solver alone, splitting alone and Z3 list the same tables."""
    asked = question(axioms, n, m, partial)
    expected = sorted(brute.mechanisms(axioms.split("+"), n, m, partial))
    assert listed(Enumeration(asked, small=math.inf)) == expected, axioms
    assert listed(Enumeration(asked, small=0)) == expected, axioms
    assert not smt or listed(smt_mechanisms(asked)) == expected, axioms


@pytest.mark.parametrize("relations", RELATION_SETS)
def test_every_set_of_relations_at_tiny_sizes(relations):
    assert_same_mechanisms(f"efx+{relations}", 2, 2, relations != "non-bossy", smt=False)
    assert_same_mechanisms(f"rm+{relations}", 2, 2, False)
    assert_same_mechanisms(f"ef+{relations}", 1, 2, True)


@pytest.mark.parametrize(
    ("axioms", "n", "m", "partial"),
    [
        ("efx+po+sp", 2, 3, False),
        ("efx+sp+neutral", 2, 3, True),
        ("efx+po+non-bossy+neutral", 2, 3, False),
        ("ef+sp+neutral+anonymous", 2, 3, True),
        ("ef1+group-sp+neutral", 2, 3, False),
        ("rm+non-bossy+neutral", 3, 2, False),
        ("sp+non-bossy", 3, 2, False),
        ("group-sp+anonymous", 3, 2, True),
        ("sp", 1, 3, False),
    ],
)
def test_shortcuts_keep_every_mechanism(axioms, n, m, partial):
    assert_same_mechanisms(axioms, n, m, partial)


@pytest.mark.parametrize("axioms", ["sp+neutral", "sp+non-bossy+neutral"])
@pytest.mark.parametrize(("n", "m", "fairness"), [(2, 4, "ef1"), (3, 3, "efx")])
def test_adjacent_swaps_imply_every_misreport(axioms, n, m, fairness):
    """No model of the adjacent swaps breaks a clause of the other misreports."""
    asked = question(f"{fairness}+{axioms}", n, m, True)
    formula = MechanismFormula(asked.sieve.candidates())
    with SatSolver(formula.clauses(moves_of(asked.axioms, asked.space))) as solver:
        assert solver.solve()
        plain = formula.clauses(moves_of(asked.axioms, asked.space, every_misreport=True))
        assert not any(solver.solve([-x for x in clause]) for clause in islice(plain, 0, None, 9))


def test_adjacent_swaps_are_not_enough_for_non_bossiness_alone():
    asked = question("efx+non-bossy+neutral", 2, 3, True)
    formula = MechanismFormula(asked.sieve.candidates())
    moves = moves_of(asked.axioms, asked.space)
    swaps = [move for move in moves if move.change in (1, 2)]
    with SatSolver(formula.clauses(swaps)) as solver:
        assert any(solver.solve([-x for x in clause]) for clause in formula.clauses(moves))


@pytest.mark.parametrize("axioms", ["efx+po+non-bossy+neutral", "efx+po+non-bossy"])
def test_the_two_statements_of_non_bossiness_agree(axioms):
    """Any outcomes that one statement allows together, so does the other."""
    asked = question(axioms, 3, 3)
    formula = MechanismFormula(asked.sieve.candidates())
    rng, verdicts = random.Random(0), set()
    with (
        SatSolver(formula.clauses(moves_of(asked.axioms, asked.space))) as links,
        SatSolver([*formula.clauses([]), *formula.menus(False, True)]) as linear,
    ):
        for _ in range(300):
            chosen = rng.sample(range(1, formula.choices + 1), rng.randint(2, 8))
            verdicts.add(verdict := links.solve(chosen))
            assert linear.solve(chosen) == verdict
    assert verdicts == {True, False}


def test_group_sp_is_stronger_than_sp_with_non_bossiness():
    weak = list(Enumeration(question("ef1+sp+non-bossy", 2, 4)))
    verdicts = [check_mechanism(table, 2, 4, "group-sp") for table in weak]
    breach = next(v for v in verdicts if v.failed).violations["group-sp"]
    case, other = breach.case, breach.other
    assert brute.cases_clash("group-sp", case, other)
    strong = listed(table for table, v in zip(weak, verdicts, strict=True) if not v.failed)
    assert listed(Enumeration(question("ef1+group-sp", 2, 4))) == strong


@pytest.mark.parametrize(("n", "m"), [(1, 2), (3, 2), (3, 3), (2, 4)])
def test_families_hold_each_member_once(n, m):
    orders, every = (
        list(permutations(range(n))),
        [tuple(map(by_importance, p)) for p in brute.profiles(n, m)],
    )
    quotas = [q for q in product(range(m + 1), repeat=n) if sum(q) == m]
    expected = {
        "last-takes-rest": {
            tuple(tuple(picking.last_takes_rest(p, order)) for p in every) for order in orders
        },
        "quota": {
            tuple(tuple(picking.quota_dictatorship(p, order, q)) for p in every)
            for order, q in product(orders, quotas)
        },
    }
    for family, tables in expected.items():
        found = members(family, space_of(n, m, neutral=True))
        assert listed(member.table(space_of(n, m)) for member in found) == sorted(tables)


@pytest.mark.parametrize("backend", ["sat", "smt"])
@pytest.mark.parametrize(
    ("axioms", "n", "m", "family", "count"),
    [
        (THEOREM_2, 2, 3, "last-takes-rest", 0),
        ("mms+po+sp+non-bossy+neutral", 3, 2, "last-takes-rest", 3),
        ("po+sp+non-bossy+neutral", 2, 3, "quota", 0),
        ("efx+po+sp+non-bossy", 2, 2, "sequence", 2),
    ],
)
def test_outside(axioms, n, m, family, count, backend):
    result = search_mechanisms(axioms, n, m, outside=family, count=True, backend=backend)
    assert (result.count, result.answer) == (count, "yes" if count else "no")


def test_a_found_mechanism_differs_from_every_member_and_can_be_saved(cli, tmp_path):
    found = search_mechanisms("efx+po+sp+neutral", 3, 3, outside="quota").mechanism
    cases = found.comparison.differences
    assert all(found.table.owners(case.orders) == case.owners for case in cases)
    for member in members("quota", found.table.space):
        assert any(
            member.table(found.table.space).owners(case.orders) != case.owners for case in cases
        )
    size, path = ("-n", 3, "-m", 3), tmp_path / "found.json"
    assert cli("mechanism", "search", "-a", THEOREM_2, *size, "-o", path).code == 0
    assert cli("mechanism", "check", path, *size).code == 0


def test_a_description_is_a_command(cli):
    member = search_mechanisms(
        "po+sp+non-bossy+neutral", 2, 3, outside="last-takes-rest"
    ).mechanism.member
    assert member.startswith("quota")
    assert cli("mechanism", "check", *member.split(), "-n", 2, "-m", 3, "-a", "po+sp").code == 0


def test_a_faulty_encoding_gives_no_answer(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(enumeration, "moves_of", lambda *_: [])
        with pytest.raises(InternalError, match="fails sp"):
            search_mechanisms("rm+sp", 2, 3)
    wrong = [replace(shortcut, kind="rm") for shortcut in candidates.FILTERS]
    monkeypatch.setattr(candidates, "FILTERS", wrong)
    with pytest.raises(InternalError, match="fails rm"):
        search_mechanisms("rm+sp+non-bossy+neutral", 2, 3, count=True)
    assert not search_mechanisms("rm+sp+non-bossy+neutral", 2, 3, count=True, shortcuts=False).count


@pytest.mark.parametrize("solver", ["glucose4", "kissat", "minisat22"])
def test_other_solvers(solver):
    assert search_mechanisms("efx+po+sp+neutral", 3, 3, count=True, solver=solver).count == 12


def test_limits(monkeypatch):
    for arguments, cause in [
        ((THEOREM_2, 4, 6), "373,248,000 profiles"),
        ((THEOREM_2, 10**12, 10**12), "limit"),
        (("po+non-bossy", 4, 4), "clauses and .* GB"),
    ]:
        with pytest.raises(LimitError, match=cause):
            search_mechanisms(*arguments, count=True)
    with pytest.raises(LimitError, match="back end sat"):
        search_mechanisms(THEOREM_2, 3, 4, backend="smt")
    monkeypatch.setattr(search, "MAX_COUNT", 20)
    with pytest.raises(LimitError, match="More than 20"):
        search_mechanisms("efx+po+non-bossy+neutral", 2, 3, count=True)


@pytest.mark.parametrize("command", ["search --count", "minimality", "check last-takes-rest"])
def test_a_time_out_is_unknown(cli, command):
    arguments = ("mechanism", *command.split(), "-a", THEOREM_2, "-n", 3, "-m", 3, "--timeout", 0)
    assert cli(*arguments).code == 3
    result = cli(*arguments, "--json").json
    assert (result["answer"], result.get("count")) == ("unknown", None)


@pytest.mark.parametrize(
    ("axioms", "n", "m", "options", "characterizes", "redundant"),
    [
        (THEOREM_2, 3, 3, {"partial": True}, True, ""),
        (THEOREM_2, 3, 3, {}, True, "po"),
        ("mms+po+sp+non-bossy+neutral", 2, 3, {"partial": True}, True, "po non-bossy neutral"),
        ("mms+po+sp+non-bossy+neutral", 3, 2, {}, False, "mms po"),
        ("po+sp+neutral", 2, 2, {"family": "quota", "partial": True}, True, ""),
        ("rm", 2, 3, {}, False, ""),
    ],
)
def test_minimality(axioms, n, m, options, characterizes, redundant):
    result = check_minimality(axioms, n, m, jobs=2, **options)
    assert result.characterizes is characterizes is (result.obstacle is None)
    assert [name for name, needed in result.necessary.items() if not needed] == redundant.split()
    assert result.answer == ("yes" if characterizes and not redundant else "no")
    for axiom, found in result.counterexamples.items():
        assert check_mechanism(found.mechanism.table, n, m, axioms).failed == (axiom,)


def test_minimality_from_the_command_line(cli, tmp_path):
    arguments = ("mechanism", "minimality", "-n", 2, "-m", 3, "--jobs", 1)
    run = cli(*arguments, "-o", tmp_path)
    assert run.code == 1
    assert "non-bossy  redundant" in run.out
    assert check_mechanism(tmp_path / "without-sp.json", 2, 3).failed == ("sp",)
    assert cli(*arguments, "--json").json["necessary"]["sp"] is True
    assert "fails rm" in cli(*arguments, "-a", "rm+sp").out
