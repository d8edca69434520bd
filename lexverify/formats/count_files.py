"""Reading a table of names and numbers: each good's places, or each agent's cap."""

import json
import re
from collections.abc import Callable, Iterator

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
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.letters import letters_of
from lexverify.formats.tables.table import OPENING_ROWS, Row, Table
from lexverify.formats.terms import Stated, count_of, resolved
from lexverify.formats.text_lines import name_in
from lexverify.model.instance import Instance
from lexverify.wording import counted, listing, quoted

_COUNT_HEADING = (
    r"((number|no\.?|#) of )?(places?|seats?|slots?|spots?|copies)|"
    r"(?!min)(\w+[ _])?(capacity|capacities|cap|quota|limit)|at[ _-]most|max(imum|\.)?([ _]\w+)?"
)
_MOST_FAULTS = 30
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
        return _table_terms(table, kind, names)
    source = decode_companion(data, name, encoding)
    format = format_by_extension(path)
    if format == "json" or re.match(r'\s*\{\s*["}]', source.text):
        return _json_terms(source, kind), list(source.notes)
    if format not in ("csv", "tsv") and _is_typed(source):
        return list(_typed_terms(source, kind)), list(source.notes)
    table = delimited.read_table(source, format or "csv")
    return _table_terms(table, kind, names)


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


def _table_terms(table: Table, kind: str, names: NameFinder) -> tuple[list[Stated], list[str]]:
    """Rows above the first that has a known name or a number are the title and the header."""
    if len(table.rows) == 2 and _runs_across(table.rows[0], table.rows[1], names):
        table = table.transposed()
    rows = [row for row in table.rows if names.knows(row.cells[0]) or row.cells[0][:1] != "#"]

    def is_data(row: Row) -> bool:
        has_number = row.filled > 1 and any(map(_is_figure, row.cells))
        return has_number or (any(map(names.knows, row.cells)) and not _headed(row))

    start = next((at for at, row in enumerate(rows[:OPENING_ROWS]) if is_data(row)), None)
    if start is None:
        return [], []
    above, rows = rows[:start], rows[start:]
    name_at, count_at = _columns(table, rows, above, names)
    _require_each(table, rows, lambda row: _require_name(row.cells[name_at], names))
    _require_each(table, rows, lambda row: count_of(kind, row.cells[name_at], row.cells[count_at]))
    terms = [
        Stated(table.place(row), kind, row.cells[name_at], row.cells[count_at]) for row in rows
    ]
    notes = list(table.notes)
    if len(table.positions) > 2:
        heading = f" ({quoted(above[-1].cells[count_at])})" if above else ""
        notes.append(
            f"{table.name}: read with {names.what}s from column {letters_of(table, [name_at])} "
            f"and their numbers from column {letters_of(table, [count_at])}{heading}."
        )
    return terms, notes


def _require_each(table: Table, rows: list[Row], check: Callable[[Row], object]) -> None:
    """Refuse the first row that fails the check, and name the others that do."""
    faults: list[tuple[Row, InputError]] = []
    for row in rows:
        try:
            check(row)
        except InputError as error:
            faults.append((row, error))
            # Each fault may cost a search for the nearest name.
            if len(faults) == _MOST_FAULTS:
                break
    if faults:
        fault = table.fault(faults[0][0], str(faults[0][1]), (row for row, _ in faults))
        raise type(faults[0][1])(f"{fault}{' There may be more.' * (len(faults) == _MOST_FAULTS)}")


def _require_name(name: str, names: NameFinder) -> None:
    if not name:
        raise InputError(f"The row names no {names.what}. Name one, or remove the row.")
    try:
        names.find(name)
    except InputError as error:
        # A table of choices has only the goods that somebody chose.
        unchosen = " If nobody lists it, remove the row." * (names.what == "good")
        raise InputError(f"{error}{unchosen}") from None


def _is_figure(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[0-9.,]+", cell) is not None


def _runs_across(top: Row, below: Row, names: NameFinder) -> bool:
    """Whether one row has the names, and the next their numbers."""
    known = [cell for cell in top.cells if names.knows(cell) and not _is_figure(cell)]
    return len(known) > 1 and all(_is_figure(cell) for cell in below.cells[1:] if cell)


def _headed(row: Row) -> list[int]:
    """The columns whose cell in this row is a heading of counts."""
    return [
        at
        for at, cell in enumerate(row.cells)
        if re.fullmatch(_COUNT_HEADING, folded(cell)) or means(cell, "places")
    ]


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
    # Under any heading, the only numbers that follow the names are theirs.
    figures = [at for at in used if at not in named and any(_is_figure(r.cells[at]) for r in rows)]
    is_least = any(folded(row.cells[at]).startswith("min") for row in above[-1:] for at in figures)
    if len(named) == len(figures) == 1 and named < figures and not (headed or is_least):
        return named[0], figures[0]
    raise table.fault(
        rows[0],
        f"Cannot tell which column names the {names.what} and which has its number. "
        "Keep just these two, in this order.",
    )
