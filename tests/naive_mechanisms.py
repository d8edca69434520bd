"""The axioms of mechanisms by brute force. Nothing here imports lexverify.

A ranking gives each item the number of its class by importance, from 1, negated for a chore. A
mechanism is a dict from profiles (tuples of rankings) to tuples of owners.
"""

from functools import cache
from itertools import combinations, permutations, product

import naive

RELATIONS = ("sp", "group-sp", "non-bossy", "neutral", "anonymous")
SIGNS = {"goods": [1], "chores": [-1], "mixed": [1, -1]}


def rankings(m, items="goods", ties=False):
    return [
        tuple((rank + 1) * signs[rank] for rank in row)
        for row in naive.rank_rows(m, ties)
        for signs in product(SIGNS[items], repeat=max(row) + 1)
    ]


def profiles(n, m, items="goods", ties=False):
    return sorted(product(rankings(m, items, ties), repeat=n))


def weight(level, m):
    return (m + 1) ** (m - abs(level)) * (1 if level > 0 else -1)


@cache
def worth(ranking, owners, agent):
    return sum(weight(ranking[item], len(ranking)) for item in naive.bundle(owners, agent))


@cache
def has(profile, owners, name):
    """Whether the outcome has ef, efx, efK, mms, po or rm, with any signs."""
    n, m = len(profile), len(owners)
    own = [worth(profile[i], owners, i) for i in range(n)]
    weights = [[weight(level, m) for level in ranking] for ranking in profile]
    complete = list(naive.allocations(n, m))
    if name == "po":
        gains = ([worth(profile[i], other, i) - own[i] for i in range(n)] for other in complete)
        return -1 not in owners and not any(min(gain) >= 0 < max(gain) for gain in gains)
    if name == "rm":
        ranks = [[len({x for x in row if x > w}) for w in row] for row in weights]
        return all(i >= 0 and ranks[i][g] == min(r[g] for r in ranks) for g, i in enumerate(owners))
    if name == "mms":
        return all(
            own[i] >= min(worth(profile[i], split, part) for part in range(n))
            for i, split in product(range(n), complete)
        )

    def content(i, j):
        envy = worth(profile[i], owners, j) - own[i]
        reliefs = [weights[i][g] * ((h == j) - (h == i)) for g, h in enumerate(owners)]
        reliefs = sorted(relief for relief in reliefs if relief > 0)
        return envy <= sum(reliefs[:1] if name == "efx" else reliefs[::-1][: int(name[2:] or 0)])

    return all(content(i, j) for i, j in permutations(range(n), 2))


@cache
def _coalitions(n):
    return [set(members) for size in range(n) for members in combinations(range(n), size + 1)]


@cache
def _renamings(p, q):
    """Each list that says, for each item of q, which item of p it is."""
    every = permutations(range(len(p[0])))
    return [old for old in every if tuple(tuple(row[g] for g in old) for row in p) == q]


def clash(axiom, p, a, q, b):
    """Whether outcome a at the true profile p and outcome b at q break the axiom."""
    agents = range(len(p))
    liars = {i for i in agents if p[i] != q[i]}
    if axiom == "neutral":
        return any(b != tuple(a[g] for g in old) for old in _renamings(p, q))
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
    if axiom == "sp":
        return gain[liar] > 0
    return naive.bundle(a, liar) == naive.bundle(b, liar) and a != b


def cases_clash(axiom, case, other):
    return clash(axiom, case.rankings, case.owners, other.rankings, other.owners)


def holds(mechanism, axiom):
    if axiom not in RELATIONS:
        return all(has(p, owners, axiom) for p, owners in mechanism.items())
    return not any(clash(axiom, *x, *y) for x, y in product(mechanism.items(), repeat=2))


def mechanisms(axioms, n, m, partial, items="goods", ties=False):
    """Yield every mechanism with the axioms, as its outcomes in order, by backtracking."""
    relations = [name for name in axioms if name in RELATIONS]
    properties = [name for name in axioms if name not in RELATIONS]

    @cache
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
            if all(has(p, a, name) for name in properties) and fits(p, a, p, a)
        ]
        for p in profiles(n, m, items, ties)
    }
    return extend({}, options)


def outcomes_of(table):
    """A table's outcomes, in the order of `mechanisms`."""
    return tuple(map(table.holders, profiles(table.agents, table.goods, *table.domain[:2])))
