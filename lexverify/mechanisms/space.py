"""All profiles and all outcomes of one size and domain, numbered so that numpy can work on them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any

import numpy as np

from lexverify.errors import InputError, LimitError
from lexverify.mechanisms.cases import Case, agent_name
from lexverify.mechanisms.rankings import Profile, item_names
from lexverify.mechanisms.reports import count_rankings, log_of_count, reports_of
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.model.rankings import rank_type
from lexverify.shortcuts.grid import Array

# The table that renames rankings has m! entries for each ranking.
MAX_ITEMS = 7
MAX_RANKINGS = 10_000
MAX_AGENTS = 20
MAX_PROFILES = 10_000_000

STRICT_GOODS = Domain()


class Space:
    """A profile is a row of ranking numbers. Its place in the list has those as its digits.

    An outcome is a number whose digit g, in base n + 1, is one more than the holder of item g.

    A `folded` space lists only the profiles in which the first agent's ranking is plain. They come
    first in the full list, and each other profile is exactly one of them under exactly one
    renaming. That is false with ties, where a renaming can leave a ranking as it is.
    """

    def __init__(self, n: int, m: int, domain: Domain, folded: bool) -> None:
        self.n, self.m, self.domain, self.folded = n, m, domain, folded
        self.reports = reports = reports_of(m, domain)
        self.size: int = (reports.plain if folded else reports.count) * reports.count ** (n - 1)
        self.place_values = reports.count ** np.arange(n - 1, -1, -1)
        self.digit_values = (n + 1) ** np.arange(m)
        # [outcome, item]: the holder, or -1.
        self.owners = np.arange((n + 1) ** m)[:, None] // self.digit_values % (n + 1) - 1

    @cached_property
    def profiles(self) -> Array:
        """[place, agent]: the agent's ranking."""
        return self.profiles_at(np.arange(self.size))

    def profiles_at(self, places: Array) -> Array:
        columns = [(places // p % self.reports.count).astype(np.int16) for p in self.place_values]
        return np.stack(columns, axis=1)

    @cached_property
    def bundles(self) -> Array:
        """[agent, outcome]: the agent's bundle, with bit g for item g."""
        held = self.owners == np.arange(self.n)[:, None, None]
        return np.asarray(held @ (1 << np.arange(self.m)), np.uint8)

    @cached_property
    def renamed(self) -> Array:
        """[renaming, outcome]: the outcome with its items renamed."""
        return np.asarray(self.digit_values[self.reports.renamings] @ (self.owners + 1).T, np.int16)

    def handed_to(self, agents: Sequence[int]) -> Array:
        """[outcome]: the outcome once each agent i has handed its bundle to `agents[i]`."""
        return self.number(np.array([*agents, -1])[self.owners])

    def outcomes(self, partial: bool) -> Array:
        """The complete outcomes, or all of them."""
        return np.flatnonzero((self.owners >= 0).all(axis=1) | partial).astype(np.int16)

    def number(self, owners: Array | Sequence[int] | Sequence[Sequence[int]]) -> Array:
        """The outcome of each row of holders."""
        return np.asarray((np.asarray(owners) + 1) @ self.digit_values, np.int16)

    def made_plain(self, rankings: Array, profiles: Array) -> tuple[Array, Array]:
        """Rename each profile so that its entry in `rankings` is plain, and say by what."""
        reports = self.reports
        renamings = reports.inverse[reports.anchors][rankings]
        return reports.rename[renamings[:, None], profiles], renamings

    def locate(self, profiles: Array) -> tuple[Array, Array]:
        """Return each profile's place in the list, and the renaming that leads back from there."""
        if self.folded and profiles[:, 0].max(initial=0) >= self.reports.plain:
            listed, _ = self.made_plain(profiles[:, 0], profiles)
            return listed @ self.place_values, self.reports.anchors[profiles[:, 0]]
        return profiles @ self.place_values, np.zeros(len(profiles), np.int16)

    def rankings(self, profile: Array) -> Profile:
        return tuple([self.reports.rankings[number] for number in profile.tolist()])

    def instances(self, profiles: Array) -> Iterator[Instance]:
        """Each profile as the model's instance. A run of equal profiles shares one."""
        levels = np.array(self.reports.rankings, np.int8)
        ranks: Array = (np.abs(levels) - 1).astype(rank_type(self.m))
        signs = np.sign(levels)
        has_chore = [min(ranking) < 0 for ranking in self.reports.rankings]
        agents, items = tuple(map(agent_name, range(self.n))), tuple(item_names(self.m))
        for profile, run in groupby(profiles.tolist()):
            groups = list(dict.fromkeys(profile))
            instance = Instance(
                agents,
                items,
                ranks.take(groups, 0),
                tuple(map(groups.index, profile)),
                signs=signs.take(groups, 0) if any(map(has_chore.__getitem__, groups)) else None,
            )
            yield from (instance for _ in run)

    def case(self, profile: Array, outcome: Array | int) -> Case:
        return Case(self.rankings(profile), tuple(self.owners[outcome].tolist()))

    def assuming(self, *, neutral: bool) -> "Space":
        """The same size and domain, as a mechanism that is `neutral` or not needs it."""
        return space_of(self.n, self.m, self.domain, neutral)

    def __reduce__(self) -> tuple[Any, ...]:
        return space_of, (self.n, self.m, self.domain, self.folded)


def space_of(n: int, m: int, domain: Domain = STRICT_GOODS, neutral: bool = False) -> Space:
    """The profiles that settle a mechanism: folded if it is neutral and no ranking has a tie."""
    require_listable(n, m, domain, neutral)
    return _cached_space(n, m, domain, neutral and not domain.ties)


_cached_space = lru_cache(maxsize=4)(Space)


def scope_text(n: int, m: int, domain: Domain, partial: bool = False) -> str:
    """Return "3 × 4", or "2 × 3 for chores with ties and partial allocations"."""
    items = {"goods": "", "chores": " for chores", "mixed": " for mixed items"}[domain.items]
    extras = " and ".join(["ties"] * domain.ties + ["partial allocations"] * partial)
    return f"{n} × {m}{items}{f' with {extras}' if extras else ''}"


def require_size(agents: int, goods: int) -> None:
    for count, what in ((agents, "agents"), (goods, "goods")):
        if type(count) is not int or count < 1:
            raise InputError(f"The number of {what} must be a whole number from 1: {count!r:.40}.")


def require_listable(n: int, m: int, domain: Domain, neutral: bool, cure: str = "") -> None:
    """Refuse a size whose profiles cannot be listed, and say what it would cost."""
    require_size(n, m)
    folded = neutral and not domain.ties

    def profiles() -> int:
        return int(count_rankings(m, domain) ** n // math.factorial(m) ** folded)

    if n > MAX_AGENTS or m > MAX_ITEMS:
        limit = f"{MAX_AGENTS} agents and {MAX_ITEMS} {domain.noun}s"
    elif profiles() > MAX_PROFILES:
        limit = f"{MAX_PROFILES:,} profiles"
    elif count_rankings(m, domain) > MAX_RANKINGS:
        limit = f"{MAX_RANKINGS:,} rankings for one agent"
    else:
        return
    renamings = log_of_count(m, STRICT_GOODS) * folded
    digits = (min(n, 10**9) * log_of_count(m, domain) - renamings) / math.log(10)
    count = f"{profiles():,}" if digits < 13 and m < 20 and n < 50 else f"about 10^{digits:.0f}"
    raise LimitError(
        f"{scope_text(n, m, domain)} has {count} profiles"
        f"{f' up to renaming the {domain.noun}s' if folded else ''}, "
        f"and the limit is {limit}.{cure}"
    )
