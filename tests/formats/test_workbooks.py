import datetime
import re
import sys
import zipfile

import openpyxl
import pytest

from lexverify.errors import InputError, LimitError
from lexverify.formats.instances import read_instance

from support import ROOT

RANKS = [["Timestamp", "Name", "x", 7], [datetime.datetime(2026, 1, 2, 3, 4), "A", 2.0, 1]]


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "b.xlsx")
    return tmp_path / "b.xlsx"


def patch(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


def test_notes_and_wrong_dimensions_do_not_matter(tmp_path):
    path = workbook(tmp_path, Notes=[["Fill in the next sheet."]], Bids=RANKS)
    patch(path, b'ref="A1:D2"', b'ref="A1:C1"')
    assert read_instance(path).preferences() == {"A": ["7", "x"]}


def test_several_tables_need_a_sheet(tmp_path):
    path = workbook(tmp_path, Old=RANKS, New=[["Name", "x"], ["B", 1]])
    with pytest.raises(InputError, match="--sheet"):
        read_instance(path)
    with pytest.raises(InputError, match='Did you mean "New"'):
        read_instance(path, sheet="new")
    assert read_instance(path, sheet="New").agents == ("B",)


def test_a_formula_counts_by_its_stored_result(tmp_path):
    path = workbook(tmp_path, Bids=[["Name", "x", "y"], ["A", 1, 2], ["B", "=1+1", 1]])
    patch(path, b' fullCalcOnLoad="1"', b"")
    with pytest.raises(InputError, match="row 3: a formula has no stored result"):
        read_instance(path)
    patch(path, b"</f><v />", b"</f><v>2</v>")
    assert read_instance(path).preferences()["B"] == ["y", "x"]


def test_placeholder_results_are_refused_only_in_the_sheet_that_is_read(tmp_path):
    path = workbook(tmp_path, Sums=[["Name", "x", "y"], ["A", "=1+2", "=1+1"]], Bids=RANKS)
    patch(path, b"</f><v />", b"</f><v>0</v>")
    with pytest.raises(InputError, match="asks to be recalculated"):
        read_instance(path, sheet="Sums", layout="scores")
    assert read_instance(path, sheet="Bids").agents == ("A",)


def test_only_the_public_interface_of_openpyxl_is_used():
    for path in (ROOT / "lexverify" / "formats" / "tables").glob("*.py"):
        assert not re.search(r"\b(sheet|book|cell|openpyxl)\._[a-z]", path.read_text("utf-8"))


def test_a_zip_bomb_is_not_unpacked(tmp_path):
    path = workbook(tmp_path, Bids=RANKS)
    patch(path, b"<sheetData>", b"<sheetData>" + b" " * 10_000_000)
    with pytest.raises(LimitError, match="unpacks"):
        read_instance(path)


def test_a_missing_extra_names_its_install_command(tmp_path, monkeypatch):
    path = workbook(tmp_path, Bids=RANKS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match=r"pip install .*xlsx"):
        read_instance(path)


def merged(tmp_path, rows, *ranges):
    path = workbook(tmp_path, Bids=rows)
    book = openpyxl.load_workbook(path)
    for cells in ranges:
        book["Bids"].merge_cells(cells)
    book.save(path)
    return read_instance(path)


def test_a_merged_rank_counts_for_all_that_it_covers(tmp_path):
    rows = [["Name", "x", "y", "z"], ["A", 1, None, 2], ["B", 2, 1, 3], ["C", 1, 2]]
    lists = merged(tmp_path, rows, "B2:C2", "D3:D4").preferences()
    assert lists == {"A": [["x", "y"], "z"], "B": ["y", "x", "z"], "C": ["x", "y", "z"]}


def test_merging_that_only_enlarges_cells_changes_nothing(tmp_path):
    rows = [[2026], ["Name", "x", None, "y"], [], ["A", 2, None, 1]]
    instance = merged(tmp_path, rows, "A1:D1", "A2:A3", "B2:C3", "B4:C4", "D4:F9")
    assert (instance.preferences(), instance.notes[:-1]) == ({"A": ["y", "x"]}, ())


def test_hidden_rows_and_columns_are_noted_if_they_hold_something(tmp_path):
    path = workbook(tmp_path, Bids=[["Name", "x", "y"], ["A", 1, 2], ["B", 2, 1]])
    book = openpyxl.load_workbook(path)
    sheet = book["Bids"]
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[7].hidden = True
    sheet.column_dimensions.group("C", "H", hidden=True)
    book.save(path)
    row, column, _ = read_instance(path).notes
    assert "hidden row 3 is read" in row
    assert "hidden column C is read" in column


def test_dates_have_no_time_of_day(tmp_path):
    one, two = datetime.datetime(2024, 3, 1), datetime.datetime(2024, 3, 2)
    for rows in (
        [["Name", one, two], ["A", 1, 2]],
        [["A", one, two], ["B", two, one]],
        [[one, "A", one, two], [one, "B", two, one]],
        [[one, "A", one, two], [one.replace(hour=9), "B", two, one]],
    ):
        lists = read_instance(workbook(tmp_path, Bids=rows)).preferences()
        assert lists["A"] == ["2024-03-01", "2024-03-02"]
