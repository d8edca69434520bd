"""Ties, chores and mixed items, against brute force; and which savings hold in each domain."""

import csv
import math
import random
from functools import partial
from itertools import islice, product

import naive_mechanisms as brute
import numpy as np
import pytest

from lexverify import (
    Instance,
    MechanismTable,
    check,
    check_mechanism,
    check_minimality,
    read_mechanism,
    search_mechanisms,
    verify,
    write_mechanism,
)
from lexverify.algorithms import picking
from lexverify.errors import InputError, LimitError
from lexverify.mechanisms.axioms import parse_axioms
from lexverify.mechanisms.candidates import CandidateOutcomes
from lexverify.mechanisms.enumeration import Enumeration
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.judge import Judge
from lexverify.mechanisms.moves import Misreport, moves_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.rankings import by_liking
from lexverify.mechanisms.reports import count_rankings, reports_of
from lexverify.mechanisms.smt import smt_mechanisms
from lexverify.mechanisms.space import space_of
from lexverify.mechanisms.table import Rule, tabulate
from lexverify.model.domain import ITEM_KINDS, Domain
from lexverify.properties import Property
from lexverify.shortcuts.filters import FILTERS
from lexverify.shortcuts.grid import Grid
from lexverify.solvers.sat import SatSolver

import naive
from support import FROZEN

DOMAINS = [Domain(items, ties) for items in ITEM_KINDS for ties in (False, True)]
GOODS, TIED_GOODS, CHORES, TIED_CHORES, MIXED, TIED_MIXED = DOMAINS
every_domain = pytest.mark.parametrize("domain", DOMAINS, ids=str)


def options(domain):
    return {"domain": domain.items, "ties": domain.ties}


def question(axioms, n, m, domain, partial=False):
    return MechanismQuestion(parse_axioms(axioms, domain), n, m, partial, domain)


def test_known_answers(shared):
    with open(shared / "answers" / "mechanisms-domains.csv") as stream:
        for row in csv.DictReader(stream):
            size, ties = (int(row["agents"]), int(row["goods"])), row["ties"] == "yes"
            found = search_mechanisms(row["axioms"], *size, domain=row["domain"], ties=ties)
            assert found.answer == row["exists"], row


@every_domain
@pytest.mark.parametrize("m", [1, 3, 4])
def test_each_ranking_has_one_number_and_each_misreport_one_change(domain, m):
    reports = reports_of(m, domain)
    assert sorted(reports.rankings) == sorted(brute.rankings(m, *domain[:2]))
    assert reports.count == count_rankings(m, domain)
    changes = np.array([reports.changed(change) for change in range(reports.count)])
    assert (changes[0] == np.arange(reports.count)).all()
    for axis in 0, 1:
        assert (np.moveaxis(np.sort(changes, axis), axis, 1) == np.arange(reports.count)).all()
    for renaming, new in enumerate(reports.renamings.tolist()):
        for ranking, number in zip(reports.rankings, reports.rename[renaming], strict=True):
            assert tuple(reports.rankings[number][name] for name in new) == ranking


def some_profiles(space, count):
    rng = np.random.default_rng(space.n * space.m)
    return rng.integers(space.reports.count, size=(count, space.n)).astype(np.int16)


@every_domain
@pytest.mark.parametrize(("n", "m"), [(1, 2), (2, 1), (3, 2), (2, 3), (3, 3), (2, 4)])
def test_judges_match_the_definitions(domain, n, m):
    space = space_of(n, m, domain)
    profiles, outcomes = some_profiles(space, 5), space.outcomes(n + m < 6)
    owners = list(map(tuple, space.owners[outcomes].tolist()))
    for name in ["ef", "efx", "ef1", "ef2", "mms", "po"] + ["rm"] * (domain.items != "mixed"):
        (wanted,) = parse_axioms(name).properties
        holds = [brute.has(space.rankings(p), o, name) for p in profiles for o in owners]
        pairs = profiles.repeat(len(outcomes), 0), np.tile(outcomes, len(profiles))
        assert Judge(space, wanted).holds(*pairs).tolist() == holds, name


