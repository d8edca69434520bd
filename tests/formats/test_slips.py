"""A slip in a typed file gets a note or a refusal, and a clean file gets neither."""

from itertools import islice, product

import pytest

from lexverify.errors import InputError
from lexverify.formats.instances import read_instance, render_instance
from lexverify.formats.typos import slips
from lexverify.model.instance import Instance


@pytest.fixture
def read(tmp_path):
    def read(content, name="t.txt", **options):
        (tmp_path / name).write_text(content, encoding="utf-8")
        return read_instance(tmp_path / name, **options)

    return read


def remarks(instance):
    return " ".join(n for n in instance.notes if "last class" not in n and ": read with" not in n)


def three_lists(read, name, usual, rare):
    text = f"Ann: {usual}, sofa\nBob: {rare}, sofa\nCy: sofa, {usual}"
    return read(text if name == "t.txt" else text.replace(":", ","), name)


@pytest.mark.parametrize("name", ["t.txt", "t.csv"])
@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        *(("piano", typo) for typo in ["paino", "pino", "pianno", "pisno", "pianp", "Paino"]),
        ("lamp", "lmap"),
        ("Chess engine", "Chess engin"),
        ("Project 11", "Projcet 11"),
    ],
)
def test_a_typo_is_noted_and_never_merged(usual, rare, name, read):
    instance = three_lists(read, name, usual, rare)
    assert instance.m == 3
    assert remarks(instance).count(f'"{rare}" may be a misspelling of "{usual}"') == 1


@pytest.mark.parametrize(
    "pair",
    [
        *["g1/g2", "Project 11/Project 12", "Room A/Room B", "RoomA/RoomB", "room_a/room_b"],
        *["rug/mug", "desk/disk", "Louis XVII/Louis XVIII", "第一会议室/第二会议室", "10/100"],
        *["1.05/1.5", "North wing/South wing"],
    ],
)
def test_names_of_a_kind_are_no_typos(pair, read):
    assert not remarks(three_lists(read, "t.txt", *pair.split("/")))


@pytest.mark.parametrize(
    "text",
    [
        "A: chair > choir\nB: chair > x",
        "A: table > x\nB: cable > x",
        "A: chair > x\nB: choir > x\nC: x > chair\nD: x > choir",
        "A: slota > x\nB: slotb > x\nC: slotc > x",
        "#! goods: chair, choir, x\nA: chair > x\nB: choir > x",
        "#! goods: rug, clock\nA: x > y\nB: y > x",
        "A: x, salt and pepper\nB: x, Salt, oil and vinegar\nC: salt and vinegar, x",
        "A: salt, pepper, salt and pepper\nB: pepper, salt",
        "Ann: piano\nBob: sofa > lamp\nCy: lamp > sofa",
        "Title: sofa > lamp\nBob: lamp > sofa",
        '"Title": Office furniture\nBob: lamp > sofa',
        "A: 01 > 1\nB: 1 > 2",
    ],
)
def test_clean_text_gets_no_note(text, read):
    assert not remarks(read(text))


def test_a_family_of_names_gives_few_pairs():
    names = ["item" + "".join(letters) for letters in product("abcdefghij", repeat=4)]
    assert len(list(islice(slips(names), 10 * len(names)))) < 4 * len(names)


def test_a_ranked_good_that_is_not_declared_is_noted(read):
    instance = read("#! goods: rug, bed\nA: Rug > bed\nB: bed > rgu")
    assert '"#! goods:" lacks "rgu",' in remarks(instance)


def test_a_padded_number_is_noted(read):
    instance = read("Name,1st,2nd\nA,01,2.0\nB,2,1", "t.csv")
    assert instance.goods == ("01", "2", "1")
    assert '"01" and "1" look alike' in remarks(instance)


@pytest.mark.parametrize("word", ["none", "-", "None", "n/a", "NA", "no preference", "(none)"])
def test_a_word_for_no_goods_is_an_empty_list(word, read):
    instance = read(f"Ann: a > b\nCy: {word}\nDi: {word}  # away")
    assert instance.preferences() == {"Ann": ["a", "b"], "Cy": [], "Di": []}
    for lists in {"A": [word]}, {"A": [word, "x"], "B": [word]}, {"A": [word], "B": []}:
        named = Instance.from_preferences(lists)
        assert read(render_instance(named, "text")).preferences() == named.preferences()


def test_a_word_for_no_goods_may_be_a_good(read):
    assert read("A: NA\nB: EU > NA\nC: NA # too").preferences()["A"] == ["NA"]
    assert read("#! goods: none, x\nA: none\nB: x > none").preferences()["A"] == ["none"]
    with pytest.raises(InputError, match='line 2: "-" could be a good or a blank'):
        read("A: x, y\nB: y, -")


@pytest.mark.parametrize(
    "text",
    [
        "Ann: a, b and c\nBob: c, a and b",
        "Ann: a, b and c\nBob: a, c and b",
        "Ann: a, b & c\nBob: c, b, a",
        "Ann: a, b, and c\nBob: b, a, and c",
        "Ann: rug, big bed and old lamp\nBob: old lamp, big bed, rug",
    ],
)
def test_and_between_goods_is_refused(text, read):
    with pytest.raises(InputError, match=r"line 1: .* could be one good or several"):
        read(text)


@pytest.mark.parametrize("line", ["Title: Office furniture", "Date: 1 May, 2026", "Move: May 2026"])
def test_a_title_is_noted(line, read):
    note = remarks(read(f"{line}\nAnn: a > b\nBob: b > a"))
    assert f'line 1: "{line.partition(":")[0]}" is read as an agent' in note


def test_a_stray_column_in_a_small_table_is_named(read):
    text = "Name,Floor,piano,sofa,lamp\nAnn,1,1,2,3\nBob,2,2,1,3\nCy,3,1,3,2"
    assert 'include column B ("Floor"), though' in remarks(read(text, "t.csv"))
    assert not remarks(read(text, "t.csv", columns="B:E"))
    assert not remarks(read("Name,x,y,z\nA,1,2,2\nB,1,2,3", "t.csv"))


def test_goods_may_sound_like_remarks(read):
    instance = read("Name,Time machine,Date palm,Notes,Email\nA,1,2,3,4\nB,4,3,2,1", "t.csv")
    assert instance.preferences()["B"] == ["Email", "Notes", "Date palm", "Time machine"]
    with pytest.raises(InputError, match='"Age" and "Year" seem to describe the agents'):
        read("Name,Age,Year\nA,1,2\nB,2,1", "t.csv")
