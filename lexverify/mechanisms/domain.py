"""All strict profiles and all outcomes of one size, numbered so that numpy can work on them."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError, LimitError
from lexverify.mechanisms.cases import Case

Array: TypeAlias = NDArray[Any]

# The table that composes two rankings has m! × m! entries.
MAX_GOODS = 7
MAX_AGENTS = 20
MAX_PROFILES = 10_000_000


class Domain:
    """Rankings are numbered in lexicographic order, so 0 is a > b > c > ...

    A profile is a row of ranking numbers. An outcome is a number whose digit g, in base n + 1, is
    one more than the holder of good g. A `neutral` domain lists only the profiles in which the
    first agent has ranking 0; each other profile is exactly one of them with its goods renamed.
    """

    def __init__(self, n: int, m: int, neutral: bool) -> None:
        self.n, self.m, self.neutral = n, m, neutral
        self.orders, self.compose = _rankings(m)
        self.ranks = self.orders.argsort(axis=1)
        self.inverse = self.compose.argmin(axis=1).astype(np.int16)
        self.rankings = len(self.orders)
        self.size: int = self.rankings ** (n - neutral)
        self.place_values = self.rankings ** np.arange(n - 1, -1, -1)
        self.digit_values = (n + 1) ** np.arange(m)
        self.owners = np.arange((n + 1) ** m)[:, None] // self.digit_values % (n + 1) - 1

    @cached_property
    def profiles(self) -> Array:
        """[profile, agent]: the agent's ranking."""
        numbers = np.arange(self.size)
        columns = [(numbers // p % self.rankings).astype(np.int16) for p in self.place_values]
        return np.stack(columns, axis=1)

    @cached_property
    def bundles(self) -> Array:
        """[agent, outcome]: the agent's bundle, with bit g for good g."""
        held = self.owners == np.arange(self.n)[:, None, None]
        return np.asarray(held @ (1 << np.arange(self.m)), np.uint8)

    @cached_property
    def values(self) -> Array:
        """[ranking, bundle]: a good is worth 2 to the power of the number of goods below it."""
        members = np.arange(1 << self.m) >> np.arange(self.m)[:, None] & 1
        return np.asarray((1 << (self.m - 1 - self.ranks)) @ members, np.uint8)

    @cached_property
    def renamed(self) -> Array:
        """[ranking, outcome]: the outcome once each good g is called `orders[ranking, g]`."""
        return np.asarray(self.digit_values[self.orders] @ (self.owners + 1).T, np.int16)

    def outcomes(self, partial: bool) -> Array:
        """The complete outcomes, or all of them."""
        return np.flatnonzero((self.owners >= 0).all(axis=1) | partial).astype(np.int16)

    def number(self, owners: Array | Sequence[int] | Sequence[Sequence[int]]) -> Array:
        """The outcome of each row of holders."""
        return np.asarray((np.asarray(owners) + 1) @ self.digit_values, np.int16)

    def seen_by(self, profiles: Array, anchors: Array) -> Array:
        """Rename the goods of each profile so that the ranking in `anchors` becomes ranking 0."""
        return np.asarray(self.compose[self.inverse[anchors][:, None], profiles])

    def locate(self, profiles: Array) -> tuple[Array, Array]:
        """Return each profile's place in the list, and the renaming that leads back from there."""
        if self.neutral and profiles[:, 0].any():
            return self.seen_by(profiles, profiles[:, 0]) @ self.place_values, profiles[:, 0]
        return profiles @ self.place_values, np.zeros(len(profiles), np.int16)

    def case(self, profile: Array, outcome: Array | int) -> Case:
        orders = tuple(map(tuple, self.orders[profile].tolist()))
        return Case(orders, tuple(self.owners[outcome].tolist()))

    def __reduce__(self) -> tuple[Any, ...]:
        return domain_of, (self.n, self.m, self.neutral)


def require_size(agents: int, goods: int) -> None:
    for count, what in ((agents, "agents"), (goods, "goods")):
        if type(count) is not int or count < 1:
            raise InputError(f"The number of {what} must be a whole number from 1: {count!r:.40}.")


def require_listable(n: int, m: int, neutral: bool, cure: str = "") -> None:
    """Refuse a size whose profiles cannot be listed, and say what it would cost."""
    require_size(n, m)
    if n > MAX_AGENTS or m > MAX_GOODS:
        limit = f"{MAX_AGENTS} agents and {MAX_GOODS} goods"
    elif math.factorial(m) ** (n - neutral) > MAX_PROFILES:
        limit = f"{MAX_PROFILES:,} profiles"
    else:
        return
    digits = min(n - neutral, 10**9) * math.lgamma(min(m, 10**9) + 1) / math.log(10)
    count = f"{math.factorial(m) ** (n - neutral):,}" if digits < 13 and m < 20 else None
    raise LimitError(
        f"{n} × {m} has {count or f'about 10^{digits:.0f}'} profiles"
        f"{' up to renaming the goods' if neutral else ''}, and the limit is {limit}.{cure}"
    )


@lru_cache(maxsize=4)
def domain_of(n: int, m: int, neutral: bool) -> Domain:
    require_listable(n, m, neutral)
    return Domain(n, m, neutral)


@lru_cache(maxsize=2)
def _rankings(m: int) -> tuple[Array, Array]:
    """Return the rankings, and the table whose entry [a, b] is the ranking k -> a[b[k]].

    That is ranking b with its goods renamed by a, and also ranking a with its places shuffled by b.
    """
    orders = np.array(list(permutations(range(m))))
    weights = m ** np.arange(m)
    number = np.zeros(m**m, np.int16)
    number[orders @ weights] = np.arange(len(orders))
    by_good = weights[orders.argsort(axis=1)]
    return orders, np.array([number[by_good @ order] for order in orders])
