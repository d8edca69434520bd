"""The definitions by brute force, for items of any sign. Nothing here imports lexverify.

A profile is a tuple of rows of additive values, and an allocation a tuple of owners.
"""

from functools import cache
from itertools import combinations, product

import naive


def ranked_values(ranks, signs):
    """Values for rankings by importance."""
    return tuple(
        tuple(sign * naive.value(row, [item]) for item, sign in enumerate(signed))
        for row, signed in zip(ranks, signs, strict=True)
    )


def worth(row, items):
    return sum(row[item] for item in items)


def utilities(values, owners):
    return tuple(worth(row, naive.bundle(owners, agent)) for agent, row in enumerate(values))


@cache
def share(row, n):
    return max(min(utilities((row,) * n, owners)) for owners in naive.allocations(n, len(row)))


@cache
def _outcomes(values):
    return {utilities(values, owners) for owners in naive.allocations(len(values), len(values[0]))}


def _content(row, mine, theirs, name):
    def without(removed):
        return worth(row, set(mine) - set(removed)) >= worth(row, set(theirs) - set(removed))

    if name.startswith("efx"):
        goods = [g for g in theirs if row[g] > 0 or (name == "efx0" and row[g] == 0)]
        chores = [g for g in mine if row[g] < 0]
        return all(without([g]) for g in goods * (name != "efxc") + chores * (name != "efxg"))
    sizes = range(int(name[2:] or 0) + 1)
    return any(without(removed) for k in sizes for removed in combinations(mine + theirs, k))


def holds(values, owners, names):
    n, own = len(values), utilities(values, owners)
    bundles = [naive.bundle(owners, agent) for agent in range(n)]

    def one(name):
        if name == "po":
            return not any(
                other != own and all(a >= b for a, b in zip(other, own, strict=True))
                for other in _outcomes(values)
            )
        if name == "rm":
            ranks = [[len({v for v in row if v > value}) for value in row] for row in values]
            return naive.holds(ranks, owners, "rm")
        if name == "mms":
            return all(own[agent] >= share(row, n) for agent, row in enumerate(values))
        return all(
            _content(values[i], bundles[i], bundles[j], name)
            for i in range(n)
            for j in range(n)
            if i != j
        )

    return all(map(one, names.split("+")))


def exists(values, names):
    return any(holds(values, o, names) for o in naive.allocations(len(values), len(values[0])))


def sign_rows(row, items):
    """Every way to sign the classes of a ranking."""
    choices = {"goods": (1,), "chores": (-1,), "mixed": (1, -1)}[items]
    return [[signs[rank] for rank in row] for signs in product(choices, repeat=max(row) + 1)]


def signed_profiles(n, m, items, ties):
    for ranks in naive.profiles(n, m, ties):
        for signs in product(*(sign_rows(row, items) for row in ranks)):
            yield ranks, signs


def random_signed_profile(rng, n, m, items, ties):
    ranks = naive.random_profile(rng, n, m, ties)
    share_of_goods = {"goods": 1, "chores": 0, "mixed": rng.choice([0.2, 0.5, 0.8])}[items]
    by_class = [[1 if rng.random() < share_of_goods else -1 for _ in row] for row in ranks]
    return ranks, [
        [signs[rank] for rank in row] for row, signs in zip(ranks, by_class, strict=True)
    ]


def random_values(rng, n, m, items):
    """With zeros, equal values and equal rows."""
    top = rng.choice([1, 3, 20])
    low, high = -top * (items != "goods"), top * (items != "chores")
    rows = []
    for _ in range(n):
        fresh = tuple(rng.randint(low, high) for _ in range(m))
        rows.append(rng.choice(rows) if rows and rng.random() < 0.2 else fresh)
    return tuple(rows)
