"""An unknown profile in Z3, as additive values in which a good outweighs all of later classes."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import combinations, pairwise
from typing import TypeAlias

from lexverify.conjectures.question import Owners, Question
from lexverify.conjectures.smt_terms import Terms
from lexverify.model.allocation import NOBODY
from lexverify.model.instance import Instance
from lexverify.solvers.smt import SmtSolver

# holds[agent][good] is the term "the agent holds the good".
Holds: TypeAlias = Sequence[Sequence[str]]


class SmtModel:
    """`value[agent][good]` is a power of the base, and every agent's best goods get the highest.

    A statement about all allocations or partitions is not expanded. It leaves a `watcher`, which
    looks at each model and returns the cases of the statement that the model breaks.
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        self.agents, self.goods = range(question.n), range(question.m)
        self._digit = question.m.bit_length() if question.ties else 1
        # One digit a class: no sum of goods can overflow a digit.
        self.terms = Terms(self._digit * question.m, carries=question.ties)
        self.watchers: list[Callable[[], Iterable[str]]] = []
        self._solver = SmtSolver("QF_BV")
        self._unsent: list[str] = []
        self._declared = 0
        self._named: dict[str, str] = {}
        # An agent lists the goods best first: stands[agent][place][good], worth[agent][place].
        self.stands = [self._any_order() for _ in self.agents]
        self.worth = [self._any_worths() for _ in self.agents]
        self.value = [[self.declare(self.terms.sort) for _ in self.goods] for _ in self.agents]
        for agent in self.agents:
            for stands, worth in zip(self.stands[agent], self.worth[agent], strict=True):
                for there, value in zip(stands, self.value[agent], strict=True):
                    self.require(f"(=> {there} (= {value} {worth}))")

    def _any_order(self) -> Holds:
        stands = [[self.declare("Bool") for _ in self.goods] for _ in self.goods]
        for line in (*stands, *zip(*stands, strict=True)):
            self._require_one(line)
        return stands

    def _any_worths(self) -> list[str]:
        strict = [self.value_of_rank(place) for place in self.goods]
        if not self.question.ties:
            return strict
        worths = [strict[0], *(self.declare(self.terms.sort) for _ in strict[1:])]
        for upper, lower in pairwise(worths):
            next_class = f"(bvlshr {upper} {self.terms.number(self._digit)})"
            self.require(f"(or (= {lower} {upper}) (= {lower} {next_class}))")
        return worths

    def value_of_rank(self, rank: int) -> str:
        return self.terms.number(1 << self._digit * (self.question.m - 1 - rank))

    def declare(self, sort: str) -> str:
        self._declared += 1
        self._unsent.append(f"(declare-const x{self._declared} {sort})")
        return f"x{self._declared}"

    def named(self, term: str, sort: str) -> str:
        """A constant equal to the term, to keep the text short."""
        if term not in self._named:
            self._named[term] = self.declare(sort)
            self.require(self.terms.same(self._named[term], term))
        return self._named[term]

    def require(self, term: str) -> None:
        self._unsent.append(f"(assert {term})")

    def _require_one(self, options: Sequence[str], *, or_none: bool = False) -> None:
        if not or_none:
            self.require(self.terms.any(options))
        for first, second in combinations(options, 2):
            self.require(f"(not (and {first} {second}))")

    def any_allocation(self, *, partial: bool) -> Holds:
        holds = [[self.declare("Bool") for _ in self.goods] for _ in self.agents]
        for holders in zip(*holds, strict=True):
            self._require_one(holders, or_none=partial)
        return holds

    def fixed_allocation(self, owners: Owners) -> Holds:
        return [["true" if owner == a else "false" for owner in owners] for a in self.agents]

    def utility(self, agent: int, bundle: Sequence[str]) -> str:
        total = self.terms.total(zip(bundle, self.value[agent], strict=True))
        return self.named(total, self.terms.sort)

    @cached_property
    def shares(self) -> list[str]:
        """Each agent's maximin share: some partition gives it to every bundle, and none more."""
        shares = [self.declare(self.terms.sort) for _ in self.agents]
        for agent, share in enumerate(shares):
            for bundle in self._sums(agent, self.any_allocation(partial=False)):
                self.require(self.terms.at_least(bundle, share))
        self.watchers.append(self._better_partitions)
        return shares

    def _sums(self, agent: int, partition: Holds) -> list[str]:
        """The values of the bundles of a partition of the places in the agent's list."""
        return [self.terms.total(zip(part, self.worth[agent], strict=True)) for part in partition]

    def _better_partitions(self) -> Iterable[str]:
        for agent, share in enumerate(self.shares):
            sums, owners = [0] * self.question.n, []
            for worth in sorted(map(self.read_number, self.value[agent]), reverse=True):
                owners.append(sums.index(min(sums)))
                sums[owners[-1]] += worth
            if min(sums) > self.read_number(share):
                bundles = self._sums(agent, self.fixed_allocation(tuple(owners)))
                yield self.terms.any(self.terms.at_least(share, bundle) for bundle in bundles)

    def solve(self) -> bool:
        """Whether there is a model that no watcher objects to."""
        while True:
            self._solver.add_text("\n".join(self._unsent))
            self._unsent.clear()
            if not self._solver.check():
                return False
            broken = [case for watcher in self.watchers for case in watcher()]
            if not broken:
                return True
            for case in broken:
                self.require(case)

    def close(self) -> None:
        self._solver.close()

    def read_truth(self, term: str) -> bool:
        if term in ("true", "false"):
            return term == "true"
        return self._solver.holds(term)

    def read_number(self, name: str) -> int:
        return int(self._solver.value(name))

    def read_owners(self, holds: Holds) -> Owners:
        return tuple(
            next((agent for agent in self.agents if self.read_truth(holds[agent][good])), NOBODY)
            for good in self.goods
        )

    def read_instance(self) -> Instance:
        last = self.question.m - 1
        return Instance.from_ranks(
            [
                [last - (self.read_number(value).bit_length() - 1) // self._digit for value in row]
                for row in self.value
            ]
        )
