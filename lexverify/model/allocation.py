"""An allocation: who holds each good."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Self, TypeAlias

from lexverify.errors import InputError, InternalError
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.model.rankings import Name, find_name
from lexverify.model.valuation import mask_of, members_of
from lexverify.wording import quoted

NOBODY = -1

Bundles: TypeAlias = Mapping[str, Iterable[Name]] | Mapping[int, Iterable[Name]]


class Allocation(Mapping[str, list[str]]):
    """A mapping from every agent to its goods, best first. It may leave goods out."""

    def __init__(self, instance: Instance, owners: Iterable[int]) -> None:
        """`owners[good]` is the index of the agent that holds the good, or NOBODY."""
        self.instance = instance
        self.owners = tuple(owners)
        if len(self.owners) != instance.m or not (
            NOBODY <= min(self.owners) <= max(self.owners) < instance.n
        ):
            raise InternalError("An allocation does not fit its instance.")

    @classmethod
    def from_bundles(cls, instance: InstanceLike, bundles: Bundles) -> Self:
        """Build from `{agent: [good, ...]}`. An agent that is not named holds nothing."""
        if not isinstance(bundles, Mapping):
            raise InputError("An allocation must have the form {agent: [good, ...]}.")
        instance = as_instance(instance)
        owners = [NOBODY] * instance.m
        for agent_name, bundle in bundles.items():
            agent = find_name(agent_name, instance.agent_index, "agent")
            holder = quoted(instance.agents[agent])
            if isinstance(bundle, str | Mapping) or not isinstance(bundle, Iterable):
                raise InputError(f"The bundle of {holder} must be a list of goods.")
            for good_name in bundle:
                good = find_name(good_name, instance.good_index, "good")
                if owners[good] != NOBODY:
                    first = quoted(instance.agents[owners[good]])
                    both = holder if first == holder else f"{first} and to {holder}"
                    raise InputError(
                        f"{quoted(instance.goods[good])} is given twice, to {both}. "
                        "Give each good once."
                    )
                owners[good] = agent
        return cls(instance, owners)

    @classmethod
    def from_masks(cls, instance: Instance, masks: Sequence[int]) -> "Allocation":
        """Build from each agent's set of items."""
        owners = [NOBODY] * instance.m
        for agent, mask in enumerate(masks):
            for good in members_of(mask):
                if owners[good] != NOBODY:
                    raise InternalError("An allocation gives an item twice.")
                owners[good] = agent
        return cls(instance, owners)

    @cached_property
    def masks(self) -> tuple[int, ...]:
        return tuple(map(mask_of, self.bundles))

    @cached_property
    def bundles(self) -> Sequence[Sequence[int]]:
        """Each agent's goods, as indices. Tuples, since the checkers and users' code share them."""
        bundles: list[list[int]] = [[] for _ in range(self.instance.n + 1)]
        for good, owner in enumerate(self.owners):
            bundles[owner].append(good)
        # The extra, last list collected the goods of NOBODY.
        return tuple(map(tuple, bundles[:-1]))

    @property
    def is_complete(self) -> bool:
        """Whether every good has a holder."""
        return NOBODY not in self.owners

    @property
    def unallocated(self) -> list[str]:
        """The goods that nobody holds."""
        pairs = zip(self.instance.goods, self.owners, strict=True)
        return [good for good, owner in pairs if owner == NOBODY]

    @property
    def signature(self) -> list[int]:
        """How many goods are held at rank 1, 2, ..., m."""
        held = Counter(
            self.instance.liking_of(owner)[good]
            for good, owner in enumerate(self.owners)
            if owner != NOBODY
        )
        return [held[rank] for rank in range(self.instance.m)]

    def best_first(self, agent: int) -> list[int]:
        """The agent's goods, as indices, in its own order."""
        bundle = self.bundles[agent]
        return sorted(bundle, key=self.instance.rank_of(agent).__getitem__) if bundle else []

    def to_json(self) -> dict[str, list[str]]:
        return dict(self)

    def __getitem__(self, agent: str) -> list[str]:
        goods = self.instance.goods
        return [goods[good] for good in self.best_first(self.instance.agent_index[agent])]

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.agents)

    def __len__(self) -> int:
        return self.instance.n

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.owners)

    def __repr__(self) -> str:
        return repr(dict(self))


def names_of(names: Sequence[str], indices: Iterable[int]) -> tuple[str, ...]:
    return tuple(names[index] for index in indices)
