"""A given instance as a profile, in any domain. Most of its gates fold to constants."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from lexverify.logic.circuit import FALSE, TRUE, Circuit, Model
from lexverify.logic.numbers import ONE, Linear, Number, majority, total
from lexverify.logic.profile import Holdings, Members, Numbers, Profile
from lexverify.model.feasible import caps_of, every_allocation, places_of
from lexverify.model.instance import Instance
from lexverify.model.valuation import Valuation


class KnownProfile(Profile):
    """With a `theory`, rankings too are compared as sums, by an SMT solver."""

    def __init__(
        self, circuit: Circuit, instance: Instance, *, partial: bool = False, theory: bool = False
    ) -> None:
        size = instance.n, instance.m
        super().__init__(circuit, *size, instance.domain, partial=partial, theory=theory)
        self.instance = instance
        self._valuation, self._whole = Valuation(instance), Valuation(instance, whole=True)
        self.caps = caps_of(instance)
        self._signs: dict[int, Sequence[int]] = {}

    def prefers(self, agent: int, first: Members, second: Members) -> int:
        if self.domain.additive or self.arithmetic.theory:
            worths = (self._worth(self._whole, agent, items) for items in (second, first))
            return -self.arithmetic.at_least(*worths)
        first, second = self._usable(agent, first), self._usable(agent, second)
        circuit, rank = self.circuit, self.instance.rank_of(agent)
        if agent not in self._signs:
            self._signs[agent] = self.instance.sign_of(agent)
        signs = self._signs[agent]
        differing = [g for g in first | second if first.get(g) != second.get(g)]
        differing.sort(key=lambda g: (rank[g], g), reverse=True)
        # From the least important class up: each one decides, unless it is level.
        ahead = FALSE
        for _, members in groupby(differing, rank.__getitem__):
            tied = list(members)
            gains, losses = (first, second) if signs[tied[0]] > 0 else (second, first)
            if len(tied) == 1:
                gain, loss = gains.get(tied[0], FALSE), losses.get(tied[0], FALSE)
                ahead = majority(circuit, gain, -loss, ahead)
            else:
                cap = self.caps[agent]
                up, down = (
                    circuit.count((s[g] for g in tied if g in s), cap) for s in (gains, losses)
                )
                level = circuit.both(circuit.reaches(up, down), ahead)
                ahead = circuit.either(circuit.reaches(up, down, 1), level)
        return ahead

    def value(self, agent: int, items: Members) -> Number:
        return self._worth(self._valuation, agent, items)

    def _worth(self, valuation: Valuation, agent: int, items: Members) -> Number:
        weights = valuation.weights(agent)
        usable = self._usable(agent, items)
        terms: Linear = {(literal, ONE): weights[item] for item, literal in usable.items()}
        if len(terms) < len(usable):
            return total({(literal, ONE): weights[item]} for item, literal in usable.items())
        return self.arithmetic.abridged(agent, total([terms]))

    def _usable(self, agent: int, items: Members) -> Members:
        """The best part of the set that the agent could hold."""
        if not self.domain.capped:
            return items
        circuit, cap, rank = self.circuit, self.caps[agent], self.instance.rank_of(agent)
        allowed = [g for g in items if self.instance.may_hold(agent, g)]
        if len(allowed) <= cap:
            return {g: items[g] for g in allowed}
        allowed.sort(key=lambda g: (rank[g], g))
        counts = circuit.counts_before([items[g] for g in allowed], cap)
        return {
            g: circuit.both(items[g], -had[cap]) for g, had in zip(allowed, counts, strict=True)
        }

    def rank(self, agent: int, item: int) -> Number:
        return self.instance.liking_of(agent)[item] + 1

    def same(self, first: int, second: int) -> int:
        return TRUE if self._valuation.same(first, second) else FALSE

    def read_instance(self, model: Model, numbers: Numbers) -> Instance:
        return self.instance

    def by_importance(self, agent: int) -> Sequence[int]:
        if not self.domain.additive:
            return self.instance.order_of(agent)
        weights = self._valuation.weights(agent)
        return sorted(self.goods, key=lambda item: min(weights[item], -weights[item]))

    def any_allocation(
        self, *, partial: bool = False, pairs: Mapping[tuple[int, int], bool] | None = None
    ) -> Holdings:
        """With `pairs`, only those agents and goods can be joined, and the true ones are."""
        circuit, cnf = self.circuit, self.circuit.cnf

        def holding(agent: int, good: int) -> int:
            if not (
                self.instance.may_hold(agent, good) if pairs is None else (agent, good) in pairs
            ):
                return FALSE
            if pairs is not None and pairs[agent, good]:
                return TRUE
            return circuit.adopt(cnf.variable("{agent} holds {good}", agent, good))

        holdings = [[holding(a, g) for g in self.goods] for a in self.agents]
        if self.domain.capped:
            circuit.require(self.is_feasible(holdings))
            circuit.require(TRUE if partial else self.is_complete(holdings))
        else:
            for holders in zip(*holdings, strict=True):
                cnf.at_most(1, [circuit.variable(holder) for holder in holders])
                circuit.require(TRUE if partial else FALSE, *holders)
        return holdings

    def every_allocation(self) -> Iterator[tuple[int, ...]]:
        return every_allocation(self.instance)

    def is_feasible(self, holdings: Holdings) -> int:
        may_hold = self.instance.may_hold
        forbidden = [holdings[a][g] for a in self.agents for g in self.goods if not may_hold(a, g)]
        items, agents = self.reaching(holdings, beyond=1)
        return -self.circuit.any([*forbidden, *items, *agents])

    def is_complete(self, holdings: Holdings) -> int:
        if not self.domain.capped:
            return super().is_complete(holdings)
        taken, full = self.reaching(holdings, beyond=0)
        return self.circuit.all(
            self.circuit.any([holdings[a][g], taken[g], full[a]])
            for a in self.agents
            for g in self.goods
            if self.instance.may_hold(a, g)
        )

    def reaching(self, holdings: Holdings, beyond: int) -> tuple[list[int], list[int]]:
        """For each item and each agent, whether it is this far past its places or its cap."""

        def reaches(literals: Sequence[int], limit: int) -> int:
            if len(literals) - literals.count(FALSE) < limit + beyond:
                return FALSE
            return self.circuit.count(literals, limit + 1)[limit + beyond]

        columns = zip(*holdings, strict=True)
        items = list(map(reaches, columns, places_of(self.instance)))
        return items, list(map(reaches, holdings, self.caps))
