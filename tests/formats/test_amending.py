"""The reading options for chores, places and caps, and values held in Python."""

import random
import re
from decimal import Decimal
from fractions import Fraction
from itertools import product

import numpy as np
import openpyxl
import pytest

from lexverify import InputError, Instance, read_instance, write_instance
from lexverify.model.instance import as_instance
from lexverify.model.valuation import Valuation

from odd_instances import random_instance


@pytest.fixture
def bids(tmp_path):
    path = tmp_path / "bids.txt"
    path.write_text("s1: Compiler > Robot arm\ns2: Robot arm > 7\n")
    return path


@pytest.mark.parametrize("extension", ["json", "txt", "toi", "csv"])
def test_chores_run_the_way_that_is_given(extension, tmp_path):
    rng, path = random.Random(4), tmp_path / f"i.{extension}"
    for _ in range(25):
        write_instance(random_instance(rng, list("pqrst")), path)
        lists = read_instance(path)
        best, worst = (
            Valuation(read_instance(path, chores=order)) for order in ("best-first", "worst-first")
        )
        for agent, x, y in product(range(lists.n), range(lists.m), range(lists.m)):
            earlier = lists.rank_of(agent)[x] < lists.rank_of(agent)[y]
            assert earlier == (best.value(agent, 1 << x) > best.value(agent, 1 << y))
            assert earlier == (worst.value(agent, 1 << x) < worst.value(agent, 1 << y))
            assert max(best.value(agent, 1 << x), worst.value(agent, 1 << x)) < 0


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.csv", "Compiler,3\nRobot arm,0\n"),
        ("p.csv", "Places in 2025\n\nProject;Seats\ncompiler;3,0\n ROBOT  arm;0\n"),
        ("p.csv", "3,Compiler\n0,Robot arm\n"),
        ("p.csv", ",project,room,capacity\n0,Compiler,12,3.0\n1,Robot arm,14,0\n"),
        ("p.csv", "places,project\n3,Compiler\n0,Robot arm\n1,7\n"),
        ("p.csv", "Kurssi;Opettaja;Paikat\nCompiler;Aho;3\nRobot arm;Salo;0\n"),
        ("p.csv", "Kurs;Raum;Plätze\nCompiler;12;3\nRobot arm;14;0\n"),
        ("p.csv", "project,min capacity,max capacity\nCompiler,1,3\nRobot arm,0,0\n"),
        ("p.csv", "Compiler,Robot arm\n3,0\n"),
        ("p.csv", "project,Compiler,Robot arm\nplaces,3,0\n"),
        ("p.txt", "what\thow many\nCompiler\t3\nRobot arm\t0\n"),
        ("p.txt", "Compiler, 3\nRobot arm, 0\n"),
        ("p.txt", '# seats\nCompiler: 3  # large\n"Robot arm" = 0\n7 1'),
        ("p.json", '{"Compiler": 3, "Robot arm": 0}'),
    ],
)
def test_a_table_of_places(name, text, bids):
    (bids.parent / name).write_text(text)
    assert read_instance(bids, places=bids.parent / name).capacity.places == (3, 0, 1)


def test_a_workbook_of_caps(bids):
    book = openpyxl.Workbook()
    for row in ("Student", "Max"), ("s2", 2):
        book.active.append(row)
    book.save(bids.parent / "caps.xlsx")
    instance = read_instance(bids, at_most=bids.parent / "caps.xlsx")
    assert instance.capacity.at_most == (None, 2)
    assert instance.notes[-1].endswith('leaves 1 agent with no cap: "s1".')


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("p.csv", "good,places\nCompiler,3\nRobot,2", 'row 3: The instance has no good "Robot"'),
        ("p.csv", "Compilr,3\nRobot arm,2", 'row 1: The instance has no good "Compilr". Did you'),
        ("p.csv", "Compiler,3\n\nRobot arm,-2", 'row 3: The number of places of "Robot arm" must'),
        ("p.csv", "Compiler,2.5", "row 1: The number of places"),
        ("p.csv", "Compiler,three\nRobot arm,2", 'row 1: The number of places of "Compiler" must'),
        ("p.csv", "Compiler,\nRobot arm,2", "row 1: The number of places"),
        ("p.csv", "Compiler;1.000\nRobot arm;2", 'row 1: The number of places of "Compiler" must'),
        ("p.csv", "Compiler,1\n,2", "row 2: The row names no good"),
        (
            "p.csv",
            "Compiler,1\ncompiler,2",
            'row 2: The number of places of "Compiler" is given twice',
        ),
        ("p.csv", "9,7\n", 'row 1: The instance has no good "9"'),
        ("p.csv", "Compiler,1,2", "row 1: Cannot tell which column"),
        ("p.csv", "p,min capacity,by\nCompiler,1,Aho", "row 2: Cannot tell which column"),
        ("p.csv", "n,p,by\n1,Compiler,Aho", "row 2: Cannot tell which column"),
        ("p.csv", "good,places", "no row has a name and a number"),
        ("p.txt", "Compiler: 3\nRobot arm: two", "line 2: The number of places"),
        ("p.json", '{"Compiler": 3,\n"Robot": 1}', 'line 2: The instance has no good "Robot"'),
    ],
)
def test_a_bad_row_is_refused(name, text, message, bids):
    (bids.parent / name).write_text(text)
    with pytest.raises(InputError, match=re.escape(name) + "[,:] " + re.escape(message)):
        read_instance(bids, places=bids.parent / name)


