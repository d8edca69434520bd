"""The list of properties that drives every command, and the parser for their names."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any, TypeAlias

from lexverify.errors import InputError, InternalError, did_you_mean
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties.envy import find_ef_violation, find_efk_violation, find_efx_violation
from lexverify.properties.maximin import find_mms_violation
from lexverify.properties.pareto import find_po_violation
from lexverify.properties.rank_maximal import find_rm_violation
from lexverify.properties.violation import Violation
from lexverify.wording import listing, quoted


@dataclass(frozen=True)
class Notion:
    """A checker and its two encoders, which are named as "module:function" to load lazily."""

    title: str
    checker: Callable[..., Violation | None]
    cnf: str
    smt: str


# A key that ends in K takes a number, which its checker and encoders get as their last argument.
NOTIONS = {
    "ef": Notion("envy-free", find_ef_violation, "envy:require_ef", "envy:state_ef"),
    "efx": Notion("EFX", find_efx_violation, "envy:require_efx", "envy:state_efx"),
    "efK": Notion("EF{k}", find_efk_violation, "envy:require_efk", "envy:state_efk"),
    "mms": Notion("MMS", find_mms_violation, "maximin:require_mms", "maximin:state_mms"),
    "po": Notion("Pareto optimal", find_po_violation, "pareto:require_po", "efficiency:state_po"),
    "rm": Notion("rank-maximal", find_rm_violation, "formula:require_rm", "efficiency:state_rm"),
}


@dataclass(frozen=True)
class Property:
    """A notion with its number, if it takes one: `Property("efK", 2)` is ef2."""

    kind: str
    k: int | None = None

    @property
    def name(self) -> str:
        return self.kind if self.k is None else f"{self.kind[:-1]}{self.k}"

    @property
    def title(self) -> str:
        return NOTIONS[self.kind].title.format(k=self.k)

    @property
    def arguments(self) -> tuple[int, ...]:
        return () if self.k is None else (self.k,)

    def find_violation(self, instance: Instance, allocation: Allocation) -> Violation | None:
        return NOTIONS[self.kind].checker(instance, allocation, *self.arguments)

    def encode(self, backend: str, formula: object) -> None:
        """Add this property to a formula of the package `backend`: "cnf" or "smt"."""
        load(f"lexverify.{backend}.{getattr(NOTIONS[self.kind], backend)}")(
            formula, *self.arguments
        )


PropertiesLike: TypeAlias = str | Iterable[str | Property]


def load(reference: str) -> Any:
    """Import "module:name" from the toolkit's own tables; never pass it a user's text."""
    module, _, name = reference.partition(":")
    return getattr(import_module(module), name)


def usual_names() -> list[str]:
    """One name for each notion; those with a number appear with 1."""
    return [kind.replace("K", "1") for kind in NOTIONS]


def split_names(text: str) -> list[str]:
    """Split names joined by + or a comma, and lower their case."""
    names = [name.strip().lower() for name in re.split("[+,]", text)]
    if not all(names):
        raise InputError(f"{quoted(text)} has an empty name. Join names with +, as in efx+rm.")
    return names


def find_property(name: str) -> Property | None:
    """Return the property with this name, in any letter case, or None."""
    name = name.lower()
    if name in NOTIONS:
        return Property(name)
    numbered = re.fullmatch("([a-z-]+)([1-9][0-9]{0,8})", name)
    if numbered and numbered[1] + "K" in NOTIONS:
        return Property(numbered[1] + "K", int(numbered[2]))
    return None


def parse_properties(properties: PropertiesLike) -> tuple[Property, ...]:
    """Read "efx+rm" or a list of names, keeping their order and dropping repeats."""
    if isinstance(properties, str):
        return _parse_text(properties)
    found: list[Property] = []
    for entry in properties if isinstance(properties, Iterable) else ():
        found += [entry] if isinstance(entry, Property) else _parse_text(str(entry))
    if not found:
        raise InputError("Name at least one property, as in efx+rm.")
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=256)
def _parse_text(text: str) -> tuple[Property, ...]:
    found = []
    for name in split_names(text):
        known = find_property(name)
        if known is None:
            raise InputError(unknown_property(name))
        found.append(known)
    return tuple(dict.fromkeys(found))


def unknown_property(name: str, own: Sequence[str] = ()) -> str:
    """Say that a name is no property, and which are; `own` are those that the user defined."""
    hint = did_you_mean(re.sub("k$", "1", name), [*usual_names(), *own])
    if name in ("sp", "group-sp", "non-bossy", "neutral", "anonymous"):
        hint = ' It is an axiom, for "lexverify mechanism".'
    return (
        f"{quoted(name)} is not a property.{hint} "
        f"The properties are {', '.join([*NOTIONS, *own])}, where K is a number from 1."
    )


def join_names(properties: Iterable[Property]) -> str:
    """Return "efx+rm"."""
    return "+".join(wanted.name for wanted in properties)


def join_titles(properties: Iterable[Property]) -> str:
    """Return "EFX and rank-maximal"."""
    return listing((wanted.title for wanted in properties), most=20)


def satisfies(allocation: Allocation, properties: Iterable[Property]) -> bool:
    """Whether the trusted checkers accept the allocation for all these properties."""
    instance = allocation.instance
    return all(wanted.find_violation(instance, allocation) is None for wanted in properties)


def confirmed(allocation: Allocation, properties: Iterable[Property], source: str) -> Allocation:
    """Return a complete allocation that `source` found, once the trusted checkers accept it."""
    if not allocation.is_complete:
        raise InternalError(f"{source} left goods unallocated.")
    for wanted in properties:
        violation = wanted.find_violation(allocation.instance, allocation)
        if violation is not None:
            raise InternalError(
                f"{source} gave an allocation that fails {wanted.name}: {violation}"
            )
    return allocation
