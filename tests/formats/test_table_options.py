"""Saying how a table was read, letting the user say it, and advice that works."""

import re

import pytest

from lexverify import solve_files
from lexverify.errors import InputError
from lexverify.formats.instances import read_instance

from table_kinds import advice_in


@pytest.fixture
def read(tmp_path):
    def read(content, name="t.csv", **options):
        (tmp_path / name).write_text(content.replace("/", "\n"), encoding="utf-8")
        return read_instance(tmp_path / name, **options)

    return read


def test_one_line_says_how_a_table_was_read(read, cli, tmp_path):
    (line,) = read("Sent,,Name,x,y,Notes/9:00,,A,1,2,late/9:05,,B,2,1,").notes
    for part in ['agents from column C ("Name")', 'D:E ("x", "y") as goods', "1 is best"]:
        assert part in line
    assert line.endswith('columns A,F ("Sent", "Notes") ignored.')
    assert cli("convert", tmp_path / "t.csv").err == f"Note: {line}\n"
    assert solve_files([tmp_path / "t.csv"], "ef", columns="D", layout="ranks").files[0].goods == 1


@pytest.mark.parametrize(
    ("content", "options", "ranking"),
    [
        ("Name,,x,y,z/A,,2,9,1", {"columns": "c, e"}, ["z", "x"]),
        ("Name,1st,2nd,3rd/A,x,y,z", {"columns": "D:B"}, ["z", "y", "x"]),
        ("Name,2nd,1st,3rd/A,x,y,z", {"columns": "B:C"}, ["y", "x"]),
        ("Name,Code,1st,2nd/Ann,A,x,y", {"agent_columns": "B"}, ["x", "y"]),
        ("Sum,3,3/p,x,y/A,2,1", {"header_row": 2}, ["y", "x"]),
        ("A,5,7/B,9,2", {"header_row": 0, "layout": "scores"}, ["C", "B"]),
        ("Name,x,y,z/A,0,2,1", {"blanks": ["0"]}, ["z", "y"]),
        ("Name,x,y,z/A,none,YES,", {"levels": "yes, none"}, ["y", "x"]),
        ('Name,x,y/A,no,"yes, please"', {"levels": '"yes, please",no'}, ["y", "x"]),
        ("Name,x,y,z/A,veto,2,1", {"levels": [1, 2, "veto"]}, ["z", "y", "x"]),
        ("Name,1st,2nd/A,x,y/A,y,z", {"keep": "first"}, ["x", "y"]),
        ("p,q,r/A,x,2/A,y,1/B,z,1", {"good_column": "B"}, ["y", "x"]),
        ("p,q/A,x/A,y/B,y/B,z", {"layout": "choices"}, ["x", "y"]),
        ("p,q,r/x,A,3/x,B,5/y,A,8/y,B,1", {"agent_columns": "B", "layout": "scores"}, ["y", "x"]),
        ("p,q,r/A,x,no/A,y,yes/B,x,yes/B,y,no", {"levels": "yes,no"}, ["y", "x"]),
        (
            "p,q,r/A,x,1/A,y,2/B,x,1/B,y,2/A,x,2/A,y,1",
            {"good_column": "B", "keep": "last"},
            ["y", "x"],
        ),
        ("A;x,y,z/B;y,x/C;z", {}, ["x", "y", "z"]),
        ("A|x;y;z/B|x;z;y", {}, ["x", "y", "z"]),
        ("Name,list/A,\"['x', 'y']\"/B,\"['y', 'x']\"", {}, ["x", "y"]),
        ('A (x y) "z z"/B y x', {}, [["x", "y"], "z z"]),
        ("3 4/A x y/B y z/C z w", {}, ["x", "y"]),
        ("Name,x,y,z/A,Top choice,2nd choice,/B,Top choice,,2nd choice", {}, ["x", "y"]),
        ("Nom,x,y/A,Deuxième choix,Premier choix/B,Deuxième choix,Premier choix", {}, ["y", "x"]),
        ("Name,Favourite,2nd choice/A,x,y/B,y,x", {}, ["x", "y"]),
        ("p,Rooms,,/Response,101,102,201/A,2,1,3/B,1,2,3/C,3,2,1", {}, ["102", "101", "201"]),
        ("p,With 1,With 2,x,y/A,B,C,2,1/B,C,A,1,2/C,A,B,1,2", {}, ["y", "x"]),
        (
            "p,Erstwunsch,Warum Erstwunsch,Zweitwunsch,Warum Zweitwunsch/A,x,so,y,/B,y,,x,weil",
            {},
            ["x", "y"],
        ),
        (
            "p,q,r/A,x,2. Wahl/A,y,1. Wahl/B,x,1. Wahl/B,z,2. Wahl/C,z,1. Wahl/C,y,2. Wahl",
            {},
            ["y", "x"],
        ),
        (
            "p,x,x - T,y,y - T/A,1,1,3,3 - best of all/B,3,3 - best of all,0,0 - no",
            {"layout": "scores"},
            ["y", "x"],
        ),
        (
            "p,x (T),x,y (T),y/A,2. Wahl,1,1. Wahl,2.0/B,1. Wahl,2,2. Wahl,1/C,,2,2. Wahl,1",
            {},
            ["y", "x"],
        ),
        ("Survey,2026/p,Rooms,,/,x,y,z/A,2,1,3/B,1,2,3", {}, ["y", "x", "z"]),
        (
            "p,q,r,s/A,x,2,so/A,y,1,/B,x,1,/B,y,2,",
            {"columns": "B:C", "agent_columns": "A"},
            ["y", "x"],
        ),
        ("p,q,r/A,x,2/A,y,1/B,x,1/B,y,2", {"columns": "C"}, ["y", "x"]),
        ("A 4 1 2/B 2 3 1/C 3 4 2/D 1 2 4", {}, ["4", "1", "2"]),
        (
            "p,Q 1,Q 2,Q 3/A,11,12,13/B,12,11,14/C,13,11,12/D,14,13,11/E,11,13,14/F,12,14,13",
            {},
            ["11", "12", "13"],
        ),
        ("  x y z/A 2 1 3/B 1 2 3", {}, ["y", "x", "z"]),
        ("p,رغبة ٢,رغبة ١,رغبة ٣/A,x,y,z/B,y,w,x", {}, ["y", "x", "z"]),
        ("p,x,y,z/A,3 (worst),1 (best),2/B,2,3 (worst),1 (best)", {}, ["y", "z", "x"]),
        ("n,p,x,y/1,A,no,yes/2,B,yes,no", {"levels": "yes,no"}, ["y", "x"]),
        ("n,p,q,r/1,A,x,no/1,A,y,yes/2,B,x,yes/2,B,y,no", {"levels": "yes,no"}, ["y", "x"]),
        ("m,p,1st,2nd/a@x.org,A,x,y/b@x.org,B,y,x", {}, ["x", "y"]),
        ("p,q,x,y/A,4711001,2,1/B,4711532,1,2", {}, ["y", "x"]),
        (
            "Sent,Q1,Q2_1,Q2_2/Date,Your name,Sort the rooms - x,Sort the rooms - y/"
            '"{""a"":1}","{""a"":2}","{""a"":3}","{""a"":4}"/9:00,A,2,1/9:05,B,1,2',
            {},
            ["y", "x"],
        ),
    ],
)
def test_what_reads(content, options, ranking, read):
    assert read(content, **options).preferences()["A"] == ranking


