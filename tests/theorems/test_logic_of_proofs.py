"""The trusted half of a proof, against real profiles: the translation, and each axiom."""

import random

import pytest
from naive_sentences import THOROUGH, Profile

from lexverify.errors import InputError
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.domain import ITEM_KINDS, Domain
from lexverify.notions.definitions import Definitions, catalogue
from lexverify.notions.terms import ALLOCATION, Op
from lexverify.properties import load_vocabulary
from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AXIOMS, AxiomUse
from lexverify.theorems.sentences import MEMBER_OF, SET_OF, Sort
from lexverify.theorems.storage import steps_from_json, steps_to_json
from lexverify.theorems.translation import Inexpressible, Translator

SIZES = [(1, 1), (1, 3), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3)]

# Each way in which the translation treats numbers, sets and loops.
BODIES = [
    "len(A[i]) == 2",
    "2 * len(A[i]) - 3 < 0.5",
    "3 - 2 * len(items - A[i]) > 0",
    "n >= 3 or m < 2",
    "len(A[i]) + (1 if n > 2 else -1) >= 1",
    "sum(2 for g in A[i] if is_good(i, g)) >= 3",
    "sum(len(X) > 0 for X in A) == 2",
    "sum(value(i, A[j]) > value(i, A[i]) for j in agents) <= 1",
    "any(rank(i, g) <= 2 for g in A[i])",
    "all(rank(i, g) != 2 for g in A[i])",
    "all(rank(i, g) < rank(i, h) for g in A[i] for h in items - A[i])",
    "any(rank(i, g) < rank(j, h) for j in agents for g in A[i] for h in A[j])",
    "all(2 * rank(i, g) >= 2 * rank(j, g) - 1 for j in agents for g in A[i])",
    "any(same(i, j) and i != j for j in agents)",
    "value(i, A[i] if n > 2 else items - A[i]) >= 0",
    "value(i, union(A[j] for j in agents if j != i)) > value(i, {g for g in A[i] if m > 2})",
    "len({j for j in agents for g in A[j] if is_chore(i, g)}) == 1",
    "any(A[j] < A[i] for j in agents) != complete(A)",
    "any(len(A[i]) == k for k in range(1, 3))",
    "any(value(i, S) > value(i, A[i]) for S in subsets(items - A[i]) if len(S) <= 2)",
    "any(len(S) == 2 for S in subsets(A[i]) if len(S) <= 2.5)",
    "any(True for S in subsets(A[i]) if len(S) <= 0)",
    "any(len(S) <= -1 for S in subsets(A[i]))",
    "any(len(S) > 1 and i in S for S in subsets({j for j in agents if len(A[j]) > 0}))",
    "any(len(A[j if same(i, j) else i]) == 0 for j in agents)",
    "any(len({i, j} if len(A[j]) > 0 else agents - {j}) == 1 for j in agents)",
    "any(1 - 0.5 * (rank(i, g) - rank(i, h)) > 1 for g in A[i] for h in items)",
    "all(len(X) < 2 for B in allocations() for X in (A if B[i] == A[i] else B))",
    "any(B != A and B[i] == A[i] for B in allocations())",
    *[
        f"any(all(value(i, X) {better} value(i, A[i]) for X in P) for P in partitions({split}))"
        for better in (">", "<=")
        for split in (
            *(f"items, {k}" for k in ("1", "3", "n", "n - 1", "n + 1", "2 if m > 2 else n")),
            "A[i], 0",
            "A[i], len(agents - {i})",
            "A[i], len({i}) - 1",
            "items - A[i], len({j for j in agents if len(A[j]) > 0})",
            "items, len({j for j in agents if len(A[j]) > 0}) + 1",
        )
    ],
]
OWN = load_vocabulary(
    Definitions("".join(f"def own{k}(A, i):\n return {body}\n" for k, body in enumerate(BODIES)))
)


