"""Rankings from the Mallows model, by repeated insertion.

A ranking has probability proportional to phi ** (its inversions against 0, 1, 2, ...). If the
goods are inserted in that order, good i passes v of the i goods before it with probability
proportional to phi ** v, whatever happened earlier, and adds exactly v inversions.
"""

import math
from array import array
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError, require_choice
from lexverify.limits import require_instance_size
from lexverify.model.instance import Instance
from lexverify.model.rankings import rank_type

DOMAINS = ("goods", "chores")

_BLOCK_ENTRIES = 1 << 18
_SHORT_ROW = 500


def mallows_instance(
    agents: int, goods: int, phi: float, *, seed: int = 0, domain: str = "goods"
) -> Instance:
    """Draw each agent's strict ranking from the Mallows model around g1 > g2 > ...

    `phi` runs from 0, where all rankings are that one, to 1, where they are uniformly random. With
    the `domain` "chores" the same rankings run by importance, so the first chore is the worst.
    """
    require_choice(domain, DOMAINS, "domain")
    agents = require_whole(agents, "The number of agents", 1)
    goods = require_whole(goods, "The number of goods", 1)
    require_instance_size(agents, goods, agents)
    rng = np.random.default_rng(require_whole(seed, "The seed", 0))
    return instance_of(mallows_orders(rng, agents, goods, phi), domain)


def instance_of(orders: NDArray[np.integer[Any]], domain: str) -> Instance:
    instance = Instance.from_orders(orders)
    return instance if domain == "goods" else instance.with_signs(-1)


def mallows_orders(
    rng: np.random.Generator, count: int, goods: int, phi: float
) -> NDArray[np.integer[Any]]:
    """Return `count` rows, each a permutation of 0..goods-1 with the best good first.

    Each row uses `goods` uniform numbers, so drawing in pieces gives the same rows as at once.
    """
    phi = require_phi(phi)
    orders = np.empty((count, goods), rank_type(goods))
    insert = _insert_in_all_rows if goods <= _SHORT_ROW else _insert_row_by_row
    step = max(1, _BLOCK_ENTRIES // goods)
    for start in range(0, count, step):
        block = orders[start : start + step]
        passed = _goods_passed(rng.random(block.shape), phi)
        block[:] = insert(np.arange(goods) - passed)
    return orders


def require_phi(phi: object) -> float:
    """Return the dispersion as a float from 0 to 1."""
    if isinstance(phi, bool) or not isinstance(phi, Real) or not 0 <= float(phi) <= 1:
        raise InputError(f"phi must be a number from 0 to 1, not {phi!r:.60}.")
    return abs(float(phi))


def require_whole(number: object, what: str, least: int) -> int:
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or number < least:
        raise InputError(f"{what} must be a whole number from {least}, not {number!r:.60}.")
    return int(number)


def _goods_passed(uniform: NDArray[np.float64], phi: float) -> NDArray[np.int64]:
    """Invert the distribution function of the geometric law, cut off at i in column i."""
    choices = np.arange(1, uniform.shape[1] + 1)
    if phi == 0:
        return np.zeros(uniform.shape, np.int64)
    if phi == 1:
        passed = uniform * choices
    else:
        # log1p and expm1 keep their precision when phi is close to 1.
        passed = np.log1p(uniform * np.expm1(choices * math.log(phi))) / math.log(phi)
    return np.asarray(np.minimum(passed, choices - 1), np.int64)


def _insert_in_all_rows(places: NDArray[np.int64]) -> NDArray[np.integer[Any]]:
    """Return the orders in which good i was inserted at `places[:, i]`, a good at a time."""
    ranks = np.ascontiguousarray(places.T, np.int16)
    for good in range(1, len(ranks)):
        ranks[:good] += ranks[:good] >= ranks[good]
    orders = np.empty(places.shape, np.int16)
    np.put_along_axis(orders, ranks.T, np.arange(len(ranks)), axis=1)
    return orders


def _insert_row_by_row(places: NDArray[np.int64]) -> NDArray[np.integer[Any]]:
    """Return the same orders, a row at a time: on long rows, moving memory beats comparing."""
    orders = np.empty(places.shape, rank_type(places.shape[1]))
    for row, row_places in zip(orders, places, strict=True):
        order = array(orders.dtype.char)
        for good, place in enumerate(row_places.tolist()):
            order.insert(place, good)
        row[:] = order
    return orders
