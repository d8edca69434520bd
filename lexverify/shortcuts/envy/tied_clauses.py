"""Envy within ties: comparing two bundles by their running counts, class after class."""

from collections import defaultdict
from dataclasses import dataclass

from lexverify.cnf.formula import AllocationFormula
from lexverify.logic.clauses import FALSE, TRUE, at_least
from lexverify.model.bundles import NOTHING


@dataclass(frozen=True)
class Removal:
    """How many goods leave the rival's bundle before the comparison, from either end."""

    best: int = 0
    worst: int = 0

    @property
    def count(self) -> int:
        return self.best + self.worst


def first_tie(cnf: AllocationFormula, agent: int) -> int:
    """The best rank at which the agent may hold a good that is tied with another; else NOTHING."""
    instance = cnf.instance
    if instance.last_ranks[instance.group_of[agent]] == instance.m - 1:
        return NOTHING
    rank, order = instance.rank_of(agent), instance.order_of(agent)
    possible = {rank[good] for good in cnf.holds[agent]}
    for at in range(1, instance.m):
        if rank[order[at]] == rank[order[at - 1]] and rank[order[at]] in possible:
            return rank[order[at]]
    return NOTHING


def require_no_envy_in_ties(cnf: AllocationFormula, agent: int, tie: int, removal: Removal) -> None:
    """Forbid envy by an agent that holds nothing above the rank `tie`."""
    rank = cnf.instance.rank_of(agent)
    undecided = -cnf.holds_within(agent, tie - 1)
    own: dict[int, list[int]] = defaultdict(list)
    for good in cnf.holds[agent]:
        # While the comparison is undecided, the agent holds none of the better goods.
        if rank[good] >= tie:
            own[rank[good]].append(good)
    sure = cnf.sure_rank(agent)
    for rival, holdings in enumerate(cnf.holds):
        if rival != agent and len(holdings) > removal.count:
            theirs: dict[int, list[int]] = defaultdict(list)
            for good in holdings:
                theirs[max(rank[good], tie)].append(good)
            _compare(cnf, agent, rival, own, theirs, undecided, sure, removal)


def _compare(
    cnf: AllocationFormula,
    agent: int,
    rival: int,
    own: dict[int, list[int]],
    theirs: dict[int, list[int]],
    undecided: int,
    sure: int,
    removal: Removal,
) -> None:
    """While the agent has not been ahead, what is left of the rival's count is not either.

    Go down the agent's classes, counting the goods that each of the two holds so far. The removal
    leaves the rival min(so far - `best`, in all - `count`) of them. The agent envies exactly if
    that passes its own count at some class before its own count has ever been ahead. `undecided`
    is forced true until it has been, so at each class the clauses say: undecided, and t of the
    rival's goods left, means t of the agent's. The walk ends where the goods that the agent is
    sure of outnumber all that can be left to the rival.
    """
    own_goods: list[int] = []
    their_goods: list[int] = []
    last = max(theirs)
    own_sure = 0
    for rank in sorted(own.keys() | theirs.keys()):
        own_before, their_before = own_goods, their_goods
        own_goods, their_goods = own_goods + own.get(rank, []), their_goods + theirs.get(rank, [])
        own_sure += [cnf.holds[agent][good] for good in own.get(rank, ())].count(TRUE)
        most_left = min(len(their_goods) - removal.best, len(cnf.holds[rival]) - removal.count)
        most_left = max(most_left, 0)
        if rank > last or max(own_sure, sure <= rank) > most_left:
            return
        ours = cnf.count_held(agent, own_goods, own_before)
        # Entry t - 1 holds literals that are all false when t of the rival's goods are left.
        fewer_than: list[tuple[int, int]] = []
        if most_left:
            so_far = cnf.count_held(rival, their_goods, their_before)
            in_all = cnf.count_held(rival, cnf.holds[rival]) if removal.worst else None
            fewer_than = [
                (
                    -at_least(so_far, left + removal.best),
                    FALSE if in_all is None else -at_least(in_all, left + removal.count),
                )
                for left in range(1, min(most_left, len(ours) + 1) + 1)
            ]
        if rank in theirs:
            for left, fewer in enumerate(fewer_than, 1):
                cnf.add(-undecided, *fewer, at_least(ours, left))
        if rank in own and rank < last:
            still = cnf.variable("{agent} is not yet ahead of {agent}", agent, rival)
            for left, fewer in enumerate([(FALSE, FALSE), *fewer_than]):
                cnf.add(-undecided, *fewer, at_least(ours, left + 1), still)
            undecided = still
