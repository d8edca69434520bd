"""Files as people save them read alike, and ambiguous ones are refused with their cause."""

import codecs
import io
import sys
import unicodedata
from itertools import permutations

import pytest

from lexverify.errors import InputError
from lexverify.formats.dimacs import read_formula
from lexverify.formats.instances import read_instance
from lexverify.model.instance import Instance

CLEAN = Instance.from_preferences({"Zoë": ["rug", "étagère", "bed"], "Ann": ["bed", "rug"]})
FILES = {
    "a.json": '{"preferences": {\n"Zoë": ["rug", "étagère", "bed"],\n"Ann": ["bed", "rug"]}}\n',
    "bare.json": '{"Zo\\u00eb": ["rug", "e\\u0301tagère", "bed"], "Ann": [["bed"], "rug"]}',
    "a.txt": "# wishes\nZoë: rug > étagère > bed\nAnn: bed > rug  # was rug > bed\n",
    "loose.txt": 'Zoë :rug->étagère ≻ bed\n\n“Ann”: "bed"; Rug,\n',
    "a.soi": "# NUMBER ALTERNATIVES: 3\n# ALTERNATIVE NAME 1: rug\n# ALTERNATIVE NAME 2: étagère\n"
    "# ALTERNATIVE NAME 3: bed\n# AGENT OF ORDER 2: Zoë\n# AGENT OF ORDER 1: Ann\n"
    "1: 3, 1\n1: {1},2 ,3\n",
    "a.cat": "# DATA TYPE: cat\n# NUMBER CATEGORIES: 3\n# ALTERNATIVE NAME 1: rug\n"
    "# ALTERNATIVE NAME 2: étagère\n# ALTERNATIVE NAME 3: bed\n# AGENT OF ORDER 1: Zoë\n"
    "# AGENT OF ORDER 2: Ann\n1: 1,{2},3\n1: 3, { }, 1\n",
    "choices.csv": "Who,Choice 2,Choice 1,Choice 3\nZoë,étagère,rug,bed\nAnn,rug,bed,-\n",
    "mixed.csv": "Name,First choice,2nd,3rd\nZoë,rug,étagère,bed\nAnn,bed,rug,\n",
    "bare.csv": "Zoë, rug, étagère, bed\nAnn, bed, rug\n",
    "stamped.csv": "1/2/2026 9:00:01,Zoë,rug,étagère,bed\n1/2/2026 9:07:00,Ann,bed,rug,\n",
    "form.csv": "ID,Start time,Name,1st choice,Why your 1st choice?,2nd choice,3rd choice\n"
    '1,9:00,Zoë,rug,"soft;\nred",étagère,bed\n2,9:05,Ann,bed,,rug,\n',
    "grid.csv": "Timestamp,Year,Name,Rank 3 items [rug],Rank 3 items [étagère],Rank 3 items [bed]\n"
    "9:00,2,Zoë,1st,2nd,3rd\n9:05,1,Ann,second choice,,first choice\n",
    "titled.csv": "Move;March;;\n;;;\nFirma;rug;étagère;bed\nZoë;1,0;2,0;3,0\n\nAnn;2;n/a;1\n",
    "declared.csv": "sep=|\n|rug|étagère|bed|Notes\nZoë|1|2|3|late\nAnn|2||1|\n",
    "indexed.csv": ",team,rug,étagère,bed,Total\n0,Zoë,1,2.0,3,6\n1,Ann,2,,1,3\n",
    "reversed.csv": "bed,étagère,rug,Name\n3,2,1,Zoë\n1,,2,Ann\n",
    "one-cell.csv": "ID,Start time,Name,Put these in order,Comments\n"
    "1,9:00,Zoë,rug;étagère;bed;,\n2,9:05,Ann,bed;rug;,none\n",
    "year.csv": "Name,Year,rug,étagère,bed,Age\nZoë,1,1,2,3,19\nAnn,2,2,Not ranked,1,20\n",
    "markdown.txt": "| Name | 1st | 2nd | 3rd |\n|---|---|---|--:|\n"
    "| Zoë | rug | étagère | bed |\n| Ann | bed | rug | |\n",
    "tabs.txt": "Survey: the move\n\n\tName\trug\tétagère\tbed\n\tZoë\t1\t2\t3\n\tAnn\t2\t\t1\n",
}
SAVINGS = {
    "utf-8": str.encode,
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: codecs.BOM_UTF32_LE + text.encode("utf-32-le"),
    "windows": lambda text: text.replace("≻", ">").replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: unicodedata.normalize("NFD", text).encode(),
    "fenced": lambda text: f"```\n{text}\n```\n".encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_instance(path, **options)

    return read


@pytest.mark.parametrize("name", FILES)
def test_every_way_of_saving_reads_alike(name, read, monkeypatch):
    for saving, save in SAVINGS.items():
        data = save(FILES[name])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        for instance in read(name, data), read(name.upper(), data), read_instance("-"):
            assert instance == CLEAN, saving
            assert instance.short_lists == {1}
            assert sum("last class" in note for note in instance.notes) == 1


SOC = "# DATA TYPE: soc\n# NUMBER ALTERNATIVES: 3\n"
REFUSALS = [
    ("txt", "", "no agents"),
    ("txt", "A: x > y\nA: y > x", 'line 2: The agent "A" is given twice'),
    ("txt", "\nA: x > y ~ x", 'line 2: "x" is both the 1st and the 3rd'),
    ("txt", "A: x > y, z", "mixes separators"),
    ("txt", "A: x < y", "best good first"),
    ("txt", "A: x >= y", "no good beside it"),
    ("txt", "A: x > y >", "no good beside it"),
    ("txt", "A: x > {y ~ z}", "lone bracket"),
    ("txt", "A: x y z\nB: z y x", "one good or several"),
    ("txt", "A: x > y > z\nB: z > y x", "line 2.*one good or several"),
    ("txt", "A: x > y\nGroup: B: x > y", "line 2.*one good or several"),
    ("txt", "A x, y\nB: y, x\nC x, y", "row 2.*--from text.*--layout choices"),
    ("txt", "Who,Choice 1\nA: B,x", "line 1.*--from csv"),
    ("txt", "A: x, y, z\nB: z, y and x", "line 2.*one good or several"),
    ("txt", "9:00: x > y", "Either colon"),
    ("txt", "goods: x, y\nA: x > y", "#! goods:"),
    ("txt", "A: Room #a > Room #b", "comment"),
    ("txt", 'A: "x > y', "Close the quotes"),
    ("txt", "A: x > y\u2028B: y > x", "control character"),
    ("txt", "#! format: 3\nA: x", "reads format 1"),
    ("json", '{"preferences": {"A": ["x"],}}', "line 1, column 29: not valid JSON"),
    ("json", '{"preferences": {"A": ["x"]}} {}', "Expecting the end"),
    ("json", '{"preferences": {"A": ["x"]},\n"preferences": {}}', "line 2.*twice"),
    ("json", '{"format": 3, "preferences": {"A": ["x"]}}', "reads format 1"),
    ("json", '{"format": "1", "preferences": {"A": ["x"]}}', "Write the number 1"),
    ("json", '{"prefs": {"A": ["x"]}}', 'no key "preferences"'),
    ("json", '{"goods": ["x"], "A": ["x"]}', 'no key "preferences"'),
    ("json", '{"preferences": [], "A": ["x"]}', "key or an agent"),
    ("json", '{"goods": ["x", "x"], "preferences": {"A": []}}', "twice"),
    ("json", '{"A": [1.5]}', "text or a whole number"),
    ("json", '{"A": ["x", []]}', "empty tie"),
    ("json", '{"A": [[["x"]]]}', "nesting"),
    ("soc", SOC + "1: 1,2", "line 3: The order has 2 of 3"),
    ("soc", SOC + "1: 1,{2,3}", "has a tie"),
    ("soc", SOC + "1: 1,2,4", "no alternative 4"),
    ("soc", SOC + "1: 1,2,1", "both the 1st and the 3rd"),
    ("soc", SOC + "1: 1,2 3", "Expected the number"),
    ("soc", SOC + "-1: 1,2,3", "multiplicity"),
    ("soc", SOC + "# NUMBER VOTERS: 2\n1: 1,2,3", "2 voters declared, 1 found"),
    ("soc", SOC + "1: 1,2,3\n" + SOC, "one election"),
    ("soc", SOC + "# AGENT OF ORDER 1: A\n2: 1,2,3", "do not match"),
    ("soc", "# DATA TYPE: wmd\n", "data type"),
    ("cat", "# NUMBER ALTERNATIVES: 3\n# NUMBER CATEGORIES: 3\n1: {1,2},{}", "line has 2"),
    ("toi", "# NUMBER ALTERNATIVES: 3\n1: 1{2,3}", "comma is missing"),
    ("csv", "Name,x,y\nA,40,60\nB,70,30", "row 2.*cannot be ranks.*--layout scores"),
    ("csv", "Name,x,y,z\nA,n/a,2,3", "row 2: 2 and 3 cannot be ranks"),
    ("csv", "Name,x,y,z\nA,3,3,2", "--layout scores"),
    ("csv", "Name,Rate these [x],Rate these [y]\nA,1,2", "--layout scores"),
    ("csv", "Name,1,2\nA,2,1", "both as choices.*--layout"),
    ("csv", "A,2,1,3\nB,1,2,3", "header or an agent's"),
    ("csv", "x,y,z\n1,1,2\n2,2,1", "could number the agents"),
    ("csv", "x,y,z\ny,x,z", "agents or first choices"),
    ("csv", "Firma,Favourite,Backup\nA,x,y", "--layout choices"),
    ("csv", "Name,x,y\nA,1,two\nB,2,1", 'row 2: "two", under "y"'),
    ("csv", "Name,x,x\nA,1,2", "twice"),
    ("csv", "Name,x,y\nA,1,2,3", "no heading"),
    ("csv", "Name,x,y\n,1,2\nB,2,1", "no name"),
    ("csv", "Name,x,y\nA,1,2\nB,1,2\nTotal,2,4", "footer"),
    ("csv", "Name,x,y\nA,1,2\n\nExported today", "footer"),
    ("csv", "ID,Name,Choice 1\n1,A,x\n2,A,y", 'row 3: The agent "A" is given twice'),
    ("csv", "Name,Choice 1,Choice 3\nA,x,y", "2nd choice"),
    ("csv", "First,Last,Favourite,2nd choice\nA,B,x,y", "1st choice"),
    ("csv", "Name,Choice 1,Backup\nA,x,y\nB,y,x", "could hold choices"),
    ("csv", "Name,Choice 1\nA,x\nName,Choice 1\nB,y", "header is repeated"),
    ("csv", 'Name,Choice 1\nA,x\nB,y\nC,"x, y"', "one good or several"),
    ("csv", 'Name,Choice 1\nA,"x\nB,y', "row 2: a quote"),
    ("csv", 'Name,Choice 1\nA,"x\nB,"y', "line break"),
    ("csv", "Name,Choice 1\nA,#REF!", "error"),
    ("csv", "C\nA,x,y\nB,y,x", "title or an agent"),
    ("csv", "A: x, y\nB: y, x", "--from text"),
    ("csv", "Student,Project,Rank\nA,x,1\nB,y,1", "one good a row"),
    ("csv", "Item,A,B\nx,1,2\ny,2,1", "--transpose"),
    ("csv", ",A,B\n1st,x,y\n2nd,y,x", "--transpose"),
    ("csv", "Name,Tick all that you like\nA,x;y;\nB,y;", "not choices"),
    ("csv", "agent,good,rank\nA,x,1", "allocation"),
    ("csv", b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ("csv", b"A,x\0,y\nBernadette and Cornelius,y,x", "zero byte"),
    ("txt", "A: é > x\n".encode() + "B: é > x".encode("cp1252"), "line 2.*not UTF-8"),
]


@pytest.mark.parametrize(("extension", "content", "cause"), REFUSALS)
def test_refusals_name_the_file_and_the_cause(extension, content, cause, read):
    with pytest.raises(InputError, match=rf"bad\.{extension}.*{cause}"):
        read(f"bad.{extension}", content)


@pytest.mark.parametrize(
    ("layout", "content", "ranking"),
    [
        ("choices", "Name,1,2,3\nA,2,3,1", ["2", "3", "1"]),
        ("ranks", "Name,1,2,3\nA,2,3,1", ["3", "1", "2"]),
        ("scores", "Name,1,2,3\nA,2,3,1", ["2", "1", "3"]),
        ("choices", "A,2,1,3\nB,1,2,3", ["2", "1", "3"]),
        ("choices", "Name,Favourite,Backup,Notes\nA,x,y,late", ["x", "y"]),
        ("ranks", "Name,x,y,z\nA,10,2.5,2.50", [["y", "z"], "x"]),
        ("scores", "Name,w,x,y,z\nA,-1,0,,1e3", ["z", "x", "w"]),
        ("scores", f"Name,x,y\nA,{2**64},{2**64 + 1}", ["y", "x"]),
        ("scores", "Name;x;y;z\nA;1.250;900;1.000,5", ["x", "z", "y"]),
        ("scores", "Name;x;y;z\nA;1,250;900;0,5", ["y", "x", "z"]),
        (None, "Name,x,y,z\nA,1,3,1", [["x", "z"], "y"]),
        (None, "Name,x,y,z\nA,1,2,1", [["x", "z"], "y"]),
        (None, "Name,x (rank 1 to 2),y\nA,2,1", ["y", "x (rank 1 to 2)"]),
        (None, "Name,Choice 1,Choice 2\nA,17,4.0\nB,4,", ["17", "4"]),
        (None, "Name,Choice 1,Choice 2\nA,x ~ y,z", [["x", "y"], "z"]),
        (None, "Name,Ranking\nA,x > y ~ z\nB,z", ["x", ["y", "z"]]),
        (None, "Name,x,y,z\nA,2,1,2\nB,1,2,3", ["y", ["x", "z"]]),
        (None, "Name,x,y\nA,２,１", ["y", "x"]),
        (None, "Name,First,Last,Choice 1,Choice 2\nA,p,q,x,y", ["x", "y"]),
        (None, "First name,Last name,1st,2nd\nA,,x,y", ["x", "y"]),
    ],
)
def test_layouts(layout, content, ranking, read):
    assert read("t.csv", content, layout=layout).preferences()["A"] == ranking


def test_a_mark_that_decides_the_order_must_be_clear(read):
    with pytest.raises(InputError, match="thousands separator"):
        read("t.csv", "Name;x;y\nA;1.250;900", layout="scores")


@pytest.mark.parametrize("line", ["{0},{1},{2}", "{0},{2},{1}"])
def test_a_column_of_small_numbers_beside_strict_rankings_is_queried(line, read):
    rows = [line.format(f"s{n}", 2, ",".join(p)) for n, p in enumerate(permutations("123"))]
    content = "\n".join([line.format("Name", "Floor", "x,y,z"), *rows])
    with pytest.raises(InputError, match=r'"Floor" could be a good.*--layout ranks'):
        read("t.csv", content)
    assert read("t.csv", content, layout="ranks").m == 4


def test_json_names_are_exact_but_lookalikes_are_noted(read):
    instance = read("t.json", '{"format": 1.0, "preferences": {"A": ["a b"], "B": [" A\xa0b"]}}')
    assert instance.m == 2
    assert "look alike" in instance.notes[0]


def test_the_order_of_keys_does_not_change_the_order_of_goods(read):
    instance = read("t.json", '{"preferences": {"A": ["x", ["y", "z"]]}, "goods": ["w", "z"]}')
    assert instance.goods == ("w", "z", "x", "y")
    assert instance.preferences() == {"A": ["x", ["z", "y"]]}


@pytest.mark.parametrize(
    "content", ["A_B: big_rug > x", "Name,Choice 1,Choice 2\nA_B,big_rug,x", ",big_rug,x\nA_B,1,2"]
)
@pytest.mark.parametrize("space", "\xa0\u202f")
def test_no_break_spaces_in_typed_names_are_spaces(content, space, read):
    assert read("t", content.replace("_", space)).preferences() == {"A B": ["big rug", "x"]}


def test_names_may_hold_a_hash(read):
    assert read("t.txt", "A: C# > Room #1 # best > worst").goods == ("C#", "Room #1")


@pytest.mark.parametrize(
    ("encoding", "word"),
    [
        ("cp1251", "диван"),
        ("cp1253", "χαλί"),
        ("cp1250", "łóżko"),
        ("mac-roman", "décor"),
        ("cp850", "décor"),
        ("cp932", "ソファ"),
        ("gbk", "沙发"),
    ],
)
def test_other_code_pages_need_the_option(encoding, word, read):
    data = f"A: {word} > x".encode(encoding)
    with pytest.raises(InputError, match="--encoding"):
        read("t.txt", data)
    assert read("t.txt", data, encoding=encoding).goods == (word, "x")


def test_the_code_page_of_a_comment_in_a_formula_does_not_matter(tmp_path):
    (tmp_path / "f.cnf").write_bytes("c формула\np cnf 2 1\n1 -2 0".encode("cp1251"))
    assert read_formula(tmp_path / "f.cnf").clauses == ((1, -2),)


@pytest.mark.parametrize("word", ["Größe", "coração", "l’été", "ÉTÉ", "5 €", "Þórður", "créée"])
def test_western_text_reads_with_a_note(word, read):
    instance = read("t.txt", f"A: {word} > x".encode("cp1252"))
    assert instance.goods == (word, "x")
    assert "Windows-1252" in instance.notes[0]


@pytest.mark.parametrize("name", ["t.txt", "t.csv"])
def test_spellings_merge_unless_one_ranking_has_both(name, read):
    def typed(*lists):
        lines = [f"{agent}: {goods}" for agent, goods in zip("ABC", lists, strict=False)]
        text = "\n".join(lines)
        return read(name, text if name == "t.txt" else text.replace(":", ","))

    merged = typed("Rug, bed", "bed, rug", "rug, bed")
    assert merged.goods == ("rug", "bed")
    assert merged.is_strict
    assert "one good" in merged.notes[0]
    assert typed("Rug, rug", "rug").goods == ("Rug", "rug")
    assert "look alike" in typed("1. rug, 2. bed", "1. bed, 2. rug", "rug, 2. bed").notes[0]
    assert "look alike" in typed("décor, bed", "bed, decor").notes[0]


def test_declared_names_never_merge(read):
    for name, content in {
        "t.json": '{"A": ["x"], "B": ["X"]}',
        "t.txt": "#! goods: x, X\nA: x\nB: X",
        "t.csv": "Name,x,X\nA,1,\nB,,1",
        "t.soi": "# ALTERNATIVE NAME 1: x\n# ALTERNATIVE NAME 2: X\n1: 1\n1: 2",
    }.items():
        assert read(name, content).goods == ("x", "X")


def test_numbers_stand_in_for_missing_and_repeated_alternatives(read):
    def goods(*names):
        header = [f"# ALTERNATIVE NAME {n}: {name}\n" for n, name in enumerate(names, 1)]
        return read("t.soi", "".join(header) + "1: 1").goods

    assert goods("x", "x", "y", "") == ("1", "2", "y", "4")
    assert goods("x", "x", "1") == ("1", "2", "3")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "rank"}, 'Did you mean "ranks"'),
        ({"layout": "ranks"}, "--from csv"),
        ({"format": "jsn"}, 'Did you mean "json"'),
        ({"format": "xlsx"}, "not an xlsx workbook"),
        ({"encoding": "hex"}, "not an encoding"),
        ({"sheet": "Bids"}, "for workbooks"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, cause, read):
    with pytest.raises(InputError, match=cause):
        read("t.txt", "A: x > y", **options)
