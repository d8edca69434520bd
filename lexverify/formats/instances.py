"""Reading and writing instances in every format. Each format's code loads when it is needed."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import PurePath

from lexverify.errors import InputError, LimitError
from lexverify.formats import json_files, preflib, text_files
from lexverify.formats.amending import amended
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.formats.detection import (
    WRITTEN_FORMATS,
    input_format,
    is_workbook,
    known_format,
    output_format,
)
from lexverify.formats.options import TABLE_FIELDS, Counts, ReadingOptions, flag
from lexverify.formats.source import Source, decode, name_of, read_bytes
from lexverify.limits import MAX_FILE_BYTES
from lexverify.model.instance import Instance, InstanceLike, as_instance

_PARSERS: dict[str, Callable[[Source], Instance]] = {
    "json": json_files.parse_instance,
    "text": text_files.parse_instance,
    **{kind: partial(preflib.parse_instance, kind=kind) for kind in preflib.KINDS},
}
_WRITERS = {"json": json_files.instance_pieces, "text": text_files.instance_pieces}


def read_instance(
    path: PathLike,
    *,
    layout: str | None = None,
    encoding: str | None = None,
    format: str | None = None,
    sheet: str | None = None,
    chores: str | None = None,
    places: Counts | None = None,
    at_most: Counts | None = None,
    listed_only: bool = False,
    columns: str | None = None,
    agent_columns: str | None = None,
    good_column: str | None = None,
    header_row: int | None = None,
    levels: Sequence[str] | None = None,
    blanks: Sequence[str] | None = None,
    keep: str | None = None,
    transpose: bool = False,
) -> Instance:
    """Read an instance from a file, or from standard input for "-".

    `format` (json, text, soc, soi, toc, toi, cat, csv, tsv or xlsx) and `encoding` override
    detection, as does a table's `layout` (choices, ranks, scores or values); `sheet` names a
    workbook's sheet. An ambiguous file raises InputError. What the user should know about the
    reading is in `Instance.notes`, which for a table says how each column was taken.

    In a table, `columns` are the preferences and `agent_columns` the names, as letters such as
    "B:E,G". With `good_column`, each row is one bid. `header_row` is a row's number, or 0 for no
    header. `levels` are the words that grade goods, best first, and `blanks` those for no answer.
    `keep` ("first" or "last") is the row that counts where an agent has several. `transpose`
    swaps rows and columns before all this, for a table with one agent a column.

    With `chores` ("worst-first" or "best-first") every item is a chore, and the lists run that
    way. `places` and `at_most` are one number, `{name: number}` or the path of such a table.
    With `listed_only`, an agent may hold only the goods that it lists.
    """
    return read_with(
        path,
        ReadingOptions(
            layout=layout,
            encoding=encoding,
            format=format,
            sheet=sheet,
            chores=chores,
            places=places,
            at_most=at_most,
            listed_only=listed_only,
            columns=columns,
            agent_columns=agent_columns,
            good_column=good_column,
            header_row=header_row,
            levels=levels,
            blanks=blanks,
            keep=keep,
            transpose=transpose,
        ),
    )


def read_with(path: PathLike, options: ReadingOptions) -> Instance:
    """`read_instance`, with its keywords in one object."""
    return amended(_as_stated(path, options), name_of(path), options)


def _as_stated(path: PathLike, options: ReadingOptions) -> Instance:
    format, sheet = options.format, options.sheet
    name, data = name_of(path), read_bytes(path)
    if format == "xlsx" or (format is None and is_workbook(data)):
        from lexverify.formats.tables import layouts, workbook

        return layouts.parse_instance(workbook.read_table(data, name, sheet), options)
    if sheet is not None:
        raise InputError(f"{name}: --sheet is for workbooks, and this is not one.")
    source = decode(data, name, options.encoding)
    del data
    format = format or input_format(path, source)
    if format not in _PARSERS:
        from lexverify.formats.tables import delimited, layouts

        return layouts.parse_instance(delimited.read_table(source, format), options)
    if given := list(filter(options.gives, TABLE_FIELDS)):
        raise InputError(
            f"{name}: {flag(given[0])} is for tables, and this is not read as one. "
            "If it is one, add --from csv."
        )
    return _PARSERS[format](source)


def write_instance(instance: InstanceLike, path: PathLike, *, format: str | None = None) -> None:
    """Write an instance in `format`, or by the extension of `path`.

    Any file but .tex reads back as an equal instance. If the format cannot hold the instance,
    InputError is raised and the file is left as it was.
    """
    format = output_format(path, format, WRITTEN_FORMATS)
    if format == "xlsx":
        from lexverify.formats.tables import writing

        instance = as_instance(instance)
        _require_room(instance, format)
        title = "Values" if instance.domain.additive else "Rankings"
        writing.write_workbook({title: writing.instance_rows(instance)}, path)
    else:
        pieces = instance_pieces(as_instance(instance), format, PurePath(path).name)
        write_atomically(path, _within_file_limit(pieces, path))


def _require_room(instance: Instance, format: str) -> None:
    """Refuse what the format would lose. A table holds values, which have their own signs."""
    domain = instance.domain
    lost = ["places or caps"] * domain.capped
    if domain.additive:
        lost += ["values"] * (format in preflib.KINDS)
    elif domain.items != "goods":
        lost.append("rankings of chores")
    if lost:
        raise InputError(
            f"The format {format} cannot hold this instance's {' and '.join(lost)}, "
            "so write .json or .txt."
        )


def _within_file_limit(pieces: Iterator[str], path: PathLike) -> Iterator[str]:
    size = 0
    for piece in pieces:
        size += len(piece) if piece.isascii() else len(piece.encode())
        if size > MAX_FILE_BYTES:
            raise LimitError(
                f"{path}: it would pass the limit of {MAX_FILE_BYTES:,} bytes, and could not be "
                "read back. The PrefLib formats are the smallest."
            )
        yield piece


def render_instance(instance: InstanceLike, format: str) -> str:
    """Return the text of an instance file in any format but xlsx."""
    return "".join(instance_pieces(as_instance(instance), format))


def instance_pieces(instance: Instance, format: str, file_name: str = "") -> Iterator[str]:
    """Yield the text of an instance file in pieces. Any refusal comes before the first."""
    format = known_format(format, WRITTEN_FORMATS)
    if format == "tex":
        from lexverify.latex.fragments import render_latex

        return iter([render_latex(instance)])
    if format == "xlsx":
        raise InputError("A workbook is not text. Write it to a file, with -o FILE.xlsx.")
    if format in _WRITERS:
        return _WRITERS[format](instance)
    _require_room(instance, format)
    if format in preflib.KINDS:
        from lexverify.formats import preflib_writer

        return preflib_writer.instance_pieces(instance, format, file_name)
    from lexverify.formats.tables import writing

    return writing.delimited_pieces(writing.instance_rows(instance), format)
