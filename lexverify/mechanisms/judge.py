"""Putting many outcomes to the definitions or the trusted checkers, once each up to renaming.

No definition can name an item, so no verdict depends on what the items are called. That is a fact
about the property, and nothing is assumed about the mechanism. Agents are reordered only for
definitions that are anonymous. No solver runs, however long a loop of a definition is.
"""

import sys
from collections.abc import Sequence

import numpy as np

from lexverify.mechanisms.space import Space
from lexverify.model.allocation import Allocation
from lexverify.properties import Property
from lexverify.shortcuts.grid import Array

_CHUNK = 1 << 19
_UNKNOWN = -1
_WITHOUT_A_SOLVER = sys.maxsize


class Judge:
    """Remembers the verdicts on one property in one space."""

    def __init__(self, space: Space, wanted: Property) -> None:
        self._space, self._wanted = space, wanted
        self._verdicts: dict[int, bool] = {}
        # For a local property, [agent, plain ranking, outcome]: 1 if it holds for the agent.
        self._content = np.full(
            (space.n, space.reports.plain, len(space.owners)), _UNKNOWN, np.int8
        )

    def holds(self, profiles: Array, outcomes: Array) -> Array:
        """[row]: whether the outcome has the property at the profile."""
        verdicts = np.ones(len(outcomes), bool)
        for start in range(0, len(outcomes), _CHUNK):
            rows = slice(start, start + _CHUNK)
            if self._wanted.is_local:
                for agent, rankings in enumerate(profiles[rows].T):
                    verdicts[rows] &= self.holds_for(agent, rankings, outcomes[rows])
            else:
                keys = self._keys(profiles[rows], outcomes[rows])
                distinct, back = np.unique(keys, return_inverse=True)
                verdicts[rows] = np.array(self._decide(distinct.tolist()))[back]
        return verdicts

    def holds_for(self, agent: int, rankings: Array, outcomes: Array) -> Array:
        """Whether a local property holds for the agent. The two arrays broadcast."""
        space, reports = self._space, self._space.reports
        # Rename the items so that the ranking is plain; `shapes` says which plain one it is.
        plain = reports.shapes[rankings]
        outcomes = space.renamed[reports.inverse[reports.anchors][rankings], outcomes]
        if agent and self._wanted.is_anonymous:
            traded = space.handed_to([agent, *range(1, agent), 0, *range(agent + 1, space.n)])
            agent, outcomes = 0, traded[outcomes]
        content = self._content[agent]
        asked = np.zeros(content.shape, bool)
        asked[plain, outcomes] = True
        shapes, new = np.nonzero(asked & (content == _UNKNOWN))
        # The others' rankings do not matter, so they get the same.
        instances = space.instances(shapes[:, None].repeat(space.n, axis=1))
        content[shapes, new] = [
            self._wanted.holds_for(Allocation(instance, owners), agent, _WITHOUT_A_SOLVER)
            for instance, owners in zip(instances, space.owners[new].tolist(), strict=True)
        ]
        return np.asarray(content[plain, outcomes] == 1)

    def _keys(self, profiles: Array, outcomes: Array) -> Array:
        """Number each pair as `place × outcomes + outcome`, after renaming items and agents.

        Any renaming gives a pair with the same verdict. These are chosen so that most pairs that
        are renamings of each other get the same number.
        """
        space = self._space
        if self._wanted.is_anonymous:
            # Sort the agents by what names do not change: the value of their bundle to themselves,
            # and then to all.
            values, bundles = space.reports.values, space.bundles.T[outcomes]
            standing = values[profiles, bundles].astype(np.int32) << 16
            for rankings in profiles.T:
                standing += values[rankings[:, None], bundles]
            order = standing.argsort(axis=1, kind="stable")
            profiles = np.take_along_axis(profiles, order, 1)
            # The k-th agent, from 1, puts the digit k at each item of its bundle.
            members = np.arange(1 << space.m)[:, None] >> np.arange(space.m) & 1
            ones = (members @ space.digit_values)[np.take_along_axis(bundles, order, 1)]
            outcomes = ones @ np.arange(1, space.n + 1)
        profiles, renamings = space.made_plain(profiles[:, 0], profiles)
        places = profiles @ space.place_values
        return np.asarray(places * len(space.owners) + space.renamed[renamings, outcomes])

    def _decide(self, keys: list[int]) -> Sequence[bool]:
        space, verdicts = self._space, self._verdicts
        new = [key for key in keys if key not in verdicts]
        places, outcomes = np.divmod(np.array(new, int), len(space.owners))
        instances, owners = space.instances(space.profiles_at(places)), space.owners.tolist()
        for key, instance, outcome in zip(new, instances, outcomes.tolist(), strict=True):
            allocation = Allocation(instance, owners[outcome])
            verdicts[key] = self._wanted.holds(allocation, _WITHOUT_A_SOLVER)
        return list(map(verdicts.__getitem__, keys))
