"""A mechanism of one size, as the list of its outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain, product
from typing import Any

import numpy as np

from lexverify.errors import InputError
from lexverify.mechanisms.cases import Case, agent_name
from lexverify.mechanisms.rankings import Profile, Ranking, item_names, ranking_text, renamed
from lexverify.mechanisms.reports import SIGNS
from lexverify.mechanisms.space import Space
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import InstanceLike, as_instance
from lexverify.shortcuts.grid import Array


@dataclass(frozen=True)
class Rule:
    """`run` takes each agent's ranking as `read` puts it, and returns the holder of each item."""

    run: Callable[[tuple[Any, ...]], Sequence[int]]
    read: Callable[[Ranking], Any] = tuple

    def __call__(self, profile: Profile) -> Sequence[int]:
        return self.run(tuple(map(self.read, profile)))


class MechanismTable:
    """A mechanism for `agents` × `goods` in a `domain`. Call it with a profile for the allocation.

    Over a folded space the table *defines* the outcomes at the other profiles by renaming.
    """

    def __init__(self, space: Space, outcomes: Array) -> None:
        self.space = space
        self.agents, self.goods, self.domain = space.n, space.m, space.domain
        self.outcomes = outcomes
        self.outcomes.flags.writeable = False

    @property
    def is_complete(self) -> bool:
        """Whether every outcome allocates every item."""
        return bool((self.space.owners != NOBODY).all(axis=1)[self.outcomes].all())

    def at(self, profiles: Array) -> Array:
        """The outcome at each of these profiles, listed or not."""
        places, renamings = self.space.locate(profiles)
        return np.asarray(self.space.renamed[renamings, self.outcomes[places]])

    def over(self, space: Space) -> "MechanismTable":
        """The outcomes at the profiles that another space of this size and domain lists."""
        if space.size <= self.space.size:
            return MechanismTable(space, self.outcomes[: space.size])
        return MechanismTable(space, self.at(space.profiles))

    def folded(self) -> "MechanismTable":
        """The outcomes at the profiles that settle a neutral mechanism."""
        return self.over(self.space.assuming(neutral=True))

    def case(self, profile: Array) -> Case:
        return self.space.case(profile, self.at(profile[None])[0])

    def holders(self, profile: Profile) -> tuple[int, ...]:
        """The table as a rule."""
        for ranking in profile:
            if ranking not in self.space.reports.number:
                raise InputError(
                    f"This mechanism is for {self.domain}, "
                    f"and {ranking_text(ranking)} is not one of those."
                )
        return self.case(np.array([self.space.reports.number[one] for one in profile])).owners

    def owners(self, orders: Sequence[Sequence[int]]) -> tuple[int, ...]:
        """The holders where the agents rank strictly, in these orders; mixed items as goods."""
        levels = [SIGNS[self.domain.items][0] * level for level in range(1, self.goods + 1)]
        return self.holders(tuple(renamed(levels, order) for order in orders))

    def __call__(self, preferences: InstanceLike) -> Allocation:
        instance = as_instance(preferences)
        agents, items = tuple(map(agent_name, range(self.agents))), item_names(self.goods)
        if instance.agents != agents or set(instance.goods) != set(items):
            raise InputError(
                f"This mechanism takes the agents {', '.join(agents)}, in that order, "
                f"and the {self.domain.noun}s {', '.join(items)}."
            )
        if not instance.domain.ranked:
            raise InputError("A mechanism takes rankings, without values, places or caps.")
        if not self.domain.ties:
            instance.require_strict("This mechanism")
        number = [items.index(name) for name in instance.goods]
        levels = (
            [(rank + 1) * sign for rank, sign in zip(ranks, instance.sign_of(agent), strict=True)]
            for agent, ranks in enumerate(map(instance.rank_of, range(instance.n)))
        )
        owners = self.holders(tuple(renamed(row, number) for row in levels))
        return Allocation(instance, [owners[item] for item in number])

    def __repr__(self) -> str:
        return f"<MechanismTable: {self.agents} agents, {self.goods} {self.domain.noun}s>"


def tabulate(rule: Rule, space: Space) -> MechanismTable:
    """Run the rule on every profile that the space lists."""
    read = list(map(rule.read, space.reports.rankings))
    firsts = read[: space.reports.plain] if space.folded else read
    profiles = product(firsts, *[read] * (space.n - 1))
    owners = np.fromiter(chain.from_iterable(map(rule.run, profiles)), np.int8)
    return MechanismTable(space, space.number(owners.reshape(space.size, space.m)))
