"""The variables of an allocation, which every property's clauses are about."""

from array import array
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import pairwise
from typing import Self

from lexverify.cnf.demand import Demand
from lexverify.cnf.steps import Presolved
from lexverify.limits import MAX_CLAUSES, require_within
from lexverify.logic.clauses import FALSE, TRUE, Clauses, Counter
from lexverify.model.bundles import NOTHING
from lexverify.properties import Property

# Certificates rebuild their formula. Any change to the clauses needs a new version, and the code
# for the old one must stay.
ENCODING_VERSION = 1


class AllocationFormula(Clauses):
    """What a presolved question says of any allocation. `holds` has the literals of one."""

    def __init__(self, presolved: Presolved) -> None:
        super().__init__()
        self.presolved = presolved
        self.question = presolved.question
        self.instance = self.question.instance
        # The literal for each good that an agent may hold, in the agent's order.
        self.holds: list[dict[int, int]] = [{} for _ in range(self.instance.n)]
        self.holders: list[list[tuple[int, int]]] = [[] for _ in range(self.instance.m)]
        self._prefixes: dict[int, tuple[list[int], list[int], list[int]]] = {}
        self._counters: dict[tuple[int, frozenset[int]], Counter] = {}
        self._make_variables()
        self._require_needs()
        if presolved.ordered:
            self._order_identical_agents()

    def branch(self, question: Demand) -> Self:
        """A copy to which the clauses of a part of the same question can be added."""
        twin = copy(self)
        twin.question, twin.presolved = question, replace(self.presolved, question=question)
        twin.meanings, twin.clauses = list(self.meanings), list(self.clauses)
        twin._extended, twin._counters = dict(self._extended), dict(self._counters)
        twin._prefixes = {a: (g, r, list(made)) for a, (g, r, made) in self._prefixes.items()}
        return twin

    def _make_variables(self) -> None:
        may_hold = self._possible_goods()
        require_within(3 * sum(map(len, may_hold)), MAX_CLAUSES, "clauses (at least)")
        takers = [0] * self.instance.m
        for goods in may_hold:
            for good in goods:
                takers[good] += 1
        for agent, goods in enumerate(may_hold):
            for good in goods:
                sure = takers[good] == 1
                literal = TRUE if sure else self.variable("{agent} holds {good}", agent, good)
                self.holds[agent][good] = literal
                self.holders[good].append((agent, literal))
        for good, holders in enumerate(self.holders):
            if takers[good] != 1:
                self.exactly_one([literal for _, literal in holders])

    def _possible_goods(self) -> list[Sequence[int]]:
        """For each agent, the goods that get a variable, in the agent's order.

        A dealt good is open to its one holder. That agent's other goods all come later in its
        order, since the group's goods of that rank or better are exactly the dealt ones. If equal
        agents are ordered by their first goods, the k-th cannot hold the group's first k - 1.
        """
        presolved, instance = self.presolved, self.instance
        if not presolved.only_eligible:
            require_within(3 * instance.n * instance.m, MAX_CLAUSES, "clauses (at least)")
        dealt = self._dealt_goods()
        may_hold: list[Sequence[int]] = [()] * instance.n
        for group, members in enumerate(instance.groups):
            goods = (
                self.question.candidates(group)
                if presolved.only_eligible
                else instance.order_of(members[0])
            )
            # A view, so that the members share one list until the size has been checked.
            open_goods = memoryview(array("i", [good for good in goods if good not in dealt]))
            own = {dealt[good]: good for good in goods if good in dealt}
            for place, agent in enumerate(members):
                if agent in own:
                    may_hold[agent] = [own[agent], *open_goods]
                else:
                    # Each earlier member holds a good that comes before all of this one's.
                    may_hold[agent] = open_goods[place if presolved.ordered else 0 :]
        return may_hold

    def _dealt_goods(self) -> dict[int, int]:
        """Where a group needs as many goods as it has members, deal them out: {good: agent}.

        Each member needs one of them, so each gets exactly one and nobody else gets any. Which
        member gets which is settled if there is one member, or if they are ordered by first goods.
        A group whose goods meet those of an earlier one is left to the clauses.
        """
        presolved = self.presolved
        dealt: dict[int, int] = {}
        if presolved.only_eligible:
            for group in sorted(presolved.needs):
                members, goods = self.instance.groups[group], presolved.needed_goods(group)
                tight = len(goods) == len(members) and (presolved.ordered or len(members) == 1)
                if tight and dealt.keys().isdisjoint(goods):
                    dealt.update(zip(goods, members, strict=True))
        return dealt

    def _require_needs(self) -> None:
        for group, (needed, _) in sorted(self.presolved.needs.items()):
            members = self.instance.groups[group]
            rank = self.instance.rank_of(members[0])
            for agent in members:
                self.add(*[x for good, x in self.holds[agent].items() if rank[good] <= needed])

    def _order_identical_agents(self) -> None:
        """Each member's first good comes after the first good of the member before it."""
        for members in self.instance.groups:
            rank = self.instance.rank_of(members[0])
            for earlier, later in pairwise(members):
                places = [(rank[good], good) for good in self.holds[earlier]]
                for good, literal in self.holds[later].items():
                    before = bisect_right(places, (rank[good], good - 1))
                    self.add(-literal, self._holds_one_of_first(earlier, before))

    def agents_under(self, wanted: Property) -> Iterator[int]:
        """The agents whose point of view a fairness property needs clauses for."""
        for group in self.question.groups_under(wanted):
            members = self.instance.groups[group]
            if self.presolved.ordered and len(members) > 1 and self._last_is_worst_off(members):
                yield members[-1]
            else:
                yield from members

    def _last_is_worst_off(self, members: Sequence[int]) -> bool:
        rank = self.instance.rank_of(members[0])
        goods = {good for agent in members for good in self.holds[agent]}
        return len({rank[good] for good in goods}) == len(goods)

    def sure_rank(self, agent: int) -> int:
        """A rank at or above which the agent is known to hold a good; else NOTHING."""
        _, ranks, _ = self._prefix(agent)
        need = self.presolved.needs.get(self.instance.group_of[agent])
        known = [min(need[0], ranks[-1])] if need and ranks else []
        literals = list(self.holds[agent].values())
        if TRUE in literals:
            known.append(ranks[literals.index(TRUE)])
        return min(known, default=NOTHING)

    def holds_within(self, agent: int, rank: int) -> int:
        """A literal that implies that the agent holds a good of this rank or better."""
        return self._holds_one_of_first(agent, bisect_right(self._prefix(agent)[1], rank))

    def _prefix(self, agent: int) -> tuple[list[int], list[int], list[int]]:
        """The agent's possible goods, their ranks, and the literals made so far for prefixes."""
        if agent not in self._prefixes:
            rank = self.instance.rank_of(agent)
            goods = list(self.holds[agent])
            self._prefixes[agent] = goods, [rank[good] for good in goods], [FALSE]
        return self._prefixes[agent]

    def _holds_one_of_first(self, agent: int, count: int) -> int:
        goods, ranks, made = self._prefix(agent)
        need = self.presolved.needs.get(self.instance.group_of[agent])
        if need and count and count >= bisect_right(ranks, need[0]):
            return TRUE
        for good in goods[len(made) - 1 : count]:
            earlier, literal = made[-1], self.holds[agent][good]
            if TRUE in (earlier, literal) or earlier == FALSE:
                made.append(TRUE if earlier == TRUE else literal)
            else:
                made.append(self.variable("{agent} holds {good} or an earlier choice", agent, good))
                self.add(-made[-1], earlier, literal)
        return made[count]

    def count_held(
        self, agent: int, goods: Collection[int], known: Collection[int] = ()
    ) -> Counter:
        """Count the agent's goods among `goods`, reusing the count of their part `known`."""
        key = (agent, frozenset(goods))
        if key not in self._counters:
            part = frozenset(known)
            if len(goods) == len(self.holds[agent]) or (agent, part) not in self._counters:
                part = frozenset()
            rest = self.total([self.holds[agent][good] for good in sorted(key[1] - part)])
            self._counters[key] = self.sum(self._counters.get((agent, part), ()), rest)
        return self._counters[key]
