"""A mechanism of one size, as the list of its outcomes."""

from collections.abc import Callable, Sequence
from itertools import chain, product
from typing import TypeAlias

import numpy as np

from lexverify.errors import InputError
from lexverify.mechanisms.cases import Case, Profile, agent_name, good_names
from lexverify.mechanisms.domain import Array, Domain, domain_of
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import InstanceLike, as_instance

# Takes the rankings, and returns the holder of each good.
Rule: TypeAlias = Callable[[Profile], Sequence[int]]


class MechanismTable:
    """A mechanism for `agents` × `goods`. Call it with a profile to get the allocation.

    Over a neutral domain the table *defines* the outcomes at the other profiles by renaming.
    """

    def __init__(self, domain: Domain, outcomes: Array) -> None:
        self.domain = domain
        self.agents, self.goods = domain.n, domain.m
        self.outcomes = outcomes
        self.outcomes.flags.writeable = False

    @property
    def is_complete(self) -> bool:
        """Whether every outcome allocates every good."""
        return NOBODY not in self.domain.owners[np.unique(self.outcomes)]

    def at(self, profiles: Array) -> Array:
        """The outcome at each of these profiles, listed or not."""
        places, renamings = self.domain.locate(profiles)
        return np.asarray(self.domain.renamed[renamings, self.outcomes[places]])

    def case(self, profile: Array) -> Case:
        return self.domain.case(profile, self.at(profile[None])[0])

    def owners(self, orders: Sequence[Sequence[int]]) -> tuple[int, ...]:
        """The table as a rule."""
        profile = (self.domain.orders == np.array(orders)[:, None]).all(axis=2).argmax(axis=1)
        return self.case(profile).owners

    def folded(self) -> "MechanismTable":
        """The neutral mechanism that agrees with this one where the first ranking is a > b > ..."""
        domain = domain_of(self.agents, self.goods, True)
        return MechanismTable(domain, self.outcomes[: domain.size])

    def __call__(self, preferences: InstanceLike) -> Allocation:
        instance = as_instance(preferences)
        agents, goods = tuple(map(agent_name, range(self.agents))), good_names(self.goods)
        if instance.agents != agents or set(instance.goods) != set(goods):
            raise InputError(
                f"This mechanism takes the agents {', '.join(agents)}, in that order, "
                f"and the goods {', '.join(goods)}."
            )
        instance.require_strict("A mechanism")
        number = [goods.index(name) for name in instance.goods]
        owners = self.owners([[number[g] for g in instance.order_of(a)] for a in range(instance.n)])
        return Allocation(instance, [owners[good] for good in number])

    def __repr__(self) -> str:
        return f"<MechanismTable: {self.agents} agents, {self.goods} goods>"


def tabulate(rule: Rule, domain: Domain) -> MechanismTable:
    """Run the rule on every profile that the domain lists."""
    orders = list(map(tuple, domain.orders.tolist()))
    profiles = product(orders[:1] if domain.neutral else orders, *[orders] * (domain.n - 1))
    owners = np.fromiter(chain.from_iterable(map(rule, profiles)), np.int8)
    return MechanismTable(domain, domain.number(owners.reshape(domain.size, domain.m)))
