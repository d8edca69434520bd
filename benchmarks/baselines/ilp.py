"""An integer program of the paper's kind on HiGHS: a 0-1 variable for each agent and good.

Column i·m + g says that agent i holds good g. The rows are built as whole sparse blocks.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from lexverify import Instance


def decide(instance: Instance, fairness: str) -> bool:
    """Whether a rank-maximal allocation with this fairness property exists; no ties."""
    ranks = instance.ranks[list(instance.group_of)]
    n, m = ranks.shape
    # The last n columns say that an agent may be envied; only EFX uses them.
    width = n * m + n
    goods = sparse.hstack([sparse.kron(np.ones((1, n)), sparse.eye(m)), sparse.csr_array((m, n))])
    rows = [LinearConstraint(goods, 1, 1), *_fairness_rows(ranks, fairness, width)]
    allowed = np.append(ranks == ranks.min(axis=0), np.ones(n))
    result = milp(np.zeros(width), integrality=1, bounds=Bounds(0, allowed), constraints=rows)
    if result.status not in (0, 2):
        raise RuntimeError(result.message)
    return bool(result.status == 0)


def _fairness_rows(ranks: Any, fairness: str, width: int) -> Iterator[Any]:
    n, m = ranks.shape

    def held_by(agent: int, block: Any) -> Any:
        parts = block.data, block.indices + agent * m, block.indptr
        return sparse.csr_array(parts, shape=(block.shape[0], width))

    def envied(agent: int, count: int) -> Any:
        parts = np.ones(count), np.full(count, n * m + agent), np.arange(count + 1)
        return sparse.csr_array(parts, shape=(count, width))

    itself = sparse.eye_array(m, format="csr")
    for agent, rank in enumerate(ranks):
        if fairness == "mms":
            # Each good below the top n - 1 is held, unless one of those is.
            top = rank < n - 1
            enough = sparse.csr_array((np.eye(m, dtype=bool) | top)[~top].astype(float))
            if m >= n:
                yield LinearConstraint(held_by(agent, enough), lb=1)
            continue
        # Row g sums the goods that the agent ranks above g.
        above = sparse.csr_array((rank[None, :] < rank[:, None]).astype(float))
        content = held_by(agent, above)
        if fairness == "efx":
            bundle = held_by(agent, sparse.csr_array(np.ones((1, m))))
            yield LinearConstraint(bundle + (m - 1) * envied(agent, 1), ub=m)
        for rival in (other for other in range(n) if other != agent):
            if fairness == "ef":
                yield LinearConstraint(held_by(rival, itself) - content, ub=0)
            elif fairness == "efx":
                yield LinearConstraint(held_by(rival, itself) - content - envied(rival, m), ub=0)
            else:
                so_far = held_by(rival, above + itself)
                yield LinearConstraint(so_far - m * content, ub=int(fairness[2:]))
