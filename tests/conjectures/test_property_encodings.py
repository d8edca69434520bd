"""Every property, positive and negated, as a tuned gate, against brute force."""

import random
from itertools import permutations, product

import pytest

from lexverify.conjectures import symmetry
from lexverify.conjectures.assumptions import Assumptions
from lexverify.conjectures.formula import unknown_problem
from lexverify.conjectures.question import masks_of
from lexverify.model.instance import Instance
from lexverify.solvers.sat import SatSolver

import naive
from support import question_of

NAMES = ["ef", "efx", "ef1", "ef2", "mms", "po", "rm"]
EVERYTHING = f"exists({'&'.join(NAMES)})"
modes = pytest.mark.parametrize(("ties", "partial"), list(product([False, True], repeat=2)))


def literals_of(circuit, holdings, owners):
    return [
        circuit.variable(held if owner == agent else -held)
        for agent, row in enumerate(holdings)
        for held, owner in zip(row, owners, strict=True)
    ]


def unknowns(question, in_order):
    problem = unknown_problem(question, shortcuts=True, in_order=in_order)
    return problem, problem.profile.any_allocation(partial=question.partial)


def assert_gates_agree(question, cases, fixed=None):
    """A gate can be required exactly when its property holds, and refused exactly when not."""
    problem, holdings = unknowns(question, in_order=False)
    circuit, profile = problem.circuit, problem.profile
    if fixed is not None:
        holdings = profile.fixed_allocation(masks_of(fixed, question.n))
    switches = {}
    for name, value in product(NAMES, [True, False]):
        gate = question.gate(problem, name, holdings)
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
    assert_gates_agree(question_of(EVERYTHING, n, m, ties, partial), cases)


@modes
@pytest.mark.parametrize(("n", "m"), [(2, 6), (3, 4), (3, 6), (4, 3), (4, 5)])
def test_gates_on_random_cases(n, m, ties, partial):
    rng, question = random.Random(n * m), question_of(EVERYTHING, n, m, ties, partial)
    # Brute force pays for each new profile, and dearly at the larger sizes.
    cases = list(random_cases(rng, n, m, ties, partial, 8 if n**m < 100 else 2, 16))
    assert_gates_agree(question, cases)
    # A witness folds the same gates over constants.
    for _, owners in cases[:2]:
        assert_gates_agree(question, [(ranks, owners) for ranks, _ in cases[::16]], owners)


def renamings(ranks, owners):
    n, m = len(ranks), len(ranks[0])
    for agents, goods in product(permutations(range(n)), permutations(range(m))):
        yield (
            [[ranks[agent][good] for good in goods] for agent in agents],
            [agents.index(owners[good]) if owners[good] >= 0 else -1 for good in goods],
        )


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("claim", ["exists(ef)", "exists(!ef)", "forall(mms & ef1 & efx)"])
@pytest.mark.parametrize(("n", "m"), [(3, 2), (4, 2), (3, 4), (4, 3), (4, 4), (5, 3)])
def test_symmetry_rules_keep_a_renaming_of_everything(n, m, claim, ties):
    question = question_of(claim, n, m, ties, partial=True)
    problem, holdings = unknowns(question, in_order=True)
    circuit, profile = problem.circuit, problem.profile
    if question.claim.denied:
        symmetry.order_profile(question, profile, Assumptions(question).peers())
    else:
        symmetry.order_by_allocation(question, problem, holdings, question.claim.parts[0].goal)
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
    question = question_of(f"forall({body})", 3, 4, ties, partial=True)
    problem, holdings = unknowns(question, in_order=True)
    goal, circuit, profile = question.claim.parts[0].goal, problem.circuit, problem.profile
    circuit.require(symmetry.order_by_allocation(question, problem, holdings, goal))
    any_problem, any_holdings = unknowns(question, in_order=False)
    plain, any_profile = any_problem.circuit, any_problem.profile
    plain.require(question.goal_gate(any_problem, any_holdings, goal))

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
