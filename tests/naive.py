"""The definitions by brute force, over additive values. Nothing here imports lexverify.

A profile is a list of rank rows: `ranks[agent][good]` is the index of the good's class.
An allocation is a tuple of owners, with -1 for an unallocated good.
"""

from functools import cache
from itertools import combinations, permutations, product
from math import prod


def allocations(n, m, partial=False):
    return product(range(-1 if partial else 0, n), repeat=m)


def value(row, goods):
    return sum((len(row) + 1) ** (len(row) - row[good]) for good in goods)


def bundle(owners, agent):
    return [good for good, owner in enumerate(owners) if owner == agent]


def utilities(ranks, owners):
    return tuple(value(row, bundle(owners, agent)) for agent, row in enumerate(ranks))


@cache
def _share(row, n):
    return max(
        min(value(row, bundle(owners, part)) for part in range(n))
        for owners in allocations(n, len(row))
    )


@cache
def _frontier(ranks):
    outcomes = {utilities(ranks, owners) for owners in allocations(len(ranks), len(ranks[0]))}
    frontier = []
    for outcome in sorted(outcomes, reverse=True):
        if not any(all(a >= b for a, b in zip(best, outcome, strict=True)) for best in frontier):
            frontier.append(outcome)
    return set(frontier)


def holds_for(ranks, owners, name, agent):
    """Whether a fairness property holds from one agent's point of view."""
    row = tuple(ranks[agent])
    own = value(row, bundle(owners, agent))
    if name == "mms":
        return own >= _share(row, len(ranks))
    rivals = [bundle(owners, rival) for rival in range(len(ranks)) if rival != agent]
    if name == "efx":
        return all(own >= value(row, set(theirs) - {good}) for theirs in rivals for good in theirs)
    k = int(name[2:] or 0)
    return all(
        any(
            own >= value(row, set(theirs) - set(removed))
            for removed in combinations(theirs, min(k, len(theirs)))
        )
        for theirs in rivals
    )


def holds(ranks, owners, names):
    """Whether the allocation has all the properties of "efx+rm"."""
    ranks = tuple(map(tuple, ranks))

    def one(name):
        if name == "po":
            return utilities(ranks, owners) in _frontier(ranks)
        if name == "rm":
            return all(
                owner >= 0 and ranks[owner][good] == min(row[good] for row in ranks)
                for good, owner in enumerate(owners)
            )
        return all(holds_for(ranks, owners, name, agent) for agent in range(len(ranks)))

    return all(map(one, names.split("+")))


def solutions(ranks, names):
    return [o for o in allocations(len(ranks), len(ranks[0])) if holds(ranks, o, names)]


def rank_rows(m, ties=False):
    if not ties:
        return list(permutations(range(m)))
    return [row for row in product(range(m), repeat=m) if set(row) == set(range(max(row) + 1))]


def profiles(n, m, ties=False):
    """Every profile up to renaming the goods: the first row never falls."""
    rows = rank_rows(m, ties)
    firsts = [row for row in rows if list(row) == sorted(row)]
    return product(firsts, *[rows] * (n - 1))


def random_profile(rng, n, m, ties=False):
    """Rows are often equal or close, since that is where the no-instances are."""
    noise = rng.choice([0.8, 2, 50])
    rows = []
    for _ in range(n):
        if rows and rng.random() < 0.25:
            rows.append(rng.choice(rows))
            continue
        row, rank = [0] * m, 0
        for good in sorted(range(m), key=lambda good: good + rng.gauss(0, noise)):
            row[good] = rank
            rank += not ties or rng.random() < 0.55
        rows.append(tuple(row))
    return tuple(rows)


def rank_maximal_allocations(ranks, at_most):
    """All of them, or none if there are more than `at_most`."""
    columns = zip(*ranks, strict=True)
    options = [[a for a, rank in enumerate(column) if rank == min(column)] for column in columns]
    return list(product(*options)) if prod(map(len, options)) <= at_most else []


def exists(ranks, names):
    return any(holds(ranks, owners, names) for owners in allocations(len(ranks), len(ranks[0])))
