"""The `#!` lines of a text file, and lists such as `piano = 7, dishes = -2.5`."""

import re
from collections.abc import Iterator

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.names import trimmed
from lexverify.formats.source import Source
from lexverify.formats.terms import Stated
from lexverify.formats.text_lines import COMMAS, label, name_in, split_agent, split_names
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted

_KEYS = ("format", "goods", "values", "chores", "places", "at most", "listed only")
_KEY = r"#!\s*(format|goods|items|values|chores|places|at[ _-]most|listed[ _-]only)\b\s*(.*)"
_IS = ("=", ":")
_FLAGS = {"": True, "yes": True, "true": True, "no": False, "false": False}


class Directives:
    """What the `#!` lines of a file say. Other lines that begin with `#` are comments."""

    def __init__(self, versions: tuple[int, ...] = (1, 2)) -> None:
        self.versions = versions
        self.version = 1
        self.terms: list[Stated] = []
        self.notes: list[str] = []

    def read(self, place: str, line: str) -> list[str]:
        """Take in a line that begins with `#`, and return the goods that it declares."""
        match = re.match(_KEY, line, re.IGNORECASE)
        if match is None:
            if word := re.match(r"#!\s*(\w[\w -]{0,30})(:|$)", line):
                hint = did_you_mean(word[1], _KEYS)
                self.notes.append(f"{place}: {quoted(word[0])} is read as a comment.{hint}")
            return []
        key, rest = re.sub("[ -]", "_", match[1].lower()), match[2]
        if key in ("format", "goods", "items") and not rest.startswith(":"):
            self.notes.append(f'{place}: the line has no colon after "{key}", so it is a comment.')
        elif key == "format":
            self._read_version(_word(rest))
        elif key in ("goods", "items"):
            return _names_in(rest[1:])
        elif key in ("values", "listed_only"):
            flag = _FLAGS.get(_word(rest).lower())
            if flag is None or (key == "values" and not flag):
                raise InputError(f'Write "#! {match[1]}" on a line of its own, or remove it.')
            self.terms += [Stated(place, key, None, flag)] if key == "listed_only" else []
        else:
            self.terms += _terms(place, key, rest)
        return []

    def _read_version(self, version: str) -> None:
        if version not in map(str, self.versions):
            known = listing(map(str, self.versions), "or")
            raise InputError(
                f"The format is {quoted(version)}, and this release reads format {known}."
            )
        self.version = int(version)


def has_values(source: Source) -> bool:
    """Whether some line is `#! values`."""
    text = source.text
    for match in re.finditer(r"#![^\S\n]*(?i:values)\b", text):
        opening = text[max(0, match.start() - 200) : match.start()]
        if not trimmed(opening.rpartition("\n")[2]):
            return True
    return False


def pairs_in(text: str) -> list[tuple[str, str]]:
    """Return each name of a list such as `piano = 7, rug: 2`, with its number as typed."""
    entries, between = split_names(text, COMMAS + _IS)
    marks = [*between, ","]
    for at in range(0, len(entries), 2):
        if marks[at] not in _IS or marks[at + 1] in _IS:
            raise InputError(
                f'Expected a name, "=" and a number at {quoted(trimmed(entries[at]))}, as in '
                '"piano = 7, rug = 2.5". A number has no comma, and a name with ",", ":" or "=" '
                "goes in double quotes."
            )
    numbers = (trimmed(number).replace("−", "-") for number in entries[1::2])
    return list(zip(map(name_in, entries[::2]), numbers, strict=True))


def term_lines(instance: Instance) -> Iterator[str]:
    """Yield the lines that state an instance's chores, places and caps."""
    stated = instance.to_json()
    chores = stated.get("chores")
    if isinstance(chores, list):
        yield f"#! chores: {', '.join(map(label, chores))}\n"
    elif chores:
        for agent in filter(chores.get, chores):
            yield f"#! chores of {label(agent)}: {', '.join(map(label, chores[agent]))}\n"
    for key in ("places", "at_most"):
        counts = stated.get(key)
        if isinstance(counts, dict):
            counts = ", ".join(f"{label(name)} = {count}" for name, count in counts.items())
        if counts is not None:
            yield f"#! {key.replace('_', ' ')}: {counts}\n"
    if stated.get("listed_only"):
        yield "#! listed only\n"


def _terms(place: str, kind: str, rest: str) -> list[Stated]:
    """Read what follows the key: `: ...` is for all, and `of NAME: ...` for one."""
    subject = None
    if of := re.match(r"(?i:of|for)\s+(.*:.*)", rest):
        subject, text = split_agent(of[1])
    elif rest.startswith(":"):
        text = rest[1:]
    else:
        key = kind.replace("_", " ")
        raise InputError(f'Write "#! {key}: ..." or "#! {key} of NAME: ...".')
    if kind == "chores":
        return [Stated(place, kind, subject, _names_in(text))]
    if subject is None and len(split_names(text, _IS)[0]) > 1:
        return [Stated(place, kind, name, count) for name, count in pairs_in(text)]
    return [Stated(place, kind, subject, _word(text))]


def _names_in(text: str) -> list[str]:
    return [name_in(entry) for entry in split_names(text, COMMAS)[0]]


def _word(text: str) -> str:
    """The text without the colon before it and the comment after it."""
    return trimmed(re.split(r"(?:^|\s)#", text.removeprefix(":"))[0])
