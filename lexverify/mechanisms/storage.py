"""A mechanism's table as a JSON file."""

import json
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.source import placed, read_text
from lexverify.mechanisms.cases import outcome_text
from lexverify.mechanisms.rankings import item_names, ranking_text
from lexverify.mechanisms.space import STRICT_GOODS, Space, space_of
from lexverify.mechanisms.table import MechanismTable
from lexverify.model.domain import checked_domain
from lexverify.wording import quoted

# Format 2 adds "domain" and "ties". Tables for strict rankings of goods are still written as 1.
TABLE_FORMAT = 2
_KIND = "mechanism"


def table_json(table: MechanismTable) -> dict[str, Any]:
    space = table.space
    texts = [outcome_text(owners, space.n) for owners in space.owners.tolist()]
    outcomes = map(texts.__getitem__, table.outcomes.tolist())
    domain = {"domain": space.domain.items, "ties": space.domain.ties}
    plain = space.domain == STRICT_GOODS
    return {
        "format": 1 if plain else TABLE_FORMAT,
        "kind": _KIND,
        "agents": space.n,
        "goods": space.m,
        **({} if plain else domain),
        "neutral": space.folded,
        "outcomes": dict(zip(_profile_texts(space), outcomes, strict=True)),
    }


def write_mechanism(table: MechanismTable, path: PathLike) -> None:
    """Save a table, such as the `table` of a mechanism that a search found."""
    if not isinstance(table, MechanismTable):
        raise InputError("Only a table can be saved, such as result.mechanism.table of a search.")
    write_atomically(path, json.dumps(table_json(table), indent=1) + "\n")


def read_mechanism(path: PathLike) -> MechanismTable:
    """Read a saved table. It must give an outcome for each profile, once."""
    source = read_text(path)
    try:
        return _parse(json.loads(source.text, object_pairs_hook=_without_repeats))
    except InputError as error:
        raise placed(source.name, error) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source.name}: not valid JSON: {error}.") from None


def _profile_texts(space: Space) -> Iterator[str]:
    texts = list(map(ranking_text, space.reports.rankings))
    first = texts[: space.reports.plain] if space.folded else texts
    return map(" ".join, product(first, *[texts] * (space.n - 1)))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, value in pairs:
        if key in record:
            raise InputError(f"{quoted(key)} is given twice.")
        record[key] = value
    return record


def _parse(record: Any) -> MechanismTable:
    if not isinstance(record, dict) or record.get("kind") != _KIND:
        raise InputError('not a mechanism\'s table. "lexverify mechanism search -o" writes one.')
    kinds = {"format": int, "agents": int, "goods": int, "neutral": bool, "outcomes": dict}
    if record.get("format") == 2:
        kinds |= {"domain": str, "ties": bool}
    for key, kind in kinds.items():
        if type(record.get(key)) is not kind:
            raise InputError(f'"{key}" is missing or is not of type {kind.__name__}.')
        if record["format"] not in (1, TABLE_FORMAT):
            raise InputError(
                f"it has format {record['format']}, and this release reads formats "
                f"1 and {TABLE_FORMAT}. Upgrade lexverify."
            )
    domain = checked_domain(record.get("domain", "goods"), ties=record.get("ties", False))
    if record["format"] == 1 and domain != STRICT_GOODS:
        raise InputError('"domain" and "ties" need "format": 2.')
    if domain.ties and record["neutral"]:
        raise InputError('with ties a table lists every profile, so "neutral" must be false.')
    space = space_of(record["agents"], record["goods"], domain, record["neutral"])
    rows, outcomes = record["outcomes"], []
    known: dict[str, int] = {}
    for profile in _profile_texts(space):
        if profile not in rows:
            raise InputError(f'the profile "{profile}" has no outcome.')
        text = rows.pop(profile)
        if not isinstance(text, str) or text not in known:
            known[text] = _outcome(text, profile, space)
        outcomes.append(known[text])
    if rows:
        raise InputError(f"{quoted(next(iter(rows)))} is not one of this table's profiles.")
    return MechanismTable(space, np.array(outcomes, np.int16))


def _outcome(text: object, profile: str, space: Space) -> int:
    bundles = text.split("|") if isinstance(text, str) else []
    held = [(good, a) for a, bundle in enumerate(bundles) if bundle != "-" for good in bundle]
    holder, goods = dict(held), item_names(space.m)
    if len(bundles) != space.n or len(holder) < len(held) or not set(holder) <= set(goods):
        raise InputError(
            f'the outcome at "{profile}" is {quoted(str(text))}. Write {space.n} bundles joined '
            f'by "|", with each of the {space.domain.noun}s a to {goods[-1]} at most once.'
        )
    return int(space.number([holder.get(good, -1) for good in goods]))