@pytest.mark.parametrize(
    ("shortcut", "domain"),
    [(s, domain) for s in FILTERS for domain in DOMAINS if s.argued_for(domain)],
    ids=lambda value: str(value) if isinstance(value, Domain) else value.function.__name__,
)
def test_each_filter_equals_its_definition_wherever_it_is_argued(shortcut, domain):
    """On every profile of the smallest sizes, and on samples of the next."""
    for n, m in (1, 2), (2, 2), (3, 2), (2, 3), (3, 3), (2, 4):
        space = space_of(n, m, domain, neutral=True)
        profiles = space.profiles if space.size < 200 else some_profiles(space, 12)
        outcomes, reports = space.outcomes(n + m < 5), space.reports
        grid = Grid(reports.instance.likings, reports.values, space.bundles[:, outcomes])
        bits = np.unpackbits(shortcut.function(grid)(profiles), axis=1, count=len(outcomes))
        pairs = profiles.repeat(len(outcomes), 0), np.tile(outcomes, len(profiles))
        definition = Judge(space, Property(shortcut.kind, shortcuts=False))
        assert bits.ravel().tolist() == definition.holds(*pairs).tolist()


@pytest.mark.parametrize(
    ("axioms", "n", "m", "domain", "partial"),
    [
        ("efx+po+sp", 2, 2, TIED_GOODS, False),
        ("po+group-sp", 2, 2, TIED_GOODS, False),
        ("po+sp+neutral", 2, 2, TIED_GOODS, False),
        ("ef1+po+non-bossy", 2, 2, TIED_GOODS, False),
        ("ef1+sp+non-bossy+neutral+anonymous", 2, 2, TIED_GOODS, True),
        ("po+group-sp+non-bossy+neutral", 3, 2, TIED_GOODS, False),
        ("sp", 1, 2, TIED_GOODS, True),
        ("efx+po+sp", 2, 3, CHORES, False),
        ("rm+sp", 2, 3, CHORES, False),
        ("ef1+group-sp+neutral", 2, 3, CHORES, False),
        ("mms+po+non-bossy+neutral", 3, 2, CHORES, False),
        ("mms+po+sp+non-bossy", 2, 2, TIED_CHORES, False),
        ("rm+neutral", 2, 2, TIED_CHORES, False),
        ("po+sp+neutral", 2, 2, MIXED, False),
        ("ef1+po+sp", 2, 2, MIXED, False),
        ("group-sp", 3, 1, MIXED, False),
        ("non-bossy+anonymous", 3, 1, MIXED, True),
        ("sp+neutral", 1, 2, MIXED, True),
        ("po+sp", 2, 1, TIED_MIXED, False),
        ("ef1+po+sp+neutral", 2, 2, TIED_MIXED, False),
    ],
    ids=str,
)
def test_the_same_mechanisms_as_brute_force(axioms, n, m, domain, partial):
    """The plain definitions, the solver alone, splitting alone and Z3 list the same tables."""
    asked = question(axioms, n, m, domain, partial)
    expected = sorted(brute.mechanisms(axioms.split("+"), n, m, partial, *domain[:2]))
    for tables in Enumeration(asked, small=math.inf), Enumeration(asked, small=0):
        assert sorted(map(brute.outcomes_of, tables)) == expected
    if len(expected) < 100:
        assert sorted(map(brute.outcomes_of, smt_mechanisms(asked))) == expected


def tables(n, m, domain, count):
    """Picking rules and constants with a few outcomes changed, so that axioms go both ways."""
    rng = random.Random(n * 10 + m)
    for _ in range(count):
        space = space_of(n, m, domain, rng.random() < 0.5)
        turns = rng.choice([[0] * m, [rng.randrange(n) for _ in range(m)], []])
        rule = Rule(partial(picking.pick, sequence=turns), by_liking)
        outcomes = tabulate(rule, space).outcomes.copy()
        for _ in range(rng.choice([0, 1, 1, 2])):
            outcomes[rng.randrange(space.size)] = rng.randrange(len(space.owners))
        yield MechanismTable(space, outcomes)


