"""A question to encode: an instance, its properties, and who may hold what."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.properties import Property

RM = Property("rm")


@lru_cache(maxsize=256)
def _has_clauses(wanted: Property, domain: Domain, for_smt: bool) -> bool:
    from lexverify.shortcuts.clauses import find_clauses

    if not wanted.is_tuned or find_clauses(wanted.kind, domain) is None:
        return False
    if for_smt:
        from lexverify.notions.terms import EXPONENTIAL

        return wanted.term(domain).uses(*EXPONENTIAL)
    return True


class Demand:
    """Is there an allocation with all these properties?

    `scopes` weakens the question, for explanations: it limits a property that is said of each
    agent to some groups of agents, and RM to some goods. `for_smt` keeps tuned clauses only for
    the notions whose definitions would need refinement.
    """

    def __init__(
        self,
        instance: Instance,
        properties: Sequence[Property],
        scopes: Mapping[Property, Sequence[int]] | None = None,
        *,
        for_smt: bool = False,
    ) -> None:
        self.instance = instance
        self.properties = properties
        self.scopes = scopes or {}
        self.for_smt, domain = for_smt, instance.domain
        # The properties that have tuned clauses here. The compiler takes the others.
        self.tuned = [wanted for wanted in properties if _has_clauses(wanted, domain, for_smt)]
        # Presolve's steps are argued for rankings of goods, and that of RM also for chores.
        self.presolvable = [
            p for p in self.tuned if domain.ranked_goods or (p == RM and domain.ranked)
        ]
        self.has_rm = RM in self.presolvable
        self._candidates: dict[int, list[int]] = {}
        self._takers: dict[int, list[int]] = {}

    @property
    def is_symmetric(self) -> bool:
        """Whether agents with equal preferences can always swap their bundles."""
        return self.instance.capacity is None and all(p.is_anonymous for p in self.properties)

    def groups_under(self, wanted: Property) -> Sequence[int]:
        """The groups for which a fairness property must hold."""
        return self.scopes.get(wanted, range(len(self.instance.groups)))

    @cached_property
    def eligible(self) -> NDArray[np.bool_]:
        """`eligible[group, good]`: whether RM, if it is asked for, lets the group hold the good."""
        if not self.has_rm:
            return np.ones(self.instance.ranks.shape, bool)
        eligible: NDArray[np.bool_] = self.instance.likings == self.instance.best_ranks
        if RM in self.scopes:
            eligible[:, np.setdiff1d(np.arange(self.instance.m), self.scopes[RM])] = True
        return eligible

    def candidates(self, group: int) -> list[int]:
        """The goods that a group is eligible for, best first."""
        if group not in self._candidates:
            order = np.asarray(self.instance.order_of(self.instance.groups[group][0]))
            self._candidates[group] = order[self.eligible[group][order]].tolist()
        return self._candidates[group]

    def takers(self, good: int) -> list[int]:
        """The groups that are eligible for a good."""
        if good not in self._takers:
            self._takers[good] = self.eligible[:, good].nonzero()[0].tolist()
        return self._takers[good]

    @cached_property
    def sure_goods(self) -> list[list[int]]:
        """For each group of one agent, the goods that only it is eligible for."""
        members = self.instance.groups
        sure: list[list[int]] = [[] for _ in members]
        goods = (self.eligible.sum(axis=0) == 1).nonzero()[0]
        takers = self.eligible.argmax(axis=0)[goods]
        for good, group in zip(goods.tolist(), takers.tolist(), strict=True):
            if len(members[group]) == 1:
                sure[group].append(good)
        return sure
