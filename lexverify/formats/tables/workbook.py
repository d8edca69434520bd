"""Reading xlsx workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime, time
from types import ModuleType
from typing import Any

from lexverify.errors import InputError, LexverifyError, LimitError, did_you_mean, missing_extra
from lexverify.formats.source import composed
from lexverify.formats.tables.sheet_view import read_view
from lexverify.formats.tables.table import MAX_CELLS, Table, tidy_rows
from lexverify.wording import listing, printable, quoted

MAX_UNPACKED_BYTES = 1 << 29
# Sheets pack about tenfold. Parts that stay small may pack as well as they like.
MAX_EXPANSION = 200
MAX_SHEET_ROWS = 1_048_576
MAX_SHEET_COLUMNS = 16_384

_SMALL_BYTES = 1 << 23


def load_openpyxl() -> ModuleType:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("An xlsx workbook", "openpyxl", "xlsx") from None
    module: ModuleType = openpyxl
    return module


def read_table(data: bytes, name: str, sheet: str | None, usual: str = "") -> Table:
    """Read the sheet that is named, or the `usual` one, or the only visible one with a table."""
    try:
        _require_workbook(data, name)
        # openpyxl warns of styles and extensions that it drops, none of which is content.
        with warnings.catch_warnings(action="ignore"), closing(_open(data, False)) as book:
            chosen = _choose_sheet(book, name, sheet, usual)
            name = name if sheet is None else f"{name}, sheet {quoted(chosen.title)}"
            shown, notes = _as_shown(data, chosen, name)
            rows, positions = tidy_rows(name, shown, guarded=False)
    except (LexverifyError, MemoryError):
        raise
    except Exception as error:
        # A damaged file fails anywhere in zipfile, the XML parser or openpyxl.
        cause = printable(str(error))[:100].rstrip(".") or type(error).__name__
        raise InputError(f"{name}: not an xlsx workbook, or a damaged one: {cause}.") from None
    return Table(name, rows, positions, notes, has_decimal_points=True)


def _require_workbook(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a part declares.
        size = sum(part.file_size for part in archive.infolist())
        if size > min(MAX_UNPACKED_BYTES, max(_SMALL_BYTES, MAX_EXPANSION * len(data))):
            raise LimitError(
                f"{name}: it unpacks to {size:,} bytes, past the limit of {MAX_UNPACKED_BYTES:,} "
                f"bytes or {MAX_EXPANSION} times its size. Save the sheet as CSV."
            )
        if not any(part.startswith("xl/") for part in archive.namelist()):
            raise InputError(f"{name}: a zip archive, but no workbook. Save it as .xlsx or .csv.")


def _open(data: bytes, results: bool) -> Any:
    """Open the workbook to read its formulas, or the results that were stored for them."""
    return load_openpyxl().load_workbook(
        io.BytesIO(data), read_only=True, data_only=results, keep_links=False
    )


def _cell_rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Programs store wrong dimensions, which would cut the table short.
    sheet.reset_dimensions()
    cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells += len(row)
        if number > MAX_SHEET_ROWS or cells > MAX_CELLS:
            raise ValueError(f"a sheet is past {MAX_SHEET_ROWS:,} rows or {MAX_CELLS:,} cells")
        yield row


def _choose_sheet(book: Any, name: str, wanted: str | None, usual: str) -> Any:
    sheets = {composed(sheet.title, name): sheet for sheet in book.worksheets}
    if wanted is not None:
        if composed(wanted, name) not in sheets:
            raise InputError(
                f"{name}: there is no sheet {quoted(wanted)}, only "
                f"{listing(map(quoted, sheets))}.{did_you_mean(wanted, sheets)}"
            )
        return sheets[composed(wanted, name)]
    tables = [title for title, sheet in sheets.items() if _could_be_table(sheet)]
    if not tables:
        raise InputError(f"{name}: no visible sheet has a row of two or more cells.")
    if usual in tables:
        return sheets[usual]
    if len(tables) > 1:
        raise InputError(
            f"{name}: the sheets {listing(map(quoted, tables))} each hold a table. "
            "Name the instance's sheet with --sheet, or save one sheet alone."
        )
    return sheets[tables[0]]


def _could_be_table(sheet: Any) -> bool:
    """A sheet of notes has one cell a row."""
    filled = (sum(cell.value is not None for cell in row) for row in _cell_rows(sheet))
    return sheet.sheet_state == "visible" and any(count > 1 for count in filled)


def _as_shown(data: bytes, sheet: Any, name: str) -> tuple[Iterable[list[str]], tuple[str, ...]]:
    """The sheet's rows with merged cells filled in, and notes on what is hidden."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        view = read_view(archive, sheet.title)
    if view.has_stale_formulas:
        raise InputError(
            f"{name}: the workbook asks to be recalculated, so the results stored for its formulas "
            "may be placeholders. Recalculate it in a spreadsheet program, and save it."
        )
    if view.is_plain:
        return _text_rows(data, sheet, name), ()
    rows = list(_text_rows(data, sheet, name))
    view.fill_merged(rows)
    return rows, view.hidden_notes(rows, name)


def _text_rows(data: bytes, sheet: Any, name: str) -> Iterator[list[str]]:
    """Yield the sheet's rows. It is opened a second time only if it has formulas."""
    results: Iterator[tuple[int, tuple[Any, ...]]] | None = None
    for number, row in enumerate(_cell_rows(sheet), 1):
        formulas = [column for column, cell in enumerate(row) if cell.data_type == "f"]
        if formulas:
            results = results or enumerate(_cell_rows(_open(data, True)[sheet.title]), 1)
            row = next(cells for at, cells in results if at == number)
            # An empty result of type "n" was never computed; one of another type is "".
            if any(row[c].value is None and row[c].data_type == "n" for c in formulas):
                raise InputError(
                    f"{name}, row {number}: a formula has no stored result. "
                    "Recalculate the workbook in a spreadsheet program, and save it."
                )
        yield [_text(cell.value, name) for cell in row]


def _text(value: object, name: str) -> str:
    if isinstance(value, float):
        # Spreadsheets keep 15 digits, so 0.1 + 0.2 ties with 0.3 as it does on the screen.
        return f"{value:.15g}"
    if isinstance(value, datetime) and value.time() == time.min:
        # A date is stored as its midnight.
        return value.date().isoformat()
    return "" if value is None else composed(str(value), name)
