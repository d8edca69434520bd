"""MMS: a bundle compared, class after class, with a share that is known in advance."""

from collections import Counter, defaultdict

from lexverify.cnf.formula import AllocationFormula
from lexverify.cnf.steps import MMS
from lexverify.logic.clauses import FALSE, at_least
from lexverify.shortcuts.maximin.checker import maximin_share


def require_mms(cnf: AllocationFormula) -> None:
    """Until an agent is ahead of its share, it has as many goods of each class as the share."""
    for agent in cnf.agents_under(MMS):
        rank = cnf.instance.rank_of(agent)
        share = Counter(rank[good] for good in maximin_share(cnf.instance, agent))
        if not share:
            continue
        first, last = min(share), max(share)
        own: dict[int, list[int]] = defaultdict(list)
        for good in cnf.holds[agent]:
            if first <= rank[good] <= last:
                own[rank[good]].append(good)
        undecided = -cnf.holds_within(agent, first - 1)
        for level in sorted(share.keys() | own.keys()):
            if undecided == FALSE:
                break
            held = cnf.count_held(agent, own.get(level, ()))
            enough, more = at_least(held, share[level]), at_least(held, share[level] + 1)
            cnf.add(-undecided, enough)
            if enough == FALSE:
                break
            if more != FALSE and level < last:
                still = cnf.variable("{agent} is not yet ahead of its share", agent)
                cnf.add(-undecided, more, still)
                undecided = still