def test_names(read):
    assert read("Smith, Ann;x;y/Jones, Bo;y;x").agents == ("Smith, Ann", "Jones, Bo")
    pupils = "p,q,r,Wahl 1/7a,Aho,Aino,x/7a,Aho,Eero,y/7a,Salo,Aino,x/7a,Niemi,Ilta,y"
    assert read(pupils).agents == ("Aho Aino", "Aho Eero", "Salo Aino", "Niemi Ilta")
    assert read(pupils, agent_columns="none").agents == ("a1", "a2", "a3", "a4")


def test_the_goods_of_a_row_that_does_not_count_are_gone(read):
    assert read("Name,Choice 1/A,old/B,x/A,new", keep="last").goods == ("new", "x")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("p,q,Wahl 1/1,A,x/2,B,y/3,A,y/4,B,x", {}, r'"A".* rows 2 and 4.*"B" \(rows 3 and 5\)'),
        ("Name,x,y/A,5,6/B,1,2/C,7,8/D,9,5/E,3,4", {}, "row 2: .* Likewise in rows 4-6"),
        ("Name,x,y/A,1,no/B,1,2/C,no,1", {}, 'row 2: "no".* Likewise in row 4.*--blanks no'),
        ("Name,x,y/,1,2/B,1,2/,2,1", {}, "no name.* row 4"),
        ("Name,x,y,z/A,1,0,2/B,0,1,2", {}, "--blanks 0"),
        ("Name,x,y/A,1,2", {"columns": "B:", "keep": "last"}, "spreadsheet letters"),
        ("Name,x,y/A,1,2", {"columns": "F"}, "runs from A to C"),
        ("Name,x,y/A,1,2", {"columns": "A:C", "agent_columns": "A"}, "both name A"),
        ("Name,x,y/A,1,2", {"header_row": 7}, "which is empty"),
        ("Name,x,y/A,yes,no/B,no,hm", {"levels": "yes,no"}, '"hm".* not one of the --levels'),
        ("Name,x,y/A,yes,no", {"levels": "yes,no", "layout": "scores"}, "Leave out --layout"),
        ("Name,x,y/A,yes,no", {"levels": "yes,Yes"}, "different words"),
        ("Name,x,y,z/A,ok,ok,no/B,no,ok,no", {"layout": "choices"}, "leave out --layout.*--levels"),
        ("p,a,b,c,d/A,x,y,u,v/B,y,z,v,w/C,z,x,w,u", {"layout": "choices"}, "B:C.* and .*D:E"),
        ("p,q,r/A,x,1/A,y,2/B,x,1/B,y,2/A,x,2", {"good_column": "B"}, "bids twice.*--keep"),
        ("p,q,Wahl 1/9:00,4711,x/9:01,4712,y/9:02,4711,y", {}, '"4711" is given twice'),
        ("p,a,b,c,d/A,1,2,1,2/B,2,1,1,2/C,1,2,2,1/D,2,1,2,1/E,1,2,1,", {}, "B:C.*--columns D:E"),
        ("p,a,b,c,d/A,1,2,2nd,1st/B,2,1,2nd,1st", {}, "B:C.* hold numbers"),
        ("p,q,r/A,7,5/B,7,5/A,9,5/B,8,0/A,8,0/B,9,0", {"layout": "scores"}, "--good-column B"),
        ("A,skip/B,x,y,z/C,y,z,x/D,z,y,x", {}, "header or an agent's.*--header-row 0"),
        ("p,x,y/A,1,2/B,2,1/C,1,2/Sitze,9,12", {}, "row 5: .* no agent's, remove it"),
        ("p,x,y/A,ok,/B,ok,ok/N,2,1", {"levels": "ok"}, "row 4: .* no agent's, remove it"),
        ("x,y,z/A,1,2,3/B,2,1,3", {}, "put a cell before them"),
        ("p,x,y/A,1 (lowest),2/B,2,1 (lowest)", {}, "1 is not best.*--layout scores"),
        ("p,q,1,2,3/A,30,2,1,3/B,45,1,2,3/C,30,3,2,1", {}, "both as choices.* and as ranks"),
        ("p,q,r/A,x,1/B,y,1", {"good_column": "B", "agent_columns": "none"}, "needs its agent"),
        ("A Room x Room y/B Room y Room z", {}, "names hold spaces"),
    ],
)
def test_refusals_and_their_advice(content, options, cause, read):
    with pytest.raises(InputError, match=cause) as refusal:
        read(content, **options)
    for offer in advice_in(str(refusal.value)):
        assert "levels" in offer or read(content, **options | offer).n


