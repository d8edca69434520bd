"""What a file says beside the preferences: chores, places and caps, each with its place."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from lexverify.errors import InputError, LimitError
from lexverify.formats.names import folded
from lexverify.formats.source import placed
from lexverify.model.instance import Instance
from lexverify.model.rankings import find_name
from lexverify.wording import quoted

TERMS = ("chores", "places", "at_most", "listed_only")


class Term(NamedTuple):
    """One statement: a list of chores, a number as it was typed, or whether listed goods only."""

    place: str
    kind: str
    # The agent or good that it is about, or None for all.
    subject: str | None
    content: Any


def with_terms(instance: Instance, terms: Sequence[Term], *, typed: bool = False) -> Instance:
    """Apply the terms. A `typed` name may differ in case or spacing, if only one name fits."""
    if not terms:
        return instance
    agent = _finder(instance.agent_index, "agent", typed)
    good = _finder(instance.good_index, "good", typed)
    item = _finder(instance.good_index, "item", typed)
    stated: dict[str, dict[str | None, Any]] = {kind: {} for kind in TERMS}
    first_place: dict[str, str] = {}
    for place, kind, subject, content in terms:
        first_place.setdefault(kind, place)
        try:
            name = None if subject is None else (good if kind == "places" else agent)(subject)
            if kind == "chores":
                stated[kind].setdefault(name, []).extend(map(item, content))
            elif name in stated[kind]:
                raise InputError(f"{_what(kind, name)} is given twice. Keep one.")
            else:
                is_flag = kind == "listed_only"
                stated[kind][name] = content if is_flag else whole(content, _what(kind, name))
        except InputError as error:
            raise placed(place, error) from None
    for kind in filter(first_place.__contains__, TERMS):
        try:
            instance = _applied(instance, kind, stated[kind])
        except InputError as error:
            raise placed(first_place[kind], error) from None
    return instance


def whole(number: object, what: str) -> int:
    """Read a count. Spreadsheets and data frames write 3 as 3.0."""
    from lexverify.model.values import exact

    try:
        found = exact(number, what)
    except LimitError:
        raise
    except InputError:
        found = -1
    if not isinstance(found, int) or found < 0:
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


def _finder(index: Mapping[str, int], what: str, typed: bool) -> Callable[[str], str]:
    spellings = defaultdict(list)
    for name in index if typed else ():
        spellings[folded(name)].append(name)

    def find(name: str) -> str:
        if name not in index and len(fitting := spellings[folded(name)]) == 1:
            return fitting[0]
        find_name(name, index, what)
        return name

    return find
