"""Instances and allocations as JSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lexverify.errors import InputError, LimitError, did_you_mean
from lexverify.formats.json_lists import ListScanner
from lexverify.formats.names import require_writable
from lexverify.formats.profile import Profile, look_up
from lexverify.formats.source import Source, composed, line_at, placed
from lexverify.formats.speller import Speller
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.rankings import as_name
from lexverify.wording import quoted

FORMAT = 1
MAX_NESTING = 50

_LONG_LIST = 8_000
_SHAPE = 'An instance has the form {"preferences": {"agent": ["best good", "next good"]}}.'
_KEYS = ("format", "goods", "preferences")
_SPACE = re.compile(r"[ \t\n]*")


class _Cursor:
    """Walks the outer levels of a document, so that only one ranking is in memory as strings."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = source.text
        self.position = 0
        # Where the entry that is being read begins.
        self.mark = 0
        self.decoder = json.JSONDecoder(object_pairs_hook=_without_repeats)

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

    def value(self) -> Any:
        self.peek()
        try:
            value, self.position = self.decoder.raw_decode(self.text, self.position)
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

    def explain(self, error: InputError | json.JSONDecodeError) -> InputError:
        if isinstance(error, InputError):
            return placed(f"{self.source.name}, line {line_at(self.text, self.mark)}", error)
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        return InputError(
            f"{self.source.name}, line {error.lineno}, column {error.colno}: "
            f"not valid JSON. {cause}."
        )


def parse_instance(source: Source) -> Instance:
    """Read `{"preferences": ...}`, or a bare `{agent: ranking}` or list of rankings."""
    cursor, profile = _Cursor(source), Profile(source.name, source.notes)
    try:
        if cursor.peek() != "{" or not _read_document(cursor, profile):
            cursor.position, profile = 0, Profile(source.name, source.notes)
            _read_preferences(cursor, profile)
        cursor.take("")
    except (InputError, json.JSONDecodeError) as error:
        raise cursor.explain(error) from None
    profile.note_lookalikes()
    return profile.instance()


def parse_bundles(source: Source) -> list[tuple[str, list[str]]]:
    """Read `{agent: [good, ...]}`, alone or under the key "allocation"."""
    cursor = _Cursor(source)
    try:
        document = cursor.shallow_value()
        cursor.take("")
        return [(_name(a, "each agent"), _bundle(a, b)) for a, b in _bundles_in(document).items()]
    except json.JSONDecodeError as error:
        raise cursor.explain(error) from None
    except InputError as error:
        raise placed(source.name, error) from None


def instance_pieces(instance: Instance) -> Iterator[str]:
    """Yield the text of `instance.to_json()`, one agent a line."""
    require_writable(instance.agents + instance.goods, "JSON")
    labels = [string(good) for good in instance.goods]
    yield f'{{\n "format": {FORMAT},\n "goods": [{", ".join(labels)}],\n "preferences": {{'
    rankings = Speller(instance, labels, ", ", ("[", ", ", "]")).rankings()
    for index, (agent, ranking) in enumerate(zip(instance.agents, rankings, strict=True)):
        yield f"{',' if index else ''}\n  {string(agent)}: [{ranking}]"
    yield "\n }\n}\n"


def allocation_pieces(allocation: Allocation) -> Iterator[str]:
    require_writable(allocation.instance.agents + allocation.instance.goods, "JSON")
    yield f'{{\n "format": {FORMAT},\n "allocation": {{'
    for index, (agent, goods) in enumerate(allocation.items()):
        yield f"{',' if index else ''}\n  {string(agent)}: [{', '.join(map(string, goods))}]"
    yield "\n }\n}\n"


def string(name: str) -> str:
    """Return a JSON string that is readable and cannot act on a terminal."""
    return json.dumps(name, ensure_ascii=not name.isprintable())


def _read_document(cursor: _Cursor, profile: Profile) -> bool:
    """Read the keys of an instance. Return False if they are agents instead."""
    seen: dict[str, bool] = {}
    for key in cursor.entries():
        if key in seen:
            raise InputError(f"The key {quoted(key)} is given twice. Keep one.")
        seen[key] = cursor.peek() == "["
        if key == "preferences":
            _read_preferences(cursor, profile)
            continue
        value = cursor.shallow_value()
        if key == "format":
            _require_format(value)
        elif key == "goods" and value is not None:
            if not isinstance(value, list):
                raise InputError('"goods" must be a list of names.')
            goods = [_name(good, "each good") for good in value]
            profile.declare(goods)
            # The order of goods breaks ties, so it must not depend on the order of keys.
            profile.put_first(goods)
    unknown = [key for key in seen if key not in (*_KEYS, "allocation")]
    if "preferences" in seen:
        if seen["preferences"] and any(seen[key] for key in unknown):
            raise InputError(f'"preferences" could be a key or an agent. {_SHAPE}')
        profile.notes += [
            f"{profile.name}: the key {quoted(key)} is ignored.{did_you_mean(key, _KEYS)}"
            for key in unknown[:5]
        ]
        return True
    if all(seen.values()) and not {"goods", "items", "agents"} & set(map(str.lower, seen)):
        return False
    cursor.mark = 0
    raise InputError(f'There is no key "preferences". {_SHAPE}')


