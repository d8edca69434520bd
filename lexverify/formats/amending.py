"""The reading options that add to what a file says: chores, places and caps."""

import os
import re
from collections.abc import Mapping

from lexverify.errors import InputError
from lexverify.formats.options import Counts, ReadingOptions
from lexverify.formats.profile import UNRANKED_GOODS
from lexverify.formats.source import placed
from lexverify.formats.terms import whole
from lexverify.model.capacity import Numbers
from lexverify.model.instance import Instance

_LIGHTEST = "The items that an agent leaves out matter least to it: such chores are its lightest."
_WORST = "The chores that an agent leaves out are tied as its worst."
_BARRED = "An agent cannot hold a good that it leaves out."


def amended(instance: Instance, name: str, options: ReadingOptions) -> Instance:
    """Apply the options to the instance that the file `name` states."""
    places = _numbers(instance, "places", options.places, options.encoding)
    at_most = _numbers(instance, "at_most", options.at_most, options.encoding)
    try:
        if options.chores is not None:
            instance = _as_chores(instance, best_first=options.chores == "best-first")
        instance = instance.with_capacity(places[0], at_most[0], options.listed_only or None)
    except InputError as error:
        raise placed(name, error) from None
    unranked = UNRANKED_GOODS
    if instance.signs is not None:
        unranked = _WORST if options.chores == "best-first" else _LIGHTEST
    elif instance.capacity is not None and instance.capacity.listed_only:
        unranked = _BARRED
    notes = [note.replace(UNRANKED_GOODS, unranked) for note in instance.notes]
    return instance.with_notes([*notes, *places[1], *at_most[1]], replace=True)


def _as_chores(instance: Instance, *, best_first: bool) -> Instance:
    if instance.values is not None:
        raise InputError("--chores is for rankings. Among values, a chore is a negative number.")
    if instance.signs is not None:
        raise InputError("The file says which items are chores. Leave out --chores.")
    if instance.capacity is not None or not best_first:
        return instance.with_signs(-1)
    # The model keeps the worst chore first. What a short list leaves out is then the first class.
    ranks = instance.ranks.max(axis=1, keepdims=True) - instance.ranks
    names = instance.agents, instance.goods
    turned = Instance.from_ranks(ranks, *names, row_of=instance.group_of, notes=instance.notes)
    return turned.with_signs(-1)


def _numbers(
    instance: Instance, kind: str, given: Counts | None, encoding: str | None
) -> tuple[Numbers | None, list[str]]:
    """Return the number for all or the numbers by name, and what to note of their file."""
    if isinstance(given, str) and re.fullmatch(r"\s*[-+]?[0-9.,/]*\s*", given):
        return whole(given, "--" + kind.replace("_", "-")), []
    if isinstance(given, Mapping) or not isinstance(given, str | os.PathLike):
        return given, []
    from lexverify.formats.count_files import read_counts

    return read_counts(given, instance, kind, encoding)
