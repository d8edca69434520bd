"""An instance: named agents, named goods, and each distinct ranking stored once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexverify.errors import InputError
from lexverify.limits import require_instance_size
from lexverify.model.domain import Domain
from lexverify.model.rankings import Name, Preferences, rank_table, rank_type, require_names
from lexverify.wording import quoted

if TYPE_CHECKING:
    from lexverify.model.capacity import Capacity, Numbers
    from lexverify.model.signs import Chores
    from lexverify.model.values import Number

_FIELDS = (
    *("agents", "goods", "ranks", "group_of", "short_lists", "notes"),
    *("signs", "values", "unvalued", "capacity"),
)


class Instance:
    """Agents' preferences over items. Build one with a `from_...` method; it never changes.

    Inside the library, agents and goods are indices into `agents` and `goods`. Agents with the
    same preferences form a group, and `ranks[group, good]` is the index of the item's class in
    the group's ranking, from 0. Rankings with chores run by importance, and `signs[group, good]`
    is -1 for a chore. With additive `values[group][good]`, both tables follow from the values,
    and ranks run from the highest value.
    """

    def __init__(
        self,
        agents: tuple[str, ...],
        goods: tuple[str, ...],
        ranks: NDArray[np.integer[Any]],
        group_of: tuple[int, ...],
        short_lists: frozenset[int] = frozenset(),
        notes: tuple[str, ...] = (),
        signs: NDArray[np.integer[Any]] | None = None,
        values: "tuple[tuple[Number, ...], ...] | None" = None,
        unvalued: tuple[frozenset[int], ...] = (),
        capacity: "Capacity | None" = None,
    ) -> None:
        """Trust the arguments: the groups are distinct and used, and ranks have no gaps."""
        self.agents = agents
        self.goods = goods
        self.n = len(agents)
        self.m = len(goods)
        self.ranks = ranks
        self.ranks.flags.writeable = False
        self.group_of = group_of
        # The agents whose last class holds the goods that they did not list.
        self.short_lists = short_lists
        # What a reader wants its user to know, such as spellings that it merged.
        self.notes = notes
        # None if every item is a good to everyone.
        self.signs = signs
        if signs is not None:
            signs.flags.writeable = False
        self.values = values
        # For each agent with values, the items to which it gave none.
        self.unvalued = unvalued
        self.capacity = capacity
        # What others have worked out about this instance. It ends with it.
        self.derived: dict[object, Any] = {}
        self._rank_rows: dict[int, Sequence[int]] = {}
        self._order_rows: dict[int, Sequence[int]] = {}

    @classmethod
    def from_preferences(
        cls,
        preferences: Preferences,
        goods: Iterable[Name] | None = None,
        *,
        chores: "Chores | None" = None,
    ) -> Self:
        """Build from `{agent: ranking}` or a list of rankings; a nested list is a tie.

        Goods that a ranking leaves out form its last class. `goods` fixes the order of goods,
        and adds those that nobody ranks. With `chores`, a list of items or `{agent: [item, ...]}`,
        the rankings run by importance, so the first chore in one is the worst.
        """
        agents, good_names, ranks, row_of, short_lists = rank_table(preferences, goods)
        plain = cls.from_ranks(ranks, agents, good_names, row_of=row_of, short_lists=short_lists)
        if chores is None:
            return plain
        from lexverify.model.signs import sign_table

        return plain.with_signs(sign_table(chores, plain.agents, plain.goods))

    @classmethod
    def from_values(cls, values: Any, goods: Iterable[Name] | None = None) -> Self:
        """Build from `{agent: {item: number}}`, rows of numbers, or a data frame.

        Numbers are exact: whole, `Fraction`, `Decimal`, text such as "1/3", or a float, which
        stands for the decimal that it prints as. An item without a value is worth 0.
        """
        from lexverify.model.values import value_table

        agents, items, rows, unvalued = value_table(values, goods)
        require_instance_size(len(agents), len(items))
        groups = {row: group for group, row in enumerate(dict.fromkeys(rows))}
        levels = [{v: at for at, v in enumerate(sorted(set(row))[::-1])} for row in groups]
        ranks = [[level[v] for v in row] for level, row in zip(levels, groups, strict=True)]
        return cls(
            agents,
            items,
            np.array(ranks, rank_type(len(items))),
            tuple([groups[row] for row in rows]),
            signs=np.array([[(v > 0) - (v < 0) for v in row] for row in groups], np.int8),
            values=tuple(groups),
            unvalued=unvalued,
        )

    @classmethod
    def from_json(cls, stated: Mapping[str, Any]) -> Self:
        """Rebuild what `to_json` returned."""
        if "values" in stated:
            plain = cls.from_values(stated["values"], stated.get("goods"))
        else:
            rankings, chores = stated.get("preferences", ()), stated.get("chores")
            plain = cls.from_preferences(rankings, stated.get("goods"), chores=chores)
        return plain.with_capacity(*map(stated.get, ("places", "at_most", "listed_only")))

    def with_signs(self, signs: ArrayLike) -> Self:
        """Read these rankings as by importance. `signs[agent][item]` is 1, or -1 for a chore.

        One row, or one number, serves all agents.
        """
        from lexverify.model.signs import require_pure_classes

        table = np.broadcast_to(np.asarray(signs, np.int8), (self.n, self.m))
        if self.signs is not None or not np.isin(table, (1, -1)).all():
            raise InputError("Signs are 1 or -1, and can be given only to rankings without them.")
        if table.min() > 0:
            return self
        leader: dict[tuple[int, bytes], int] = {}
        leaders = [
            leader.setdefault((group, table[agent].tobytes()), agent)
            for agent, group in enumerate(self.group_of)
        ]
        group_of = {agent: group for group, agent in enumerate(leader.values())}
        ranks = self.ranks[[self.group_of[agent] for agent in group_of]]
        for agent, row in zip(group_of, ranks, strict=True):
            short = agent in self.short_lists
            require_pure_classes(row, table[agent], self.agents[agent], self.goods, short=short)
        groups = tuple([group_of[agent] for agent in leaders])
        return self._changed(ranks=ranks, group_of=groups, signs=table[list(group_of)])

    def with_capacity(
        self,
        places: "Numbers | None" = None,
        at_most: "Numbers | None" = None,
        listed_only: bool | None = None,
    ) -> Self:
        """Give goods several `places`, cap bundles `at_most`, or allow listed goods only.

        A number is for all, and `{name: number}` for some. What is not given stays as it is.
        """
        if places is None and at_most is None and listed_only is None:
            return self
        from lexverify.model.capacity import changed_capacity

        indices = self.agent_index, self.good_index
        capacity = changed_capacity(self.capacity, *indices, places, at_most, listed_only)
        return self._changed(capacity=capacity)

    def with_notes(self, notes: Iterable[str], *, replace: bool = False) -> Self:
        """The same instance, with these notes after its own or in their place."""
        return self._changed(notes=(*(() if replace else self.notes), *notes))

    def _changed(self, **fields: Any) -> Self:
        changed = type(self)(**{name: getattr(self, name) for name in _FIELDS} | fields)
        if changed.capacity is not None and changed.domain.items != "goods":
            raise InputError("Places and caps work with goods only, and this instance has chores.")
        return changed

    @classmethod
    def from_orders(
        cls,
        orders: ArrayLike,
        agents: Sequence[str] | None = None,
        goods: Sequence[str] | None = None,
        *,
        row_of: Sequence[int] | None = None,
    ) -> Self:
        """Build from strict rankings, each a permutation of 0..m-1 with the best good first."""
        table = _integer_table(orders)
        m = table.shape[1]
        ranks = np.full(table.shape, -1, rank_type(m))
        if table.min() >= 0 and table.max() < m:
            ranks[np.arange(len(table))[:, None], table] = np.arange(m)
        if ranks.min() < 0:
            raise InputError(f"Each order must list the goods 0 to {m - 1} once each.")
        return cls._from_table(ranks, agents, goods, row_of, (), ())

    @classmethod
    def from_ranks(
        cls,
        ranks: ArrayLike,
        agents: Sequence[str] | None = None,
        goods: Sequence[str] | None = None,
        *,
        row_of: Sequence[int] | None = None,
        short_lists: Iterable[int] = (),
        notes: Iterable[str] = (),
    ) -> Self:
        """Build from rows of class indices: 0 is best, equal numbers tie, none is skipped.

        Agent `a` has row `row_of[a]`, or row `a` by default. Names default to a1, a2, ... and
        g1, g2, ...
        """
        table = _integer_table(ranks)
        if not _is_gapless(table):
            raise InputError("Each row of ranks must use 0, 1, 2, ... without skipping a number.")
        table = table.astype(rank_type(table.shape[1]), copy=False)
        return cls._from_table(table, agents, goods, row_of, short_lists, notes)

    @classmethod
    def _from_table(
        cls,
        table: NDArray[np.integer[Any]],
        agents: Sequence[str] | None,
        goods: Sequence[str] | None,
        row_of: Sequence[int] | None,
        short_lists: Iterable[int],
        notes: Iterable[str],
    ) -> Self:
        rows = range(len(table)) if row_of is None else row_of
        require_instance_size(len(rows), table.shape[1], len(table))
        if len(rows) == 0 or min(rows) < 0 or max(rows) >= len(table):
            raise InputError("Each agent needs one of the rows of ranks.")
        group_of_bytes: dict[bytes, int] = {}
        group_of_row = {
            row: group_of_bytes.setdefault(table[row].tobytes(), len(group_of_bytes))
            for row in dict.fromkeys(rows)
        }
        distinct = np.frombuffer(b"".join(group_of_bytes), table.dtype).reshape(-1, table.shape[1])
        return cls(
            require_names(agents, len(rows), "agent"),
            require_names(goods, table.shape[1], "good"),
            distinct,
            tuple([group_of_row[row] for row in rows]),
            frozenset(short_lists),
            tuple(notes),
        )

    @cached_property
    def groups(self) -> Sequence[Sequence[int]]:
        """The agents that hold each distinct ranking."""
        members: list[list[int]] = [[] for _ in range(len(self.ranks))]
        for agent, group in enumerate(self.group_of):
            members[group].append(agent)
        return tuple(map(tuple, members))

    @cached_property
    def last_ranks(self) -> Sequence[int]:
        """The index of each group's last class."""
        return tuple(self.ranks.max(axis=1).tolist())

    @cached_property
    def is_strict(self) -> bool:
        """Whether no ranking has a tie."""
        return min(self.last_ranks) == self.m - 1

    @cached_property
    def domain(self) -> Domain:
        """The narrowest domain that holds this instance."""
        items = "goods"
        if self.signs is not None and self.signs.min() < 0:
            items = "mixed" if self.signs.max() > 0 else "chores"
        additive = self.values is not None
        return Domain(items, additive or not self.is_strict, additive, self.capacity is not None)

    @cached_property
    def likings(self) -> NDArray[np.integer[Any]]:
        """Like `ranks`, but always from the item that the group likes most."""
        if self.signs is None or self.values is not None:
            return self.ranks
        from lexverify.model.signs import by_liking

        likings = by_liking(self.ranks, self.signs)
        likings.flags.writeable = False
        return likings

    @cached_property
    def best_ranks(self) -> NDArray[np.integer[Any]]:
        """For each item, the best rank by liking that any agent gives it."""
        best: NDArray[np.integer[Any]] = self.likings.min(axis=0)
        best.flags.writeable = False
        return best

    @cached_property
    def agent_index(self) -> Mapping[str, int]:
        return {name: agent for agent, name in enumerate(self.agents)}

    @cached_property
    def good_index(self) -> Mapping[str, int]:
        return {name: good for good, name in enumerate(self.goods)}

    def rank_of(self, agent: int) -> Sequence[int]:
        """The agent's rank for each good."""
        group = self.group_of[agent]
        if group not in self._rank_rows:
            self._rank_rows[group] = self.ranks[group].data
        return self._rank_rows[group]

    def liking_of(self, agent: int) -> Sequence[int]:
        """For each item, the number of classes of single items that the agent prefers to it."""
        if self.signs is None:
            return self.rank_of(agent)
        row: Sequence[int] = self.likings[self.group_of[agent]].data
        return row

    def sign_of(self, agent: int) -> Sequence[int]:
        """For each item, 1 if it is a good to the agent, -1 if a chore, and 0 if worth nothing."""
        if self.signs is None:
            return (1,) * self.m
        row: Sequence[int] = self.signs[self.group_of[agent]].tolist()
        return row

    def order_of(self, agent: int) -> Sequence[int]:
        """The items in the order of the agent's ranks; tied ones stand in index order."""
        group = self.group_of[agent]
        if group not in self._order_rows:
            order = self.ranks[group].argsort(kind="stable")
            self._order_rows[group] = order.astype(self.ranks.dtype).data.toreadonly()
        return self._order_rows[group]

    def classes_of(self, agent: int) -> list[list[int]]:
        """The agent's indifference classes, best first."""
        rank = self.rank_of(agent)
        return [list(tied) for _, tied in groupby(self.order_of(agent), rank.__getitem__)]

    def is_unranked(self, agent: int, good: int) -> bool:
        """Whether the agent left this good off its list."""
        if self.values is not None:
            return good in self.unvalued[agent]
        last = self.last_ranks[self.group_of[agent]]
        return agent in self.short_lists and self.rank_of(agent)[good] == last

    def shown_rank(self, agent: int, item: int) -> int | str:
        """From 1, as a signature counts it; but mixed items have none, and go by importance."""
        if self.is_unranked(agent, item):
            return "unranked"
        return (self.rank_of if self.domain.items == "mixed" else self.liking_of)(agent)[item] + 1

    def kind_of(self, agent: int, item: int) -> str:
        """Whether a ranked item is a "good" or a "chore" to the agent."""
        is_chore = self.signs is not None and self.signs[self.group_of[agent], item] < 0
        return "chore" if is_chore else "good"

    def may_hold(self, agent: int, good: int) -> bool:
        """Whether some feasible allocation gives the agent this good."""
        capacity = self.capacity
        return capacity is None or (
            capacity.places[good] > 0
            and capacity.at_most[agent] != 0
            and not (capacity.listed_only and self.is_unranked(agent, good))
        )

    def require_ranked_goods(self, what: str) -> None:
        """Refuse chores, values, places and caps on behalf of `what`."""
        if not self.domain.ranked_goods:
            has = "places or caps" if self.capacity else "values" if self.values else "chores"
            raise InputError(f"{what} is for plain rankings of goods, and this instance has {has}.")

    def require_strict(self, what: str) -> None:
        """Refuse a tied instance on behalf of `what`, which is defined only without ties."""
        if not self.is_strict:
            group = next(g for g, last in enumerate(self.last_ranks) if last < self.m - 1)
            raise InputError(
                f"{what} is defined only for strict rankings, but the ranking of "
                f"{quoted(self.agents[self.groups[group][0]])} has ties or leaves goods unranked."
            )

    def preferences(self) -> dict[str, list[str | list[str]]]:
        """Return `{agent: ranking}` as `from_preferences` takes it, without unranked goods."""
        full: list[list[str | list[str]]] = [
            [
                self.goods[tied[0]] if len(tied) == 1 else [self.goods[good] for good in tied]
                for tied in self.classes_of(members[0])
            ]
            for members in self.groups
        ]
        return {
            name: full[self.group_of[agent]][: -1 if agent in self.short_lists else None]
            for agent, name in enumerate(self.agents)
        }

    def to_json(self) -> dict[str, Any]:
        """Return the instance as the object that a JSON instance file holds."""
        from lexverify.model.stating import instance_to_json

        return instance_to_json(self)

    def __eq__(self, other: object) -> bool:
        """Equal instances have the same agents, in order, with the same preferences over names."""
        if not isinstance(other, Instance):
            return NotImplemented
        if (self.agents, self.group_of) != (other.agents, other.group_of):
            return False
        if set(self.goods) != set(other.goods):
            return False
        columns = [other.good_index[name] for name in self.goods]
        if self.domain != other.domain or not (self.ranks == other.ranks[:, columns]).all():
            return False
        from lexverify.model.stating import beyond_ranks

        return beyond_ranks(self, range(self.m)) == beyond_ranks(other, columns)

    def __hash__(self) -> int:
        return hash((self.agents, self.group_of, frozenset(self.goods)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple([getattr(self, name) for name in _FIELDS])

    def __repr__(self) -> str:
        return f"<Instance: {self.n} agents, {self.m} {self.domain.noun}s>"


InstanceLike: TypeAlias = Instance | Preferences | Mapping[str, Mapping[str, Any]]


def as_instance(source: InstanceLike) -> Instance:
    """Accept an instance, or the plain dicts and lists that state one."""
    if isinstance(source, Instance):
        return source
    build: Callable[[Any], Instance] = (
        Instance.from_values if _has_values(source) else Instance.from_preferences
    )
    return build(source)


def _has_values(source: object) -> bool:
    """Rows of whole numbers are rankings, so only these shapes can be told to be values."""
    if isinstance(source, Mapping):
        rows = source.values()
        return bool(rows) and all(
            isinstance(row, Mapping)
            and not any(isinstance(cell, Mapping | list | tuple) for cell in row.values())
            for row in rows
        )
    is_floats = isinstance(source, np.ndarray) and source.dtype.kind == "f"
    return is_floats or hasattr(source, "itertuples")


def _integer_table(rows: ArrayLike) -> NDArray[np.integer[Any]]:
    try:
        table = np.asarray(rows)
    except ValueError:
        raise InputError("All rows must have the same length.") from None
    if table.ndim != 2 or table.size == 0 or table.dtype.kind not in "iu":
        raise InputError("Expected a table of whole numbers with at least one agent and one good.")
    return table


def _is_gapless(table: NDArray[np.integer[Any]]) -> bool:
    if table.min() < 0 or table.max() >= table.shape[1]:
        return False
    step = max(1, 1_000_000 // table.shape[1])
    for start in range(0, len(table), step):
        rows = table[start : start + step]
        used = np.zeros(rows.shape, bool)
        used[np.arange(len(rows))[:, None], rows] = True
        if (used[:, 1:] > used[:, :-1]).any():
            return False
    return True
