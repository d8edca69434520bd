"""Instances and allocations as JSON."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.json_cursor import Cursor, json_name
from lexverify.formats.json_keys import TERM_KEYS, VALUE_KEYS, names_in, read_terms, read_values
from lexverify.formats.json_lists import ListScanner
from lexverify.formats.names import require_writable
from lexverify.formats.profile import Profile, look_up
from lexverify.formats.source import Source, placed
from lexverify.formats.speller import Speller
from lexverify.formats.terms import TERMS, Stated, importance_notes, with_terms
from lexverify.formats.value_rows import ValueRows
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted

# Instances have a second format, for what is more than rankings of goods.
INSTANCE_VERSIONS = (1, 2)
ALLOCATION_VERSION = 1

_LONG_LIST = 8_000
_SHAPE = (
    'An instance has the form {"preferences": {"agent": ["best good", "next good"]}}, '
    'or {"values": {"agent": {"item": 7}}}.'
)
_KEYS = ("format", "goods", "preferences", "values", "chores", "places", "at_most", "listed_only")
_NOT_AGENTS = {"goods", "items", "agents"}
_NESTED_LIST = re.compile(r"\[\s*\[")


def parse_instance(source: Source) -> Instance:
    """Read the keys of an instance, or bare rankings or values."""
    cursor = Cursor(source)
    try:
        document = _Document(cursor)
        document.read()
    except (InputError, json.JSONDecodeError) as error:
        raise cursor.explain(error) from None
    return document.instance()


class _Document:
    """Rankings are read as they come. The other keys are found first, and read after."""

    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.profile = Profile(cursor.source.name, cursor.source.notes)
        self.values: ValueRows | None = None
        self.terms: list[Stated] = []
        self.version = 1
        # Where each key's value begins.
        self.starts: dict[str, int] = {}
        # The keys whose value could be one agent's values.
        self.flat: set[str] = set()

    def read(self) -> None:
        cursor, starts = self.cursor, self.starts
        if cursor.peek() != "{":
            _read_preferences(cursor, self.profile)
            cursor.take("")
            return
        for key in cursor.entries():
            self._find(key)
        cursor.take("")
        lists = {key for key, start in starts.items() if cursor.text[start] == "["}
        tables = [key for key in starts if key in VALUE_KEYS]
        cursor.position = cursor.mark = 0
        if "preferences" in starts:
            if "preferences" in lists and lists - {*_KEYS, "allocation"}:
                raise InputError(f'"preferences" could be a key or an agent. {_SHAPE}')
            self._read_keys("preferences", tables if self.version > 1 else [])
        elif tables and (len(lists) < len(starts) or self._has_rows(tables[0])):
            self._read_keys(tables[0], tables[1:])
        elif _NOT_AGENTS & set(map(str.lower, starts)):
            raise InputError(f'There is no key "preferences" or "values". {_SHAPE}')
        else:
            self._read_bare(lists)

    def _find(self, key: str) -> None:
        cursor = self.cursor
        if key in self.starts:
            raise InputError(f"The key {quoted(key)} is given twice. Keep one.")
        cursor.peek()
        self.starts[key] = cursor.position
        if key == "preferences":
            _read_preferences(cursor, self.profile)
            return
        if key not in ("format", "goods") and cursor.peek() == "{":
            if not {dict, list} & {type(cursor.shallow_value()) for _ in cursor.entries()}:
                self.flat.add(key)
            return
        value = cursor.shallow_value()
        if key == "format":
            self.version = _checked_version(value, INSTANCE_VERSIONS)
        elif key == "goods" and value is not None:
            goods = names_in(value, key)
            self.profile.declare(goods)
            # The order of goods breaks ties, so it must not depend on the order of keys.
            self.profile.put_first(goods)

    def _has_rows(self, key: str) -> bool:
        """Where every key holds a list, whether this one's is rows of values and no ranking."""
        is_nested = _NESTED_LIST.match(self.cursor.text, self.starts[key]) is not None
        return is_nested and self.starts.keys() <= {*VALUE_KEYS, *TERM_KEYS, *_NOT_AGENTS}

    def _read_keys(self, main: str, rivals: list[str]) -> None:
        if rivals:
            self.cursor.mark = self.starts[rivals[0]]
            raise InputError(f'"{main}" and "{rivals[0]}" both state preferences. Keep one.')
        used = {"format", "goods", "allocation", main}
        if main != "preferences":
            self.values = read_values(self.cursor, self.starts, main)
            used |= _NOT_AGENTS
        self.terms, term_keys = read_terms(self.cursor, self.starts, self.values)
        unknown = [key for key in self.starts if key not in used and key not in term_keys]
        self.profile.notes += [
            f"{self.profile.name}: the key {quoted(key)} is ignored."
            + did_you_mean(key, [known for known in _KEYS if known != key and known not in used])
            for key in unknown[:5]
        ]

    def _read_bare(self, lists: set[str]) -> None:
        """Read keys that are agents."""
        keys = [key for key in self.starts if key in TERM_KEYS]
        nest = 'put the agents under "preferences" or "values"'
        if len(lists) == len(self.starts):
            _read_preferences(self.cursor, self.profile)
            self.profile.notes += [
                f'{self.profile.name}: "{key}" is read as an agent. If it is none, {nest}.'
                for key in keys
            ]
        elif len(self.flat) < len(self.starts):
            raise InputError(f'There is no key "preferences" or "values". {_SHAPE}')
        elif keys:
            self.cursor.mark = self.starts[keys[0]]
            raise InputError(f'"{keys[0]}" could be a key or an agent. To tell, {nest}.')
        else:
            self.values = read_values(self.cursor, {"values": 0}, "values")
            self.values.note_if_ranks()

    def instance(self) -> Instance:
        if self.values is not None:
            return with_terms(self.values.instance(self.profile.notes), self.terms)
        self.profile.note_lookalikes()
        instance = with_terms(self.profile.instance(), self.terms)
        return instance.with_notes(importance_notes(instance, self.profile.name, self.version))


