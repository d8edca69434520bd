"""Reading and writing instances in every format. Each format's code loads when it is needed."""

from collections.abc import Callable, Iterator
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
from lexverify.formats.options import Counts, ReadingOptions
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
) -> Instance:
    """Read an instance from a file, or from standard input for "-".

    `format` (json, text, soc, soi, toc, toi, cat, csv, tsv or xlsx) and `encoding` override
    detection, as does a table's `layout` (choices, ranks or scores); `sheet` names a workbook's
    sheet. An ambiguous file raises InputError. What the user should know about the reading is in
    `Instance.notes`.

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
        ),
    )


def read_with(path: PathLike, options: ReadingOptions) -> Instance:
    """`read_instance`, with its keywords in one object."""
    return amended(_as_stated(path, options), name_of(path), options)


def _as_stated(path: PathLike, options: ReadingOptions) -> Instance:
    format, layout, sheet = options.format, options.layout, options.sheet
    name, data = name_of(path), read_bytes(path)
    if format == "xlsx" or (format is None and is_workbook(data)):
        from lexverify.formats.tables import layouts, workbook

        return layouts.parse_instance(workbook.read_table(data, name, sheet), layout)
    if sheet is not None:
        raise InputError(f"{name}: --sheet is for workbooks, and this is not one.")
    source = decode(data, name, options.encoding)
    del data
    format = format or input_format(path, source)
    if format not in _PARSERS:
        from lexverify.formats.tables import delimited, layouts

        return layouts.parse_instance(delimited.read_table(source, format), layout)
    if layout is not None:
        raise InputError(
            f"{name}: --layout is for tables, and this is not read as one. "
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

        rows = writing.instance_rows(_only_rankings(as_instance(instance), format))
        writing.write_workbook({"Rankings": rows}, path)
    else:
        pieces = instance_pieces(as_instance(instance), format, PurePath(path).name)
        write_atomically(path, _within_file_limit(pieces, path))


def _only_rankings(instance: Instance, format: str) -> Instance:
    try:
        instance.require_ranked_goods(f"The format {format}")
    except InputError as error:
        raise InputError(f"{error} Write .json or .txt, which hold any instance.") from None
    return instance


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
    _only_rankings(instance, format)
    if format in preflib.KINDS:
        from lexverify.formats import preflib_writer

        return preflib_writer.instance_pieces(instance, format, file_name)
    from lexverify.formats.tables import writing

    return writing.delimited_pieces(writing.instance_rows(instance), format)
