"""An exact search for an allocation in which each agent reaches a target, under additive values.

For any positive weights, call the weighted value that an item loses by not going to its highest
bidder its *regret*. The regrets and the weighted amounts by which agents overshoot always add up to
the same *slack*, so a branch ends once they must exceed it. The weights decide only the speed.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from lexverify.model.valuation import Row

_MOST_SUMS = 1024
_MOST_REMEMBERED = 1_000_000
_WEIGHT_STEPS = 100


class OutOfSteps(Exception):
    """A search with a budget has used it up, and says nothing either way."""


def utilities(rows: Sequence[Row], owners: Sequence[int]) -> list[int]:
    """Each agent's value for its bundle. An item of NOBODY counts for no one."""
    totals = [0] * len(rows)
    for item, owner in enumerate(owners):
        if owner >= 0:
            totals[owner] += rows[owner][item]
    return totals


class TargetSearch:
    """`steps` is the number of branches that all its searches together may still visit."""

    def __init__(
        self, rows: Sequence[Row], weights: Sequence[int], steps: float = math.inf
    ) -> None:
        self.steps = steps
        self._weights = weights
        bids = [tuple([w * value for value in row]) for w, row in zip(weights, rows, strict=True)]
        columns = list(zip(*bids, strict=True))
        self._order = sorted(range(len(columns)), key=lambda item: -abs(max(columns[item])))
        self._columns = [columns[item] for item in self._order]
        self._best = [max(column) for column in self._columns]
        kinds = {row: kind for kind, row in enumerate(dict.fromkeys(bids))}
        self._kinds = [kinds[row] for row in bids]
        tails = [_Tails([row[item] for item in self._order]) for row in kinds]
        self._tails = [tails[kind] for kind in self._kinds]

    def reach(self, targets: Sequence[int], *, exceed: bool = False) -> list[int] | None:
        """Return each item's holder, or None. With `exceed`, somebody must pass its target."""
        needs = tuple([w * target for w, target in zip(self._weights, targets, strict=True)])
        slack = sum(self._best) - sum(needs)
        seen: set[tuple[tuple[int, int], ...]] = set()
        # With `exceed` the regrets alone must stay below the slack.
        stack = [self._branches(0, needs, slack, int(exceed))]
        chosen: list[int] = []
        while stack:
            del chosen[len(stack) - 1 :]
            branch = next(stack[-1], None)
            if branch is None:
                stack.pop()
                continue
            agent, needs, slack = branch
            chosen.append(agent)
            if len(chosen) == len(self._order):
                return [agent for _, agent in sorted(zip(self._order, chosen, strict=True))]
            self.steps -= 1
            if self.steps < 0:
                raise OutOfSteps
            # Agents with equal bids are interchangeable.
            state = ((len(chosen), 0), *sorted(zip(self._kinds, needs, strict=True)))
            if state not in seen:
                if len(seen) * len(state) < _MOST_REMEMBERED:
                    seen.add(state)
                stack.append(self._branches(len(chosen), needs, slack, int(exceed)))
        return None

    def _branches(
        self, at: int, needs: tuple[int, ...], slack: int, spare: int
    ) -> Iterator[tuple[int, tuple[int, ...], int]]:
        """Yield each promising holder of an item, with the needs and the slack that it leaves."""
        column, best = self._columns[at], self._best[at]
        without = [
            tail.overshoot(at + 1, need) for tail, need in zip(self._tails, needs, strict=True)
        ]
        short = [agent for agent, over in enumerate(without) if over is None]
        if len(short) > 1:
            return
        total = sum(over or 0 for over in without)
        neediest = -1 if best > 0 else 1
        agents = short or range(len(needs))
        for agent in sorted(agents, key=lambda a: (-column[a], neediest * needs[a])):
            need, left = needs[agent] - column[agent], slack - best + column[agent]
            if left < spare:
                return
            over = self._tails[agent].overshoot(at + 1, need)
            if over is not None and total - (without[agent] or 0) + over <= left:
                yield agent, (*needs[:agent], need, *needs[agent + 1 :]), left


class _Tails:
    """What one agent can collect from the items at each position and after."""

    def __init__(self, row: Sequence[int]) -> None:
        self._least, self._most = [0] * (len(row) + 1), [0] * (len(row) + 1)
        self._sums: dict[int, list[int]] = {len(row): [0]}
        for at in reversed(range(len(row))):
            self._least[at] = self._least[at + 1] + min(row[at], 0)
            self._most[at] = self._most[at + 1] + max(row[at], 0)
            later = self._sums.get(at + 1)
            if later is not None and 2 * len(later) <= _MOST_SUMS:
                self._sums[at] = sorted({*later, *[total + row[at] for total in later]})

    def overshoot(self, at: int, need: int) -> int | None:
        """A lower bound on how far it overshoots if it meets the need, or None if it cannot."""
        if need > self._most[at]:
            return None
        sums = self._sums.get(at)
        if sums is None:
            return max(0, self._least[at] - need)
        return sums[bisect_left(sums, need)] - need


def tight_weights(rows: Sequence[Row], targets: Sequence[int]) -> list[int]:
    """Weights that leave little slack: raise those of the agents that the highest bids fail."""
    scales = [max(1, *map(abs, row)) for row in rows]
    values = np.array([[v / scale for v in row] for row, scale in zip(rows, scales, strict=True)])
    goals = np.array([target / scale for target, scale in zip(targets, scales, strict=True)])
    weights = best = np.full(len(rows), 1 / len(rows))
    least, items = math.inf, np.arange(values.shape[1])
    for step in range(_WEIGHT_STEPS):
        owners = (weights[:, None] * values).argmax(axis=0)
        surplus = np.bincount(owners, values[owners, items], len(rows)) - goals
        if weights @ surplus < least:
            least, best = weights @ surplus, weights
        weights = weights * np.exp(-surplus / (abs(surplus).max() + 1e-9) / (step + 2))
        weights /= weights.sum()
    # Equal rows get equal weights, which keeps them interchangeable.
    shared = dict(zip(rows, best.tolist(), strict=True))
    return [
        1 + int(shared[row] * 2**20) * max(scales) // scale
        for row, scale in zip(rows, scales, strict=True)
    ]
