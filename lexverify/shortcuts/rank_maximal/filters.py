"""The rank-maximal outcomes of many profiles at once."""

import numpy as np

from lexverify.shortcuts.grid import Array, Filter, Grid


def rank_maximal_outcomes(grid: Grid) -> Filter:
    """Each item is held by one of the agents that give it its best rank."""
    holds = grid.holds

    def allowed(profiles: Array) -> Array:
        ranks = grid.likings[profiles]
        eligible = (ranks == ranks.min(axis=1, keepdims=True))[..., None]
        return np.asarray(np.bitwise_and.reduce(np.bitwise_or.reduce(eligible * holds, 1), 1))

    return allowed
