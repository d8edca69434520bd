"""Keeping few of the profiles that differ only in the names of items and agents.

encodings/claims.md shows, for each rule, how to rename any counterexample so that it obeys.
"""

from collections.abc import Sequence
from itertools import combinations

from lexverify.conjectures.question import Question
from lexverify.logic.circuit import TRUE, Circuit, UnaryCount
from lexverify.logic.problem import Problem
from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings
from lexverify.notions.formulas import Formula, Name, fold, names_in, signs


def pickers(question: Question) -> list[int]:
    """Goods are numbered in the order in which these agents would pick them.

    Round robin makes profiles look alike at the top, so that one witness serves many. Without
    witnesses, or with ones that must wrong an agent, it is better to know all of one ranking.
    """
    takers = question.n if _takes_turns(question) else 1
    return [good % takers for good in range(question.m)]


def _takes_turns(question: Question) -> bool:
    return bool(question.claim.denied) and (question.encoding == 1 or not question.wrongs_an_agent)


def order_profile(
    question: Question, profile: UnknownRankings, peers: Sequence[Sequence[int]]
) -> None:
    """The rules for a claim with a denied part: no agent has a larger key than its `peers`."""
    takes_turns, sees_ties = _takes_turns(question), profile.ties and question.encoding > 1

    def key(agent: int, turn: int) -> list[int]:
        if takes_turns or not turn:
            return _outlook(profile, agent, turn, sees_ties)
        pairs = combinations(profile.goods, 2)
        return [*profile.chore[agent], *(profile.ahead[agent][h][g] for g, h in pairs)]

    for turn, others in enumerate(peers[: profile.m]):
        keys = [key(agent, turn) for agent in (turn, *others)] if others else []
        for later in keys[1:]:
            _require_at_most(profile.circuit, keys[0], later)
    for item, picker in enumerate(pickers(question) if sees_ties else ()):
        placed = item + 1 if takes_turns else 1
        # Once all others have their places, so has the last.
        _break_ties(profile, item, picker, profile.n if placed + 1 >= profile.n else placed)


def _outlook(profile: UnknownRankings, agent: int, turn: int, sees_ties: bool) -> list[int]:
    """How things look to an agent before a turn, whatever numbers the later items get."""
    circuit, ahead, chore = profile.circuit, profile.ahead[agent], profile.chore[agent]
    is_mixed, left = profile.domain.items == "mixed", profile.goods[turn:]
    foremost = [_is_foremost(profile, agent, g, turn) for g in left if is_mixed or sees_ties]
    key = []
    if is_mixed:
        chores = circuit.count(chore)
        key.append(circuit.any(map(circuit.both, foremost, chore[turn:])))
        key += [chores[number + 1] for number in profile.goods]
    if sees_ties:
        level = circuit.count(foremost)
        key += [level[number] for number in range(2, len(left) + 1)]
    key += [circuit.all(ahead[taken][turn:]) for taken in range(turn)]
    return [*key, *chore[:turn]] if is_mixed else key


def _is_foremost(profile: UnknownRankings, agent: int, item: int, turn: int) -> int:
    """No item that is left at this turn is ahead of this one."""
    return profile.circuit.all(-row[item] for row in profile.ahead[agent][turn:])


def _break_ties(profile: UnknownRankings, item: int, picker: int, placed: int) -> None:
    """Among equals, the picker takes the item that the others would pick last.

    Only the first `placed` agents have their numbers yet, so the rest can only be counted.
    """
    circuit, ahead = profile.circuit, profile.ahead

    def demand(g: int) -> UnaryCount:
        return circuit.count(_is_foremost(profile, agent, g, item) for agent in profile.agents)

    for later in profile.goods[item + 1 :]:
        level = -ahead[picker][item][later]
        if placed < profile.n:
            own, other = demand(item), demand(later)
            circuit.require(-level, circuit.reaches(other, own))
            level = circuit.both(level, circuit.reaches(own, other))
        for agent in (*range(picker + 1, placed), *range(picker)):
            circuit.require(-level, -ahead[agent][item][later])
            level = circuit.both(level, -ahead[agent][later][item])


def order_by_allocation(
    question: Question, problem: Problem, holdings: Holdings, goal: Formula
) -> int:
    """The first agent is one that is wronged, and the others stand in the order of their goods.

    Return the goal's gate, which that order makes smaller.
    """
    circuit, profile, helpful = problem.circuit, problem.profile, signs(goal)
    gates: dict[str, int] = {}
    earlier_fails: list[int] = []
    for name in names_in(goal):
        if question.properties[name].is_per_agent and False in helpful[Name(name)]:
            to_first = question.gate(problem, name, holdings, 0)
            # Where only its failure helps, the other agents' views need no gates.
            first_decides = not earlier_fails and True not in helpful[Name(name)]
            gates[name] = to_first if first_decides else question.gate(problem, name, holdings)
            circuit.require(*earlier_fails, gates[name], -to_first)
            earlier_fails.append(-gates[name])
        else:
            gates[name] = question.gate(problem, name, holdings)
    for agent in range(2, profile.n):
        for good in profile.goods:
            circuit.require(-holdings[agent][good], *holdings[agent - 1][:good])
    return fold(goal, circuit, lambda leaf: gates[leaf.name])


def _require_at_most(circuit: Circuit, first: Sequence[int], second: Sequence[int]) -> None:
    """first <= second, as binary numbers."""
    level = TRUE
    for mine, theirs in zip(first, second, strict=True):
        circuit.require(-level, -mine, theirs)
        level = circuit.both(level, circuit.implies(theirs, mine))
