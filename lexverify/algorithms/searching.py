"""Randomised searches for fair allocations under additive values.

They work in floats and prove nothing: what they yield still has to be checked. A fixed seed makes
every run the same.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Owners: TypeAlias = NDArray[np.integer[Any]]
# For a batch of allocations, how far each agent is from content: 0 if it is.
Grievance: TypeAlias = Callable[[Owners], Floats]

_BATCH_ENTRIES = 200_000
_PATIENCE = 4
_WALK_LENGTH = 200


def as_floats(rows: Sequence[Sequence[int]]) -> Floats:
    """Scale each row by a power of two, so that sums of moderate numbers stay exact."""
    scales = [1 << max(map(abs, row)).bit_length() for row in rows]
    return np.array([[v / scale for v in row] for row, scale in zip(rows, scales, strict=True)])


def envy(values: Floats, *, removing: str | None = None, zeros: bool = False) -> Grievance:
    """Envy, after `removing` the "best" or the "least" helpful item. `zeros` count as goods."""
    agents = np.arange(len(values))
    missing, reduce = (0.0, np.maximum) if removing == "best" else (np.inf, np.minimum)
    goods = np.where(values >= 0 if zeros else values > 0, values, missing)
    chores = np.where(values < 0, -values, missing)

    def grievance(batch: Owners) -> Floats:
        held = batch[:, None, :] == agents[:, None]
        # Indexed by allocation, the holder of the bundle, and the agent that judges it.
        worth = held @ values.T
        gap = worth - worth[:, agents, agents][:, None, :]
        if removing is not None:
            theirs = np.full(gap.shape, missing)
            for item, column in enumerate(goods.T):
                at = np.arange(len(batch)), batch[:, item]
                theirs[at] = reduce(theirs[at], column)
            own = reduce.reduce(np.where(held, chores, missing), axis=2)
            gap -= reduce(theirs, own[:, None, :])
        total: Floats = np.maximum(gap, 0).sum(axis=1)
        return total

    return grievance


def shortfall(values: Floats, targets: Floats) -> Grievance:
    agents = np.arange(len(values))

    def grievance(batch: Owners) -> Floats:
        own = ((batch[:, None, :] == agents[:, None]) * values).sum(axis=2)
        missed: Floats = np.maximum(targets - own, 0)
        return missed

    return grievance


def by_moves_and_swaps(
    grievance: Grievance, start: Sequence[int], n: int, steps: int
) -> Iterator[list[int]]:
    """Take the best move or swap. Where none helps, weigh the unhappy agents more, or jump."""
    rng, owners, m = np.random.default_rng(0), np.array(start), len(start)
    size = max(1, _BATCH_ENTRIES // (n * (n + m)))
    stress, stuck = np.ones(n), 0
    now = grievance(owners[None])[0]
    for _ in range(steps):
        if not now.any():
            yield owners.tolist()
        if not now.any() or stuck > _PATIENCE:
            owners[rng.integers(m, size=3)] = rng.integers(n, size=3)
            now, stress, stuck = grievance(owners[None])[0], np.ones(n), 0
            continue
        batch = _neighbours(owners, n, size, rng)
        found = grievance(batch)
        best = int((found @ stress).argmin())
        if found[best] @ stress < now @ stress:
            owners, now = batch[best], found[best]
        else:
            stress[now > 0] *= 2
            stuck += 1


def _neighbours(owners: Owners, n: int, most: int, rng: np.random.Generator) -> Owners:
    """Each item with each other holder, or swapped with each other item; a sample, if too many."""
    m = len(owners)
    if m * (n + m // 2) <= most:
        items, others = np.triu_indices(m, 1, m + n)
    else:
        items, others = rng.integers(m, size=most), rng.integers(m + n, size=most)
    # Each agent also holds one imaginary item, and to swap with it is to move.
    batch = np.tile(np.append(owners, np.arange(n)), (len(items), 1))
    rows = np.arange(len(items))
    batch[rows, items], batch[rows, others] = batch[rows, others], batch[rows, items]
    return batch[:, :m]


def by_weights(grievance: Grievance, values: Floats, steps: int) -> Iterator[list[int]]:
    """Walk among the allocations with the greatest weighted welfare, which are Pareto optimal.

    An unhappy agent's weight is raised until it gains one good or sheds one chore.
    """
    rng, (n, m) = np.random.default_rng(0), values.shape
    signs = np.sign(values.max(axis=0))
    bidding = np.sign(values) == signs
    logs = np.log(np.where(values == 0, 1, abs(values)))
    for step in range(steps):
        if step % (_WALK_LENGTH + 10 * m) == 0:
            # The noise breaks ties.
            bids = np.where(bidding, signs * logs + rng.random((n, m)) * 1e-9, -np.inf)
            weights = -np.log(abs(values).sum(axis=1) + 1e-9)
        scores = bids + np.outer(weights, signs)
        owners = scores.argmax(axis=0)
        unhappy = grievance(owners[None])[0].nonzero()[0]
        if not len(unhappy):
            yield owners.tolist()
        agent = rng.choice(unhappy) if len(unhappy) else rng.integers(n)
        own = scores[agent].copy()
        scores[agent] = -np.inf
        changes = np.where(owners == agent, signs < 0, signs > 0)
        gaps = np.sort(abs(own[changes] - scores.max(axis=0)[changes]))
        gaps = gaps[np.isfinite(gaps)]
        if len(gaps):
            weights[agent] += rng.uniform(gaps[0], gaps[1] if len(gaps) > 1 else gaps[0] + 1)