def agrees_with_the_evaluator(known, domain, rng, sizes=SIZES, allocations=3):
    """Return the truth values that came up."""
    allocation = s.variable(Sort.ALLOCATION, 0)
    sentence = Translator(domain).node(known.term(Domain(domain)), {ALLOCATION: allocation})
    seen = set()
    if known.term(Domain(domain)).uses(Op.PARTITIONS, Op.ALLOCATIONS) and THOROUGH == 1:
        sizes = sizes[:-1]
    for n, m in sizes * THOROUGH:
        profile = Profile(rng, n, m, domain)
        instance = profile.instance()
        for holders in [rng.choice(profile.range(Sort.ALLOCATION)) for _ in range(allocations)]:
            if rng.random() < 0.6:
                holders = tuple(rng.randrange(n) for _ in holders)
            owners = [NOBODY if holder is None else holder for holder in holders]
            expected = known.holds(Allocation(instance, owners))
            found = profile.value(sentence, {allocation: holders})
            assert found == expected, (known.name, profile.rankings, profile.chores, holders)
            seen.add(expected)
    return seen


@pytest.mark.parametrize("domain", ITEM_KINDS)
def test_the_catalogue_means_the_same_in_the_logic(domain):
    vocabulary, seen = load_vocabulary(shortcuts=False), set()
    for name in [*catalogue().notions, "ef2", "ef3"]:
        known = vocabulary.find(name)
        if not name.startswith("prop") and (name, domain) != ("rm", "mixed"):
            seen |= agrees_with_the_evaluator(known, domain, random.Random(name))
    assert seen == {True, False}


@pytest.mark.parametrize("number", range(len(BODIES)), ids=BODIES)
def test_each_construct_means_the_same_in_the_logic(number):
    for domain in ITEM_KINDS:
        try:
            agrees_with_the_evaluator(OWN.find(f"own{number}"), domain, random.Random(number))
        except Inexpressible:
            assert domain == "mixed" and "rank(j" in BODIES[number]


def random_node(rng, sort, depth, scope=()):
    """A node, and a function that computes it with no folding and no substitution."""

    def below(wanted, bound=scope):
        return random_node(rng, wanted, depth - 1, bound)

    def applying(build, meaning, *sorts):
        nodes, values = zip(*map(below, sorts), strict=True)
        return build(*nodes), lambda p, at: meaning(p, *[value(p, at) for value in values])

    def binding(form, over, gather):
        unbound = s.placeholder(over)
        body, holds = below(Sort.TRUTH, (*scope, unbound))
        return s.bind(form, unbound, body), lambda p, at: gather(
            [x for x in p.range(over) if holds(p, {**at, unbound: x})]
        )

    def tops(p, agent, items):
        return next((g for g in p.rankings[agent] if g in items), 0)

    element = rng.choice([*SET_OF])
    ways = []
    if sort is Sort.TRUTH:
        pair = Sort.AGENT, Sort.ITEM
        ways += [
            (s.equal, lambda p, a, b: a == b, element, element),
            (s.member, lambda p, x, members: x in members, element, SET_OF[element]),
            (s.member, lambda p, x, members: x in members, Sort.ITEM, Sort.ITEMS),
            (
                s.ahead,
                lambda p, i, g, j, h: p.rankings[i].index(g) < p.rankings[j].index(h),
                *pair * 2,
            ),
        ]
        if depth > 0:
            if rng.random() < 0.3:
                return binding(s.Form.EXISTS, element, bool)
            ways += [
                (s.implies, lambda p, a, b: b or not a, sort, sort),
                (s.iff, lambda p, a, b: a == b, sort, sort),
            ]
    elif depth > 0 and sort in MEMBER_OF:
        if rng.random() < 0.15:
            return binding(s.Form.SUCH_THAT, MEMBER_OF[sort], frozenset)
        ways += [
            (s.unite, lambda p, a, b: a | b, sort, sort),
            (s.without, lambda p, a, b: a - b, sort, sort),
            (s.differ, lambda p, a, b: a ^ b, sort, sort),
            (s.single, lambda p, x: frozenset([x]), MEMBER_OF[sort]),
        ]
        if sort is Sort.ITEMS:
            held = lambda p, a, j: frozenset(g for g in range(p.m) if a[g] == j)  # noqa: E731
            ways += [(s.bundle, held, Sort.ALLOCATION, Sort.AGENT)] * 2
    elif depth > 0 and sort is Sort.ALLOCATION:
        moved = lambda p, a, x, j: tuple(j if g in x else a[g] for g in range(p.m))  # noqa: E731
        ways.append((s.give, moved, sort, Sort.ITEMS, Sort.AGENT))
    elif depth > 0 and sort is Sort.ITEM and rng.random() < 0.3:
        ways.append((s.top, tops, Sort.AGENT, Sort.ITEMS))
    if ways:
        return applying(*rng.choice(ways))
    if (usable := [each for each in scope if each.sort is sort]) and rng.random() < 0.8:
        chosen = rng.choice(usable)
        return chosen, lambda p, at: at[chosen]
    leaf = rng.choice(LEAVES[sort])
    return leaf, lambda p, at: p.value(leaf)