@pytest.mark.parametrize("rows", ["Art,1/7,2/Gym,3/Law,1", "Compiler,-1/7,2/Robot arm,x/7,0.5"])
def test_all_bad_rows_are_named_at_once(rows, bids):
    (bids.parent / "p.csv").write_text(rows.replace("/", "\n"))
    with pytest.raises(InputError, match=r"row 1: .* Likewise in rows 3 and 4\.$"):
        read_instance(bids, places=bids.parent / "p.csv")


def test_a_wide_table_of_places_says_how_it_was_read(bids):
    (bids.parent / "p.csv").write_text("p,by,Paikat\nCompiler,Aho,3")
    notes = " ".join(read_instance(bids, places=bids.parent / "p.csv").notes)
    assert 'goods from column A and their numbers from column C ("Paikat")' in notes


def test_options_refine_the_file(bids):
    bids.write_text("#! places: 2\n#! listed only\n" + bids.read_text())
    assert read_instance(bids, places={"7": 5}, at_most=1).capacity == ((2, 2, 5), (1, 1), True)
    assert read_instance(bids, places=3).capacity.places == (3, 3, 3)


def test_the_command_line(bids, cli):
    stated = cli("convert", bids, "--places", 2, "--at-most", 1, "--listed-only").json
    assert [stated[key] for key in ("format", "places", "at_most", "listed_only")] == [
        2,
        2,
        1,
        True,
    ]
    run = cli("convert", bids, "--chores", "best-first")
    assert run.json["preferences"]["s1"] == ["7", "Robot arm", "Compiler"] and "worst" in run.err
    for options, message in [
        (["--places", "-1"], "--places must be a whole number"),
        (["--at-most", "1.5"], "--at-most must be a whole number"),
        (["--places", "two"], "two: cannot read it"),
        (["--chores", "yes"], "worst-first"),
        (["--chores", "best-first", "--places", 2], "goods only"),
    ]:
        run = cli("convert", bids, *options)
        assert run.code == 2 and message in run.err


@pytest.mark.parametrize("order", ["best-first", "worst-first"])
@pytest.mark.parametrize(
    "text", ["#! chores: x\nA: x", "#! values\nA: x = 1", "#! places: 2\nA: x"]
)
def test_chores_do_not_override_what_a_file_says(text, order, bids):
    bids.write_text(text)
    with pytest.raises(InputError, match=r"bids\.txt: .*chore"):
        read_instance(bids, chores=order)


def test_values_in_python():
    expected = ((Fraction(1, 10), 2), (-3, 0))
    rows = [[0.1, 2], [-3, 0]]
    for source in (
        {"a1": {"g1": Decimal("0.1"), "g2": "2"}, "a2": {"g1": Fraction(-3)}},
        np.array(rows),
        np.array(rows, np.float32),
    ):
        assert as_instance(source).values == expected
    assert Instance.from_values(rows).values == expected
    with pytest.raises(InputError, match="from_values"):
        as_instance(np.array([[1, 2]]))
    with pytest.raises(InputError, match="from_json"):
        as_instance(Instance.from_values(rows).to_json())


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_rows_of_values_are_read_by_from_values_and_pointed_to_it():
    pandas, rows = pytest.importorskip("pandas"), [[0.1, 2], [-3, 0]]
    labelled = [pandas.Series(row, ["g1", "g2"], "float32") for row in rows]
    exactly = [[Fraction(1, 10), 2], [Decimal(-3), 0]]
    for source in rows, exactly, labelled, [dict(row) for row in labelled]:
        for shape in source, dict(zip(("a1", "a2"), source, strict=True)):
            assert Instance.from_values(shape) == Instance.from_values(rows)
        with pytest.raises(InputError, match="from_values"):
            as_instance(source)
    assert as_instance(np.matrix(rows)) == Instance.from_values(rows)


@pytest.mark.parametrize("kind", ["float64", "float32", "Float64", "object"])
def test_a_data_frame(kind):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"x": [0.1, -3], "y": [2, 0]}, ["A", "B"]).astype({"x": kind})
    assert as_instance(frame) == Instance.from_values({"A": {"x": "0.1", "y": 2}, "B": {"x": -3}})
    frame.loc["B", "x"] = None
    with pytest.raises(InputError, match='"x" to "B" must be a finite number'):
        as_instance(frame)
