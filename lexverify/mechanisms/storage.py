"""A mechanism's table as a JSON file."""

import json
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.source import placed, read_text
from lexverify.mechanisms.cases import good_names, outcome_text, profile_text
from lexverify.mechanisms.domain import Domain, domain_of
from lexverify.mechanisms.table import MechanismTable
from lexverify.wording import quoted

TABLE_FORMAT = 1
_KIND = "mechanism"


def table_json(table: MechanismTable) -> dict[str, Any]:
    domain = table.domain
    texts = [outcome_text(owners, domain.n) for owners in domain.owners.tolist()]
    outcomes = map(texts.__getitem__, table.outcomes.tolist())
    return {
        "format": TABLE_FORMAT,
        "kind": _KIND,
        "agents": domain.n,
        "goods": domain.m,
        "neutral": domain.neutral,
        "outcomes": dict(zip(_profile_texts(domain), outcomes, strict=True)),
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


def _profile_texts(domain: Domain) -> Iterator[str]:
    orders = [profile_text([order]) for order in domain.orders.tolist()]
    first = orders[:1] if domain.neutral else orders
    return map(" ".join, product(first, *[orders] * (domain.n - 1)))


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
    for key, kind in kinds.items():
        if type(record.get(key)) is not kind:
            raise InputError(f'"{key}" is missing or is not of type {kind.__name__}.')
        if record["format"] != TABLE_FORMAT:
            raise InputError(
                f"it has format {record['format']}, and this release reads format "
                f"{TABLE_FORMAT}. Upgrade lexverify."
            )
    domain = domain_of(record["agents"], record["goods"], record["neutral"])
    rows, outcomes = record["outcomes"], []
    known: dict[str, int] = {}
    for profile in _profile_texts(domain):
        if profile not in rows:
            raise InputError(f'the profile "{profile}" has no outcome.')
        text = rows.pop(profile)
        if not isinstance(text, str) or text not in known:
            known[text] = _outcome(text, profile, domain)
        outcomes.append(known[text])
    if rows:
        raise InputError(f"{quoted(next(iter(rows)))} is not one of this table's profiles.")
    return MechanismTable(domain, np.array(outcomes, np.int16))


def _outcome(text: object, profile: str, domain: Domain) -> int:
    bundles = text.split("|") if isinstance(text, str) else []
    held = [(good, a) for a, bundle in enumerate(bundles) if bundle != "-" for good in bundle]
    holder, goods = dict(held), good_names(domain.m)
    if len(bundles) != domain.n or len(holder) < len(held) or not set(holder) <= set(goods):
        raise InputError(
            f'the outcome at "{profile}" is {quoted(str(text))}. Write {domain.n} bundles joined '
            f'by "|", with each of the goods a to {goods[-1]} at most once.'
        )
    return int(domain.number([holder.get(good, -1) for good in goods]))
