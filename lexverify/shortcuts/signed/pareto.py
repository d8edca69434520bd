"""PO for chores, mixed items and additive values."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.model.valuation import Row, whole_rows
from lexverify.notions.violation import Violation
from lexverify.shortcuts.pareto.checker import by_liking, improving_cycle
from lexverify.shortcuts.signed.exchanges import improving_moves
from lexverify.shortcuts.signed.targets import TargetSearch, tight_weights, utilities
from lexverify.wording import printable

_MOST_MOVES_SHOWN = 6


@dataclass(frozen=True)
class Move:
    item: str
    giver: str
    taker: str


@dataclass(frozen=True)
class ImprovingMoves(Violation):
    """Moves that together hurt nobody and help somebody."""

    kind = "improving-moves"
    moves: tuple[Move, ...]

    def __str__(self) -> str:
        steps = [
            f"{printable(move.giver)} gives {printable(move.item)} to {printable(move.taker)}"
            for move in self.moves
        ]
        if len(steps) > _MOST_MOVES_SHOWN:
            shown = _MOST_MOVES_SHOWN - 1
            steps[shown:] = [f"and {len(steps) - shown:,} more moves"]
        return f"Somebody gains and nobody loses if {'; '.join(steps)}."


@dataclass(frozen=True)
class Unallocated(Violation):
    kind = "unallocated"
    item: str

    def __str__(self) -> str:
        return f"{printable(self.item)} is not allocated."


def find_po_violation(instance: Instance, allocation: Allocation) -> Violation | None:
    """Return an item that is left out or moves that improve the allocation, if there are any."""
    owners, agents = allocation.owners, instance.agents
    if not allocation.is_complete:
        return Unallocated(instance.goods[owners.index(NOBODY)])
    takers = improvement(allocation)
    if not takers:
        return None
    moves = [Move(instance.goods[g], agents[owners[g]], agents[to]) for g, to in takers.items()]
    return ImprovingMoves(tuple(moves))


def improvement(allocation: Allocation) -> dict[int, int] | None:
    """Return `{item: taker}` that improves a complete allocation, or None if it is PO."""
    instance, owners = allocation.instance, allocation.owners
    domain = instance.domain
    takers = _wasted(instance, owners)
    if takers:
        return takers
    if not domain.additive and domain.items == "mixed":
        return improving_moves(instance, owners)
    cycle = improving_cycle(by_liking(instance), allocation)
    if cycle is not None:
        swaps = {item: owners[cycle[at - 1]] for at, item in enumerate(cycle)}
        return {item: taker for item, taker in swaps.items() if taker != owners[item]}
    return _dominating(whole_rows(instance), owners) if domain.additive else None


def improved(allocation: Allocation) -> Allocation:
    """Follow Pareto improvements until there is none, or for twice as many steps as items."""
    instance = allocation.instance
    for _ in range(2 * instance.m):
        takers = improvement(allocation)
        if takers is None:
            break
        allocation = Allocation(instance, map(takers.get, range(instance.m), allocation.owners))
    return allocation


def _wasted(instance: Instance, owners: Sequence[int]) -> dict[int, int]:
    """Takers for the items to which another agent gives a higher sign than their holder does."""
    signs = instance.signs
    if signs is None:
        return {}
    held = signs[np.array(instance.group_of)[list(owners)], np.arange(instance.m)]
    items = (held < signs.max(axis=0)).nonzero()[0].tolist()
    return {item: instance.groups[int(signs[:, item].argmax())][0] for item in items}


def _dominating(rows: Sequence[Row], owners: Sequence[int]) -> dict[int, int] | None:
    if _has_greatest_welfare(rows, owners):
        return None
    own = utilities(rows, owners)
    better = TargetSearch(rows, tight_weights(rows, own)).reach(own, exceed=True)
    return None if better is None else {g: to for g, to in enumerate(better) if to != owners[g]}


def _has_greatest_welfare(rows: Sequence[Row], owners: Sequence[int]) -> bool:
    """Whether some positive weights make each holder a highest bidder. No item may be wasted."""
    # Each entry says that weight[low] <= weight[high] * ratio.
    ratios: dict[tuple[int, int], Fraction] = {}
    for item, holder in enumerate(owners):
        own = rows[holder][item]
        for rival, row in enumerate(rows):
            if rival != holder and own * row[item] > 0:
                pair = (rival, holder) if own > 0 else (holder, rival)
                ratio = Fraction(own, row[item]) if own > 0 else Fraction(row[item], own)
                ratios[pair] = min(ratio, ratios.get(pair, ratio))
    # Bellman and Ford's method, with products in place of sums.
    weights = [Fraction(1)] * len(rows)
    for _ in range(len(set(owners)) + 2):
        before = list(weights)
        for (low, high), ratio in ratios.items():
            weights[low] = min(weights[low], weights[high] * ratio)
        if weights == before:
            return True
    return False
