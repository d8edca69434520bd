"""Turning rankings of names into a table of ranks."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError, did_you_mean
from lexverify.limits import require_instance_size
from lexverify.wording import quoted

Name: TypeAlias = str | int
Ranking: TypeAlias = Sequence[Name | Sequence[Name]]
Preferences: TypeAlias = Mapping[str, Ranking] | Mapping[int, Ranking] | Sequence[Ranking]


def rank_type(m: int) -> type[np.int16] | type[np.int32]:
    """The narrowest integer type for the ranks of m goods."""
    return np.int16 if m < 32_000 else np.int32


def as_name(name: object, what: str) -> str:
    """Accept text, or a whole number as its digits."""
    if isinstance(name, int | np.integer) and not isinstance(name, bool):
        return str(name)
    if not isinstance(name, str) or not name:
        raise InputError(f"The name of {what} must be text or a whole number, not {name!r:.60}.")
    return name


def find_name(name: object, index: Mapping[str, int], what: str) -> int:
    """Return the index of a named agent or good, or say that there is none."""
    text = as_name(name, f"each {what}")
    if text not in index:
        raise InputError(f"The instance has no {what} {quoted(text)}.{did_you_mean(text, index)}")
    return index[text]


def require_names(names: Sequence[str] | None, count: int, what: str) -> tuple[str, ...]:
    """Return `count` distinct names of agents or goods; by default a1, a2, ... or g1, g2, ..."""
    if names is None:
        return _numbered(what[0], count)
    checked = tuple(as_name(name, f"each {what}") for name in names)
    if len(checked) != count:
        raise InputError(f"Expected {count} names of {what}s, but got {len(checked)}.")
    if len(set(checked)) < count:
        raise InputError(f"The {what} {quoted(_repeated(checked))} is given twice.")
    return checked


def rank_table(
    preferences: Preferences, goods: Iterable[Name] | None
) -> tuple[list[str], list[str], NDArray[np.integer[Any]], list[int], list[int]]:
    """Return the agents, the goods, rows of ranks, each agent's row, and who lists only some."""
    by_agent = _by_agent(preferences)
    if isinstance(goods, str):
        raise InputError("Give the goods as a list of names, not as one string.")
    declared = [as_name(good, "each good") for good in (() if goods is None else goods)]
    index = {name: good for good, name in enumerate(require_names(declared, len(declared), "good"))}
    listed: list[tuple[NDArray[np.integer[Any]], NDArray[np.integer[Any]]]] = []
    row_of_object: dict[int, int] = {}
    row_of = []
    for agent, ranking in by_agent:
        # Agents that share one list object share the work of reading it.
        if id(ranking) not in row_of_object:
            row_of_object[id(ranking)] = len(listed)
            names, classes = _flatten(agent, ranking)
            numbers = _numbers(names, index)
            narrow = rank_type(len(index))
            listed.append((numbers.astype(narrow), classes.astype(narrow)))
        row_of.append(row_of_object[id(ranking)])
    if not index:
        raise InputError("There are no goods. Rank at least one.")
    require_instance_size(len(by_agent), len(index), len(listed))
    ranks = np.empty((len(listed), len(index)), rank_type(len(index)))
    for row, (columns, row_ranks) in zip(ranks, listed, strict=True):
        row[:] = row_ranks[-1] + 1 if len(columns) else 0
        row[columns] = row_ranks
    short_lists = [agent for agent, row in enumerate(row_of) if len(listed[row][0]) < len(index)]
    return [agent for agent, _ in by_agent], list(index), ranks, row_of, short_lists


def _numbers(names: Sequence[str], index: dict[str, int]) -> NDArray[np.int32]:
    """Look the names up, and add those that are new."""
    try:
        return np.fromiter(map(index.__getitem__, names), np.int32, len(names))
    except KeyError:
        return np.array([index.setdefault(name, len(index)) for name in names], np.int32)


def _by_agent(preferences: object) -> list[tuple[str, object]]:
    by_agent: list[tuple[str, object]]
    if isinstance(preferences, Mapping):
        if isinstance(preferences.get("preferences"), Mapping):
            raise InputError(
                'Give the rankings themselves: the value of the key "preferences". '
                "Or pass the whole object to Instance.from_json."
            )
        if isinstance(preferences.get("values"), Mapping):
            raise InputError("Pass the object of a JSON instance to Instance.from_json.")
        by_agent = [(as_name(agent, "each agent"), r) for agent, r in preferences.items()]
    elif isinstance(preferences, list | tuple | np.ndarray):
        by_agent = list(zip(_numbered("a", len(preferences)), preferences, strict=True))
    else:
        raise InputError(
            "Expected {agent: ranking} or a list of rankings, "
            f"not {type(preferences).__name__}. To read a file, use lexverify.read_instance."
        )
    if not by_agent:
        raise InputError("There are no agents. Give at least one ranking.")
    return by_agent


_FOR_VALUES = " For values, use Instance.from_values."


def _flatten(agent: str, ranking: object) -> tuple[Sequence[str], NDArray[np.int32]]:
    """Return the goods that a ranking lists, and the class of each."""
    if isinstance(ranking, np.ndarray):
        raise InputError(
            "For an array, use Instance.from_orders, Instance.from_ranks or Instance.from_values."
        )
    if not isinstance(ranking, list | tuple | range):
        cure = _FOR_VALUES if hasattr(ranking, "items") else ""
        raise InputError(
            f"The ranking of {quoted(agent)} must be a list of goods, best first.{cure}"
        )
    names: list[Any] = list(ranking)
    classes = np.arange(len(names), dtype=np.int32)
    if set(map(type, names)) != {str} or "" in names:
        ties = [entry if isinstance(entry, list | tuple) else [entry] for entry in names]
        if not all(ties):
            raise InputError(f"The ranking of {quoted(agent)} has an empty tie. Remove it.")
        what = f"each good ranked by {quoted(agent)}"
        try:
            names = [as_name(name, what) for tie in ties for name in tie]
        except InputError as error:
            if all(isinstance(entry, Number) for entry in names):
                raise InputError(f"{error}{_FOR_VALUES}") from None
            raise
        classes = classes.repeat([len(tie) for tie in ties])
    if len(set(names)) < len(names):
        raise InputError(
            f"{quoted(agent)} ranks {quoted(_repeated(names))} twice. List each good once."
        )
    return names, classes


def _repeated(names: Iterable[str]) -> str:
    return Counter(names).most_common(1)[0][0]


@lru_cache(maxsize=8)
def _numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in range(1, count + 1))
