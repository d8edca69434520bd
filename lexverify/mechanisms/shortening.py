"""A walk among sets of profiles that contradict each other, in search of a smaller one.

A step drops a profile. If the rest still contradict each other, the set has shrunk; if not, a
random profile that restores the contradiction joins it. Only single misreports are considered.
"""

import random
from collections.abc import Iterator

import numpy as np

from lexverify.mechanisms.candidates import CandidateOutcomes, spread
from lexverify.mechanisms.moves import End, Misreport
from lexverify.model.valuation import members_of
from lexverify.shortcuts.grid import Array

_STEPS = 300
_MOST_PROFILES = 16
_MOST_CANDIDATES = 200_000
# Partial choices of outcomes that one walk may try.
_EFFORT = 100_000


class Shortener:
    """Sets of candidates are integers. Each profile has a run of bits, and a spare one above it.

    Adding 1 to a run carries into its spare bit exactly if the run is full, so one addition finds
    all profiles whose candidates are all ruled out.
    """

    def __init__(self, candidates: CandidateOutcomes, sp: bool, non_bossy: bool) -> None:
        self._candidates, self._random = candidates, random.Random(0)
        self._moves = [Misreport(agent, 0, sp, non_bossy) for agent in range(candidates.space.n)]
        self._starts = candidates.starts + np.arange(candidates.space.size)
        self._spares = self._starts + candidates.sizes
        self._ones, self._spare_bits = self._as_set(self._starts), self._as_set(self._spares)
        self._clashes: dict[int, list[int]] = {}
        self._effort = 0

    def cost(self, profiles: list[int]) -> tuple[int, int]:
        return len(profiles), int(self._candidates.sizes[profiles].sum())

    def shorten(self, core: list[int]) -> list[int]:
        """Return the cheapest set on a walk from this one."""
        best, self._effort = core, 0
        if len(core) > _MOST_PROFILES or len(self._candidates.outcomes) > _MOST_CANDIDATES:
            return core
        for _ in range(_STEPS):
            rest = core[:]
            rest.pop(self._random.randrange(len(rest)))
            contradictory, emptied = True, self._spare_bits
            for ruled_out in self._choices(rest, 0):
                contradictory, emptied = False, emptied & (ruled_out + self._ones)
                if not emptied:
                    break
            if self._effort > _EFFORT or not emptied:
                break
            if not contradictory:
                rest.append(
                    int(self._spares.searchsorted(self._random.choice(members_of(emptied))))
                )
            core, best = rest, min(best, rest, key=self.cost)
        return best

    def _choices(self, profiles: list[int], ruled_out: int) -> Iterator[int]:
        """For each way to give these profiles outcomes that go together, what it rules out."""
        self._effort += 1
        if not profiles:
            yield ruled_out
        elif self._effort <= _EFFORT:
            gone = ruled_out >> int(self._starts[profiles[0]])
            for place, clashes in enumerate(self._clashes_at(profiles[0])):
                if not gone & 1 << place:
                    yield from self._choices(profiles[1:], ruled_out | clashes)

    def _clashes_at(self, profile: int) -> list[int]:
        """For each of the profile's candidates, those that a misreport rules out with it."""
        if profile not in self._clashes:
            candidates, space = self._candidates, self._candidates.space
            truth, options = space.profiles[[profile]], candidates.of(profile)
            bits, clashes = [], []
            for move in self._moves:
                lies = truth.repeat(space.reports.count, axis=0)
                lies[:, move.agent] = np.arange(space.reports.count)
                targets, renamings = space.locate(lies)
                rows, places = spread(candidates.sizes[targets])
                listed = candidates.outcomes[candidates.starts[targets][rows] + places]
                there = End(lies, rows, space.renamed[renamings[rows], listed])
                clashes.append(~move.allows(space, End(truth, 0 * rows, options[:, None]), there))
                bits.append(self._starts[targets][rows] + places)
            every = np.concatenate(bits)
            self._clashes[profile] = [self._as_set(every[row]) for row in np.hstack(clashes)]
        return self._clashes[profile]

    def _as_set(self, bits: Array) -> int:
        flags = np.zeros(self._spares[-1] + 1, bool)
        flags[bits] = True
        return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")
