"""Reading and writing allocations in every format."""

from collections.abc import Iterable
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
from lexverify.formats.finder import NameFinder
from lexverify.formats.source import decode_companion, name_of, placed, read_bytes
from lexverify.model.allocation import Allocation
from lexverify.model.dealing import Dealing
from lexverify.model.instance import Instance, InstanceLike, as_instance

_SHEET = "Allocation"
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

        table = workbook.read_table(data, name, None, usual=_SHEET)
        return _assemble(name, instance, bundles.parse_bundles(table), typed=True)
    source = decode_companion(data, name, encoding)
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
    """Write an allocation as json, text, csv, tsv, xlsx or tex: `format`, or by extension."""
    if not isinstance(allocation, Allocation):
        raise InputError(
            f"write_allocation takes an Allocation, not {type(allocation).__name__}. "
            "Build one with Allocation.from_bundles(instance, {agent: [good, ...]})."
        )
    format = output_format(path, format, ALLOCATION_FORMATS)
    if format == "tex":
        from lexverify.latex.fragments import write_latex

        write_latex(allocation, path)
        return
    if format in _WRITERS:
        write_atomically(path, _WRITERS[format](allocation))
        return
    from lexverify.formats.tables import writing
    from lexverify.formats.tables.allocation_rows import allocation_rows, summary_rows

    rows = allocation_rows(allocation)
    if format == "xlsx":
        summary = {"Summary": summary_rows(allocation)} if allocation.instance.capacity else {}
        writing.write_workbook({_SHEET: rows} | summary, path)
    else:
        write_atomically(path, writing.delimited_pieces(rows, format))


def _assemble(
    name: str, instance: Instance, entries: Iterable[tuple[str, str, list[str]]], typed: bool
) -> Allocation:
    """Build from `(place, agent, goods)` entries. An agent may have several."""
    agents = NameFinder(instance.agent_index, "agent", typed)
    goods = NameFinder(instance.good_index, instance.domain.noun, typed)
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
