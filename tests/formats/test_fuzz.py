"""Damaged and oversized files get a clear refusal, never a crash."""

import os
import random
import tracemalloc
import zipfile

import pytest

from lexverify.errors import InputError, LimitError
from lexverify.formats.allocations import read_allocation
from lexverify.formats.dimacs import read_formula
from lexverify.formats.graphs import read_graph
from lexverify.formats.instances import read_instance, render_instance
from lexverify.limits import MAX_FILE_BYTES
from lexverify.model.instance import Instance

from support import FROZEN, ROOT

FOLDER = FROZEN / "formats-1"
SEEDS = {path.name: path.read_bytes() for path in sorted(FOLDER.iterdir())}
SEEDS |= {
    "bids.csv": (ROOT / "examples" / "bids.csv").read_bytes(),
    "grid.csv": b"Title;;\nTimestamp;Name;Rank it [x];Rank it [y]\n9:00;A;1st;2nd\n9:05;B;2,0;1\n",
    "bare.csv": b"A,x,y\nB,y,x\n",
    "numbered.csv": b"x,y,z\n1,2,3\n3,1,2\n",
    "one-cell.csv": b"ID,Name,Rank them,Year\n1,A,x;y;z;,2\n2,B,z > x,1\n",
    "old.toi": b"3\n1,x\n2,y\n3,z\n3,3,2\n2,1,{2,3}\n1,3\n",
}
PIECES = [
    *(bytes([byte]) for byte in b",,;;:>~#\"'[]{}\\\n\n\r\t 0129-.=\0\xe9\xff"),
    *(word.encode() for word in ["9" * 30, "9" * 5000, "1e999", "null", "NaN", "²", "٣", "“"]),
    *(word.encode() for word in ["1st choice", "Name", "Total", "\\ud800", "\ufeff", "1.250"]),
]


def damaged(rng, data):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        source = rng.randrange(len(data) + 1)
        piece = rng.choice(
            [b"", rng.choice(PIECES), rng.choice(PIECES), data[source : source + 20]]
        )
        data = data[:start] + piece + data[start + rng.choice([0, 0, 1, 1, 3, 12, 999]) :]
    return data


def write_damaged(rng, name, path):
    if not name.endswith("xlsx") or rng.random() < 0.3:
        path.write_bytes(damaged(rng, SEEDS[name]))
        return
    with zipfile.ZipFile(FOLDER / name) as old, zipfile.ZipFile(path, "w") as new:
        victim = rng.choice([part for part in old.namelist() if part.startswith("xl/")])
        for part in old.namelist():
            new.writestr(part, damaged(rng, old.read(part)) if part == victim else old.read(part))


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_files_read_or_are_refused(name, tmp_path):
    rng = random.Random(name)
    instance = read_instance(FOLDER / "instance.json")
    refusals = 0
    trials = 60 if name.endswith("xlsx") else 500
    for _ in range(trials):
        path = tmp_path / rng.choice([name, name, "unnamed"])
        write_damaged(rng, name, path)
        layouts = [None, None, "choices", "ranks", "scores"] if name.endswith("sv") else [None]
        try:
            if name.startswith("allocation"):
                read_allocation(path, instance)
                continue
            found = read_instance(path, layout=rng.choice(layouts))
        except InputError as error:
            assert str(error).startswith(str(path))
            assert str(error).isprintable() or not set(str(error)) & set("\n\r\x1b\0")
            assert len(str(error)) < 1000
            refusals += 1
            continue
        assert Instance.from_preferences(found.preferences(), found.goods) == found
        assert render_instance(found, "text")
    assert 0 < refusals < trials


@pytest.mark.parametrize(
    ("read", "seed"),
    [
        (read_formula, b"c a formula\np cnf 3 2\n1 -2 0\n2\n3 0\n%\n"),
        (read_graph, b"c part 1\np edge 3 2\ne 1 2\ne 2 3\n"),
        (read_graph, b'Title\nsource;target;weight\n"a;b";c;1\nc;d;2\n'),
        (read_graph, b"1 2 {}\n2 3 0.5\n4 # alone\n"),
    ],
)
def test_damaged_formulas_and_graphs_read_or_are_refused(read, seed, tmp_path):
    rng, path, refusals = random.Random(seed), tmp_path / "input", 0
    for _ in range(500):
        path.write_bytes(damaged(rng, seed))
        try:
            read(path)
        except InputError as error:
            assert str(error).startswith(str(path))
            assert len(str(error)) < 1000
            refusals += 1
    assert 0 < refusals < 500


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("t.soc", "# NUMBER ALTERNATIVES: 2\n90000000000: 1,2", "agents"),
        ("t.soc", "# NUMBER ALTERNATIVES: 2\n" + "1500000: 1,2\n" * 2, "agents"),
        ("t.soc", "# NUMBER ALTERNATIVES: 90000000000\n1: 1", "goods"),
        ("t.soi", "90000000000\n1,x\n", "goods"),
        (
            "t.soi",
            "# NUMBER ALTERNATIVES: 50000\n" + "".join(f"1: {n}\n" for n in range(1, 6000)),
            "ranks",
        ),
        ("t.json", "[" * 100_000, "levels"),
        ("t.json", '{"x": ' + "[" * 60 + "]" * 60 + ', "preferences": {"A": ["x"]}}', "levels"),
        ("t.csv", "a," * 90_000 + "\n" + "b,c\n" * 90_000, "cells"),
        ("t.txt", "A: a" + "\u0301\u0323" * 100_000, "accents"),
    ],
    ids=lambda value: ascii(value[:8]),
)
def test_limits_apply_before_memory_is_spent(name, content, what, tmp_path):
    (tmp_path / name).write_text(content)
    tracemalloc.start()
    try:
        with pytest.raises(LimitError, match=f"limit of [0-9,]+ {what}|{what}.* is past the limit"):
            read_instance(tmp_path / name)
        assert tracemalloc.get_traced_memory()[1] < 40_000_000
    finally:
        tracemalloc.stop()


def test_an_oversized_file_is_not_read(tmp_path):
    (tmp_path / "t.txt").touch()
    os.truncate(tmp_path / "t.txt", MAX_FILE_BYTES + 1)
    with pytest.raises(LimitError, match="bytes"):
        read_instance(tmp_path / "t.txt")
