"""The axioms that compare profiles, as moves from a profile to another.

A move says where it leads and which pairs of outcomes it allows at its two ends. Where local
changes are enough is argued in encodings/mechanisms.md.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.space import Space
from lexverify.shortcuts.grid import Array


class End(NamedTuple):
    """One end of many links: `profiles[rows]` meet `outcomes`, and the arrays broadcast."""

    profiles: Array
    rows: Array
    outcomes: Array

    def rankings(self, agent: int) -> Array:
        return np.asarray(self.profiles[:, agent][self.rows])


class ProfileMove(Protocol):
    def apply(self, space: Space, profiles: Array) -> Array:
        """The profiles that the move leads to."""

    def allows(self, space: Space, here: End, there: End) -> Array:
        """Whether the outcomes can stand together."""


@dataclass(frozen=True)
class Misreport:
    """One agent changes its ranking. Either end may be the truth."""

    agent: int
    change: int
    sp: bool
    non_bossy: bool

    def apply(self, space: Space, profiles: Array) -> Array:
        moved = profiles.copy()
        moved[:, self.agent] = space.reports.changed(self.change)[profiles[:, self.agent]]
        return moved

    def allows(self, space: Space, here: End, there: End) -> Array:
        bundles, values = space.bundles[self.agent], space.reports.values.ravel()
        mine, other = bundles[here.outcomes], bundles[there.outcomes]
        allowed = (mine != other) | (here.outcomes == there.outcomes) | (not self.non_bossy)
        if self.sp:
            for end, kept, missed in ((here, mine, other), (there, other, mine)):
                row = end.rankings(self.agent).astype(np.intp) << space.m
                allowed &= values[row + kept] >= values[row + missed]
        return np.asarray(allowed)


@dataclass(frozen=True)
class Trade:
    """An agent and the next one trade rankings, and so must trade bundles."""

    agent: int

    def _order(self, n: int) -> list[int]:
        return [*range(self.agent), self.agent + 1, self.agent, *range(self.agent + 2, n)]

    def apply(self, space: Space, profiles: Array) -> Array:
        return profiles[:, self._order(space.n)]

    def allows(self, space: Space, here: End, there: End) -> Array:
        return np.asarray(space.handed_to(self._order(space.n))[here.outcomes] == there.outcomes)


@dataclass(frozen=True)
class Rename:
    """Two items trade names, in the profile and so in the outcome. Not for folded spaces."""

    renaming: int

    def apply(self, space: Space, profiles: Array) -> Array:
        return np.asarray(space.reports.rename[self.renaming][profiles])

    def allows(self, space: Space, here: End, there: End) -> Array:
        return np.asarray(space.renamed[self.renaming][here.outcomes] == there.outcomes)


@dataclass(frozen=True)
class JointMisreport:
    """The agents report `lie`. Unless a liar loses by that, nobody may gain."""

    lie: tuple[int, ...]

    def apply(self, space: Space, profiles: Array) -> Array:
        return np.tile(np.array(self.lie, np.int16), (len(profiles), 1))

    def allows(self, space: Space, here: End, there: End) -> Array:
        liar_loses = someone_gains = np.zeros((), bool)
        for agent, bundles in enumerate(space.bundles):
            truth = here.rankings(agent)
            old = space.reports.values[truth, bundles[here.outcomes]]
            new = space.reports.values[truth, bundles[there.outcomes]]
            liar_loses = liar_loses | ((new < old) & (truth != self.lie[agent]))
            someone_gains = someone_gains | (new > old)
        return np.asarray(liar_loses | ~someone_gains)


class Link(NamedTuple):
    """A move from one listed profile."""

    move: ProfileMove
    source: int

    def reached(self, space: Space) -> Array:
        """The profile at the other end, which need not be listed."""
        return np.asarray(self.move.apply(space, space.profiles_at(np.array([self.source])))[0])

    def target(self, space: Space) -> int:
        """The listed profile that stands for the other end."""
        return int(space.locate(self.reached(space)[None])[0][0])


def ends_of(links: list[Link], space: Space) -> list[int]:
    """The listed profiles that these links join, in rising order."""
    return sorted({end for link in links for end in (link.source, link.target(space))})


def about_misreports(axioms: Axioms, space: Space) -> tuple[bool, bool]:
    """Whether the axioms imply sp, and non-bossy. With ties, group-sp allows bossiness."""
    group = GROUP_SP in axioms
    return SP in axioms or group, NON_BOSSY in axioms or (group and not space.domain.ties)


def symmetries_of(axioms: Axioms, space: Space) -> list[ProfileMove]:
    """The moves of anonymity, and of neutrality where the space does not stand for it."""
    moves: list[ProfileMove] = [Trade(agent) for agent in range(space.n - 1) if ANONYMOUS in axioms]
    if NEUTRAL in axioms and not space.folded:
        moves += map(Rename, space.reports.neighbour_renamings)
    return moves


def moves_of(axioms: Axioms, space: Space, *, every_misreport: bool = False) -> list[ProfileMove]:
    """The moves to make from every profile. They leave out only the joint lies of group-sp."""
    sp, non_bossy = about_misreports(axioms, space)
    changes = list(range(1, space.reports.count)) if sp or non_bossy else []
    if sp and not every_misreport:
        changes = space.reports.local_changes
    moves: list[ProfileMove] = [
        Misreport(a, c, sp, non_bossy) for a in range(space.n) for c in changes
    ]
    return moves + symmetries_of(axioms, space)
