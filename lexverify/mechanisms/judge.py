"""Putting many outcomes to the trusted checkers, once each up to renaming."""

from collections.abc import Sequence

import numpy as np

from lexverify.mechanisms.filters import FILTERS
from lexverify.mechanisms.reports import Array
from lexverify.mechanisms.space import Space
from lexverify.model.allocation import Allocation
from lexverify.properties import Property

_CHUNK = 1 << 19


class Judge:
    """Remembers the checkers' verdicts on one size.

    Whether an outcome has a property does not depend on what the items are called. That is a fact
    about the property, so nothing is assumed about the mechanism.
    """

    def __init__(self, space: Space, properties: Sequence[Property]) -> None:
        self._space = space
        self._properties = properties
        self._agents_alike = all(wanted.kind in FILTERS for wanted in properties)
        self._verdicts: dict[int, tuple[bool, ...]] = {}

    def holds(self, profiles: Array, outcomes: Array) -> Array:
        """[row, property]: whether the outcome has the property at the profile."""
        verdicts = np.ones((len(outcomes), len(self._properties)), bool)
        for start in range(0, len(outcomes) if self._properties else 0, _CHUNK):
            rows = slice(start, start + _CHUNK)
            keys, back = np.unique(self._keys(profiles[rows], outcomes[rows]), return_inverse=True)
            verdicts[rows] = np.array(self._decide(keys.tolist()))[back]
        return verdicts

    def _keys(self, profiles: Array, outcomes: Array) -> Array:
        """Number each pair after a renaming that many equivalent pairs share."""
        space, rows = self._space, np.arange(len(outcomes))
        anchors = profiles[:, 0]
        if self._agents_alike:
            worth = space.reports.values[profiles, space.bundles.T[outcomes]]
            anchors = profiles[rows, worth.argmin(axis=1)]
        profiles, renamings = space.made_plain(anchors, profiles)
        outcomes = space.renamed[renamings, outcomes]
        if self._agents_alike:
            order = profiles.argsort(axis=1, kind="stable")
            profiles = profiles[rows[:, None], order]
            digits = (np.arange(1 << space.m)[:, None] >> np.arange(space.m)) & 1
            bundles = space.bundles[order, outcomes[:, None]]
            outcomes = (digits @ space.digit_values)[bundles] @ np.arange(1, space.n + 1)
        return np.asarray(profiles @ space.place_values * len(space.owners) + outcomes)

    def _decide(self, keys: list[int]) -> list[tuple[bool, ...]]:
        space, owners = self._space, self._space.owners.tolist()
        new = np.array([key for key in keys if key not in self._verdicts], int)
        places, outcomes = np.divmod(new, len(owners))
        instances = space.instances(space.profiles_at(places))
        for key, instance, outcome in zip(new.tolist(), instances, outcomes.tolist(), strict=True):
            instance.require_ranked_goods("A property of a mechanism")
            allocation = Allocation(instance, owners[outcome])
            self._verdicts[key] = tuple(
                [p.find_violation(instance, allocation) is None for p in self._properties]
            )
        return [self._verdicts[key] for key in keys]
