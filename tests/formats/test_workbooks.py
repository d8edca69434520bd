import datetime
import sys
import zipfile

import openpyxl
import pytest

from lexverify.errors import InputError, LimitError
from lexverify.formats.instances import read_instance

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
    with pytest.raises(InputError, match="row 3: a formula has no stored result"):
        read_instance(path)
    patch(path, b"</f><v />", b"</f><v>2</v>")
    assert read_instance(path).preferences()["B"] == ["y", "x"]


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
