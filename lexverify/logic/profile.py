"""What the compiler asks of a profile, known or unknown. A new domain is a new subclass."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations
from typing import TypeAlias

from lexverify.errors import InternalError
from lexverify.logic.circuit import FALSE, TRUE, Circuit, Model
from lexverify.logic.numbers import Arithmetic, Number, ones, total
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.notions import ranges

# A set of agents or items: for each possible member, the literal that says that it is one.
Members: TypeAlias = dict[int, int]
# holdings[agent][item] is the literal "the agent holds the item".
Holdings: TypeAlias = Sequence[Sequence[int]]
# The value that a solver gives to each unknown number.
Numbers: TypeAlias = Callable[[int], Fraction]


class Profile(ABC):
    """With `partial`, the allocation that a definition is asked about may leave items out."""

    # Whether it has unknown numbers, which only an SMT solver can range over.
    needs_theory = False

    def __init__(
        self, circuit: Circuit, n: int, m: int, domain: Domain, *, partial: bool, theory: bool
    ) -> None:
        self.circuit = circuit
        self.arithmetic = Arithmetic(circuit, theory=theory)
        self.n, self.m, self.domain, self.partial = n, m, domain, partial
        self.agents, self.goods = range(n), range(m)
        self._ranks: dict[tuple[int, int], Number] = {}

    @abstractmethod
    def prefers(self, agent: int, first: Members, second: Members) -> int:
        """The agent strictly prefers the first set."""

    @abstractmethod
    def same(self, first: int, second: int) -> int:
        """The two agents have the same preferences."""

    @abstractmethod
    def read_instance(self, model: Model, numbers: Numbers) -> Instance: ...

    def value(self, agent: int, items: Members) -> Number:
        raise InternalError("Rankings give no numbers.")

    def rank(self, agent: int, item: int) -> Number:
        if (agent, item) not in self._ranks:
            circuit = self.circuit

            def likes(first: int, second: int) -> int:
                return self.prefers(agent, {first: TRUE}, {second: TRUE})

            # A class is counted at its first item.
            leads = [
                circuit.all(circuit.either(likes(x, g), likes(g, x)) for x in range(g))
                if self.domain.ties
                else TRUE
                for g in self.goods
            ]
            above = ones(circuit.both(leads[g], likes(g, item)) for g in self.goods)
            self._ranks[agent, item] = total([1, above])
        return self._ranks[agent, item]

    def by_importance(self, agent: int) -> Sequence[int]:
        """The items, those first that probably matter most. Only speed depends on it."""
        return self.goods

    def any_allocation(self, *, partial: bool = False) -> Holdings:
        """Make the variables of one more allocation."""
        holdings = [[self.circuit.input() for _ in self.goods] for _ in self.agents]
        for holders in zip(*holdings, strict=True):
            if not partial:
                self.circuit.require(*holders)
            for first, second in combinations(holders, 2):
                self.circuit.require(-first, -second)
        return holdings

    def every_allocation(self) -> Iterator[tuple[int, ...]]:
        return ranges.partitions((1 << self.m) - 1, self.n)

    def fixed_allocation(self, masks: Sequence[int]) -> Holdings:
        return [[TRUE if mask >> item & 1 else FALSE for item in self.goods] for mask in masks]

    def is_feasible(self, holdings: Holdings) -> int:
        circuit = self.circuit
        return circuit.all(-circuit.count(column, 2)[2] for column in zip(*holdings, strict=True))

    def is_complete(self, holdings: Holdings) -> int:
        """No item is left out of this feasible allocation."""
        held = zip(*holdings, strict=True) if self.partial else ()
        return self.circuit.all(map(self.circuit.any, held))

    def read_masks(self, holdings: Holdings, model: Model) -> tuple[int, ...]:
        is_set = self.circuit.is_set
        return tuple([sum(is_set(x, model) << g for g, x in enumerate(row)) for row in holdings])


def sparse(holdings: Holdings) -> tuple[Members, ...]:
    return tuple([{g: x for g, x in enumerate(row) if x != FALSE} for row in holdings])


def dense(bundles: Sequence[Members], m: int) -> Holdings:
    return [[bundle.get(item, FALSE) for item in range(m)] for bundle in bundles]
