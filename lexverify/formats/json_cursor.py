"""Walking a JSON document, and knowing the line of each entry."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lexverify.errors import InputError, LimitError
from lexverify.formats.source import Source, composed, line_at, placed
from lexverify.model.rankings import as_name
from lexverify.wording import quoted

MAX_NESTING = 50

_SPACE = re.compile(r"[ \t\n]*")


class Cursor:
    """Walks the outer levels of a document, so that only one ranking is in memory as strings."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.position = 0
        # Where the entry that is being read begins.
        self.mark = 0

    def peek(self) -> str:
        space = _SPACE.match(self.text, self.position)
        self.position = space.end() if space else self.position
        return self.text[self.position : self.position + 1]

    def take(self, *allowed: str) -> str:
        found = self.peek()
        if found not in allowed:
            expected = " or ".join(repr(mark) if mark else "the end" for mark in allowed)
            raise json.JSONDecodeError(f"Expecting {expected}", self.text, self.position)
        self.position += 1
        return found

    def value(self, *, exactly: bool = False) -> Any:
        """With `exactly`, a decimal stays the text that was typed, and so do NaN and Infinity."""
        decoder = _EXACT if exactly else _PLAIN
        self.peek()
        try:
            value, self.position = decoder.raw_decode(self.text, self.position)
        except RecursionError:
            raise _too_deep() from None
        except (InputError, json.JSONDecodeError):
            raise
        except ValueError:
            raise InputError("A number has too many digits.") from None
        return value

    def shallow_value(self) -> Any:
        value = self.value()
        level = [value] if isinstance(value, dict | list) else []
        for _ in range(MAX_NESTING):
            if not level:
                break
            inner = (item.values() if isinstance(item, dict) else item for item in level)
            level = [item for items in inner for item in items if isinstance(item, dict | list)]
        if level:
            raise _too_deep()
        return value

    def entries(self) -> Iterator[str]:
        """Stop before each value of an object or a list, and yield its key, or a1, a2, ..."""
        closing = "}" if self.take("{", "[") == "{" else "]"
        if self.peek() == closing:
            self.take(closing)
            return
        count = 0
        while True:
            count += 1
            key = f"a{count}"
            first = self.peek()
            self.mark = self.position
            if closing == "}":
                if first != '"':
                    raise json.JSONDecodeError("Expecting a key in quotes", self.text, self.mark)
                key = self.value()
                self.take(":")
            yield key
            if self.take(",", closing) == closing:
                return

    def place(self) -> str:
        return f"{self.source.name}, line {line_at(self.text, self.mark)}"

    def explain(self, error: InputError | json.JSONDecodeError) -> InputError:
        if isinstance(error, InputError):
            return placed(self.place(), error)
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        return InputError(
            f"{self.source.name}, line {error.lineno}, column {error.colno}: "
            f"not valid JSON. {cause}."
        )


def json_name(value: Any, what: str) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"The name of {what} must be text, but the nesting goes deeper.")
    return composed(as_name(value, what), "A name")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"{quoted(key)} is given twice. Keep one.")
        entries[key] = value
    return entries


def _too_deep() -> LimitError:
    return LimitError(f"The nesting is past the limit of {MAX_NESTING} levels.")


_PLAIN = json.JSONDecoder(object_pairs_hook=_without_repeats)
_EXACT = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=str, parse_constant=str)
