"""What is written reads back the same, or the writer refuses it."""

import csv
import json
import random

import numpy as np
import openpyxl
import pytest
from preflibtools.instances import OrdinalInstance, sanity

from lexverify.errors import InputError
from lexverify.formats.allocations import read_allocation, write_allocation
from lexverify.formats.instances import read_instance, render_instance, write_instance
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance

from odd_instances import AWKWARD, HOSTILE, random_instance
from support import FROZEN

EXTENSIONS = ["json", "txt", "soc", "soi", "toc", "toi", "cat", "csv", "tsv", "xlsx"]
ALLOCATION_EXTENSIONS = ["json", "txt", "csv", "tsv", "xlsx"]


def fits(instance, extension):
    lists = instance.preferences().values()
    untied = all(isinstance(entry, str) for ranking in lists for entry in ranking)
    return {"soc": instance.is_strict, "soi": untied}.get(extension, True)


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_instances(extension, tmp_path):
    rng, path = random.Random(1), tmp_path / f"i.{extension}"
    for trial in range(60 if extension == "xlsx" else 400):
        instance = random_instance(rng, AWKWARD + HOSTILE if trial % 2 else AWKWARD)
        path.write_text("before")
        try:
            write_instance(instance, path)
        except InputError:
            is_hostile = not set(HOSTILE).isdisjoint(instance.agents + instance.goods)
            assert extension not in ("json", "txt")
            assert is_hostile or not fits(instance, extension)
            assert path.read_text() == "before"
            continue
        again = read_instance(path)
        assert again == instance
        if extension not in ("soc", "toc"):
            assert again.short_lists == instance.short_lists
        assert read_instance(path.rename(tmp_path / "no extension")) == instance


