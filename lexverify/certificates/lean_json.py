"""JSON that repeats a few names millions of times, as the rankings of a manifest do."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

_SPACE = re.compile(r"[ \t\n\r]*")


def parse_lean(text: str, object_pairs_hook: Callable[[list[tuple[str, Any]]], Any]) -> Any:
    """Return what `json.loads` does, but with one object for equal names in rankings.

    `json` has no hook for strings or arrays. So its Python parser walks the objects, its compiled
    one reads each other value, and an array's names are shared before the next array is read.
    """
    decoder: Any = json.JSONDecoder(object_pairs_hook=object_pairs_hook)
    names: dict[str, str] = {}

    def shared(entries: list[Any]) -> list[Any]:
        if set(map(type, entries)) == {str}:
            # The copy has no spare room.
            return list(map(names.setdefault, entries, entries)).copy()
        return [
            names.setdefault(entry, entry)
            if type(entry) is str
            else shared(entry)
            if type(entry) is list and entry and type(entry[0]) is str
            else entry
            for entry in entries
        ]

    def value_at(text: str, start: int) -> tuple[Any, int]:
        if text.startswith("{", start):
            value, end = decoder.parse_object(
                (text, start + 1), True, value_at, None, object_pairs_hook
            )
            return value, end
        value, end = decoder.raw_decode(text, start)
        return shared(value) if type(value) is list else value, end

    value, end = value_at(text, _after_space(text, 0))
    if (end := _after_space(text, end)) < len(text):
        raise json.JSONDecodeError("Extra data", text, end)
    return value


def json_pieces(value: object) -> Iterator[str]:
    """Yield the text of `json.dumps(value)`, one member of an object at a time."""
    if not (isinstance(value, dict) and set(map(type, value)) == {str}):
        yield json.dumps(value)
        return
    for number, (key, member) in enumerate(value.items()):
        yield f"{', ' if number else '{'}{json.dumps(key)}: "
        yield from json_pieces(member)
    yield "}"


def _after_space(text: str, start: int) -> int:
    return next(_SPACE.finditer(text, start)).end()
