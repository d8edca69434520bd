"""Each shortcut equals its definition, in each domain for which it is argued."""

import random
from contextlib import closing

import pytest
from random_definitions import random_stated

from lexverify import Allocation, Instance, solve
from lexverify.cnf.demand import Demand
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.conjectures.finding import engine_for
from lexverify.logic.circuit import Circuit
from lexverify.logic.problem import Problem
from lexverify.logic.rankings import UnknownRankings
from lexverify.model.domain import ITEM_KINDS, Domain
from lexverify.notions.formulas import Name, Not
from lexverify.properties import Property
from lexverify.properties.compound import Compound
from lexverify.shortcuts.checkers import all_checkers
from lexverify.shortcuts.clauses import CLAUSES
from lexverify.shortcuts.gates import GATES

DOMAINS = [
    Domain(items, ties, additive)
    for items in ITEM_KINDS
    for ties, additive in ((False, False), (True, False), (True, True))
]


def cases(table):
    return [
        pytest.param(shortcut.function, wanted, domain, id=f"{wanted.name} {domain}")
        for shortcut in table
        for k in ((1, 2) if shortcut.kind.endswith("K") else (None,))
        for wanted in [Property(shortcut.kind, k)]
        for domain in DOMAINS
        if shortcut.argued_for(domain)
    ]


@pytest.mark.parametrize(("gate", "wanted", "domain"), cases(GATES))
def test_a_gate_on_all_profiles(gate, wanted, domain):
    """Partial allocations are included, and no symmetry of the profile is used."""
    for n, m in [(1, 2), (3, 2), (2, 4), (3, 5) if domain.ties else (4, 6)]:
        profile = UnknownRankings(Circuit(), n, m, domain, partial=True)
        problem, holdings = Problem(profile), profile.any_allocation(partial=True)
        agent = [n - 1] * wanted.is_per_agent
        tuned = gate(profile, holdings, *agent, *wanted.arguments)
        defined = problem.gate(wanted.name, wanted.term(domain, whole=False), holdings, *agent)
        # Renaming the items sorts any allocation by holder.
        for good in range(1, m):
            for holder in range(n):
                profile.circuit.require(
                    -holdings[holder][good], *(row[good - 1] for row in holdings[: holder + 1])
                )
        profile.circuit.require(-profile.circuit.same(tuned, defined))
        with closing(engine_for(problem, "sat")) as engine:
            assert engine.solve() is None, (n, m)


@pytest.mark.parametrize(("require", "wanted", "domain"), cases(CLAUSES))
def test_clauses_on_all_allocations(require, wanted, domain):
    """Clauses are written for one profile, so the profiles are drawn."""
    rng, bare = random.Random(wanted.name), wanted.without_shortcuts()
    broken = Compound(formula=Not(Name(wanted.name)), parts=(bare,), shortcuts=False)
    for n, m in [(2, 4), (3, 4), (4, 3), (3, 5) if domain.ties else (4, 6)]:
        instance = Instance.from_json(random_stated(rng, n, m, *domain[:3])[0])
        both = StatedQuestion(Presolved(Demand(instance, [wanted, broken])))
        with closing(both.engine(None)) as engine:
            assert engine.solve() is None
        if n**m < 500:
            counts = [solve(instance, [one], count=True).count for one in (wanted, bare)]
            assert counts[0] == counts[1]


@pytest.mark.parametrize(("checker", "wanted", "domain"), cases(all_checkers()))
def test_a_checker_on_drawn_allocations(checker, wanted, domain):
    rng, bare = random.Random(wanted.name), wanted.without_shortcuts()
    for n, m in [(1, 2), (2, 4), (3, 2), (3, 4), (3, 4), (3, 5)]:
        instance = Instance.from_json(random_stated(rng, n, m, *domain[:3])[0])
        if instance.domain.items != domain.items:
            continue
        found = solve(instance, [bare]).allocation
        drawn = [[rng.randrange(-(turn < 3), n) for _ in range(m)] for turn in range(10)]
        for owners in [*drawn, *([] if found is None else [found.owners])]:
            allocation = Allocation(instance, owners)
            holds = checker(instance, allocation, *wanted.arguments) is None
            assert holds == bare.holds(allocation), (instance.to_json(), owners)
