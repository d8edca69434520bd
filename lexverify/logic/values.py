"""A profile of unknown additive values, which are an SMT solver's real numbers."""

from collections.abc import Mapping, Sequence

from lexverify.logic.circuit import FALSE, TRUE, Circuit, Model
from lexverify.logic.numbers import Number, linear, scaled, total
from lexverify.logic.profile import Holdings, Members, Numbers, Profile
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance

_SIGNS = {"goods": 1, "chores": -1, "mixed": 0}


class UnknownValues(Profile):
    """Goods are worth at least 0, and chores at most 0."""

    needs_theory = True

    def __init__(
        self,
        circuit: Circuit,
        n: int,
        m: int,
        domain: Domain,
        *,
        partial: bool = False,
        pickers: Sequence[int] = (),
        twins: Mapping[int, int] | None = None,
    ) -> None:
        """To agent `pickers[g]`, no later item is better than g; among chores, none is worse.

        An agent in `twins` has the values of the agent that it maps to.
        """
        super().__init__(circuit, n, m, domain, partial=partial, theory=True)
        self._sign = _SIGNS[domain.items]
        unknown = self.arithmetic.unknown
        rows = [[unknown(self._sign) for _ in self.goods] for _ in self.agents]
        self.unknowns = [rows[(twins or {}).get(agent, agent)] for agent in self.agents]
        for item, picker in enumerate(pickers):
            for later in range(item + 1, m):
                pair = (item, later) if self._sign < 0 else (later, item)
                circuit.require(-self.prefers(picker, *({g: TRUE} for g in pair)))
                # The picker's next turn covers the rest.
                if picker in pickers[later : later + 1]:
                    break

    def value(self, agent: int, items: Members) -> Number:
        return total({(literal, self.unknowns[agent][item]): 1} for item, literal in items.items())

    def prefers(self, agent: int, first: Members, second: Members) -> int:
        lead = total([self.value(agent, second), scaled(-1, self.value(agent, first))])
        if all(factor * self._sign > 0 for factor in linear(lead).values()):
            return FALSE
        return -self.arithmetic.at_least(lead, 0)

    def same(self, first: int, second: int) -> int:
        return self.circuit.all(
            self.arithmetic.at_least(self.value(one, {item: TRUE}), self.value(other, {item: TRUE}))
            for item in self.goods
            for one, other in ((first, second), (second, first))
        )

    def any_allocation(self, *, partial: bool = False) -> Holdings:
        holdings = super().any_allocation(partial=partial)
        for holders in () if partial else zip(*holdings, strict=True):
            self.arithmetic.rivals |= dict.fromkeys(holders, holders)
        return holdings

    def read_instance(self, model: Model, numbers: Numbers) -> Instance:
        return Instance.from_values([list(map(numbers, row)) for row in self.unknowns])
