"""PO: no allocation is as good for all and better for one.

Under lexicographic preferences, a complete allocation is PO exactly when no cycle of one-for-one
swaps hurts nobody and helps somebody.
"""

from dataclasses import dataclass

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.wording import printable


@dataclass(frozen=True)
class Swap:
    """`agent` gives up `gives` (None when it takes an unallocated good) and gets `gets`."""

    agent: str
    gives: str | None
    gets: str


@dataclass(frozen=True)
class ImprovingTrade(Violation):
    """Swaps that together hurt nobody and help somebody."""

    kind = "improving-trade"
    swaps: tuple[Swap, ...]

    def __str__(self) -> str:
        steps = [
            f"{printable(swap.agent)} takes the unallocated {printable(swap.gets)}"
            if swap.gives is None
            else f"{printable(swap.agent)} gives {printable(swap.gives)} for {printable(swap.gets)}"
            for swap in self.swaps
        ]
        if len(steps) > 6:
            steps[5:] = [f"and {len(steps) - 5:,} more swaps"]
        return f"Somebody gains and nobody loses if {'; '.join(steps)}."


def find_po_violation(instance: Instance, allocation: Allocation) -> ImprovingTrade | None:
    """Return a trade that hurts nobody and helps somebody, if there is one."""
    owners = allocation.owners
    if not allocation.is_complete:
        good = owners.index(NOBODY)
        taker = instance.groups[int(instance.ranks[:, good].argmin())][0]
        return ImprovingTrade((Swap(instance.agents[taker], None, instance.goods[good]),))
    cycle = improving_cycle(instance, allocation)
    if cycle is None:
        return None
    # An agent that "swaps" one of its goods for another just passes the turn along.
    moved = [good for at, good in enumerate(cycle) if owners[good] != owners[cycle[at - 1]]]
    return ImprovingTrade(
        tuple(
            Swap(instance.agents[owners[gives]], instance.goods[gives], instance.goods[gets])
            for gives, gets in zip(moved, moved[1:] + moved[:1], strict=True)
        )
    )


def by_liking(instance: Instance) -> Instance:
    """The rankings of goods in which each agent likes single items as it does here."""
    if by_liking not in instance.derived:
        plain = Instance(instance.agents, instance.goods, instance.likings, instance.group_of)
        instance.derived[by_liking] = plain
    twin: Instance = instance.derived[by_liking]
    return twin


def improving_cycle(instance: Instance, allocation: Allocation) -> list[int] | None:
    """Return goods whose holders each like the next one as much, and one of them more.

    Goods on no such cycle are settled and set aside. From any other good, follow the holders'
    best unsettled goods, breadth first. If a holder on the way holds a good below its best, move
    on to that best good: it is strictly better, so coming back to a good closes an improving
    cycle. If no holder does, the goods reached lead only to each other, by equal swaps: they are
    settled.
    """
    owners = allocation.owners
    settled = [False] * instance.m
    cursor = [0] * len(instance.groups)

    def best_unsettled(agent: int) -> int:
        order, group = instance.order_of(agent), instance.group_of[agent]
        while settled[order[cursor[group]]]:
            cursor[group] += 1
        return cursor[group]

    def explore(start: int) -> list[int] | None:
        """Return a path from `start` whose last step is a gain, or settle all that is reached."""
        came_from = {start: start}
        queue, expanded = [start], set()
        for good in queue:
            holder = owners[good]
            rank, order = instance.rank_of(holder), instance.order_of(holder)
            first = best_unsettled(holder)
            if rank[order[first]] < rank[good]:
                path = [order[first], good]
                while path[-1] != start:
                    path.append(came_from[path[-1]])
                return path[::-1]
            if instance.group_of[holder] not in expanded:
                expanded.add(instance.group_of[holder])
                for other in order[first:]:
                    if rank[other] > rank[good]:
                        break
                    if not settled[other] and other not in came_from:
                        came_from[other] = good
                        queue.append(other)
        for good in queue:
            settled[good] = True
        return None

    for root in range(instance.m):
        # Each start maps to the path that leads from it to the next start.
        trail: dict[int, list[int]] = {}
        start = root
        while not settled[root]:
            path = None if settled[start] else explore(start)
            if path is None:
                if trail:
                    start, _ = trail.popitem()
                continue
            trail[start] = path
            start = path[-1]
            if start in trail:
                paths = list(trail.values())[list(trail).index(start) :]
                return _simple_cycle(instance, owners, [g for p in paths for g in p[:-1]])
    return None


def _simple_cycle(instance: Instance, owners: tuple[int, ...], walk: list[int]) -> list[int]:
    """Cut a closed walk with a gain down to a cycle with a gain that repeats no good."""

    def gains(step: int) -> bool:
        rank = instance.rank_of(owners[walk[step - 1]])
        return rank[walk[step]] < rank[walk[step - 1]]

    # Make the gain the closing step, then erase the loops of the path that remains.
    turn = next(step for step in range(len(walk)) if gains(step))
    path: dict[int, None] = {}
    for good in walk[turn:] + walk[:turn]:
        while good in path:
            path.popitem()
        path[good] = None
    return list(path)
