"""A profile of unknown rankings: strict or tied, of goods, chores or both."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations
from operator import mul
from typing import TypeAlias

from lexverify.logic.circuit import FALSE, TRUE, Circuit, Model, UnaryCount
from lexverify.logic.profile import Members, Numbers, Profile
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance

# An input: (agent, g, h) for `better[agent][g][h]`, and (agent, g, g) for `chore[agent][g]`.
Slot: TypeAlias = tuple[int, int, int]
ALWAYS: Slot = (-1, 0, 0)
# Inputs that get no variable of their own, each with the one that it equals (1) or negates (-1).
Merged: TypeAlias = Mapping[Slot, tuple[Slot, int]]


class UnknownRankings(Profile):
    """`better[agent][g][h]` is the literal "item g matters strictly more to the agent than h".

    For goods that is its preference. `chore[agent][g]` says that g is a chore to it.
    """

    def __init__(
        self,
        circuit: Circuit,
        n: int,
        m: int,
        domain: Domain,
        *,
        partial: bool = False,
        pickers: Sequence[int] = (),
        merged: Merged | None = None,
    ) -> None:
        """To agent `pickers[g]`, no later item is `ahead` of item g."""
        super().__init__(circuit, n, m, domain, partial=partial, theory=False)
        self.ties = domain.ties
        self._merged = merged or {}
        self.inputs: dict[Slot, int] = {ALWAYS: TRUE}
        for good, picker in enumerate(pickers):
            for later in range(good + 1, m):
                if domain.items != "chores":
                    self._fix((picker, later, good), FALSE)
                elif self.ties:
                    self._fix((picker, good, later), FALSE)
                else:
                    self._fix((picker, later, good), TRUE)
        self.better = [self._ranking(agent) for agent in self.agents]
        # The order in which agents pick: of chores the lightest first, and else by importance.
        self.ahead: Sequence[Sequence[Sequence[int]]] = self.better
        if domain.items == "chores":
            self.ahead = [list(zip(*better, strict=True)) for better in self.better]
        self.chore = [self._signs(agent) for agent in self.agents]
        self._counts: dict[int, list[UnaryCount]] = {}
        self._tallies: dict[tuple[object, ...], UnaryCount] = {}

    def _lead(self, slot: Slot) -> tuple[Slot, int]:
        return self._merged.get(slot, (slot, 1))

    def _fix(self, slot: Slot, constant: int) -> None:
        lead, sign = self._lead(slot)
        self.inputs.setdefault(lead, sign * constant)

    def _input(self, slot: Slot) -> int:
        lead, sign = self._lead(slot)
        if lead not in self.inputs:
            self.inputs[lead] = self.circuit.input()
        return sign * self.inputs[lead]

    def _ranking(self, agent: int) -> list[list[int]]:
        circuit = self.circuit
        better = [[FALSE] * self.m for _ in self.goods]
        for g, h in combinations(self.goods, 2):
            better[h][g] = self._input((agent, h, g))
            better[g][h] = self._input((agent, g, h)) if self.ties else -better[h][g]
            if self.ties:
                circuit.require(-better[g][h], -better[h][g])
        for g, x, h in permutations(self.goods, 3):
            # Without ties, the three rotations of a triple give the same clause.
            if self.ties or g < min(x, h):
                circuit.require(-better[g][h], better[g][x], better[x][h])
        return better

    def _signs(self, agent: int) -> list[int]:
        if self.domain.items != "mixed":
            return [TRUE if self.domain.items == "chores" else FALSE] * self.m
        better, chore = self.better[agent], [self._input((agent, g, g)) for g in self.goods]
        # A class holds only goods or only chores.
        for g, h in permutations(self.goods, 2) if self.ties else ():
            self.circuit.require(better[g][h], better[h][g], -chore[g], chore[h])
        return chore

    def prefers(self, agent: int, first: Members, second: Members) -> int:
        """An item favours the set that has it if it is a good, and the other set if a chore."""
        circuit = self.circuit
        pros: Members = {}
        cons: Members = {}
        differing = sorted(g for g in first | second if first.get(g) != second.get(g))
        by_counts = self.ties and len(differing) > 1
        for g in differing:
            x, y, chore = first.get(g, FALSE), second.get(g, FALSE), self.chore[agent][g]
            if not by_counts:
                x, y = circuit.both(x, -y), circuit.both(y, -x)
            for side, favours in ((pros, (y, x)), (cons, (x, y))):
                if (literal := circuit.choice(chore, *favours)) != FALSE:
                    side[g] = literal
        if by_counts:
            return self._ahead_by_counts(agent, pros, cons)
        better = self.better[agent]
        return circuit.any(
            circuit.all([pro, *(circuit.implies(cons[h], better[g][h]) for h in cons if h != g)])
            for g, pro in pros.items()
        )

    def _ahead_by_counts(self, agent: int, pros: Members, cons: Members) -> int:
        """The pros are ahead down to some item's class, and behind at no class before it."""
        circuit, better = self.circuit, self.better[agent]
        keys = tuple(pros.items()), tuple(cons.items())

        def tally(side: int, g: int) -> UnaryCount:
            if (agent, g, keys[side]) not in self._tallies:
                counted = (circuit.both(x, -better[g][h]) for h, x in keys[side])
                self._tallies[agent, g, keys[side]] = circuit.count(counted)
            return self._tallies[agent, g, keys[side]]

        behind = {
            h: circuit.both(con, -circuit.reaches(tally(0, h), tally(1, h)))
            for h, con in (cons.items() if pros else ())
        }
        return circuit.any(
            circuit.all(
                [
                    pro,
                    circuit.reaches(tally(0, g), tally(1, g), 1),
                    *(-circuit.both(better[h][g], lags) for h, lags in behind.items()),
                ]
            )
            for g, pro in pros.items()
        )

    def same(self, first: int, second: int) -> int:
        rows = [[*self.better[agent], self.chore[agent]] for agent in sorted((first, second))]
        return self.circuit.all(
            self.circuit.same(x, y)
            for pair in zip(*rows, strict=True)
            for x, y in zip(*pair, strict=True)
        )

    def ranks(self, agent: int) -> list[UnaryCount]:
        """For each good, the number of the agent's classes above it."""
        if agent in self._counts:
            return self._counts[agent]
        circuit, better = self.circuit, self.better[agent]
        # A class is counted at its first good.
        leads = [
            circuit.all(circuit.either(better[x][g], better[g][x]) for x in range(g))
            for g in self.goods
        ]
        rank = self._counts[agent] = [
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
            UnaryCount([circuit.all(rank[g][t] for rank in ranks) for t in range(1, self.m)])
            for g in self.goods
        ]
        return [[circuit.reaches(best[g], rank[g]) for g in self.goods] for rank in ranks]

    def read_instance(self, model: Model, numbers: Numbers) -> Instance:
        rows = []
        for better in self.better:
            above = [sum(self.circuit.is_set(row[g], model) for row in better) for g in self.goods]
            levels = sorted(set(above))
            rows.append([levels.index(count) for count in above])
        instance = Instance.from_ranks(rows)
        if self.domain.items == "goods":
            return instance
        is_set = self.circuit.is_set
        return instance.with_signs([[1 - 2 * is_set(x, model) for x in row] for row in self.chore])

    def assumptions(self, instance: Instance) -> list[int]:
        """The signed variables that make this profile the given one."""
        literals = []
        for agent, better in enumerate(self.better):
            rank = instance.rank_of(agent)
            for g, h in (permutations if self.ties else combinations)(self.goods, 2):
                literals.append(better[g][h] if rank[g] < rank[h] else -better[g][h])
            literals += map(mul, self.chore[agent], (-sign for sign in instance.sign_of(agent)))
        return [self.circuit.variable(literal) for literal in literals if literal != TRUE]