def _anything(sort, number):
    """A witness of what nothing satisfies, which may be anything."""
    bound = s.variable(sort, number)
    return s.witness(s._node(s.Form.EXISTS, Sort.TRUTH, bound, s.FALSE))


LEAVES = {sort: [s.zero(sort), *[_anything(sort, k) for k in (1, 2, 3)]] for sort in Sort}
for _sort in MEMBER_OF:
    LEAVES[_sort].append(s.every(_sort))


def test_builders_and_substitution_keep_the_meaning():
    rng, seen = random.Random(1), set()
    for _ in range(300 * THOROUGH):
        sort = rng.choice([Sort.AGENT, Sort.ITEM, Sort.ITEMS, Sort.ALLOCATION])
        unbound = s.placeholder(sort)
        body, holds = random_node(rng, Sort.TRUTH, 4, (unbound,))
        term, value = random_node(rng, sort, 2)
        closed = s.substituted(body, unbound, term)
        for profile in [Profile(rng, 2, 3, "mixed") for _ in range(3)]:
            expected = holds(profile, {unbound: value(profile, {})})
            assert profile.value(closed) == expected
            seen.add(expected)
    assert seen == {True, False}


def random_step(rng, axiom):
    sorts = rng.choice(AXIOMS[axiom][1:])
    args = [random_node(rng, sort, rng.randint(0, 2))[0] for sort in sorts]
    bound = {
        "witness": [rng.choice([*Sort][1:])],
        "instance": sorts[1:],
        "earliest": [Sort.AGENT, Sort.ITEM],
        "pigeonhole": [Sort.AGENT, Sort.AGENT],
    }.get(axiom)
    if bound:
        scope = [s.placeholder(sort) for sort in bound]
        formula = random_node(rng, Sort.TRUTH, 3, scope)[0]
        for unbound in reversed(scope):
            formula = s.bind(s.Form.EXISTS, unbound, formula)
        args[sorts.index(Sort.TRUTH)] = formula
    return AxiomUse(axiom, tuple(args))


@pytest.mark.parametrize("axiom", AXIOMS)
def test_every_step_is_true_of_every_profile(axiom):
    rng, tried = random.Random(axiom), 0
    while tried < 60 * THOROUGH:
        try:
            formula = random_step(rng, axiom).formula()
        except InputError:
            continue
        if formula is not s.TRUE:
            tried += 1
            for n, m in rng.sample(SIZES, 4):
                assert Profile(rng, n, m, "mixed").value(formula)


def test_a_rewrite_leaves_the_name_of_a_witness_alone():
    first, second = LEAVES[Sort.AGENT][1:3]
    own = s.witness(s.some_in(s.goods(first), lambda _: s.TRUE))
    formula = AxiomUse("rewrite", (s.equal(own, s.zero(Sort.ITEM)), first, second)).formula()
    assert formula is s.TRUE


def test_stored_steps_read_back_as_they_were():
    rng, item = random.Random(2), s.variable(Sort.ITEM, 1)
    named = s.witness(s.some_in(s.goods(s.zero(Sort.AGENT)), lambda _: s.TRUE))
    formula = s.exists(Sort.AGENT, lambda i: s.member(s.top(i, s.goods(i)), s.single(named)))
    steps = [AxiomUse("witness", (formula,)), AxiomUse("instance", (formula, s.zero(Sort.AGENT)))]
    assert steps_from_json(**steps_to_json(rng.sample(steps, 2))) in (steps, steps[::-1])
    with pytest.raises(InputError, match="free variable"):
        AxiomUse("strict", (s.zero(Sort.AGENT), item, named)).formula()
