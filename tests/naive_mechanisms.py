"""The axioms of mechanisms by brute force. Nothing here imports lexverify.

A mechanism is a dict from profiles (tuples of orders, best good first) to tuples of owners.
"""

from functools import cache
from itertools import combinations, permutations, product

import naive

RELATIONS = ("sp", "group-sp", "non-bossy", "neutral", "anonymous")


def profiles(n, m):
    return list(product(permutations(range(m)), repeat=n))


def ranks(profile):
    return [[order.index(good) for good in range(len(order))] for order in profile]


@cache
def worth(order, owners, agent):
    return naive.value(ranks([order])[0], naive.bundle(owners, agent))


@cache
def _coalitions(n):
    return [set(members) for size in range(n) for members in combinations(range(n), size + 1)]


def clash(axiom, p, a, q, b):
    """Whether outcome a at the true profile p and outcome b at q break the axiom."""
    agents = range(len(p))
    liars = {i for i in agents if p[i] != q[i]}
    if axiom == "neutral":
        new = dict(zip(p[0], q[0], strict=True))
        renamed = tuple(tuple(new[good] for good in order) for order in p)
        return renamed == q and any(a[good] != b[new[good]] for good in new)
    if axiom == "anonymous":
        return any(
            all(q[to[i]] == p[i] for i in agents) and b != tuple((*to, -1)[i] for i in a)
            for to in permutations(agents)
        )
    if axiom != "group-sp" and len(liars) != 1:
        return False
    gain = [worth(p[i], b, i) - worth(p[i], a, i) for i in agents]
    if axiom == "group-sp":
        return any(
            liars <= members and min(gain[i] for i in members) >= 0 < sum(gain[i] for i in members)
            for members in _coalitions(len(p))
        )
    (liar,) = liars
    return gain[liar] > 0 if axiom == "sp" else gain[liar] == 0 and a != b


def holds(mechanism, axiom):
    if axiom not in RELATIONS:
        return all(naive.holds(ranks(p), owners, axiom) for p, owners in mechanism.items())
    return not any(clash(axiom, *x, *y) for x, y in product(mechanism.items(), repeat=2))


def mechanisms(axioms, n, m, partial):
    """Every mechanism with the axioms, as its outcomes in order, by backtracking."""
    relations = [name for name in axioms if name in RELATIONS]
    properties = [name for name in axioms if name not in RELATIONS]

    def fits(p, a, q, b):
        return not any(clash(x, p, a, q, b) or clash(x, q, b, p, a) for x in relations)

    def extend(chosen, options):
        if not options:
            yield tuple(chosen[p] for p in sorted(chosen))
            return
        p = min(options, key=lambda p: len(options[p]))
        for a in options[p]:
            rest = {q: [b for b in options[q] if fits(p, a, q, b)] for q in options if q != p}
            yield from extend({**chosen, p: a}, rest)

    options = {
        p: [
            a
            for a in naive.allocations(n, m, partial)
            if all(naive.holds(ranks(p), a, name) for name in properties) and fits(p, a, p, a)
        ]
        for p in profiles(n, m)
    }
    return list(extend({}, options))
