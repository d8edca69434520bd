"""The outcomes that are still possible at each profile, and propagation between profiles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lexverify.mechanisms.filters import FILTERS, pack
from lexverify.mechanisms.judge import Judge
from lexverify.mechanisms.moves import End, Move
from lexverify.mechanisms.reports import Array
from lexverify.mechanisms.space import STRICT_GOODS, Space
from lexverify.properties import Property

# How many array entries one step works on.
BATCH = 1 << 21
# Profiles with more candidates than this cost much to propagate from, and exclude little.
_MOST_TO_PROPAGATE = 6


def spread(lengths: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end, return each entry's run and place within it."""
    runs = np.repeat(np.arange(len(lengths)), lengths)
    return runs, np.arange(len(runs)) - (np.cumsum(lengths) - lengths)[runs]


@dataclass(frozen=True)
class Candidates:
    """Profile p may get `outcomes[starts[p] : starts[p] + sizes[p]]`, in rising order."""

    space: Space
    starts: Array
    sizes: Array
    outcomes: Array

    def of(self, profile: int) -> Array:
        return self.outcomes[self.starts[profile] :][: self.sizes[profile]]

    def fixing(self, profile: int, outcome: int) -> "Candidates":
        """A copy in which the profile has this outcome only."""
        copy = replace(self, sizes=self.sizes.copy(), outcomes=self.outcomes.copy())
        copy.sizes[profile], copy.outcomes[self.starts[profile]] = 1, outcome
        return copy

    def propagate(self, moves: Sequence[Move], changed: Array) -> bool:
        """Drop candidates that a move rules out, in place. False if a profile is left with none.

        Work spreads from the `changed` profiles, always from those with the fewest candidates.
        """
        waiting = np.zeros(self.space.size, bool)
        waiting[changed] = True
        while len(queue := np.flatnonzero(waiting)):
            sizes = self.sizes[queue]
            fewest = sizes.min()
            if fewest == 0:
                return False
            if fewest > _MOST_TO_PROPAGATE:
                break
            sources = queue[sizes == fewest][: BATCH // 64]
            waiting[sources] = False
            profiles = self.space.profiles[sources]
            options = self.outcomes[self.starts[sources] + np.arange(fewest)[:, None]]
            for move in moves:
                waiting[self._revise(move, profiles, options)] = True
        return True

    def _revise(self, move: Move, profiles: Array, options: Array) -> Array:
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


def allowed_outcomes(
    space: Space, profiles: Array, properties: Sequence[Property], partial: bool, fast: bool
) -> Iterator[tuple[Array, Array]]:
    """Yield, for batches of the profiles, how many outcomes have the properties, and which.

    Without `fast`, only the trusted checkers decide.
    """
    outcomes = space.outcomes(partial)
    filtered = [wanted for wanted in properties if fast and wanted.kind in FILTERS]
    filtered = filtered if space.domain == STRICT_GOODS else []
    filters = [FILTERS[wanted.kind](space, outcomes, *wanted.arguments) for wanted in filtered]
    judges = [Judge(space, [p]) for p in properties if p not in filtered]
    step = max(1, BATCH // len(outcomes))
    for start in range(0, len(profiles), step):
        batch = profiles[start : start + step]
        bits = np.tile(pack(np.ones(len(outcomes), bool)), (len(batch), 1))
        for allowed in filters:
            bits &= allowed(batch)
        flags = np.unpackbits(bits, axis=1, count=len(outcomes)).view(bool)
        rows, columns = np.divmod(np.flatnonzero(flags), len(outcomes))
        for judge in judges:
            holds = judge.holds(batch[rows], outcomes[columns])[:, 0]
            rows, columns = rows[holds], columns[holds]
        yield np.bincount(rows, minlength=len(batch)), outcomes[columns]


def find_candidates(
    space: Space,
    properties: Sequence[Property],
    partial: bool,
    *,
    fast: bool = True,
    only: Array | None = None,
) -> Candidates:
    """The candidates at every listed profile, or `only` at some, in rising order."""
    profiles = space.profiles if only is None else space.profiles_at(only)
    batches = list(allowed_outcomes(space, profiles, properties, partial, fast))
    sizes = np.zeros(space.size, int)
    counts, outcomes = (np.concatenate(part) for part in zip(*batches, strict=True))
    sizes[slice(None) if only is None else only] = counts
    return Candidates(space, np.cumsum(sizes) - sizes, sizes, outcomes)


def estimate_variables(space: Space, properties: Sequence[Property], partial: bool) -> int:
    """The number of candidates, estimated from a few profiles."""
    sample = np.random.default_rng(0).integers(space.reports.count, size=(64, space.n))
    batches = allowed_outcomes(space, sample, properties, partial, True)
    return sum(len(outcomes) for _, outcomes in batches) * space.size // len(sample)
