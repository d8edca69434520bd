"""Putting many outcomes to the trusted checkers, once each up to renaming."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lexverify.mechanisms.domain import Array, domain_of
from lexverify.mechanisms.filters import FILTERS
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property

_CHUNK = 1 << 19


class Judge:
    """Remembers the checkers' verdicts on one size.

    Whether an outcome has a property does not depend on what the goods are called. That is a fact
    about the property, so nothing is assumed about the mechanism.
    """

    def __init__(self, n: int, m: int, properties: Sequence[Property]) -> None:
        self._domain = domain_of(n, m, True)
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
        domain, rows = self._domain, np.arange(len(outcomes))
        anchors = profiles[:, 0]
        if self._agents_alike:
            worth = domain.values[profiles, domain.bundles.T[outcomes]]
            anchors = profiles[rows, worth.argmin(axis=1)]
        profiles = domain.seen_by(profiles, anchors)
        outcomes = domain.renamed[domain.inverse[anchors], outcomes]
        if self._agents_alike:
            order = profiles.argsort(axis=1, kind="stable")
            profiles = profiles[rows[:, None], order]
            digits = (np.arange(1 << domain.m)[:, None] >> np.arange(domain.m)) & 1
            bundles = domain.bundles[order, outcomes[:, None]]
            outcomes = (digits @ domain.digit_values)[bundles] @ np.arange(1, domain.n + 1)
        return np.asarray(profiles @ domain.place_values * len(domain.owners) + outcomes)

    def _decide(self, keys: list[int]) -> list[tuple[bool, ...]]:
        domain = self._domain
        owners = domain.owners.tolist()

        @lru_cache(maxsize=1)
        def instance_at(place: int) -> Instance:
            return Instance.from_orders(domain.orders[domain.profiles[place]])

        for key in keys:
            if key not in self._verdicts:
                place, outcome = divmod(key, len(owners))
                instance = instance_at(place)
                allocation = Allocation(instance, owners[outcome])
                self._verdicts[key] = tuple(
                    [p.find_violation(instance, allocation) is None for p in self._properties]
                )
        return [self._verdicts[key] for key in keys]
