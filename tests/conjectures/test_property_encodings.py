"""Every property, positive and negated, in both encodings, against brute force."""

import random
from itertools import permutations, product

import pytest

from lexverify.conjectures import symmetry
from lexverify.conjectures.circuit import Circuit
from lexverify.conjectures.gates import EFFICIENCY, FAIRNESS, goal_gate, property_gate
from lexverify.conjectures.question import Question
from lexverify.conjectures.smt_model import SmtModel
from lexverify.conjectures.smt_properties import STATEMENTS, state_goal
from lexverify.conjectures.unknowns import Profile
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Name
from lexverify.solvers.sat import SatSolver

import naive
from support import parse_claim

NAMES = ["ef", "efx", "ef1", "ef2", "mms", "po", "rm"]
EVERYTHING = parse_claim(f"exists({'&'.join(NAMES)})")
modes = pytest.mark.parametrize(("ties", "partial"), list(product([False, True], repeat=2)))


def literals_of(circuit, holdings, owners):
    return [
        circuit.variable(held if owner == agent else -held)
        for agent, row in enumerate(holdings)
        for held, owner in zip(row, owners, strict=True)
    ]


def assert_gates_agree(question, cases, fixed=None):
    """A gate can be required exactly when its property holds, and refused exactly when not."""
    circuit = Circuit()
    profile = Profile(circuit, question)
    holdings = profile.any_allocation() if fixed is None else profile.fixed_allocation(fixed)
    switches = {}
    for name, value in product(NAMES, [True, False]):
        gate = property_gate(profile, holdings, question.properties[name])
        switches[name, value] = circuit.input()
        circuit.require(-switches[name, value], gate if value else -gate)
    with SatSolver(circuit.clauses) as solver:
        for ranks, owners in cases:
            case = profile.assumptions(Instance.from_ranks(ranks))
            case += literals_of(circuit, holdings, owners)
            truth = {name: naive.holds(ranks, owners, name) for name in NAMES}
            assert solver.solve(case + [circuit.variable(switches[pair]) for pair in truth.items()])
            for name, value in truth.items():
                wrong = circuit.variable(switches[name, not value])
                assert not solver.solve([*case, wrong]), (name, ranks, owners)


def random_cases(rng, n, m, ties, partial, profiles, each):
    """Half of the allocations are picked greedily, since random ones are rarely fair or PO."""
    for _ in range(profiles):
        ranks = naive.random_profile(rng, n, m, ties)
        for _ in range(each):
            owners = [rng.randrange(n) for _ in range(m)]
            if rng.random() < 0.5:
                free = rng.sample(range(m), m)
                for agent in [*rng.sample(range(n), n), *owners][:m]:
                    best = min(free, key=ranks[agent].__getitem__)
                    free.remove(best)
                    owners[best] = agent
            yield ranks, tuple(-1 if partial and rng.random() < 0.15 else o for o in owners)


@modes
@pytest.mark.parametrize(("n", "m"), [(1, 1), (1, 3), (2, 1), (2, 2), (3, 2), (2, 3)])
def test_gates_on_every_tiny_case(n, m, ties, partial):
    cases = product(naive.profiles(n, m, ties), list(naive.allocations(n, m, partial)))
    assert_gates_agree(Question(EVERYTHING, n, m, ties, partial), cases)


@modes
@pytest.mark.parametrize(("n", "m"), [(2, 6), (3, 4), (3, 6), (4, 3), (4, 5)])
def test_gates_on_random_cases(n, m, ties, partial):
    rng, question = random.Random(n * m), Question(EVERYTHING, n, m, ties, partial)
    # Brute force pays for each new profile, and dearly at the larger sizes.
    cases = list(random_cases(rng, n, m, ties, partial, 8 if n**m < 100 else 2, 16))
    assert_gates_agree(question, cases)
    # A witness folds the same gates over constants.
    for _, owners in cases[:2]:
        assert_gates_agree(question, [(ranks, owners) for ranks, _ in cases[::16]], owners)


