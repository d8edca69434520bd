"""An allocation problem as SMT-LIB 2 text, over additive integer values.

This package shares no code and no presolve with the CNF, so that their agreement is evidence.
"""

from collections.abc import Collection, Iterable, Sequence

from lexverify.limits import MAX_SMT_TERMS, require_within
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property


def holds(agent: int, good: int) -> str:
    """The Boolean for "agent holds good"; both are numbered from 1, so no name is ever code."""
    return f"holds_{agent + 1}_{good + 1}"


def total(terms: Iterable[str]) -> str:
    listed = list(terms)
    return f"(+ {' '.join(listed)})" if len(listed) > 1 else listed[0] if listed else "0"


class AllocationScript:
    """Declarations and assertions whose models are the allocations with the properties."""

    def __init__(self, instance: Instance, properties: Sequence[Property]) -> None:
        self.instance = instance
        self.agents = range(instance.n)
        self.goods = range(instance.m)
        self.lines: list[str] = []
        self._terms = 0
        self._values: dict[int, list[int]] = {}
        self._worths: set[str] = set()
        self.reserve(instance.n * instance.m)
        for good in self.goods:
            self.lines += [f"(declare-const {holds(agent, good)} Bool)" for agent in self.agents]
            self.require(f"(= 1 {total(f'(ite {holds(a, good)} 1 0)' for a in self.agents)})")
        for wanted in properties:
            self.lines.append(f"; {wanted.name}")
            from lexverify.smt import efficiency, envy, maximin

            state = {**vars(efficiency), **vars(envy), **vars(maximin)}
            state[f"state_{wanted.kind.lower()}"](self, *wanted.arguments)

    def reserve(self, terms: int) -> None:
        """Count terms against the limit before writing them; long numbers count for more."""
        self._terms += terms * (1 + self.instance.m // 200)
        require_within(self._terms, MAX_SMT_TERMS, "SMT terms")

    def require(self, term: str) -> None:
        self.lines.append(f"(assert {term})")

    def values(self, agent: int) -> list[int]:
        """The agent's value for each good: more than all goods of later classes together."""
        if agent not in self._values:
            values, later = [0] * self.instance.m, 0
            for tied in reversed(self.instance.classes_of(agent)):
                for good in tied:
                    values[good] = later + 1
                later += len(tied) * (later + 1)
            self._values[agent] = values
        return self._values[agent]

    def worth(self, agent: int, holder: int) -> str:
        """The agent's value for the holder's bundle."""
        name = f"worth_{agent + 1}_{holder + 1}"
        if name not in self._worths:
            self._worths.add(name)
            values = self.values(agent)
            terms = (f"(ite {holds(holder, good)} {values[good]} 0)" for good in self.goods)
            self.lines.append(f"(define-fun {name} () Int {total(terms)})")
        return name

    def pairs(self, terms_each: int) -> list[tuple[int, int]]:
        """Every agent with every rival, after reserving that many terms for each pair."""
        self.reserve(self.instance.n * (self.instance.n - 1) * terms_each)
        return [(agent, rival) for agent in self.agents for rival in self.agents if rival != agent]

    def variables(self) -> list[str]:
        return [holds(agent, good) for good in self.goods for agent in self.agents]

    def allocation(self, true_variables: Collection[str]) -> Allocation:
        """Read a model."""
        owners = (
            next((agent for agent in self.agents if holds(agent, good) in true_variables), NOBODY)
            for good in self.goods
        )
        return Allocation(self.instance, owners)
