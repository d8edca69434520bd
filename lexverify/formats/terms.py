"""What a file says beside the preferences: chores, places and caps, each with its place."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from lexverify.errors import InputError, LimitError
from lexverify.formats.finder import NameFinder
from lexverify.formats.source import placed
from lexverify.model.instance import Instance
from lexverify.wording import quoted

TERMS = ("chores", "places", "at_most", "listed_only")


class Stated(NamedTuple):
    """One statement: a list of chores, a number as it was typed, or whether listed goods only."""

    place: str
    kind: str
    # The agent or good that it is about, or None for all.
    subject: str | None
    content: Any


def with_terms(instance: Instance, terms: Sequence[Stated], *, typed: bool = False) -> Instance:
    """Apply the terms. A `typed` name may differ in case or spacing, if only one name fits."""
    for kind, stated in resolved(instance, terms, typed=typed).items():
        try:
            instance = _applied(instance, kind, stated)
        except InputError as error:
            raise placed(next(term.place for term in terms if term.kind == kind), error) from None
    return instance


def resolved(
    instance: Instance, terms: Sequence[Stated], *, typed: bool
) -> dict[str, dict[str | None, Any]]:
    """Return what the terms of each kind say of each name, or under None of all."""
    stated: dict[str, dict[str | None, Any]] = {}
    if not terms:
        return stated
    agents = NameFinder(instance.agent_index, "agent", typed)
    goods = NameFinder(instance.good_index, "good", typed)
    items = NameFinder(instance.good_index, "item", typed)
    for place, kind, subject, content in terms:
        finder, names = (goods, instance.goods) if kind == "places" else (agents, instance.agents)
        said = stated.setdefault(kind, {})
        try:
            name = None if subject is None else names[finder.find(subject)]
            if kind == "chores":
                said.setdefault(name, []).extend(instance.goods[items.find(n)] for n in content)
            elif name in said:
                raise InputError(f"{_what(kind, name)} is given twice. Keep one.")
            else:
                said[name] = content if kind == "listed_only" else count_of(kind, name, content)
        except InputError as error:
            raise placed(place, error) from None
    return stated


def importance_notes(instance: Instance, name: str, version: int) -> list[str]:
    """Say which way the lists run to an author who may not know the format."""
    if version > 1 or instance.signs is None or instance.values is not None:
        return []
    return [
        f"{name}: with chores, a list runs by importance, so its first chore is the worst. "
        "State format 2 to confirm it."
    ]


def count_of(kind: str, name: str | None, number: object) -> int:
    """Read the "places" or "at_most" of one name, or with None of all."""
    return whole(number, _what(kind, name))


def whole(number: object, what: str) -> int:
    """Read a count. Spreadsheets and data frames write 3 as 3.0."""
    from lexverify.model.values import exact

    try:
        found = exact(number.replace(",", ".") if isinstance(number, str) else number, what)
    except LimitError:
        raise
    except InputError:
        found = -1
    # "1.000" is one in some countries and a thousand in others.
    if not isinstance(found, int) or found < 0 or re.fullmatch(r"[0-9]+[.,]000", str(number)):
        raise InputError(f"{what} must be a whole number from 0, not {quoted(str(number))}.")
    return found


def _what(kind: str, name: str | None) -> str:
    what = {"places": "The number of places", "at_most": "The cap"}.get(kind, '"listed only"')
    return what if name is None else f"{what} of {quoted(name)}"


def _applied(instance: Instance, kind: str, stated: dict[str | None, Any]) -> Instance:
    """What is said of one name refines what is said of all."""
    for_all = stated.get(None)
    by_name = {name: content for name, content in stated.items() if name is not None}
    if kind != "chores":
        refinement: Any = by_name or None
        return instance.with_capacity(**{kind: for_all}).with_capacity(**{kind: refinement})
    from lexverify.model.signs import sign_table

    if instance.values is not None:
        raise InputError("Among values, a chore is a negative number. Remove the list of chores.")
    shared = sign_table(for_all or [], instance.agents, instance.goods)
    own = sign_table(by_name or [], instance.agents, instance.goods)
    return instance.with_signs(own.clip(max=shared))
