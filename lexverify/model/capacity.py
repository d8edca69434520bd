"""Places and caps: how many agents may hold a good, and how many goods an agent."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lexverify.errors import InputError
from lexverify.model.rankings import find_name
from lexverify.wording import quoted

# One number for all, or a number for some names.
Numbers: TypeAlias = int | Mapping[str, int] | Mapping[int, int]


class Capacity(NamedTuple):
    """`places[good]` and `at_most[agent]`, which is None for an agent without a cap."""

    places: tuple[int, ...]
    at_most: tuple[int | None, ...]
    listed_only: bool

    def to_json(self, agents: Sequence[str], goods: Sequence[str]) -> dict[str, Any]:
        keys = {
            "places": _briefly(goods, self.places, 1),
            "at_most": _briefly(agents, self.at_most, None),
            "listed_only": self.listed_only or None,
        }
        return {key: value for key, value in keys.items() if value is not None}


def changed_capacity(
    old: Capacity | None,
    agents: Mapping[str, int],
    goods: Mapping[str, int],
    places: Numbers | None,
    at_most: Numbers | None,
    listed_only: bool | None,
) -> Capacity | None:
    """Apply what is given to the old capacity. One place a good and no cap is no capacity."""
    if listed_only is not None and not isinstance(listed_only, bool):
        raise InputError(f"listed_only must be true or false, not {listed_only!r:.60}.")
    plain = Capacity((1,) * len(goods), (None,) * len(agents), False)
    old = old or plain
    new = Capacity(
        _changed(old.places, places, goods, "good", "The places"),
        _changed(old.at_most, at_most, agents, "agent", "The cap"),
        old.listed_only if listed_only is None else listed_only,
    )
    return None if new == plain else new


def _changed(
    old: tuple[Any, ...], given: object, index: Mapping[str, int], noun: str, what: str
) -> tuple[Any, ...]:
    if given is None:
        return old
    if not isinstance(given, Mapping):
        return (_whole(given, what),) * len(old)
    numbers = list(old)
    for name, number in given.items():
        numbers[find_name(name, index, noun)] = _whole(number, f"{what} of {quoted(str(name))}")
    return tuple(numbers)


def _whole(number: object, what: str) -> int:
    if isinstance(number, bool) or not isinstance(number, int | np.integer) or number < 0:
        raise InputError(f"{what} must be a whole number from 0, not {number!r:.60}.")
    return int(number)


def _briefly(names: Sequence[str], numbers: Sequence[int | None], usual: int | None) -> object:
    if len(set(numbers)) == 1:
        return None if numbers[0] == usual else numbers[0]
    return {name: number for name, number in zip(names, numbers, strict=True) if number != usual}
