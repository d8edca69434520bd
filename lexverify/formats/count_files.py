"""Reading a table of names and numbers: each good's places, or each agent's cap."""

import json
import re
from collections.abc import Iterator

from lexverify.errors import InputError
from lexverify.formats import text_terms
from lexverify.formats.atomic import PathLike
from lexverify.formats.detection import format_by_extension, is_workbook
from lexverify.formats.finder import NameFinder
from lexverify.formats.json_cursor import Cursor
from lexverify.formats.json_keys import entry_terms
from lexverify.formats.names import folded, trimmed
from lexverify.formats.source import Source, decode_companion, name_of, placed, read_bytes
from lexverify.formats.tables import delimited
from lexverify.formats.tables.table import OPENING_ROWS, Row, Table
from lexverify.formats.terms import Stated, resolved
from lexverify.formats.text_lines import name_in
from lexverify.model.instance import Instance
from lexverify.wording import counted, listing, quoted

_COUNT_HEADING = (
    r"((number|no\.?|#) of )?(places?|seats?|slots?|spots?|copies)|"
    r"(\w+[ _])?(capacity|capacities|cap|quota|limit)|at[ _-]most|max(imum|\.)?([ _]\w+)?"
)
# A name and a number, with nothing that a table would need between them.
_TYPED_LINE = r"(.*?\S)(\s*[:=]\s*| +)([-+]?[0-9][0-9.,]*)(\s+#.*)?"


def read_counts(
    path: PathLike, instance: Instance, kind: str, encoding: str | None
) -> tuple[dict[str, int], list[str]]:
    """Return the "places" or "at_most" of each name in the file, and what to note about it."""
    noun, index = (
        ("good", instance.good_index) if kind == "places" else ("agent", instance.agent_index)
    )
    terms, notes = _read_terms(path, kind, NameFinder(index, noun, typed=True), encoding)
    if not terms:
        raise InputError(f"{name_of(path)}: no row has a name and a number, as in Compiler,3.")
    counts = {str(name): n for name, n in resolved(instance, terms, typed=True)[kind].items()}
    if missing := [quoted(name) for name in index if name not in counts]:
        usual = "one place each" if kind == "places" else "no cap"
        kept = usual if instance.capacity is None else "what the instance says"
        notes.append(
            f"{name_of(path)} leaves {counted(len(missing), noun)} with {kept}: {listing(missing)}."
        )
    return counts, notes


def _read_terms(
    path: PathLike, kind: str, names: NameFinder, encoding: str | None
) -> tuple[list[Stated], list[str]]:
    name, data = name_of(path), read_bytes(path)
    if is_workbook(data):
        from lexverify.formats.tables import workbook

        table = workbook.read_table(data, name, None)
        return list(_table_terms(table, kind, names)), list(table.notes)
    source = decode_companion(data, name, encoding)
    format = format_by_extension(path)
    if format == "json" or re.match(r'\s*\{\s*["}]', source.text):
        return _json_terms(source, kind), list(source.notes)
    if format not in ("csv", "tsv") and _is_typed(source):
        return list(_typed_terms(source, kind)), list(source.notes)
    table = delimited.read_table(source, format or "csv")
    return list(_table_terms(table, kind, names)), list(table.notes)


def _json_terms(source: Source, kind: str) -> list[Stated]:
    cursor = Cursor(source)
    try:
        if cursor.peek() != "{":
            raise InputError('Expected names and numbers, as in {"Compiler": 3}.')
        terms = list(entry_terms(cursor, kind))
        cursor.take("")
    except (InputError, json.JSONDecodeError) as error:
        raise cursor.explain(error) from None
    return terms


def _typed_lines(source: Source) -> Iterator[tuple[int, str]]:
    lines = ((number, trimmed(line)) for number, line in source.lines())
    return ((number, line) for number, line in lines if line and not line.startswith("#"))


def _is_typed(source: Source) -> bool:
    """Whether most lines end in a number that no delimiter comes before."""
    lines = [line for _, line in _typed_lines(source)]
    rows = sum(bool(re.search(r'\t|[,;|]\s*"?[-+]?[0-9.]+"?[,;|]*$', line)) for line in lines)
    return sum(bool(re.fullmatch(_TYPED_LINE, line[:1000])) for line in lines) > 2 * rows


def _typed_terms(source: Source, kind: str) -> Iterator[Stated]:
    for number, line in _typed_lines(source):
        place = f"{source.name}, line {number}"
        try:
            match = re.fullmatch(_TYPED_LINE, line) if len(line) < 1000 else None
            pairs = [(name_in(match[1]), match[3])] if match else text_terms.pairs_in(line)
        except InputError as error:
            raise placed(place, error) from None
        yield from (Stated(place, kind, name, count) for name, count in pairs)


def _table_terms(table: Table, kind: str, names: NameFinder) -> Iterator[Stated]:
    """Rows above the first that has a known name or a number are the title and the header."""
    rows = [row for row in table.rows if names.knows(row.cells[0]) or row.cells[0][:1] != "#"]

    def is_data(row: Row) -> bool:
        has_number = row.filled > 1 and any(re.fullmatch(r"[-+]?[0-9.,]+", c) for c in row.cells)
        return has_number or (any(map(names.knows, row.cells)) and not _headed(row))

    start = next((at for at, row in enumerate(rows[:OPENING_ROWS]) if is_data(row)), None)
    if start is None:
        return
    name_column, count_column = _columns(table, rows[start:], rows[:start], names)
    for row in rows[start:]:
        name, count = row.cells[name_column], row.cells[count_column]
        if not name:
            raise table.fault(row, f"The row names no {names.what}. Name one, or remove the row.")
        yield Stated(table.place(row), kind, name, count)


def _headed(row: Row) -> list[int]:
    """The columns whose cell in this row is a heading of counts."""
    return [at for at, cell in enumerate(row.cells) if re.fullmatch(_COUNT_HEADING, folded(cell))]


def _columns(table: Table, rows: list[Row], above: list[Row], names: NameFinder) -> tuple[int, int]:
    """Return the column of the names and that of the numbers."""
    used = [at for at in range(len(rows[0].cells)) if any(row.cells[at] for row in rows)]
    headed = _headed(above[-1]) if above else []
    others = [at for at in used if at not in headed]
    named = [at for at in others if any(names.knows(row.cells[at]) for row in rows)]
    if len(headed) == 1 and len(named or others) == 1:
        return (named or others)[0], headed[0]
    if len(used) == 2 and not headed:
        # Numbers may be names too, so they come second unless the other column has words.
        first, second = used
        is_turned = named == [second] and not any(row.cells[second].isdigit() for row in rows)
        return (second, first) if is_turned else (first, second)
    raise table.fault(
        rows[0],
        f"Cannot tell which column names the {names.what} and which has its number. "
        "Keep just these two, in this order.",
    )
