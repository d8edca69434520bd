"""PO: the goods can be ordered so that no swap a holder would accept goes down the order."""

from collections.abc import Sequence
from itertools import permutations

from lexverify.cnf.demand import RM
from lexverify.cnf.formula import AllocationFormula
from lexverify.logic.clauses import FALSE, TRUE
from lexverify.shortcuts.pareto.checker import by_liking

# A relation on pairs propagates well but takes m³ clauses; numbers take n·m·log m.
RELATION_UP_TO = 40


def require_po(cnf: AllocationFormula) -> None:
    """No cycle of swaps hurts nobody and helps somebody."""
    if cnf.question.has_rm and RM not in cnf.question.scopes:
        # Such a cycle would lower the sum of ranks, which RM has already made least.
        return
    if cnf.instance.m <= RELATION_UP_TO:
        _forbid_cycles_by_relation(cnf)
    else:
        _forbid_cycles_by_prices(cnf)


def _forbid_cycles_by_relation(cnf: AllocationFormula) -> None:
    goods = range(cnf.instance.m)
    leads = {
        pair: cnf.variable("acceptable swaps lead from {good} to {good}", *pair)
        for pair in permutations(goods, 2)
    }
    for first, second, third in permutations(goods, 3):
        cnf.add(-leads[first, second], -leads[second, third], leads[first, third])
    for agent, holdings in enumerate(cnf.holds):
        rank = cnf.instance.liking_of(agent)
        for good, holds in holdings.items():
            for other in goods:
                if other != good and rank[other] <= rank[good]:
                    cnf.add(-holds, leads[good, other])
                if rank[other] < rank[good]:
                    cnf.add(-holds, -leads[other, good])


def _forbid_cycles_by_prices(cnf: AllocationFormula) -> None:
    """Whatever a holder likes as much as its good costs as much, and what it prefers costs more."""
    instance = by_liking(cnf.instance)
    bits = range((instance.m - 1).bit_length())
    price = [
        [cnf.variable("a bit of the price of {good}", good) for _ in bits]
        for good in range(instance.m)
    ]
    for members in instance.groups:
        floor_above: Sequence[int] | None = None
        for tied in instance.classes_of(members[0]):
            # No good of this class or a better one costs less than the floor.
            floor = [cnf.variable("a bit of a price floor for {agent}", members[0]) for _ in bits]
            if floor_above is not None:
                _require_less(cnf, floor, floor_above, TRUE, or_equal=True)
            for good in tied:
                _require_less(cnf, floor, price[good], TRUE, or_equal=True)
                held = cnf.variable("the group of {agent} may hold {good}", members[0], good)
                for agent in members:
                    cnf.add(-cnf.holds[agent].get(good, FALSE), held)
                if len(tied) > 1:
                    _require_less(cnf, price[good], floor, held, or_equal=True)
                if floor_above is not None:
                    _require_less(cnf, price[good], floor_above, held, or_equal=False)
            floor_above = floor


def _require_less(
    cnf: AllocationFormula, low: Sequence[int], high: Sequence[int], when: int, or_equal: bool
) -> None:
    """Compare two numbers, whose highest bits come first."""
    equal_so_far = when
    for at, (a, b) in enumerate(zip(low, high, strict=True), 1):
        at_end = TRUE if or_equal else FALSE
        still = cnf.variable("auxiliary: comparing prices") if at < len(low) else at_end
        cnf.add(-equal_so_far, -a, b)
        cnf.add(-equal_so_far, -a, still)
        cnf.add(-equal_so_far, b, still)
        equal_so_far = still