@modes
@pytest.mark.parametrize(("n", "m"), [(1, 2), (2, 1), (3, 2), (2, 4), (3, 4)])
def test_smt_terms_on_random_cases(n, m, ties, partial):
    rng, question = random.Random(n + m), Question(EVERYTHING, n, m, ties, partial)
    for number, (ranks, owners) in enumerate(random_cases(rng, n, m, ties, partial, 3, 2)):
        truth = {name: naive.holds(ranks, owners, name) for name in NAMES}
        for lie in (False, True):
            model = SmtModel(question)
            for agent, good in product(range(n), range(m)):
                value = model.value_of_rank(ranks[agent][good])
                model.require(f"(= {model.value[agent][good]} {value})")
            holds = fixed = model.fixed_allocation(owners)
            if number % 2:
                holds = model.any_allocation(partial=partial)
                for agent, good in product(range(n), range(m)):
                    model.require(f"(= {holds[agent][good]} {fixed[agent][good]})")
            said = []
            for name, value in truth.items():
                term = state_goal(model, holds, Name(name), value != lie)
                said.append(term if value != lie else f"(not {term})")
            model.require(model.terms.any(said) if lie else model.terms.all(said))
            assert model.solve() != lie, (ranks, owners)


def test_both_solvers_know_the_same_notions():
    assert set(STATEMENTS) == {*FAIRNESS, *EFFICIENCY}


def renamings(ranks, owners):
    n, m = len(ranks), len(ranks[0])
    for agents, goods in product(permutations(range(n)), permutations(range(m))):
        yield (
            [[ranks[agent][good] for good in goods] for agent in agents],
            [agents.index(owners[good]) if owners[good] >= 0 else -1 for good in goods],
        )


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("claim", ["exists(ef)", "forall(mms & ef1 & efx)"])
@pytest.mark.parametrize(("n", "m"), [(3, 2), (4, 2), (3, 4), (4, 3), (4, 4), (5, 3)])
def test_symmetry_rules_keep_a_renaming_of_everything(n, m, claim, ties):
    question = Question(parse_claim(claim), n, m, ties, partial=True)
    circuit = Circuit()
    profile = Profile(circuit, question, symmetry.pickers(question))
    holdings = profile.any_allocation()
    if question.claim.denied:
        symmetry.order_by_picks(profile)
    else:
        symmetry.order_by_allocation(question, profile, holdings, question.claim.parts[0].goal)
    refused = 0
    with SatSolver(circuit.clauses) as solver:
        for case in random_cases(random.Random(0), n, m, ties, True, 15, 1):
            for ranks, owners in renamings(*case):
                fixed = profile.assumptions(Instance.from_ranks(ranks))
                if solver.solve(fixed + literals_of(circuit, holdings, owners)):
                    break
                refused += 1
            else:
                pytest.fail(f"No renaming of {case} is left.")
    assert refused


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize(
    "body", ["ef1 -> mms", "mms & efx", "ef | !ef1 | efx", "mms <-> efx", "ef | !efx & mms"]
)
def test_the_ordered_goal_is_met_by_a_renaming_of_just_the_allocations_that_meet_it(body, ties):
    question = Question(parse_claim(f"forall({body})"), 3, 4, ties, partial=True)
    goal, circuit = question.claim.parts[0].goal, Circuit()
    profile = Profile(circuit, question, symmetry.pickers(question))
    holdings = profile.any_allocation()
    circuit.require(symmetry.order_by_allocation(question, profile, holdings, goal))
    plain = Circuit()
    any_profile = Profile(plain, question)
    any_holdings = any_profile.any_allocation()
    plain.require(goal_gate(question, any_profile, any_holdings, goal))

    def meets(solver, profile, holdings, ranks, owners):
        fixed = profile.assumptions(Instance.from_ranks(ranks))
        return solver.solve(fixed + literals_of(profile.circuit, holdings, owners))

    seen = set()
    with SatSolver(circuit.clauses) as ordered, SatSolver(plain.clauses) as unordered:
        for case in random_cases(random.Random(1), 3, 4, ties, True, 30, 4):
            expected = meets(unordered, any_profile, any_holdings, *case)
            kept = any(meets(ordered, profile, holdings, *one) for one in renamings(*case))
            assert kept == expected
            seen.add(expected)
    assert seen == {True, False}