@pytest.mark.parametrize(
    ("n", "m", "domain", "count"),
    [
        (2, 2, TIED_GOODS, 40),
        (3, 2, TIED_GOODS, 10),
        (1, 3, TIED_GOODS, 10),
        (2, 3, CHORES, 10),
        (3, 2, TIED_CHORES, 6),
        (2, 2, MIXED, 10),
        (1, 2, MIXED, 10),
        (3, 1, MIXED, 20),
        (2, 2, TIED_MIXED, 3),
    ],
    ids=str,
)
def test_verdicts_match_the_definitions(n, m, domain, count, tmp_path):
    axioms, verdicts = ["efx", "ef1", "mms", "po", *brute.RELATIONS], set()
    for table in tables(n, m, domain, count):
        mechanism = {p: table.holders(p) for p in brute.profiles(n, m, *domain[:2])}
        write_mechanism(table, tmp_path / "table.json")
        result = check_mechanism(tmp_path / "table.json", n, m, axioms, **options(domain))
        sampled = check_mechanism(table, n, m, axioms, samples=4, **options(domain))
        assert set(sampled.failed) <= set(result.failed)
        for axiom, breach in result.violations.items():
            assert (breach is None) == brute.holds(mechanism, axiom), (axiom, mechanism)
            verdicts.add(breach is None)
            if breach and breach.other:
                assert brute.cases_clash(axiom, breach.case, breach.other)
                assert mechanism[breach.other.rankings] == breach.other.owners
    assert verdicts == {True, False}


@every_domain
def test_samples_reach_every_ranking(domain):
    seen = set()

    def note(preferences, chores=None):
        seen.add(repr((preferences["a1"], chores and chores["a1"])))
        return {}

    check_mechanism(note, 1, 2, "sp", samples=40, **options(domain))
    assert len(seen) == count_rankings(2, domain)


def implies_every_misreport(asked, moves):
    """Whether no model of these moves breaks a clause of the other misreports."""
    formula = MechanismFormula(asked.sieve.candidates())
    every = formula.clauses(moves_of(asked.axioms, asked.space, every_misreport=True))
    with SatSolver(formula.clauses(moves)) as solver:
        assert solver.solve()
        return not any(solver.solve([-x for x in clause]) for clause in every)


@pytest.mark.parametrize(
    ("axioms", "n", "m", "domain"),
    [
        ("sp", 1, 4, CHORES),
        ("sp+neutral", 1, 4, MIXED),
        ("sp", 1, 3, MIXED),
        ("sp+non-bossy+neutral", 2, 3, CHORES),
        ("sp+non-bossy+neutral", 2, 2, MIXED),
    ],
    ids=str,
)
def test_local_changes_imply_every_misreport_without_ties(axioms, n, m, domain):
    asked = question(axioms, n, m, domain, partial=True)
    assert implies_every_misreport(asked, moves_of(asked.axioms, asked.space))


def test_swaps_without_a_flip_are_not_enough_for_mixed_items():
    asked = question("sp", 1, 2, MIXED, partial=True)
    assert not implies_every_misreport(asked, [Misreport(0, 4, True, False)])
    assert asked.space.reports.rankings[4] == (2, 1)


def test_merging_and_splitting_classes_is_not_enough_with_ties():
    rankings, bundles = brute.rankings(4, ties=True), list(product((0, -1), repeat=4))
    gets = {pair: x for x, pair in enumerate(product(rankings, bundles), 1)}
    with SatSolver([gets[r, bundle] for bundle in bundles] for r in rankings) as solver:
        for r, a, b in product(rankings, bundles, bundles):
            for q in (tuple(level - (level > k) for level in r) for k in range(1, max(r))):
                worth = brute.worth
                if worth(r, b, 0) > worth(r, a, 0) or worth(q, a, 0) > worth(q, b, 0):
                    solver.add([-gets[r, a], -gets[q, b]])
        # (ab)(cd) gets a and c, though (ac)(bd) gets a and b.
        assert solver.solve(
            [gets[(1, 1, 2, 2), (0, -1, 0, -1)], gets[(1, 2, 1, 2), (0, 0, -1, -1)]]
        )


