"""The axioms that compare profiles, as moves from a profile to another.

A move says where it leads and which pairs of outcomes it allows at its two ends. Why adjacent
swaps are enough is argued in encodings/mechanisms.md.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.domain import Array, Domain


class End(NamedTuple):
    """One end of many links: `profiles[rows]` meet `outcomes`, and the arrays broadcast."""

    profiles: Array
    rows: Array
    outcomes: Array

    def rankings(self, agent: int) -> Array:
        return np.asarray(self.profiles[:, agent][self.rows])


class Move(Protocol):
    def apply(self, domain: Domain, profiles: Array) -> Array:
        """The profiles that the move leads to."""

    def allows(self, domain: Domain, here: End, there: End) -> Array:
        """Whether the outcomes can stand together."""


@dataclass(frozen=True)
class Misreport:
    """One agent shuffles the places of its ranking. Either end may be the truth."""

    agent: int
    shuffle: int
    sp: bool
    non_bossy: bool

    def apply(self, domain: Domain, profiles: Array) -> Array:
        moved = profiles.copy()
        moved[:, self.agent] = domain.compose[:, self.shuffle][profiles[:, self.agent]]
        return moved

    def allows(self, domain: Domain, here: End, there: End) -> Array:
        bundles, values = domain.bundles[self.agent], domain.values.ravel()
        mine, other = bundles[here.outcomes], bundles[there.outcomes]
        allowed = (mine != other) | (here.outcomes == there.outcomes) | (not self.non_bossy)
        if self.sp:
            for end, kept, missed in ((here, mine, other), (there, other, mine)):
                row = end.rankings(self.agent).astype(np.intp) << domain.m
                allowed &= values[row + kept] >= values[row + missed]
        return np.asarray(allowed)


@dataclass(frozen=True)
class Trade:
    """An agent and the next one trade rankings, and so must trade bundles."""

    agent: int

    def _order(self, n: int) -> list[int]:
        return [*range(self.agent), self.agent + 1, self.agent, *range(self.agent + 2, n)]

    def apply(self, domain: Domain, profiles: Array) -> Array:
        return profiles[:, self._order(domain.n)]

    def allows(self, domain: Domain, here: End, there: End) -> Array:
        traded = domain.number(np.array([*self._order(domain.n), -1])[domain.owners])
        return np.asarray(traded[here.outcomes] == there.outcomes)


@dataclass(frozen=True)
class JointMisreport:
    """The agents report `lie`. Unless a liar loses by that, nobody may gain."""

    lie: tuple[int, ...]

    def apply(self, domain: Domain, profiles: Array) -> Array:
        return np.tile(np.array(self.lie, np.int16), (len(profiles), 1))

    def allows(self, domain: Domain, here: End, there: End) -> Array:
        liar_loses = someone_gains = np.zeros((), bool)
        for agent, bundles in enumerate(domain.bundles):
            truth = here.rankings(agent)
            old = domain.values[truth, bundles[here.outcomes]]
            new = domain.values[truth, bundles[there.outcomes]]
            liar_loses = liar_loses | ((new < old) & (truth != self.lie[agent]))
            someone_gains = someone_gains | (new > old)
        return np.asarray(liar_loses | ~someone_gains)


class Link(NamedTuple):
    """A move from one listed profile."""

    move: Move
    source: int

    def reached(self, domain: Domain) -> Array:
        """The profile at the other end, which need not be listed."""
        return np.asarray(self.move.apply(domain, domain.profiles[[self.source]])[0])

    def target(self, domain: Domain) -> int:
        """The listed profile that stands for the other end."""
        return int(domain.locate(self.reached(domain)[None])[0][0])


def ends_of(links: list[Link], domain: Domain) -> list[int]:
    """The listed profiles that these links join, in rising order."""
    return sorted({end for link in links for end in (link.source, link.target(domain))})


def moves_of(axioms: Axioms, domain: Domain, *, every_misreport: bool = False) -> list[Move]:
    """The moves to make from every profile. They leave out only the joint lies of group-sp."""
    sp = SP in axioms or GROUP_SP in axioms
    non_bossy = NON_BOSSY in axioms or GROUP_SP in axioms
    shuffles = list(range(1, domain.rankings)) if sp or non_bossy else []
    if sp and not every_misreport:
        displacement = np.abs(domain.orders - np.arange(domain.m)).sum(axis=1)
        shuffles = np.flatnonzero(displacement == 2).tolist()
    moves: list[Move] = [Misreport(a, s, sp, non_bossy) for a in range(domain.n) for s in shuffles]
    return moves + [Trade(agent) for agent in range(domain.n - 1) if ANONYMOUS in axioms]