def test_advice_that_would_fail_is_not_given(read):
    with pytest.raises(InputError, match="cannot be ranks") as refusal:
        read("Name,x,y,z/A,0,0,-2.5/B,7,7,-4")
    assert advice_in(str(refusal.value)) == [{"layout": "scores"}, {"layout": "values"}]


def test_advice_settles_one_doubt_after_another(read):
    content = "Name,x,y/A,40,60/B,70,30/A,10,90"
    with pytest.raises(InputError) as refusal:
        read(content)
    assert {"keep": "last", "layout": "scores"} in advice_in(str(refusal.value))


@pytest.mark.parametrize(
    "content",
    [
        "p,quota,a,b,c/A,30,50,30,20/B,25,10,60,30/C,40,35,25,40",
        "p,a,b,c,quota/A,5,3,2,10/B,1,6,1,8/C,3,2,4,9",
        "p,a,b,c,quota/A,5,3,2,300/B,1,6,1,250/C,3,2,4,400",
        "p,quota,a,b,c/A,1,5,0,3/B,2,0,4,5/C,1,3,5,0",
        "p,quota,Mon am,Mon pm,Tue am/A,5,5,3,4/B,3,4,4,5",
    ],
)
def test_a_column_of_scores_that_may_be_no_good_is_named(content, read):
    assert '("quota"), though' in read(content, layout="scores").notes[0]


@pytest.mark.parametrize(
    "rows", ["A,10,20/B,20,5/Summe,30,25", "Platz,2,3/s1,1,5/s2,4,4/s3,5,1/s4,2,2"]
)
def test_a_row_that_may_be_no_agent_is_noted(rows, read):
    assert "is read as the agent" in read(f"Name,x,y/{rows}", layout="scores").notes[0]