@pytest.mark.parametrize(
    ("axioms", "n", "m", "domain"),
    [("ef1+sp+non-bossy", 2, 3, TIED_GOODS), ("po+sp+neutral", 3, 2, MIXED)],
    ids=str,
)
def test_menus_say_what_the_links_say(axioms, n, m, domain):
    asked = question(axioms, n, m, domain)
    formula, rng, verdicts = MechanismFormula(asked.sieve.candidates()), random.Random(0), set()
    with (
        SatSolver(formula.clauses(moves_of(asked.axioms, asked.space))) as links,
        SatSolver([*formula.clauses([]), *asked.menu_clauses(formula)]) as menus,
    ):
        for _ in range(200):
            chosen = rng.sample(range(1, formula.choices + 1), rng.randint(1, 4))
            verdicts.add(verdict := links.solve(chosen))
            assert menus.solve(chosen) == verdict
    assert verdicts == {True, False}


def test_with_ties_group_sp_allows_bossiness():
    found = islice(Enumeration(question("po+group-sp", 3, 2, TIED_GOODS)), 200)
    assert any(check_mechanism(table, 3, 2, "non-bossy", ties=True).failed for table in found)


@pytest.mark.parametrize(
    ("axioms", "n", "m", "domain", "most_profiles"),
    [
        ("ef1+po+sp", 2, 4, TIED_GOODS, 7),
        ("ef1+neutral", 2, 2, TIED_GOODS, 1),
        ("rm+sp", 2, 3, CHORES, 2),
        ("ef1+po+sp", 2, 2, MIXED, 4),
        ("ef1+po+group-sp+neutral", 2, 2, MIXED, 4),
    ],
    ids=str,
)
def test_an_impossibility_has_a_short_proof_and_a_certificate(
    axioms, n, m, domain, most_profiles, tmp_path
):
    evidence = {"explain": True, "certificate": tmp_path / "proof"}
    result = search_mechanisms(axioms, n, m, **options(domain), **evidence)
    assert verify(tmp_path / "proof").answer == "yes"
    profiles, names = result.explanation.profiles.values(), axioms.split("+")
    assert len(profiles) <= most_profiles
    properties = [name for name in names if name not in brute.RELATIONS]
    for cases in profiles:
        every = naive.allocations(n, m)
        allowed = [o for o in every if all(brute.has(cases[0].rankings, o, p) for p in properties)]
        assert sorted(case.owners for case in cases) == allowed
    if not ("neutral" in names and not domain.ties):
        for choice in product(*profiles):
            pairs = product(choice, repeat=2)
            assert any(brute.cases_clash(names[-1], *pair) for pair in pairs)


def test_a_characterization_for_chores_has_a_certificate(tmp_path):
    axioms, folder = "po+sp+non-bossy+neutral", tmp_path / "proof"
    search_mechanisms(axioms, 2, 2, domain="chores", outside="quota", certificate=folder)
    assert verify(folder).statement.endswith(
        f"outside quota satisfies {axioms} at 2 × 2 for chores."
    )
    result = check_minimality(axioms, 2, 2, domain="chores", family="quota", jobs=1)
    assert result.characterizes
    for axiom, found in result.counterexamples.items():
        table = found.mechanism.table
        assert check_mechanism(table, 2, 2, axioms, domain="chores").failed == (axiom,)