def _read_preferences(cursor: _Cursor, profile: Profile) -> None:
    if cursor.peek() not in ("{", "["):
        cursor.value()
        raise InputError(_SHAPE)
    row_of_text: dict[str, int] = {}
    scanner = None
    for key in cursor.entries():
        agent = _name(key, "each agent")
        cursor.peek()
        start = cursor.position
        # A ranking without ties ends at the next bracket, so a repeat needs no parsing.
        text = cursor.text[start : cursor.text.find("]", start) + 1]
        row = row_of_text.get(text)
        if row is None and len(text) > _LONG_LIST and profile.goods:
            # Built anew only when the goods have doubled, which keeps the time linear.
            if scanner is None or len(profile.goods) > 2 * scanner.size:
                scanner = ListScanner(profile.goods)
            if goods := scanner.scan(text):
                row = row_of_text[text] = profile.add_ranking(quoted(agent), goods)
        if row is None:
            ranking = cursor.value()
            text = cursor.text[start : cursor.position]
            row = row_of_text.get(text)
            if row is None:
                row = row_of_text[text] = _add_ranking(profile, quoted(agent), ranking)
        cursor.position = start + len(text)
        profile.add_agent(agent, row)


def _add_ranking(profile: Profile, who: str, ranking: Any) -> int:
    if not isinstance(ranking, list):
        raise InputError(f"The ranking of {who} must be a list of goods, best first.")
    if (goods := look_up(profile.goods, ranking)) is not None:
        return profile.add_ranking(who, goods)
    names: list[Any] = []
    sizes = [1] * len(ranking)
    for position, entry in enumerate(ranking):
        if type(entry) is list:
            names += entry
            sizes[position] = len(entry)
        else:
            names.append(entry)
    if 0 in sizes:
        raise InputError(f"The ranking of {who} has an empty tie. Remove it.")
    what = f"each good ranked by {who}"
    goods = look_up(profile.goods, names)
    if goods is None and set(map(type, names)) == {int}:
        goods = look_up(profile.goods, list(map(str, names)))
    if goods is None:
        goods = [profile.number(_name(good, what)) for good in names]
    return profile.add_runs(who, goods, sizes)


def _bundles_in(document: Any) -> dict[str, Any]:
    """A bundle is a list, so any other value shows that a key is not an agent."""
    if not isinstance(document, dict):
        raise InputError('An allocation has the form {"agent": ["good", "good"]}.')
    others = {key: value for key, value in document.items() if not isinstance(value, list)}
    if isinstance(others.get("counterexample"), dict):
        return _bundles_in(others["counterexample"])
    if not others.keys() & {"allocation", "answer", "format", "preferences"}:
        return document
    _require_format(others.get("format", FORMAT))
    bundles = others.get("allocation")
    if not isinstance(bundles, dict):
        raise InputError("The file holds an instance or a result, but no allocation.")
    return bundles


def _bundle(agent: str, goods: Any) -> list[str]:
    if not isinstance(goods, list):
        raise InputError(f"The bundle of {quoted(agent)} must be a list of goods.")
    return [_name(good, "each good") for good in goods]


def _name(value: Any, what: str) -> str:
    if isinstance(value, list | dict):
        raise InputError(f"The name of {what} must be text, but the nesting goes deeper.")
    return composed(as_name(value, what), "A name")


def _require_format(version: Any) -> None:
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise InputError(f'"format" is {json.dumps(version):.40}. Write the number {FORMAT}.')
    if version != FORMAT:
        raise InputError(
            f'"format" is {json.dumps(version):.40}, and this release reads format {FORMAT}. '
            "A later format needs a later lexverify."
        )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise InputError(f"{quoted(key)} is given twice. Keep one.")
        entries[key] = value
    return entries


def _too_deep() -> LimitError:
    return LimitError(f"The nesting is past the limit of {MAX_NESTING} levels.")
