"""Additive values in tables are exact, and a writer refuses what its format would lose."""

import random
from fractions import Fraction

import pytest

from lexverify.errors import InputError
from lexverify.formats.instances import read_instance, write_instance
from lexverify.model.instance import Instance
from lexverify.model.values import number_to_text

from support import FROZEN


@pytest.fixture
def read(tmp_path):
    def read(content):
        (tmp_path / "t.csv").write_text(content, encoding="utf-8")
        return read_instance(tmp_path / "t.csv", layout="values")

    return read


@pytest.mark.parametrize(
    ("row", "values"),
    [
        ("A,0.1,1/3,-2e3", ["1/10", "1/3", -2000]),
        (f"A,{10**99},0.{'3' * 40},−1 / 4", [10**99, f"0.{'3' * 40}", "-1/4"]),
        ("A;1.250,5;9.000;", ["1250.5", 9000, 0]),
        ('A,"$1,200",-$5,$0.50', [1200, -5, "1/2"]),
    ],
)
def test_values_are_exact(row, values, read):
    instance = read("Name,x,y,z\n".replace(",", row[1]) + row)
    assert instance.values == (tuple(map(Fraction, values)),)


@pytest.mark.parametrize(
    "cell",
    ["NaN", "inf", "-Infinity", "∞", "1/0", "1e999", "1e99999", "9" * 101, "9" * 5000, "2nd"],
)
@pytest.mark.parametrize("content", ["Name,x,y\nA,{},1\nB,2,3", "Name,x,y\nA,{},1"])
def test_what_is_no_value_is_refused(cell, content, read):
    with pytest.raises(InputError, match=r'row 2: .*under "x"'):
        read(content.format(cell))


def test_what_could_be_two_values_is_refused(read):
    with pytest.raises(InputError, match="thousands separator"):
        read("Name;x;y\nA;1.250;9000")
    with pytest.raises(InputError, match="one unit"):
        read("Name,x,y\nA,$5,€5")


def test_one_value_a_row(read):
    instance = read("agent,item,value\nA,x,0.1\nA,y,-2\nB,x,1/3")
    assert instance == Instance.from_values({"A": {"x": "0.1", "y": -2}, "B": {"x": "1/3"}})


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
def test_written_values_read_back(extension, tmp_path):
    rng, path = random.Random(5), tmp_path / f"v.{extension}"
    numbers = [0, 1, 2, -7, "1.125", "-0.001", "1/3", "-22/7", "0.1", 10**15 + 1, 1 - 10**100]
    numbers += [f"{10**100 - 1}/{10**100 - 3}", "123456789012.345678", "1234.567", "0.00000001"]
    for _ in range(25):
        items = rng.sample(["1", "Total", "Notes", "=x", "a,b", "1st choice"], 3)
        values = {a: {i: rng.choice(numbers) for i in rng.sample(items, 2)} for a in ("A", "-")}
        instance = Instance.from_values(values, items)
        write_instance(instance, path)
        again = read_instance(path)
        assert (again, again.unvalued) == (instance, instance.unvalued)


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx", "soc", "toi", "cat"])
def test_writers_refuse_what_they_would_lose(extension, tmp_path):
    plain, valued = Instance.from_preferences([["x", "y"]]), Instance.from_values([[1, 2]])
    lost = [(plain.with_signs([1, -1]), "chores"), (plain.with_capacity(places=2), "places")]
    lost += [(one.with_capacity(at_most=1), "caps") for one in (plain, valued)]
    lost += [(valued, "values")] * (extension in ("soc", "toi", "cat"))
    for instance, what in lost:
        with pytest.raises(InputError, match=rf"^[^.]*cannot hold[^.]*{what}[^.]*write \.json"):
            write_instance(instance, tmp_path / f"i.{extension}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", ["csv", "tsv", "xlsx"])
def test_stored_values_open(extension):
    stored = read_instance(FROZEN / "value-tables-1" / f"values.{extension}")
    assert stored.values == ((7, Fraction(1, 3), Fraction("-2.125")), (10**20, 0, 0))
    assert (stored.agents, stored.unvalued[1]) == (("North", "Zoë"), {2})


@pytest.mark.parametrize("digits", [1, 12, 13, 17, 40, 98])
def test_a_decimal_stays_one_and_is_read_back(tmp_path, digits):
    texts = [f"-0.{'3' * digits}", f"7.{'1':0>{digits}}", "1/3", f"1/{2**60}"]
    instance = Instance.from_values([texts, [1, 2, 3, 4]])
    assert list(map(number_to_text, instance.values[0])) == texts
    for suffix in "txt", "csv":
        write_instance(instance, tmp_path / f"values.{suffix}")
        assert read_instance(tmp_path / f"values.{suffix}") == instance
