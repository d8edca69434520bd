"""An instance: named agents, named goods, and each distinct ranking stored once."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexverify.errors import InputError
from lexverify.limits import require_instance_size
from lexverify.model.rankings import Name, Preferences, rank_table, rank_type, require_names
from lexverify.wording import quoted


class Instance:
    """Agents' rankings of goods. Build one with a `from_...` method; it never changes.

    Inside the library, agents and goods are indices into `agents` and `goods`. Agents with the
    same ranking form a group, and `ranks[group, good]` is the index of the good's indifference
    class in that ranking, from 0 for the best.
    """

    def __init__(
        self,
        agents: tuple[str, ...],
        goods: tuple[str, ...],
        ranks: NDArray[np.integer[Any]],
        group_of: tuple[int, ...],
        short_lists: frozenset[int] = frozenset(),
        notes: tuple[str, ...] = (),
    ) -> None:
        """Trust the arguments: the rows of `ranks` are distinct, used and without gaps."""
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
        self._rank_rows: dict[int, Sequence[int]] = {}
        self._order_rows: dict[int, Sequence[int]] = {}

    @classmethod
    def from_preferences(
        cls, preferences: Preferences, goods: Iterable[Name] | None = None
    ) -> Self:
        """Build from `{agent: ranking}` or a list of rankings; a nested list is a tie.

        Goods that a ranking leaves out form its last class. `goods` fixes the order of goods,
        and adds those that nobody ranks.
        """
        agents, good_names, ranks, row_of, short_lists = rank_table(preferences, goods)
        return cls.from_ranks(ranks, agents, good_names, row_of=row_of, short_lists=short_lists)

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
    def best_ranks(self) -> NDArray[np.integer[Any]]:
        """For each good, the best rank that any agent gives it."""
        best: NDArray[np.integer[Any]] = self.ranks.min(axis=0)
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

    def order_of(self, agent: int) -> Sequence[int]:
        """The goods from the agent's best to its worst; tied goods stand in index order."""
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
        last = self.last_ranks[self.group_of[agent]]
        return agent in self.short_lists and self.rank_of(agent)[good] == last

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
        return {"format": 1, "goods": list(self.goods), "preferences": self.preferences()}

    def __eq__(self, other: object) -> bool:
        """Equal instances have the same agents, in order, with the same rankings of names."""
        if not isinstance(other, Instance):
            return NotImplemented
        if (self.agents, self.group_of) != (other.agents, other.group_of):
            return False
        if set(self.goods) != set(other.goods):
            return False
        columns = [other.good_index[name] for name in self.goods]
        return bool((self.ranks == other.ranks[:, columns]).all())

    def __hash__(self) -> int:
        return hash((self.agents, self.group_of, frozenset(self.goods)))

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self.agents, self.goods, self.ranks, self.group_of, self.short_lists, self.notes
        return type(self), fields

    def __repr__(self) -> str:
        return f"<Instance: {self.n} agents, {self.m} goods>"


InstanceLike: TypeAlias = Instance | Preferences


def as_instance(source: InstanceLike) -> Instance:
    """Accept an instance, or the plain dicts and lists that state one."""
    return source if isinstance(source, Instance) else Instance.from_preferences(source)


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