def test_a_function_is_told_of_ties_and_chores():
    def lightest_first(preferences, chores):
        assert set(chores["a1"]) == {"a", "b"}
        worst, lightest = preferences["a1"]
        return {"a1": [lightest], "a2": [worst]}

    assert check_mechanism(lightest_first, 2, 2, domain="chores").answer == "yes"
    with pytest.raises(InputError, match="must take two arguments"):
        check_mechanism(lambda preferences: {}, 2, 2, domain="chores")
    with pytest.raises(InputError, match=r"profile ab \(ab\): .*no good \"\['a', 'b'\]"):
        check_mechanism(lambda preferences: {"a2": preferences["a2"]}, 2, 2, ties=True)


def test_a_table_takes_instances_of_its_domain_only(tmp_path):
    table = search_mechanisms("efx+po+sp", 2, 2, domain="chores").mechanism.table
    lists = {"a1": ["b", "a"], "a2": ["a", "b"]}
    assert table(Instance.from_preferences(lists, chores=["a", "b"])) == {"a1": ["a"], "a2": ["b"]}
    with pytest.raises(InputError, match="for strict rankings of chores"):
        table(lists)
    write_mechanism(table, tmp_path / "table.json")
    assert read_mechanism(tmp_path / "table.json").domain == CHORES
    with pytest.raises(InputError, match="Check it with -n 2 -m 2 --domain chores"):
        check_mechanism(tmp_path / "table.json", 2, 2)


def test_a_violation_states_its_instance(cli):
    arguments = ("mechanism", "check", "sequence", "-n", 2, "-m", 2, "--domain", "mixed", "--ties")
    assert "marks a chore" in cli(*arguments, "-a", "po").out
    result = cli(*arguments, "-a", "po", "--json").json
    breach = result["axioms"]["po"]["violation"]
    assert (result["domain"], result["ties"]) == ("mixed", True)
    instance = Instance.from_preferences(breach["profile"], chores=breach.get("chores"))
    assert check(instance, breach["allocation"], "po").answer == "no"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("search -a rm+sp --domain mixed", "rm has no meaning"),
        ("search -a prop+sp", "needs numbers"),
        ("check rank-maximal --domain mixed", "not defined for strict rankings of goods and"),
        ("check without-sp --domain chores", "not defined for"),
        ("check without-efx --ties", "not defined for"),
    ],
)
def test_what_has_no_meaning_is_refused(cli, arguments, cause):
    run = cli("mechanism", *arguments.split(), "-n", 2, "-m", 3)
    assert run.code == 2
    assert cause in run.err


@pytest.mark.parametrize(
    ("n", "m", "domain", "cause"),
    [
        (3, 5, TIED_GOODS, "158,340,421 profiles, and"),
        (1, 6, MIXED, "10,000 rankings"),
        (10**12, 10**12, TIED_MIXED, "limit"),
    ],
)
def test_limits(n, m, domain, cause):
    with pytest.raises(LimitError, match=cause):
        search_mechanisms("sp+neutral", n, m, **options(domain))


def test_the_frozen_table():
    path = FROZEN / "mechanism-table-2.json"
    assert check_mechanism(path, 2, 2, "po+sp+neutral", domain="mixed", ties=True).answer == "yes"
    lists, chores = {"a1": [["a", "b"]], "a2": ["b", "a"]}, {"a1": ["a", "b"]}
    instance = Instance.from_preferences(lists, chores=chores)
    assert read_mechanism(path)(instance) == {"a1": [], "a2": ["b", "a"]}


@pytest.mark.parametrize(("n", "m", "domain"), [(3, 3, TIED_GOODS), (2, 3, TIED_MIXED)], ids=str)
def test_splitting_gives_way_to_the_solver_where_it_cannot_see_the_contradiction(
    n, m, domain, monkeypatch
):
    """A profile that is its own renaming fails only once it is decided, after any other cases."""
    fixing, cases = CandidateOutcomes.fixing, iter(range(50))
    monkeypatch.setattr(
        CandidateOutcomes, "fixing", lambda *given: (next(cases), fixing(*given))[1]
    )
    assert search_mechanisms("efx+po+neutral+non-bossy", n, m, **options(domain)).answer == "no"
