"""Reading and writing allocations in every format."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain

from lexverify.errors import InputError
from lexverify.formats import json_files, text_files
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.detection import (
    ALLOCATION_FORMATS,
    input_format,
    is_workbook,
    output_format,
)
from lexverify.formats.names import NO_GOODS, folded, trimmed
from lexverify.formats.source import Source, composed, decode, name_of, placed, read_bytes
from lexverify.model.allocation import Allocation
from lexverify.model.dealing import Dealing
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.model.rankings import find_name

_WRITERS = {"json": json_files.allocation_pieces, "text": text_files.allocation_pieces}


def read_allocation(
    path: PathLike, instance: InstanceLike, *, encoding: str | None = None
) -> Allocation:
    """Read an allocation of `instance` from a file, or from standard input for "-".

    The file is `{agent: [good, ...]}`, any JSON result with an allocation, lines such as
    `North: piano, rug`, or a table with the columns agent and good. An agent that is not named
    holds nothing. `encoding` is used if the file is not Unicode.
    """
    instance = as_instance(instance)
    name, data = name_of(path), read_bytes(path)
    if is_workbook(data):
        from lexverify.formats.tables import bundles, workbook

        table = workbook.read_table(data, name, None)
        return _assemble(name, instance, bundles.parse_bundles(table), typed=True)
    source = _decode(data, name, encoding)
    format = input_format(path, source)
    if format == "json":
        entries = ((name, agent, goods) for agent, goods in json_files.parse_bundles(source))
        return _assemble(name, instance, entries, typed=False)
    if format == "text":
        return _assemble(name, instance, text_files.parse_bundles(source), typed=True)
    if format not in ALLOCATION_FORMATS:
        raise InputError(f"{name}: a PrefLib file holds rankings, not an allocation.")
    from lexverify.formats.tables import bundles, delimited

    table = delimited.read_table(source, format)
    return _assemble(name, instance, bundles.parse_bundles(table), typed=True)


def write_allocation(allocation: Allocation, path: PathLike, *, format: str | None = None) -> None:
    """Write an allocation as json, text, csv, tsv or xlsx: `format`, or the extension of `path`."""
    if not isinstance(allocation, Allocation):
        raise InputError(
            f"write_allocation takes an Allocation, not {type(allocation).__name__}. "
            "Build one with Allocation.from_bundles(instance, {agent: [good, ...]})."
        )
    format = output_format(path, format, ALLOCATION_FORMATS)
    if format in _WRITERS:
        write_atomically(path, _WRITERS[format](allocation))
        return
    from lexverify.formats.tables import writing

    rows = writing.allocation_rows(allocation)
    if format == "xlsx":
        writing.write_workbook(rows, path, "Allocation")
    else:
        write_atomically(path, writing.delimited_pieces(rows, format))


class _Names:
    """Finds an instance's agent or good. A typed name may differ in case, if only one fits."""

    def __init__(self, index: Mapping[str, int], what: str, typed: bool) -> None:
        self.index = index
        self.what = what
        self.typed = typed

    @cached_property
    def by_spelling(self) -> dict[str, list[int]]:
        by_spelling = defaultdict(list)
        for name, number in self.index.items():
            by_spelling[self._spelling(name)].append(number)
        return by_spelling

    def find(self, name: str) -> int:
        if name not in self.index:
            alike = self.by_spelling.get(self._spelling(name), [])
            if len(alike) == 1:
                return alike[0]
        return find_name(name, self.index, self.what)

    def find_all(self, entry: str) -> list[int]:
        """A typed entry that is no name may say "none", or list several names in one cell."""
        if self.typed and entry not in self.index and folded(entry) not in self.by_spelling:
            if folded(entry) in NO_GOODS:
                return []
            parts = [trimmed(part) for part in re.split("[,;]", entry)]
            if all(folded(part) in self.by_spelling for part in parts):
                return [self.find(part) for part in parts]
        return [self.find(entry)]

    def _spelling(self, name: str) -> str:
        name = composed(name, "A name")
        return folded(name) if self.typed else name


def _decode(data: bytes, name: str, encoding: str | None) -> Source:
    """One --encoding serves two files, and an allocation that lexverify wrote is UTF-8."""
    if encoding is not None and b"\0" not in data:
        is_utf8 = data.decode("utf-8", "ignore").encode() == data
        encoding = None if is_utf8 else encoding
    return decode(data, name, encoding)


def _assemble(
    name: str, instance: Instance, entries: Iterable[tuple[str, str, list[str]]], typed: bool
) -> Allocation:
    """Build from `(place, agent, goods)` entries. An agent may have several."""
    agents = _Names(instance.agent_index, "agent", typed)
    goods = _Names(instance.good_index, "good", typed)
    dealing = Dealing(instance)
    is_empty = typed
    for place, agent_name, bundle in entries:
        is_empty = False
        try:
            agent = agents.find(agent_name)
            for good in chain.from_iterable(map(goods.find_all, bundle)):
                dealing.give(agent, good)
        except InputError as error:
            raise placed(place, error) from None
    if is_empty:
        raise InputError(
            f'{name}: there is no allocation. Write lines such as "North: piano, rug".'
        )
    return Allocation.from_indices(instance, dealing.bundles)