@pytest.mark.parametrize("extension", ALLOCATION_EXTENSIONS)
def test_allocations(extension, tmp_path):
    rng, path = random.Random(2), tmp_path / f"a.{extension}"
    names = AWKWARD + HOSTILE if extension in ("json", "txt") else AWKWARD
    for _ in range(40 if extension == "xlsx" else 400):
        instance = random_instance(rng, names)
        owners = [rng.randrange(-1, instance.n) for _ in instance.goods]
        write_allocation(Allocation(instance, owners), path)
        assert list(read_allocation(path, instance).owners) == owners
        assert list(read_allocation(path.rename(tmp_path / "plain"), instance).owners) == owners


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_decomposed_names_are_refused(extension, tmp_path):
    with pytest.raises(InputError, match="composed accents"):
        write_instance({"A": ["e\u0301"]}, tmp_path / f"i.{extension}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("stem", ["g", "a rather long é name ", "x" * 70])
def test_long_rankings(stem, tmp_path):
    rng = np.random.default_rng(3)
    goods = [f"{stem}{number}" for number in range(1500)]
    orders = [rng.permutation(1500) for _ in range(4)]
    instance = Instance.from_orders(orders, goods=goods, row_of=[0, 1, 2, 1, 3])
    for extension in "json", "txt", "soc", "csv":
        write_instance(instance, tmp_path / f"i.{extension}")
        assert read_instance(tmp_path / f"i.{extension}") == instance
    lists = instance.preferences()
    lists["a3"] = [*lists["a3"][:-1], "new"]
    lists["a5"] = [*lists["a5"][:-2], lists["a5"][-2:]]
    for style in {"indent": 2}, {"separators": (",", ":")}, {"ensure_ascii": False}:
        (tmp_path / "i.json").write_text(json.dumps({"preferences": lists}, **style))
        assert read_instance(tmp_path / "i.json") == Instance.from_preferences(lists)


def test_long_rankings_with_ties_and_numbers(tmp_path):
    rng = random.Random(4)
    orders = [rng.sample(range(1500), 1500) for _ in range(3)]
    lists = [orders[0], *([o[:2], *o[2:700], o[700:1200], o[1200]] for o in orders), orders[2]]
    instance = Instance.from_preferences(lists)
    (tmp_path / "i.json").write_text(json.dumps(lists))
    write_instance(instance, tmp_path / "i.toi")
    assert read_instance(tmp_path / "i.json") == read_instance(tmp_path / "i.toi") == instance


def test_faults_in_long_rankings_are_found(tmp_path):
    instance = Instance.from_orders([range(1500), range(1499, -1, -1)])
    for format, good, faults in [
        ("json", '"g9", "g8"', ['"g9"  "g8"', '"g9",,"g8"', '"g9", "g9"', '"g9", 1.5, "g8"']),
        ("soc", ",9,8,", [",9,,8,", ",9,9,", ",9,0,", ",9,8.0,", f",9,{2**64 + 8},", ",9,-8,"]),
    ]:
        for fault in faults:
            (tmp_path / "i").write_text(render_instance(instance, format).replace(good, fault))
            with pytest.raises(InputError, match="line"):
                read_instance(tmp_path / "i")


@pytest.mark.parametrize("kind", ["soc", "soi", "toc", "toi"])
def test_preflibtools_reads_named_agents_with_scattered_rankings(kind, tmp_path):
    second = {"soc": ["y", "z", "x"], "soi": ["y"], "toc": ["y", ["x", "z"]], "toi": [["x", "z"]]}
    first = ["x", "y", "z"]
    path = tmp_path / f"i.{kind}"
    write_instance({"A": first, "B": second[kind], "C": first}, path)
    theirs = OrdinalInstance(str(path))
    assert theirs.multiplicity[(1,), (2,), (3,)] == 2
    assert len(theirs.full_profile()) == theirs.num_voters == 3
    assert theirs.alternatives_name == {1: "x", 2: "y", 3: "z"}
    assert not sanity.orders(theirs)
    assert read_instance(path).agents == ("A", "B", "C")


def test_formulas_stay_text(tmp_path):
    instance = Instance.from_preferences({"=A1": ["=SUM(A1)"], "@B": []}, ["=SUM(A1)", "-x"])
    allocation = Allocation(instance, [0, 0])
    write_allocation(allocation, tmp_path / "a.csv")
    assert list(csv.reader((tmp_path / "a.csv").read_text().splitlines())) == [
        ["agent", "good", "rank"],
        ["'=A1", "'=SUM(A1)", "1"],
        ["'=A1", "'-x", "unranked"],
        ["'@B", "", ""],
    ]
    write_allocation(allocation, tmp_path / "a.xlsx")
    write_instance(instance, tmp_path / "i.xlsx")
    for name in "a.xlsx", "i.xlsx":
        cells = [cell for row in openpyxl.load_workbook(tmp_path / name).active for cell in row]
        assert {cell.data_type for cell in cells if cell.value in ("=A1", "=SUM(A1)")} == {"s"}


def test_frozen_files_still_open():
    lists = {"Zoë": ["=rug", ["a, b", "bed"]], "Ann": ["bed"], "Cy": ["=rug", ["a, b", "bed"]]}
    instance = Instance.from_preferences(lists, ["=rug", "a, b", "bed", "spare"])
    for extension in "json", "txt", "toi", "csv", "tsv", "xlsx":
        assert read_instance(FROZEN / "formats-1" / f"instance.{extension}") == instance
    for extension in ALLOCATION_EXTENSIONS:
        allocation = read_allocation(FROZEN / "formats-1" / f"allocation.{extension}", instance)
        assert allocation == {"Zoë": ["=rug", "a, b"], "Ann": ["bed", "spare"], "Cy": []}


@pytest.mark.parametrize("extension", ["json", "txt", "soc", "csv"])
def test_a_file_too_large_to_read_is_not_written(extension, tmp_path, monkeypatch):
    monkeypatch.setattr("lexverify.formats.instances.MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="could not be read back"):
        write_instance([range(50)], tmp_path / f"large.{extension}")
    assert not list(tmp_path.iterdir())
