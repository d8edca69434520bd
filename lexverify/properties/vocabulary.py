"""The names that a command knows, and reading properties from text."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias, Union

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.atomic import PathLike
from lexverify.notions.names import FIRST_RELEASE, first_release, is_fair_file
from lexverify.properties.kinds import Property
from lexverify.wording import quoted

if TYPE_CHECKING:
    from lexverify.notions.definitions import Definitions

PropertiesLike: TypeAlias = str | Iterable[str | Property]
_Predicates: TypeAlias = Mapping[str, Callable[..., Any]]
# Union, since the classes that are named by text load only when they are used.
DefineLike: TypeAlias = Union[
    PathLike, "Definitions", Mapping[str, Callable[..., Any]], "Vocabulary"
]

_AXIOMS = ("sp", "group-sp", "non-bossy", "neutral", "anonymous")


@dataclass(frozen=True)
class Vocabulary:
    """The catalogue and the user's `own` properties, which hide those of the same name."""

    own: tuple[Property, ...] = ()
    shortcuts: bool = True
    definitions: "Definitions | None" = None

    def find(self, name: str) -> Property | None:
        """Return the property with this name, in any letter case, or None."""
        name = name.lower()
        key = first_release(name)
        if key is not None:
            return Property(*key, self.shortcuts)
        for own in self.own:
            if own.name == name:
                return own
        if self.is_helper(name):
            return None
        from lexverify.notions.definitions import catalogue

        return Property(name, None, self.shortcuts) if name in catalogue().notions else None

    def is_helper(self, name: str) -> bool:
        """A helper too hides the catalogue's name, since it may be a property with a slip."""
        return self.definitions is not None and name in map(str.lower, self.definitions.helpers)

    def role(self, name: str) -> str | None:
        """Whether the name speaks of a "profile" or an "allocation"; None if it is unknown."""
        found = self.find(name)
        return None if found is None else "profile" if found.is_of_profile else "allocation"

    def names(self) -> list[str]:
        """Every name, with efK standing for ef1, ef2 and so on."""
        from lexverify.notions.definitions import catalogue

        later = (n for n in catalogue().notions if not (first_release(n) or self.is_helper(n)))
        return list(dict.fromkeys([*FIRST_RELEASE, *(own.name for own in self.own), *later]))

    def unknown(self, name: str) -> str:
        """Say that a name is no property, and which are."""
        if self.definitions is not None and self.is_helper(name):
            return (
                f"{quoted(name)} is a helper in {self.definitions.name}. A property has the "
                "parameters (A, i), (A) or (), by these names."
            )
        names = self.names()[:60]
        hint = did_you_mean(re.sub("k$", "1", name), [n.replace("K", "1") for n in names])
        if name in _AXIOMS:
            hint = ' It is an axiom, for "lexverify mechanism".'
        return (
            f"{quoted(name)} is not a property.{hint} The properties are {', '.join(names)}, "
            "where K is a number from 1. --define adds your own."
        )


BUILT_IN = Vocabulary()


def load_vocabulary(define: DefineLike | None = None, shortcuts: bool = True) -> Vocabulary:
    """`define` is a .fair file or its `Definitions`, a Python file, or {name: predicate}."""
    shortcuts = bool(shortcuts)
    if define is None:
        return BUILT_IN if shortcuts else Vocabulary(shortcuts=False)
    if isinstance(define, Vocabulary):
        if shortcuts or not define.shortcuts:
            return define
        if define.definitions is None:
            return Vocabulary(define.own, False)
        define = define.definitions
    from lexverify.notions.definitions import Definitions
    from lexverify.properties.own import OwnProperty, PythonProperty

    if isinstance(define, str) and re.search(r"(?m)^\s*def \w+\(.*\):", define):
        raise InputError("define names a file. For the text itself, pass Definitions(text).")
    if isinstance(define, str | os.PathLike) and is_fair_file(define):
        from lexverify.formats.source import decode, read_bytes

        # --encoding is for the instance, and an old code page can only garble a docstring here.
        source = decode(read_bytes(define), os.fspath(define), has_names=False)
        define = Definitions(source.text, source.name)
    if isinstance(define, Definitions):
        own = [
            OwnProperty(shortcuts=shortcuts, written=n, definitions=define) for n in define.notions
        ]
        return Vocabulary(tuple(own), shortcuts, define)
    from lexverify.notions.predicates import load_predicates

    predicates = load_predicates(define).items()
    return Vocabulary(
        tuple([PythonProperty(written=n, predicate=p) for n, p in predicates]), shortcuts
    )


def definitions_text(properties: Iterable[Property]) -> str | None:
    """The .fair text that these properties need, for a file that must stand on its own."""
    leaves = (leaf for wanted in properties for leaf in wanted.leaves())
    return next(filter(None, (leaf.definitions_text for leaf in leaves)), None)


def stored_vocabulary(text: object, name: str, shortcuts: bool = True) -> Vocabulary:
    """The vocabulary for what `definitions_text` returned. It never opens or runs a file."""
    if text is None:
        return load_vocabulary(None, shortcuts)
    from lexverify.notions.definitions import Definitions

    if not isinstance(text, str):
        raise InputError(f"The definitions in {name} are not text.")
    return load_vocabulary(Definitions(text, f"the definitions in {name}"), shortcuts)


def usual_names() -> list[str]:
    """The paper's notions; the one with a number appears with 1."""
    return [kind.replace("K", "1") for kind in FIRST_RELEASE]


def split_names(text: str) -> list[str]:
    """Split at each comma, and at each + of a plain list of names, and lower the case."""
    names = [
        name.strip().lower()
        for entry in text.split(",")
        for name in ([entry] if _is_formula(entry) else entry.split("+"))
    ]
    if not all(names):
        raise InputError(f"{quoted(text)} has an empty name. Join names with +, as in efx+rm.")
    return names


def parse_properties(
    properties: PropertiesLike, vocabulary: Vocabulary = BUILT_IN
) -> tuple[Property, ...]:
    """Read "efx+rm", "ef1 & !efx" or a list of such, keeping the order and dropping repeats."""
    parse = _parse_text if vocabulary.own else _parse_remembered
    if isinstance(properties, str):
        return parse(properties, vocabulary)
    found: list[Property] = []
    for entry in properties if isinstance(properties, Iterable) else ():
        found += [entry] if isinstance(entry, Property) else parse(str(entry), vocabulary)
    if not found:
        raise InputError("Name at least one property, as in efx+rm.")
    return tuple(dict.fromkeys(found))


def _is_formula(text: str) -> bool:
    return re.search(r"[!&|()<>~=¬∧∨→↔]|\w\s+\w", text) is not None


def _parse_text(text: str, vocabulary: Vocabulary) -> tuple[Property, ...]:
    found: list[Property] = []
    for entry in split_names(text):
        if _is_formula(entry):
            found += _parse_formula(entry, vocabulary)
        else:
            found.append(_named(entry, vocabulary))
    return tuple(dict.fromkeys(found))


_parse_remembered = lru_cache(maxsize=256)(_parse_text)


def _named(name: str, vocabulary: Vocabulary) -> Property:
    known = vocabulary.find(name)
    if known is None:
        raise InputError(vocabulary.unknown(name))
    return known


def _parse_formula(text: str, vocabulary: Vocabulary) -> list[Property]:
    from lexverify.notions.formula_parser import parse_formula
    from lexverify.properties.compound import demands

    return demands(parse_formula(text, vocabulary), lambda name: _named(name, vocabulary))
