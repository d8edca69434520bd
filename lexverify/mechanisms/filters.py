"""Which outcomes have a property, for many profiles at once.

A filter returns one row of bits for each profile, with a bit for each outcome. Filters only
propose outcomes to a search: what is shown passes the trusted checkers. A notion without a filter
is put to its checker instead.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import TypeAlias

import numpy as np

from lexverify.mechanisms.domain import Array, Domain

Filter: TypeAlias = Callable[[Array], Array]


def pack(flags: Array) -> Array:
    return np.packbits(flags, axis=-1)


def _each_agent(domain: Domain, content: Callable[[int], Array]) -> Filter:
    """`content(agent)[ranking, outcome]` says whether that agent has no complaint."""
    rows = [pack(content(agent)) for agent in range(domain.n)]
    return lambda profiles: reduce(np.bitwise_and, map(np.take, rows, profiles.T, [0] * domain.n))


def _envy(domain: Domain, outcomes: Array, trim: Callable[[int], int]) -> Filter:
    """`trim` turns a bundle's value into its value once goods are removed."""
    bundles = domain.bundles[:, outcomes]
    trimmed = np.array([trim(value) for value in range(1 << domain.m)], np.uint8)[domain.values]
    # Counting an agent's own bundle among its rivals' is harmless.
    best = trimmed[:, bundles].max(axis=1)
    return _each_agent(domain, lambda agent: domain.values[:, bundles[agent]] >= best)


def _ef(domain: Domain, outcomes: Array, k: int = 0) -> Filter:
    def without_best(value: int) -> int:
        for _ in range(min(k, value.bit_count())):
            value ^= 1 << (value.bit_length() - 1)
        return value

    return _envy(domain, outcomes, without_best)


def _mms(domain: Domain, outcomes: Array) -> Filter:
    share = (1 << max(0, domain.m - domain.n + 1)) - 1
    return _each_agent(domain, lambda a: domain.values[:, domain.bundles[a, outcomes]] >= share)


def _po(domain: Domain, outcomes: Array) -> Filter:
    """A picking sequence gives the outcome: in each set of goods, someone holds its favourite."""
    holds = pack(np.arange(domain.n)[:, None, None] == domain.owners[outcomes].T)
    sets = np.arange(1, 1 << domain.m)[:, None] >> np.arange(domain.m) & 1
    favourites = [np.where(members, domain.ranks, domain.m).argmin(axis=1) for members in sets]

    def allowed(profiles: Array) -> Array:
        def pickable(favourite: Array) -> Array:
            picks = (holds[a].take(favourite[profiles[:, a]], 0) for a in range(domain.n))
            return np.asarray(reduce(np.bitwise_or, picks))

        return np.asarray(reduce(np.bitwise_and, map(pickable, favourites)))

    return allowed


def _rm(domain: Domain, outcomes: Array) -> Filter:
    holds = pack(np.arange(domain.n)[:, None, None] == domain.owners[outcomes].T)

    def allowed(profiles: Array) -> Array:
        ranks = domain.ranks[profiles]
        eligible = (ranks == ranks.min(axis=1, keepdims=True))[..., None]
        return np.asarray(np.bitwise_and.reduce(np.bitwise_or.reduce(eligible * holds, 1), 1))

    return allowed


# By the keys of NOTIONS. Each of these also treats all agents alike, which `Judge` makes use of.
FILTERS: dict[str, Callable[..., Filter]] = {
    "ef": _ef,
    "efx": partial(_envy, trim=lambda value: value & (value - 1)),
    "efK": _ef,
    "mms": _mms,
    "po": _po,
    "rm": _rm,
}
