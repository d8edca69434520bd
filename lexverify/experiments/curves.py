"""The numbers behind the figures: shares, their confidence bands, and the exact curve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

from lexverify.experiments.counts import Count

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Curve:
    x: Sequence[float]
    share: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]


def curve_of(counts: Sequence[Count], axis: str) -> Curve:
    """Return the share of yes along one column. The band covers both ways a time-out could end."""
    return Curve(
        [getattr(count, axis) for count in counts],
        [count.exists / count.samples for count in counts],
        [wilson_interval(count.exists, count.samples)[0] for count in counts],
        [
            wilson_interval(min(count.exists + count.timeouts, count.samples), count.samples)[1]
            for count in counts
        ],
    )


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """Return Wilson's interval for a share, which keeps its width at 0 and at 1."""
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
    centre = (successes + z * z / 2) / (trials + z * z)
    spread = z * math.sqrt(successes * (trials - successes) / trials + z * z / 4) / (trials + z * z)
    return max(0.0, centre - spread), min(1.0, centre + spread)


def distinct_tops_chance(agents: int, goods: int) -> float:
    """The chance that uniformly random rankings all start differently, which is when EF exists."""
    return math.prod(1 - taken / goods for taken in range(agents)) if agents <= goods else 0.0
