"""The keys of a JSON instance that state values, chores, places and caps, ours and fairpyx's."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from lexverify.errors import InputError
from lexverify.formats.json_cursor import Cursor, json_name
from lexverify.formats.terms import TERMS, Stated
from lexverify.formats.value_rows import ValueRows
from lexverify.model.rankings import require_names
from lexverify.wording import counted, quoted

VALUE_KEYS = ("values", "valuations")
# The term that each key states.
TERM_KEYS = {term: term for term in TERMS} | {
    "item_capacities": "places",
    "agent_capacities": "at_most",
}
# These change fairpyx's answers, so ignoring one would answer another question.
_UNSUPPORTED = ("agent_conflicts", "item_conflicts", "agent_entitlements", "item_weights")


def names_in(value: Any, key: str) -> list[str]:
    if not isinstance(value, list):
        raise InputError(f"{quoted(key)} must be a list of names.")
    return [json_name(name, "each agent" if key == "agents" else "each good") for name in value]


def read_values(cursor: Cursor, starts: Mapping[str, int], key: str) -> ValueRows:
    """Read `{agent: {item: number}}`, or rows of numbers in the order of the declared items."""
    rows = ValueRows(cursor.source.name)
    for items_key in ("goods", "items"):
        if (items := _value_of(cursor, starts, items_key)) is not None:
            rows.declare(names_in(items, items_key))
    listed = _value_of(cursor, starts, "agents")
    agents = None if listed is None else names_in(listed, "agents")
    cursor.position = cursor.mark = starts[key]
    opening = cursor.peek()
    if opening not in ("{", "["):
        raise InputError(f'"{key}" must have the form {{"agent": {{"item": 7}}}}.')
    named = iter(agents if agents and opening == "[" else ())
    for name in cursor.entries():
        agent = json_name(next(named, name), "each agent")
        rows.add_agent(agent)
        for item, number in _pairs(cursor.value(exactly=True), agent, rows):
            rows.add_value(agent, item, _typed(number))
    if agents is not None and sorted(agents) != sorted(rows.of_agent):
        cursor.mark = starts["agents"]
        raise InputError(f'"agents" must name each agent of "{key}" once. Correct or remove it.')
    return rows


def _pairs(row: Any, agent: str, rows: ValueRows) -> Iterator[tuple[str, Any]]:
    if isinstance(row, dict):
        return ((json_name(item, "each item"), number) for item, number in row.items())
    if not isinstance(row, list):
        raise InputError(f'The values of {quoted(agent)} must have the form {{"item": 7}}.')
    if not rows.items:
        rows.declare(require_names(None, len(row), "good"))
    if len(row) != len(rows.items):
        raise InputError(
            f"{quoted(agent)} has {counted(len(row), 'value')} "
            f"for {counted(len(rows.items), 'item')}. Give one for each."
        )
    return zip(list(rows.items), row, strict=True)


def read_terms(
    cursor: Cursor, starts: Mapping[str, int], values: ValueRows | None
) -> tuple[list[Stated], set[str]]:
    """Return what the keys say of chores, places and caps, and the keys that were understood."""
    for key in _UNSUPPORTED if values else ():
        stated = _value_of(cursor, starts, key)
        if any(stated.values()) if isinstance(stated, dict) else stated:
            raise InputError(f'"{key}" is not supported. Remove it, to solve without it.')
    terms: list[Stated] = []
    key_of: dict[str, str] = {}
    for key, term in TERM_KEYS.items():
        stated = _value_of(cursor, starts, key, exactly=term in ("places", "at_most"))
        if stated is None:
            continue
        if key_of.setdefault(term, key) != key:
            raise InputError(f'"{key_of[term]}" and "{key}" say the same thing. Keep one.')
        if term == "listed_only" and not isinstance(stated, bool):
            raise InputError(f'"{key}" must be true or false, not {json.dumps(stated):.60}.')
        place = cursor.place()
        if isinstance(stated, dict):
            cursor.position = starts[key]
            terms += entry_terms(cursor, term)
        elif isinstance(stated, list) and values and term != "chores":
            names = values.items if term == "places" else values.of_agent
            if len(stated) != len(names):
                raise InputError(f'"{key}" must list {counted(len(names), "number")}.')
            terms += (
                Stated(place, term, *pair) for pair in zip(names, map(_typed, stated), strict=True)
            )
        else:
            terms.append(Stated(place, term, None, _content(term, stated)))
    return terms, {*TERM_KEYS, *(_UNSUPPORTED if values else ())}


def entry_terms(cursor: Cursor, term: str) -> Iterator[Stated]:
    """Read the object at the cursor, whose keys are agents or goods."""
    line, counted_to = 1, 0
    for subject in cursor.entries():
        line += cursor.text.count("\n", counted_to, cursor.mark)
        counted_to = cursor.mark
        stated = cursor.value(exactly=term != "chores")
        # null is an agent without a cap.
        if stated is not None or term != "at_most":
            place = f"{cursor.source.name}, line {line}"
            yield Stated(place, term, json_name(subject, "each entry"), _content(term, stated))


def _content(key: str, stated: Any) -> Any:
    if key == "chores":
        return names_in(stated, key)
    return stated if key == "listed_only" else _typed(stated)


def _typed(number: Any) -> Any:
    """A message shows what is no number as the file has it."""
    if isinstance(number, dict | list):
        return "{...}" if isinstance(number, dict) else "[...]"
    return number if type(number) in (int, str) else json.dumps(number)


def _value_of(cursor: Cursor, starts: Mapping[str, int], key: str, *, exactly: bool = False) -> Any:
    if key not in starts:
        return None
    cursor.position = cursor.mark = starts[key]
    return cursor.value(exactly=exactly)
