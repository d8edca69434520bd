"""The Pareto optimal outcomes of many profiles at once."""

from functools import reduce

import numpy as np

from lexverify.shortcuts.grid import Array, Filter, Grid, pack


def pickable_outcomes(grid: Grid) -> Filter:
    """A picking sequence gives the outcome: in each set of goods, someone holds its favourite."""
    holds, m = grid.holds, grid.likings.shape[1]
    sets = np.arange(1, 1 << m)[:, None] >> np.arange(m) & 1
    favourites = [np.where(members, grid.likings, m).argmin(axis=1) for members in sets]

    def allowed(profiles: Array) -> Array:
        def pickable(favourite: Array) -> Array:
            picks = (mine.take(favourite[profiles[:, a]], 0) for a, mine in enumerate(holds))
            return np.asarray(reduce(np.bitwise_or, picks))

        return np.asarray(reduce(np.bitwise_and, map(pickable, favourites)))

    return allowed


def undominated_outcomes(grid: Grid) -> Filter:
    """The definition itself, on rows of bits: each complete outcome strikes those it dominates."""
    complete = np.bitwise_or.reduce(grid.bundles) == grid.values.shape[1] - 1
    # For each agent, [bundle, ranking]: the outcomes that give it no more than that; and less.
    no_more, less = (
        [
            np.array(
                [pack(compare(grid.values[:, own], worth[:, None])) for worth in grid.values.T]
            )
            for own in grid.bundles
        ]
        for compare in (np.less_equal, np.less)
    )

    def allowed(profiles: Array) -> Array:
        left = np.tile(pack(complete), (len(profiles), 1))
        for rival in grid.bundles.T[complete]:
            lots = list(enumerate(zip(rival, profiles.T, strict=True)))
            nobody_loses = reduce(np.bitwise_and, (no_more[a][b].take(r, 0) for a, (b, r) in lots))
            someone_gains = reduce(np.bitwise_or, (less[a][b].take(r, 0) for a, (b, r) in lots))
            left &= ~(nobody_loses & someone_gains)
        return left

    return allowed
