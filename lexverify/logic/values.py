"""A profile of unknown additive values, which are an SMT solver's real numbers."""

from lexverify.logic.circuit import TRUE, Circuit, Model
from lexverify.logic.numbers import Number, total
from lexverify.logic.profile import Members, Numbers, Profile
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance


class UnknownValues(Profile):
    """Goods are worth at least 0, and chores at most 0."""

    def __init__(
        self, circuit: Circuit, n: int, m: int, domain: Domain, *, partial: bool = False
    ) -> None:
        super().__init__(circuit, n, m, domain, partial=partial, theory=True)
        self.unknowns = [[self.arithmetic.unknown() for _ in self.goods] for _ in self.agents]
        for agent in self.agents if domain.items != "mixed" else ():
            for item in self.goods:
                sets = ({}, {item: TRUE}) if domain.items == "goods" else ({item: TRUE}, {})
                circuit.require(-self.prefers(agent, *sets))

    def value(self, agent: int, items: Members) -> Number:
        return total({(literal, self.unknowns[agent][item]): 1} for item, literal in items.items())

    def prefers(self, agent: int, first: Members, second: Members) -> int:
        return -self.arithmetic.at_least(self.value(agent, second), self.value(agent, first))

    def same(self, first: int, second: int) -> int:
        return self.circuit.all(
            self.arithmetic.at_least(self.value(one, {item: TRUE}), self.value(other, {item: TRUE}))
            for item in self.goods
            for one, other in ((first, second), (second, first))
        )

    def read_instance(self, model: Model, numbers: Numbers) -> Instance:
        return Instance.from_values([list(map(numbers, row)) for row in self.unknowns])
