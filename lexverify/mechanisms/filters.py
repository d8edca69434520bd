"""Which outcomes have a property, for many profiles at once.

A filter returns one row of bits for each profile, with a bit for each outcome. Filters only
propose outcomes to a search: what is shown passes the trusted checkers. A notion without a filter
is put to its checker instead.
"""

from collections.abc import Callable
from functools import partial, reduce
from typing import TypeAlias

import numpy as np

from lexverify.mechanisms.reports import Array
from lexverify.mechanisms.space import Space

Filter: TypeAlias = Callable[[Array], Array]


def pack(flags: Array) -> Array:
    return np.packbits(flags, axis=-1)


def _each_agent(space: Space, content: Callable[[int], Array]) -> Filter:
    """`content(agent)[ranking, outcome]` says whether that agent has no complaint."""
    rows = [pack(content(agent)) for agent in range(space.n)]
    return lambda profiles: reduce(np.bitwise_and, map(np.take, rows, profiles.T, [0] * space.n))


def _envy(space: Space, outcomes: Array, trim: Callable[[int], int]) -> Filter:
    """`trim` turns a bundle's value into its value once goods are removed."""
    bundles = space.bundles[:, outcomes]
    trimmed = np.array([trim(value) for value in range(1 << space.m)], np.uint8)[
        space.reports.values
    ]
    # Counting an agent's own bundle among its rivals' is harmless.
    best = trimmed[:, bundles].max(axis=1)
    return _each_agent(space, lambda agent: space.reports.values[:, bundles[agent]] >= best)


def _ef(space: Space, outcomes: Array, k: int = 0) -> Filter:
    def without_best(value: int) -> int:
        for _ in range(min(k, value.bit_count())):
            value ^= 1 << (value.bit_length() - 1)
        return value

    return _envy(space, outcomes, without_best)


def _mms(space: Space, outcomes: Array) -> Filter:
    share = (1 << max(0, space.m - space.n + 1)) - 1
    return _each_agent(
        space, lambda a: space.reports.values[:, space.bundles[a, outcomes]] >= share
    )


def _po(space: Space, outcomes: Array) -> Filter:
    """A picking sequence gives the outcome: in each set of goods, someone holds its favourite."""
    holds = pack(np.arange(space.n)[:, None, None] == space.owners[outcomes].T)
    sets = np.arange(1, 1 << space.m)[:, None] >> np.arange(space.m) & 1
    favourites = [
        np.where(members, space.reports.instance.ranks, space.m).argmin(axis=1) for members in sets
    ]

    def allowed(profiles: Array) -> Array:
        def pickable(favourite: Array) -> Array:
            picks = (holds[a].take(favourite[profiles[:, a]], 0) for a in range(space.n))
            return np.asarray(reduce(np.bitwise_or, picks))

        return np.asarray(reduce(np.bitwise_and, map(pickable, favourites)))

    return allowed


def _rm(space: Space, outcomes: Array) -> Filter:
    holds = pack(np.arange(space.n)[:, None, None] == space.owners[outcomes].T)

    def allowed(profiles: Array) -> Array:
        ranks = space.reports.instance.ranks[profiles]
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
