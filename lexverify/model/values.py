"""Additive values: exact numbers, and the shapes in which Python users hold them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from lexverify.errors import InputError, LimitError
from lexverify.limits import MAX_DIGITS, MAX_VALUES, require_within
from lexverify.model.rankings import Name, as_name, require_names
from lexverify.wording import quoted

Number: TypeAlias = int | Fraction

_NUMBER = re.compile(r"[-+]?(?:[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?)")
_TOO_LONG = f"is longer than the limit of {MAX_DIGITS} digits. Round it, or change the unit."


class ValueTable(NamedTuple):
    agents: tuple[str, ...]
    items: tuple[str, ...]
    rows: list[tuple[Number, ...]]
    # For each agent, the items to which it gave no value.
    unvalued: tuple[frozenset[int], ...]


def exact(number: object, what: str) -> Number:
    """Read a number, or text such as "-2.5" or "1/3". A float is the decimal that it prints as."""
    found: Number
    if isinstance(number, int | np.integer | Fraction) and not isinstance(number, bool):
        found = number if isinstance(number, Fraction) else int(number)
    else:
        readable = isinstance(number, str | float | np.floating | Decimal)
        text = str(number).strip() if readable else ""
        parts = _NUMBER.fullmatch(text)
        if parts is None or re.search("/0+$", text):
            raise InputError(
                f"{what} must be a finite number, such as 7, -2.5 or 1/3, not {number!r:.60}."
            )
        if len(text) > 3 * MAX_DIGITS or abs(int(parts[1] or 0)) > 3 * MAX_DIGITS:
            raise LimitError(f"{what} {_TOO_LONG}")
        found = Fraction(text)
    if max(abs(found.numerator), found.denominator) >= 10**MAX_DIGITS:
        raise LimitError(f"{what} {_TOO_LONG}")
    return found.numerator if found.denominator == 1 else found


def exact_value(number: object, item: str, agent: str) -> Number:
    """`exact`, with a short way for the small whole numbers that most tables hold."""
    if type(number) is int and abs(number) < 1 << 64:
        return number
    if type(number) is str and len(number) < 20 and number.isascii() and number.isdigit():
        return int(number)
    return exact(number, f"The value of {quoted(item)} to {quoted(agent)}")


def number_to_json(number: Number) -> int | str:
    """A whole number, or a fraction as text, which no JSON reader rounds."""
    return number.numerator if number.denominator == 1 else str(number)


def number_to_text(number: Number) -> str:
    """An exact spelling for people: 7, -2.5 or 1/3. A decimal is used unless it is much longer."""
    tried = range(max(13, len(str(number)) - 1))
    digits = next((digits for digits in tried if 10**digits % number.denominator == 0), 0)
    if not digits:
        return str(number)
    whole, rest = divmod(int(abs(number) * 10**digits), 10**digits)
    return f"{'-' * (number < 0)}{whole}.{rest:0{digits}}"


def value_table(values: Any, items: Iterable[Name] | None) -> ValueTable:
    """Read `{agent: {item: number}}`, rows of numbers, or a data frame with an agent a row."""
    if isinstance(items, str):
        raise InputError("Give the items as a list of names, not as one string.")
    declared = None if items is None else [as_name(item, "each item") for item in items]
    names, rows, columns = _rows(values)
    agents = require_names(names, len(rows), "agent")
    columns = columns or declared
    index = dict.fromkeys(require_names(declared, len(declared), "item") if declared else ())
    given: list[dict[str, Number]] = []
    for agent, row in zip(agents, rows, strict=True):
        if isinstance(row, Mapping):
            pairs = require_names(list(row), len(row), "item"), list(row.values())
        elif _is_series(row):
            pairs = require_names(list(row.index), len(row), "item"), list(row.to_numpy())
        elif isinstance(row, list | tuple | np.ndarray):
            columns = columns or list(require_names(None, len(row), "good"))
            if len(row) != len(columns):
                raise InputError(f"{quoted(agent)} has {len(row)} values, not {len(columns)}.")
            pairs = require_names(columns, len(row), "item"), list(row)
        else:
            raise InputError(f"The values of {quoted(agent)} must be {{item: number}} or a list.")
        given.append(
            {item: exact_value(number, item, agent) for item, number in zip(*pairs, strict=True)}
        )
        index.update(dict.fromkeys(given[-1]))
    if not agents or not index:
        raise InputError("Give a value for at least one agent and one item.")
    require_within(len(agents) * len(index), MAX_VALUES, "values (agents × items)")
    return ValueTable(
        agents,
        tuple(index),
        [tuple([row.get(item, 0) for item in index]) for row in given],
        tuple(frozenset(at for at, item in enumerate(index) if item not in row) for row in given),
    )


def _is_series(row: object) -> bool:
    """Whether it is one labelled row, as pandas has them."""
    return getattr(row, "ndim", 0) == 1 and hasattr(row, "index") and hasattr(row, "to_numpy")


def _rows(values: Any) -> tuple[Sequence[Any] | None, Sequence[Any], list[str] | None]:
    """Return the agents' names, their rows, and the names of the columns."""
    if isinstance(values, Mapping):
        return list(values), list(values.values()), None
    if hasattr(values, "itertuples"):
        columns = [as_name(name, "each item") for name in values.columns]
        # Column by column, since rows would turn large integers and narrow floats into doubles.
        cells = [column.to_numpy() for _, column in values.items()]
        return list(values.index), list(zip(*cells, strict=True)), columns
    if isinstance(values, list | tuple) or (isinstance(values, np.ndarray) and values.ndim == 2):
        # A row of a matrix is a matrix again.
        return None, list(values.A if isinstance(values, np.matrix) else values), None
    raise InputError("Values must be {agent: {item: number}}, rows of numbers or a data frame.")
