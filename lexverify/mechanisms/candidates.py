"""The outcomes that are still possible at each profile, and propagation between profiles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from lexverify.mechanisms.judge import Judge
from lexverify.mechanisms.moves import End, ProfileMove
from lexverify.mechanisms.space import Space
from lexverify.properties import Property
from lexverify.shortcuts.filters import FILTERS
from lexverify.shortcuts.grid import Array, Filter, Grid, pack
from lexverify.shortcuts.table import lookup

# How many array entries one step works on.
BATCH = 1 << 21
# Profiles with more candidates than this cost much to propagate from, and exclude little.
_MOST_TO_PROPAGATE = 6


def spread(lengths: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end, return each entry's run and place within it."""
    runs = np.repeat(np.arange(len(lengths)), lengths)
    return runs, np.arange(len(runs)) - (np.cumsum(lengths) - lengths)[runs]


@dataclass(frozen=True)
class CandidateOutcomes:
    """Profile p may get `outcomes[starts[p] : starts[p] + sizes[p]]`, in rising order."""

    space: Space
    starts: Array
    sizes: Array
    outcomes: Array

    def of(self, profile: int) -> Array:
        return self.outcomes[self.starts[profile] :][: self.sizes[profile]]

    def fixing(self, profile: int, outcome: int) -> "CandidateOutcomes":
        """A copy in which the profile has this outcome only."""
        copy = replace(self, sizes=self.sizes.copy(), outcomes=self.outcomes.copy())
        copy.sizes[profile], copy.outcomes[self.starts[profile]] = 1, outcome
        return copy

    def propagate(self, moves: Sequence[ProfileMove], changed: Array) -> bool:
        """Drop candidates that a move rules out, in place. False if a profile is left with none.

        Work spreads from the `changed` profiles, always from those with the fewest candidates.
        """
        waiting = np.zeros(self.space.size, bool)
        waiting[changed] = True
        # With many moves, fewer sources at a time let a contradiction show sooner.
        step = max(256, BATCH // max(64, len(moves)))
        while len(queue := np.flatnonzero(waiting)):
            sizes = self.sizes[queue]
            fewest = sizes.min()
            if fewest == 0:
                return False
            if fewest > _MOST_TO_PROPAGATE:
                break
            sources = queue[sizes == fewest][:step]
            waiting[sources] = False
            profiles = self.space.profiles[sources]
            options = self.outcomes[self.starts[sources] + np.arange(fewest)[:, None]]
            for move in moves:
                waiting[self._revise(move, profiles, options)] = True
        return True

    def _revise(self, move: ProfileMove, profiles: Array, options: Array) -> Array:
        """Keep what goes with some option where the move leads. Return the profiles that shrank."""
        space = self.space
        moved = move.apply(space, profiles)
        # Every move of `moves_of` is one-to-one, so no target appears twice.
        targets, renamings = space.locate(moved)
        sizes = self.sizes[targets]
        rows, places = spread(sizes)
        listed = self.outcomes[self.starts[targets][rows] + places]
        there = space.renamed[renamings[rows], listed] if renamings.any() else listed
        fits = move.allows(space, End(profiles, rows, options[:, rows]), End(moved, rows, there))
        kept = np.asarray(fits.any(axis=0))
        if kept.all():
            return targets[:0]
        self.sizes[targets] = left = np.bincount(rows[kept], minlength=len(targets))
        rows, places = spread(left)
        self.outcomes[self.starts[targets][rows] + places] = listed[kept]
        return np.asarray(targets[left < sizes])


class Sieve:
    """Finds the outcomes that have some properties. Unless it is `fast`, it uses no filter."""

    def __init__(
        self, space: Space, properties: Sequence[Property], partial: bool, *, fast: bool = True
    ) -> None:
        self._space, self._outcomes = space, space.outcomes(partial)
        self._filters: list[Filter] = []
        self._judges: list[Judge] = []
        for wanted in properties:
            build = lookup(FILTERS, wanted.kind, space.domain) if fast and wanted.is_tuned else None
            if build:
                reports, bundles = space.reports, space.bundles[:, self._outcomes]
                self._filters.append(build(Grid(reports.instance.likings, reports.values, bundles)))
            elif wanted.is_local:
                self._filters.append(self._each_agent(Judge(space, wanted)))
            else:
                self._judges.append(Judge(space, wanted))

    def _each_agent(self, judge: Judge) -> Filter:
        """For each agent and ranking, a row of bits for the outcomes that content the agent."""
        rankings = np.arange(self._space.reports.count)[:, None]
        rows = [pack(judge.holds_for(a, rankings, self._outcomes)) for a in range(self._space.n)]
        return lambda profiles: reduce(
            np.bitwise_and, (mine.take(profiles[:, a], 0) for a, mine in enumerate(rows))
        )

    def _batches(self, profiles: Array) -> Iterator[tuple[Array, Array]]:
        """Yield, for batches of the profiles, how many outcomes have the properties, and which."""
        outcomes = self._outcomes
        step = max(1, BATCH // len(outcomes))
        for start in range(0, len(profiles), step):
            batch = profiles[start : start + step]
            bits = np.tile(pack(np.ones(len(outcomes), bool)), (len(batch), 1))
            for allowed in self._filters:
                bits &= allowed(batch)
            flags = np.unpackbits(bits, axis=1, count=len(outcomes)).view(bool)
            rows, columns = np.divmod(np.flatnonzero(flags), len(outcomes))
            for judge in self._judges:
                holds = judge.holds(batch[rows], outcomes[columns])
                rows, columns = rows[holds], columns[holds]
            yield np.bincount(rows, minlength=len(batch)), outcomes[columns]

    def at(self, place: int) -> list[int]:
        """The outcomes at one listed profile."""
        ((_, outcomes),) = self._batches(self._space.profiles_at(np.array([place])))
        return list(outcomes.tolist())

    def candidates(self, only: Array | None = None) -> CandidateOutcomes:
        """The candidates at every listed profile, or `only` at some, in rising order."""
        space = self._space
        batches = list(self._batches(space.profiles if only is None else space.profiles_at(only)))
        counts, outcomes = (np.concatenate(part) for part in zip(*batches, strict=True))
        sizes = np.zeros(space.size, int)
        sizes[slice(None) if only is None else only] = counts
        return CandidateOutcomes(space, np.cumsum(sizes) - sizes, sizes, outcomes)

    def estimate(self) -> int:
        """The number of candidates, estimated from a few profiles."""
        space = self._space
        sample = np.random.default_rng(0).integers(space.reports.count, size=(64, space.n))
        return sum(len(found) for _, found in self._batches(sample)) * space.size // len(sample)
