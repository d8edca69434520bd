"""An allocation: who holds each good."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, TypeAlias

from lexverify.errors import InputError, InternalError
from lexverify.model.dealing import Dealing
from lexverify.model.feasible import bundles_are_feasible, free_places, open_place, places_of
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.model.rankings import Name, find_name
from lexverify.model.valuation import mask_of
from lexverify.wording import quoted

NOBODY = -1
_MISFIT = "An allocation does not fit its instance."

Bundles: TypeAlias = Mapping[str, Iterable[Name]] | Mapping[int, Iterable[Name]]


class Allocation(Mapping[str, list[str]]):
    """A mapping from every agent to its goods, best first. It may leave goods out."""

    def __init__(self, instance: Instance, owners: Iterable[int]) -> None:
        """`owners[good]` is the index of the agent that holds the good, or NOBODY."""
        self.instance = instance
        self.owners = owners = tuple(owners)
        if len(owners) != instance.m or not NOBODY <= min(owners) <= max(owners) < instance.n:
            raise InternalError(_MISFIT)
        if instance.capacity is not None and not bundles_are_feasible(instance, self.bundles):
            raise InternalError(_MISFIT)

    @classmethod
    def from_bundles(cls, instance: InstanceLike, bundles: Bundles) -> Self:
        """Build from `{agent: [good, ...]}`. An agent that is not named holds nothing."""
        if not isinstance(bundles, Mapping):
            raise InputError("An allocation must have the form {agent: [good, ...]}.")
        instance = as_instance(instance)
        dealing = Dealing(instance)
        for agent_name, bundle in bundles.items():
            agent = find_name(agent_name, instance.agent_index, "agent")
            if isinstance(bundle, str | Mapping) or not isinstance(bundle, Iterable):
                holder = quoted(instance.agents[agent])
                raise InputError(f"The bundle of {holder} must be a list of goods.")
            for good_name in bundle:
                dealing.give(agent, find_name(good_name, instance.good_index, "good"))
        return cls.from_indices(instance, dealing.bundles)

    @classmethod
    def from_indices(cls, instance: Instance, bundles: Iterable[Iterable[int]]) -> Self:
        """Build from each agent's goods, as indices. They must be feasible."""
        held = tuple([tuple(sorted(bundle)) for bundle in bundles])
        if len(held) != instance.n or not all(
            0 <= one[0] <= one[-1] < instance.m and len(set(one)) == len(one) for one in held if one
        ):
            raise InternalError(_MISFIT)
        if not bundles_are_feasible(instance, held):
            raise InternalError(_MISFIT)
        allocation = cls.__new__(cls)
        allocation.instance, allocation.bundles = instance, held
        return allocation

    # An allocation is built with its owners or with its bundles, and works out the other.

    @cached_property
    def owners(self) -> tuple[int, ...]:
        """Each good's holder, or NOBODY. Where goods have several places, ask for `holders`."""
        if max(places_of(self.instance)) > 1:
            raise InputError("A good with several places has no one owner. Use Allocation.holders.")
        return tuple([holders[0] if holders else NOBODY for holders in self.holders])

    @cached_property
    def bundles(self) -> Sequence[Sequence[int]]:
        """Each agent's goods, as indices. Tuples, since the checkers and users' code share them."""
        bundles: list[list[int]] = [[] for _ in range(self.instance.n + 1)]
        for good, owner in enumerate(self.owners):
            bundles[owner].append(good)
        # The extra, last list collected the goods of NOBODY.
        return tuple(map(tuple, bundles[:-1]))

    @cached_property
    def holders(self) -> Sequence[Sequence[int]]:
        """The agents that hold each good, as indices."""
        holders: list[list[int]] = [[] for _ in range(self.instance.m)]
        for agent, bundle in enumerate(self.bundles):
            for good in bundle:
                holders[good].append(agent)
        return tuple(map(tuple, holders))

    @cached_property
    def masks(self) -> tuple[int, ...]:
        return tuple(map(mask_of, self.bundles))

    @property
    def is_complete(self) -> bool:
        """Whether no agent with room could take a free place: without caps, none is free."""
        if self.instance.capacity is None:
            return NOBODY not in self.owners
        return open_place(self.instance, self.bundles) is None

    @property
    def unallocated(self) -> list[str]:
        """The goods that nobody holds."""
        pairs = zip(self.instance.goods, self.holders, strict=True)
        return [good for good, holders in pairs if not holders]

    @property
    def unserved(self) -> list[str]:
        """The agents that hold nothing."""
        pairs = zip(self.instance.agents, self.bundles, strict=True)
        return [agent for agent, bundle in pairs if not bundle]

    @property
    def free_places(self) -> dict[str, int]:
        """The goods that have places left, and how many."""
        pairs = zip(self.instance.goods, free_places(self.instance, self.bundles), strict=True)
        return {good: left for good, left in pairs if left}

    @property
    def signature(self) -> list[int]:
        """How many goods are held at rank 1, 2, ..., m."""
        held = Counter(
            self.instance.liking_of(agent)[good]
            for agent, bundle in enumerate(self.bundles)
            for good in bundle
        )
        return [held[rank] for rank in range(self.instance.m)]

    def best_first(self, agent: int) -> list[int]:
        """The agent's goods, as indices, in its own order."""
        bundle = self.bundles[agent]
        return sorted(bundle, key=self.instance.rank_of(agent).__getitem__) if bundle else []

    def to_json(self) -> dict[str, list[str]]:
        return dict(self)

    def summary_json(self) -> dict[str, Any]:
        """The keys that a result has beside its allocation where there are places or caps."""
        if self.instance.capacity is None:
            return {}
        return {
            "signature": self.signature,
            "unserved": self.unserved,
            "free_places": self.free_places,
        }

    def __getitem__(self, agent: str) -> list[str]:
        goods = self.instance.goods
        return [goods[good] for good in self.best_first(self.instance.agent_index[agent])]

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.agents)

    def __len__(self) -> int:
        return self.instance.n

    def __reduce__(self) -> tuple[Any, ...]:
        if self.instance.capacity is None:
            return type(self), (self.instance, self.owners)
        return type(self).from_indices, (self.instance, self.bundles)

    def __repr__(self) -> str:
        return repr(dict(self))


def names_of(names: Sequence[str], indices: Iterable[int]) -> tuple[str, ...]:
    return tuple(names[index] for index in indices)