def test_bids_whose_agents_could_be_the_goods_are_noted(read):
    content = "p,q,r/7,A,5/7,B,3/8,A,0/8,B,4/9,A,1/9,B,1"
    (offer,) = advice_in(read(content, layout="scores").notes[0])
    assert read(content, layout="scores", **offer).agents == ("A", "B")


def test_scores_say_what_they_are_not(read):
    below, line = read("Name,x,y/A,-1,2", layout="scores").notes
    assert all(word in below for word in ["not as chores", "--chores", "--layout values"])
    assert "--layout values" in line
    assert len(read("Name,x,y/A,-1,-2", layout="scores", chores="best-first").notes) == 1


def test_rows_that_may_be_one_agents_are_noted(read):
    assert "rows 2 and 4" in read("Name,p,Choice 1/Bo,b@x,x/Al,a@x,y/Bob,b@x,y").notes[0]


def test_table_options_do_not_fit_other_formats(read):
    with pytest.raises(InputError, match="--agent-columns is for tables"):
        read("A: x > y", "t.txt", agent_columns="A")


@pytest.mark.parametrize(
    ("content", "options", "note"),
    [
        ("p,q,x,y,z/A,2,3,1,0/B,1,0,3,2/C,3,1,0,3/D,2,1,3,2", {"layout": "scores"}, "B .*below 1"),
        (
            "p,x,y,z,q/A,1,9,4,3.5/B,5,2,8,2.7/C,9,4,1,3.1/D,2,7,6,4",
            {"layout": "scores"},
            "E .*whole",
        ),
        ("p,x,q,y,z/A,1,30,4,2/B,5,45,1,3/C,2,30,3,5", {"layout": "scores"}, "C .*outside"),
        ("p,x,Max load,y/A,1,2,4/B,5,3,1/C,2,1,3", {"layout": "scores"}, "C .*amount"),
        ("p,x,y/A,5 (best),2/B,1,4", {"layout": "ranks"}, "run the other way"),
        ("p,x,y/A,1 (best),2/B,2,1", {"layout": "scores"}, "run the other way"),
        ("A,x,y,z/B,y,z,x,thanks/C,z,x,y/D,x,z,y", {}, "column E .* no other column"),
        ("c,p,Wahl 1/R_8,A,x/R_3,B,y/R_5,A,y", {}, '"A" .*--agent-columns B --keep last'),
        (
            "t,Name,Wahl 1/2026-03-04,A,x/2026-03-01,A,y",
            {"keep": "last"},
            "another row is the last",
        ),
        (
            "t,Name,Wahl 1/2026-03-04,A,x/2026-03-01,A,y",
            {"keep": "first"},
            "another row is the first",
        ),
    ],
)
def test_what_may_be_misread_is_noted(content, options, note, read):
    assert re.search(note, " ".join(read(content, **options).notes))


def test_answers_in_the_order_of_their_times_need_no_note(read):
    notes = read("t,Name,Wahl 1/2026-03-01,A,x/2026-03-04,A,y", keep="last").notes
    assert "times" not in " ".join(notes)


def test_after_transposing_letters_count_the_rows_of_the_file(read, cli, tmp_path):
    turned = read("p,A,B/quota,7,7//x,2,1/y,1,2", transpose=True, columns="D:E")
    assert turned.preferences() == {"A": ["y", "x"], "B": ["x", "y"]}
    assert cli("convert", tmp_path / "t.csv", "--transpose", "--columns", "D:E").code == 0
    with pytest.raises(InputError, match="--transpose is for tables"):
        read("A: x > y", "t.txt", transpose=True)


def test_the_categories_of_a_cat_file_are_named(read):
    header = "# NUMBER ALTERNATIVES: 2/# CATEGORY NAME 1: Yes/# CATEGORY NAME 2: Conflict/"
    (note,) = read(header + "1: 2,1", "t.cat").notes
    assert '"Yes" and "Conflict", best first' in note


@pytest.mark.parametrize(
    "content", ["p,1st,2nd/A,x,y", "Name,x,y/A,1,2", "p,q,r/A,x,1/A,y,2/B,x,2/B,y,1"]
)
def test_the_line_says_which_way_chores_run(content, read):
    for order, is_turned in ("worst-first", True), ("best-first", False):
        (line,) = (note for note in read(content, chores=order).notes if "read with" in note)
        assert ("worst" in line) == is_turned and "goods" not in line
