"""A profile and an allocation whose content is left to the SAT solver."""

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations, permutations
from typing import TypeAlias

from lexverify.conjectures.circuit import FALSE, TRUE, Circuit, Count
from lexverify.conjectures.question import Owners, Question
from lexverify.model.allocation import NOBODY
from lexverify.model.instance import Instance

# holdings[agent][good] is the literal "the agent holds the good".
Holdings: TypeAlias = Sequence[Sequence[int]]


class Profile:
    """`better[agent][g][h]` is the literal "the agent strictly prefers good g to good h"."""

    def __init__(self, circuit: Circuit, question: Question, pickers: Sequence[int] = ()) -> None:
        """Agent `pickers[g]` likes good g at least as much as every later good."""
        self.circuit = circuit
        self.n, self.m, self.ties = question.n, question.m, question.ties
        self.agents, self.goods = range(self.n), range(self.m)
        self.partial = question.partial
        self.better = [
            self._ranking({good for good, picker in enumerate(pickers) if picker == agent})
            for agent in self.agents
        ]
        self._ranks: dict[int, list[Count]] = {}

    def _ranking(self, picked: set[int]) -> list[list[int]]:
        circuit = self.circuit
        better = [[FALSE] * self.m for _ in self.goods]
        for g, h in combinations(self.goods, 2):
            better[h][g] = FALSE if g in picked else circuit.input()
            better[g][h] = circuit.input() if self.ties else -better[h][g]
            if self.ties:
                circuit.require(-better[g][h], -better[h][g])
        for g, x, h in permutations(self.goods, 3):
            # Without ties, the three rotations of a triple give the same clause.
            if self.ties or g < min(x, h):
                circuit.require(-better[g][h], better[g][x], better[x][h])
        return better

    def ranks(self, agent: int) -> list[Count]:
        """For each good, the number of the agent's classes above it."""
        if agent in self._ranks:
            return self._ranks[agent]
        circuit, better = self.circuit, self.better[agent]
        # A class is counted at its first good.
        leads = [
            circuit.all(circuit.either(better[x][g], better[g][x]) for x in range(g))
            for g in self.goods
        ]
        rank = self._ranks[agent] = [
            circuit.count(circuit.both(leads[x], better[x][g]) for x in self.goods)
            for g in self.goods
        ]
        # Implied, but a solver is slow to find it out: ranks follow the ranking.
        for g, h in permutations(self.goods, 2):
            for t in range(rank[g].most + 1):
                circuit.require(-better[g][h], -rank[g][t], rank[h][t + 1])
                if self.ties:
                    circuit.require(better[h][g], -rank[g][t], rank[h][t])
        return rank

    @cached_property
    def eligible(self) -> list[list[int]]:
        """For each agent and good, whether nobody ranks the good higher."""
        circuit, ranks = self.circuit, [self.ranks(agent) for agent in self.agents]
        best = [
            Count([circuit.all(rank[g][t] for rank in ranks) for t in range(1, self.m)])
            for g in self.goods
        ]
        return [[circuit.reaches(best[g], rank[g]) for g in self.goods] for rank in ranks]

    def any_allocation(self) -> Holdings:
        """Make the variables of one more allocation."""
        holdings = [[self.circuit.input() for _ in self.goods] for _ in self.agents]
        for holders in zip(*holdings, strict=True):
            if not self.partial:
                self.circuit.require(*holders)
            for first, second in combinations(holders, 2):
                self.circuit.require(-first, -second)
        return holdings

    def fixed_allocation(self, owners: Owners) -> Holdings:
        return [[TRUE if owner == agent else FALSE for owner in owners] for agent in self.agents]

    def read_owners(self, holdings: Holdings, model: set[int]) -> Owners:
        return tuple(
            next((a for a in self.agents if self.circuit.is_set(holdings[a][g], model)), NOBODY)
            for g in self.goods
        )

    def read_instance(self, model: set[int]) -> Instance:
        rows = []
        for better in self.better:
            above = [sum(self.circuit.is_set(row[g], model) for row in better) for g in self.goods]
            levels = sorted(set(above))
            rows.append([levels.index(count) for count in above])
        return Instance.from_ranks(rows)

    def assumptions(self, instance: Instance) -> list[int]:
        """The signed variables that make this profile the given one."""
        literals = []
        for agent, better in enumerate(self.better):
            rank = instance.rank_of(agent)
            for g, h in (permutations if self.ties else combinations)(self.goods, 2):
                literals.append(better[g][h] if rank[g] < rank[h] else -better[g][h])
        return [self.circuit.variable(literal) for literal in literals]
