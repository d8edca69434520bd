"""Which items are chores, and what that does to a ranking by importance."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError
from lexverify.model.rankings import Name, find_name
from lexverify.wording import quoted

# The items that are chores to everyone, or those of each agent.
Chores: TypeAlias = Iterable[Name] | Mapping[str, Iterable[Name]] | Mapping[int, Iterable[Name]]
Table: TypeAlias = NDArray[np.integer[Any]]


def sign_table(chores: Chores, agents: Sequence[str], items: Sequence[str]) -> Table:
    """Return a row for each agent, or one for all: 1 for a good and -1 for a chore."""
    index = {name: item for item, name in enumerate(items)}

    def columns(names: object) -> list[int]:
        if isinstance(names, str | Mapping) or not isinstance(names, Iterable):
            raise InputError("Give the chores as a list of items, or as {agent: [item, ...]}.")
        return [find_name(name, index, "item") for name in names]

    signs = np.ones((len(agents) if isinstance(chores, Mapping) else 1, len(items)), np.int8)
    if isinstance(chores, Mapping):
        row = {name: agent for agent, name in enumerate(agents)}
        for agent, names in chores.items():
            signs[find_name(agent, row, "agent"), columns(names)] = -1
    else:
        signs[0, columns(chores)] = -1
    return signs


def require_pure_classes(
    ranks: Table, signs: Table, agent: str, items: Sequence[str], *, short: bool
) -> None:
    """Refuse one agent's row if it ties a good with a chore."""
    mixed = np.intersect1d(ranks[signs > 0], ranks[signs < 0])
    if len(mixed):
        good, chore = (
            quoted(items[int(((ranks == mixed[0]) & (signs == sign)).argmax())]) for sign in (1, -1)
        )
        pair = f"the good {good} and the chore {chore}"
        cause = (
            f"leaves both {pair} unranked, which ties them"
            if short and mixed[0] == ranks.max()
            else f"ties {pair}"
        )
        raise InputError(f"{quoted(agent)} {cause}. Say which of the two matters more.")


def by_liking(ranks: Table, signs: Table) -> Table:
    """Turn ranks by importance into ranks by liking: the goods, then the lightest chores."""
    keys = np.where(signs > 0, ranks, 2 * ranks.shape[1] - ranks.astype(np.int64))
    return np.array([np.unique(row, return_inverse=True)[1] for row in keys], ranks.dtype)
