"""Tuned clauses for signed rankings: MMS for all of them, and envy for strict chores."""

from collections import Counter
from collections.abc import Iterator

from lexverify.cnf.formula import AllocationFormula
from lexverify.logic.clauses import FALSE, TRUE, at_least
from lexverify.properties import Property


def require_mms(cnf: AllocationFormula) -> None:
    """Until an agent is ahead of its share, it does as well as the share in each class."""
    from lexverify.shortcuts.signed.maximin import ranked_share

    instance = cnf.instance
    for agent in _agents_under(cnf, Property("mms")):
        rank, signs = instance.rank_of(agent), instance.sign_of(agent)
        share = Counter(rank[item] for item in ranked_share(instance, agent))
        undecided = TRUE
        for level, tied in enumerate(instance.classes_of(agent)):
            held = cnf.count_held(agent, [item for item in tied if item in cnf.holds[agent]])
            enough, more = at_least(held, share[level]), at_least(held, share[level] + 1)
            level_with, ahead = (enough, more) if signs[tied[0]] > 0 else (-more, -enough)
            cnf.add(-undecided, level_with)
            if ahead == TRUE:
                break
            if ahead != FALSE:
                still = cnf.variable("{agent} is not yet ahead of its share", agent)
                cnf.add(-undecided, ahead, still)
                undecided = still


def require_ef(cnf: AllocationFormula) -> None:
    """Every chore of an agent is outdone."""
    for agent in _agents_under(cnf, Property("ef")):
        for held, outdone in _exposed_chores(cnf, agent):
            cnf.add(-held, outdone)


def require_efk(cnf: AllocationFormula, k: int) -> None:
    """Every chore of an agent after its k worst is outdone."""
    for agent in _agents_under(cnf, Property("efK", k)):
        cnf.at_most_so_far(k, list(_exposed_chores(cnf, agent)))


def require_efx(cnf: AllocationFormula) -> None:
    """An agent with a chore that is not outdone holds no other."""
    for agent in _agents_under(cnf, Property("efx")):
        exposed = list(_exposed_chores(cnf, agent))
        if exposed:
            envious = cnf.variable("{agent} may envy", agent)
            for held, outdone in exposed:
                cnf.add(-held, outdone, envious)
            cnf.at_most(1, list(cnf.holds[agent].values()), unless=-envious)


def _agents_under(cnf: AllocationFormula, wanted: Property) -> list[int]:
    # With chores, the order among equal agents does not say which of them is worst off.
    groups = cnf.question.groups_under(wanted)
    return [agent for group in groups for agent in cnf.instance.groups[group]]


def _exposed_chores(cnf: AllocationFormula, agent: int) -> Iterator[tuple[int, int]]:
    """From the worst, yield whether the agent holds a chore, and whether that is outdone.

    A chore is outdone if each rival holds one that the agent finds worse. The chores end once that
    is certain.
    """
    # For each rival, literals of which one is true only if it holds one of the chores passed.
    passed: dict[int, list[int]] = {r: [] for r in range(cnf.instance.n) if r != agent}
    for chore in cnf.instance.order_of(agent):
        if not passed:
            return
        if chore in cnf.holds[agent]:
            outdone = FALSE
            if all(passed.values()):
                outdone = cnf.variable("{agent}'s rivals hold worse than {good}", agent, chore)
                for rival, literals in passed.items():
                    if len(literals) > 1:
                        some = cnf.variable("auxiliary: {agent} holds a worse chore", rival)
                        cnf.add(-some, *literals)
                        literals[:] = [some]
                    cnf.add(-outdone, *literals)
            yield cnf.holds[agent][chore], outdone
        for rival, literal in cnf.holders[chore]:
            if literal == TRUE:
                passed.pop(rival, None)
            elif rival in passed:
                passed[rival].append(literal)
