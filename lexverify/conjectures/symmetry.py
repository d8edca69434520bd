"""Keeping few of the profiles that differ only in the names of items and agents.

encodings/claims.md shows, for each rule, how to rename any counterexample so that it obeys.
"""

from collections.abc import Sequence

from lexverify.conjectures.question import Question
from lexverify.logic.circuit import TRUE, Circuit
from lexverify.logic.problem import Problem
from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings
from lexverify.notions.formulas import Formula, Name, fold, names_in, signs


def pickers(question: Question) -> list[int]:
    """Goods are numbered in the order in which these agents would pick them.

    Round robin makes profiles look alike at the top, so that one witness serves many. Without
    witnesses it is better to know all of the first agent's ranking.
    """
    takers = question.n if question.claim.denied else 1
    return [good % takers for good in range(question.m)]


def order_by_picks(profile: UnknownRankings) -> None:
    """In the first round, the next to pick is an agent that least regrets the goods taken."""
    circuit = profile.circuit
    for turn in range(1, min(profile.n - 1, profile.m)):
        regrets = [
            [circuit.all(better[taken][turn:]) for taken in range(turn)]
            for better in profile.better[turn:]
        ]
        for later in regrets[1:]:
            _require_at_most(circuit, regrets[0], later)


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