def parse_bundles(source: Source) -> list[tuple[str, list[str]]]:
    """Read `{agent: [good, ...]}`, alone or under the key "allocation"."""
    cursor = Cursor(source)
    try:
        document = cursor.shallow_value()
        cursor.take("")
        return [
            (json_name(a, "each agent"), _bundle(a, b)) for a, b in _bundles_in(document).items()
        ]
    except json.JSONDecodeError as error:
        raise cursor.explain(error) from None
    except InputError as error:
        raise placed(source.name, error) from None


def instance_pieces(instance: Instance) -> Iterator[str]:
    """Yield the text of `instance.to_json()`, one agent a line."""
    require_writable(instance.agents + instance.goods, "JSON")
    labels = [string(good) for good in instance.goods]
    stated = {"format": 1} if instance.domain.ranked_goods else instance.to_json()
    yield f'{{\n "format": {stated["format"]},\n "goods": [{", ".join(labels)}],\n'
    if instance.values is None:
        rankings = Speller(instance, labels, ", ", ("[", ", ", "]")).rankings()
        yield from _by_agent("preferences", instance, (f"[{ranking}]" for ranking in rankings))
    else:
        rows: Any = stated["values"]
        yield from _by_agent("values", instance, map(_inline, rows.values()))
    for key in TERMS:
        if key in stated:
            yield f',\n "{key}": {_inline(stated[key])}'
    yield "\n}\n"


def _by_agent(key: str, instance: Instance, rows: Iterable[str]) -> Iterator[str]:
    yield f' "{key}": {{'
    for index, (agent, row) in enumerate(zip(instance.agents, rows, strict=True)):
        yield f"{',' if index else ''}\n  {string(agent)}: {row}"
    yield "\n }"


def _inline(value: object) -> str:
    if isinstance(value, dict):
        entries = (f"{string(key)}: {_inline(inner)}" for key, inner in value.items())
        return f"{{{', '.join(entries)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return string(value) if isinstance(value, str) else json.dumps(value)


def allocation_pieces(allocation: Allocation) -> Iterator[str]:
    require_writable(allocation.instance.agents + allocation.instance.goods, "JSON")
    yield f'{{\n "format": {ALLOCATION_VERSION},\n "allocation": {{'
    for index, (agent, goods) in enumerate(allocation.items()):
        yield f"{',' if index else ''}\n  {string(agent)}: [{', '.join(map(string, goods))}]"
    yield "\n }\n}\n"


def string(name: str) -> str:
    """Return a JSON string that is readable and cannot act on a terminal."""
    return json.dumps(name, ensure_ascii=not name.isprintable())


def _read_preferences(cursor: Cursor, profile: Profile) -> None:
    if cursor.peek() not in ("{", "["):
        cursor.value()
        raise InputError(_SHAPE)
    row_of_text: dict[str, int] = {}
    scanner = None
    for key in cursor.entries():
        agent = json_name(key, "each agent")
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
        goods = [profile.number(json_name(good, what)) for good in names]
    return profile.add_runs(who, goods, sizes)


def _bundles_in(document: Any) -> dict[str, Any]:
    """A bundle is a list, so any other value shows that a key is not an agent."""
    if not isinstance(document, dict):
        raise InputError('An allocation has the form {"agent": ["good", "good"]}.')
    others = {key: value for key, value in document.items() if not isinstance(value, list)}
    if isinstance(others.get("counterexample"), dict):
        return _bundles_in(others["counterexample"])
    if not others.keys() & {"allocation", "answer", "format", "preferences", "values"}:
        return document
    # A counterexample is an instance with an allocation, and has the instance's version.
    is_instance = document.keys() & {"preferences", "values"}
    _checked_version(
        others.get("format", 1), INSTANCE_VERSIONS if is_instance else (ALLOCATION_VERSION,)
    )
    bundles = others.get("allocation")
    if not isinstance(bundles, dict):
        raise InputError("The file holds an instance or a result, but no allocation.")
    return bundles


def _bundle(agent: str, goods: Any) -> list[str]:
    if not isinstance(goods, list):
        raise InputError(f"The bundle of {quoted(agent)} must be a list of goods.")
    return [json_name(good, "each good") for good in goods]


def _checked_version(version: Any, known: tuple[int, ...]) -> int:
    shown, choice = f"{json.dumps(version):.40}", listing(map(str, known), "or")
    if isinstance(version, bool) or not isinstance(version, int | float):
        raise InputError(f'"format" is {shown}. Write the number {choice}.')
    if version not in known:
        raise InputError(
            f'"format" is {shown}, and this release reads format {choice}. '
            "A later format needs a later lexverify."
        )
    return int(version)
