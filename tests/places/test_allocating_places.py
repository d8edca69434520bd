"""Allocating with places and caps as a user does: rules, output, files and refusals."""

import re

import openpyxl
import pytest

from lexverify import (
    InputError,
    Instance,
    allocate,
    read_allocation,
    read_instance,
    write_allocation,
    write_instance,
)

from capped import Naive, random_capped
from support import ROOT

COURSES = ROOT / "examples" / "courses.txt"
BIDS = ROOT / "examples" / "bids.csv"


def test_each_rule_keeps_its_promise():
    for seed in range(40):
        instance = random_capped(seed, 3, 4)
        single = instance.with_capacity(at_most=1)
        runs = [(instance, "quota"), (instance, "sequence"), (instance, "rank-maximal")]
        for capped, rule in [*runs, (single, "efx-po")]:
            options = {"sequence": capped.agents[-1:]} if rule == "sequence" else {}
            outcome, naive = allocate(capped, rule, **options), Naive(capped)
            assert all(naive.holds(name, outcome.allocation.masks) for name in outcome.properties)


def test_the_order_and_the_sequence_decide_who_goes_first():
    courses = read_instance(COURSES)
    first = allocate(courses, "quota", order=["Cem", "Ana", "Ben", "Dia", "Eli"]).allocation
    assert first["Cem"] == ["Chemistry", "Algebra"]
    assert allocate(courses, "sequence", sequence=["Eli"]).allocation["Eli"] == ["Chemistry"]


@pytest.mark.parametrize(
    ("rule", "options", "cause"),
    [
        ("efx-po", {}, "needs a cap of 1"),
        ("last-takes-rest", {}, "has places or caps"),
        ("quota", {"quotas": [1] * 5}, "caps are the quotas"),
    ],
)
def test_rules_without_a_meaning_under_caps_are_refused(rule, options, cause):
    with pytest.raises(InputError, match=cause):
        allocate(read_instance(COURSES), rule, **options)


def test_the_result_tells_what_is_left(cli):
    run = cli("allocate", COURSES, "--rule", "sequence")
    assert run.out.splitlines()[-3:] == [
        "Nothing goes to Eli.",
        "Signature: 4 × 1st, 2 × 2nd, 1 × 3rd.",
        "1 place is free: Drawing.",
    ]
    for command in ("allocate", COURSES, "--rule", "sequence"), ("solve", COURSES, "-p", "rm"):
        result = cli(*command, "--json").json
        assert result["signature"] == [4, 2, 1, 0]
        assert (result["unserved"], result["free_places"]) == (["Eli"], {"Drawing": 1})


def test_a_good_that_nobody_asked_for_is_pointed_out(cli, tmp_path):
    (tmp_path / "i.txt").write_text("x: a\ny: a\nz: b > c\n")
    assert "add --listed-only" in cli("allocate", tmp_path / "i.txt", "--at-most", 1).out
    assert "--listed-only" not in cli("allocate", BIDS, "--at-most", 1, "--listed-only").out


@pytest.mark.parametrize("suffix", ["json", "txt", "csv", "tsv", "xlsx"])
def test_what_is_written_reads_back(tmp_path, suffix):
    for seed in range(8):
        allocation = allocate(random_capped(seed), "sequence").allocation
        write_allocation(allocation, tmp_path / f"a.{suffix}")
        assert read_allocation(tmp_path / f"a.{suffix}", allocation.instance) == allocation


def test_tables_list_free_places_and_a_workbook_sums_up(tmp_path):
    allocation = allocate(read_instance(COURSES), "sequence").allocation
    for name in "a.csv", "a.xlsx":
        write_allocation(allocation, tmp_path / name)
    header, first, *_, unserved, free = (tmp_path / "a.csv").read_text().splitlines()
    assert (header, first) == ("agent,good,rank,free places", "Ana,Algebra,1,")
    assert (unserved, free) == ("Eli,,,", ",Drawing,,1")
    assert list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values)[1:] == [
        ("1st choices given", 4),
        ("2nd choices given", 2),
        ("3rd choices given", 1),
        ("agents with nothing", 1),
        ("free places", 1),
    ]


def test_an_infeasible_file_is_refused_with_its_row(cli, tmp_path):
    (tmp_path / "a.csv").write_text("agent,good\nAna,Algebra\nBen,Algebra\nDia,Algebra\n")
    run = cli("check", COURSES, tmp_path / "a.csv")
    assert run.code == 2
    assert re.search('(row|line) 4: "Algebra" has 2 places', run.err)


@pytest.mark.parametrize(
    "question",
    [
        ["allocate"],
        ["allocate", "--rule", "last-takes-rest"],
        ["allocate", "--rule", "quota", "--quotas", "1,1,0,0,0,0,0"],
        ["solve", "-p", "efx+po"],
        ["solve", "-p", "mms"],
    ],
)
def test_the_advice_for_few_goods_serves_everyone(cli, tmp_path, question):
    path = tmp_path / "i.txt"
    path.write_text("".join(f"p{agent}: a > b\n" for agent in range(7)))
    note = cli(*question, path).err
    assert "5 of 7 agents get nothing, because 2 goods" in note
    advice = re.search(r"say how many: (.*) makes room", note)[1].split()
    kept = question[:1] if len(advice) > 4 else question
    assert cli(*kept, path, *advice, "--json").json["unserved"] == []


@pytest.mark.parametrize(
    ("instance", "shown", "written"),
    [
        (
            Instance.from_preferences({"x": ["a", "b"]}, chores=["a", "b"]),
            "Chores (rank from the lightest)\nx      a (2), b (1)\n",
            "agent,chore,rank\nx,a,2\nx,b,1\n",
        ),
        (
            Instance.from_preferences({"x": ["a", "b"]}, chores=["a"]),
            "Items (good or chore, rank by importance)\nx      a (chore, 1), b (good, 2)\n",
            "agent,item,kind,rank\nx,a,chore,1\nx,b,good,2\n",
        ),
        (
            Instance.from_values({"x": {"a": -2, "b": 0.1}}),
            "Items (value)\nx      b (0.1), a (-2); -1.9 in all\n",
            "agent,item,value\nx,b,0.1\nx,a,-2\n",
        ),
    ],
)
def test_signs_and_values_are_shown(cli, tmp_path, instance, shown, written):
    write_instance(instance, tmp_path / "i.json")
    assert shown in cli("solve", tmp_path / "i.json", "-p", "ef1", "-o", tmp_path / "a.csv").out
    assert (tmp_path / "a.csv").read_text() == written
    assert read_allocation(tmp_path / "a.csv", instance).is_complete
