"""Chores, values, places and caps in JSON and text."""

import json
import random
import re
from contextlib import suppress
from fractions import Fraction

import pytest

from lexverify import InputError, Instance, read_allocation, read_instance, write_instance
from lexverify.formats.instances import render_instance

from odd_instances import AWKWARD, HOSTILE, random_instance
from support import FROZEN

LISTS = {"North": ["dishes", "piano"], "South": ["piano", "dishes"]}
TYPED = "North: dishes > piano\nSouth: piano > dishes\n"
PLAIN = Instance.from_preferences(LISTS)
CHORE = Instance.from_preferences(LISTS, chores=["dishes"])
OWN_CHORE = Instance.from_preferences(LISTS, chores={"North": ["dishes"]})
CAPPED = PLAIN.with_capacity({"piano": 3}, {"South": 1}, True)
VALUED = Instance.from_values({"North": {"piano": 7, "dishes": "-5/2", "rug": "1/3"}})
ROWS = Instance.from_values({"a1": {"g1": 1, "g2": 2}, "a2": {"g1": 3, "g2": 4}})
KEYS = ["values", "valuations", "chores", "places", "at_most", "listed only", "of", "yes", "x = 1"]


def ranked(**keys):
    return json.dumps({"preferences": LISTS, **keys}, indent=0)


@pytest.fixture
def read(tmp_path):
    def read(text):
        path = tmp_path / ("i.json" if text.startswith("{") else "i.txt")
        path.write_text(text, encoding="utf-8")
        return read_instance(path)

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (ranked(chores=["dishes"]), CHORE),
        (ranked(format=1, chores={"North": ["dishes"]}), OWN_CHORE),
        (ranked(format=2, chores=[], places=1, at_most=None, listed_only=False), PLAIN),
        (
            ranked(places={"piano": 3.0}, at_most={"South": 1, "North": None}, listed_only=True),
            CAPPED,
        ),
        ('{"values": {"North": {"piano": 7, "dishes": -2.5, "rug": "1/3"}}}', VALUED),
        ('{"North": {"piano": 0.7e1, "dishes": "-2.50", "rug": "2/6"}}', VALUED),
        (
            '{"values": [[7, -2.5, "1/3"]], "agents": ["North"],'
            '"items": ["piano", "dishes", "rug"]}',
            VALUED,
        ),
        ('{"valuations": [[1, 2], [3, 4]], "item_conflicts": {"g1": []}}', ROWS),
        (
            '{"valuations": [[1, 2], [3, 4]], "item_capacities": [2, 1], "agent_capacities": 1}',
            ROWS.with_capacity({"g1": 2}, 1),
        ),
        ("#! chores: Dishes  # the only one\n" + TYPED, CHORE),
        (TYPED + "#! Chores of north: dishes", OWN_CHORE),
        ("#! chores of North: dishes\n#! chores of South: dishes\n" + TYPED, CHORE),
        ("#! places: piano = 3\n#! at most: South: 1\n#! listed only\n" + TYPED, CAPPED),
        (
            "#!places: 3\n#! places of dishes: 1\n#! at_most: South=1\n#! listed-only: yes\n"
            + TYPED,
            CAPPED,
        ),
        ("#! values\nNorth: piano = 7, dishes = -2.5, rug = 1/3", VALUED),
        ('North: "piano": +7; dishes: −2.5; rug=1/3; # last\n #!Values:', VALUED),
        ("#! values\na1: g1 = 1, g2 = 2\na2: G2 = 4, g1 = 3", ROWS),
        ("# not #! values\n" + TYPED, PLAIN),
    ],
)
def test_ways_to_say_it(text, expected, read):
    assert read(text) == expected


@pytest.mark.parametrize("form", ['{"A": {"x": %s}}', "#! values\nA: x = %s"])
def test_decimals_are_exact_and_finite(form, read):
    for typed in "0.1", "0.30000000000000000001", "9007199254740993", "1e-30", "-12.5E3":
        assert read(form % typed).values == ((Fraction(typed),),)
    for typed in "NaN", "Infinity", "-Infinity", "null", "true", '"1/0"', '"0x1"', '""':
        with pytest.raises(InputError, match=r'i\.\w+, line \d: The value of "x" to "A" must'):
            read(form % typed)
    for typed in "1e999999999999999999999", "1e-101", "9" * 101, "9" * 5000, "0." + "3" * 5000:
        with pytest.raises(InputError, match=r"i\.\w+, line \d: .* digits"):
            read(form % typed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ranked(chores=["dihses"]), 'line 12: The instance has no item "dihses". Did you mean'),
        (ranked(chores="dishes"), 'line 12: "chores" must be a list'),
        (ranked(chores={"North": [], "East": []}), 'line 14: The instance has no agent "East"'),
        (ranked(places={"piano": 1, "dishes": -1}), 'line 14: The number of places of "dishes"'),
        (ranked(places=2.5), 'must be a whole number from 0, not "2.5"'),
        (ranked(places=[1, 2]), "must be a whole number"),
        (ranked(at_most=True), 'The cap must be a whole number from 0, not "true"'),
        (ranked(listed_only="no"), "true or false"),
        (ranked(places=2, chores=["dishes"]), "goods only"),
        (ranked(places=2, item_capacities=2), "Keep one"),
        (ranked(format=2, values={"North": {"piano": 1}}), "both state preferences"),
        (
            '{"preferences": {"A": [["x", "y"]]}, "chores": ["x"]}',
            'ties the good "y" and the chore',
        ),
        ('{"values": {"A": {"x": 1}}, "chores": ["x"]}', "a chore is a negative number"),
        ('{"values": {"A": {"x": 1},\n"A": {"x": 2}}}', 'line 2: The agent "A" is given twice'),
        ('{"values": {"A": {"x": 1, "x": 2}}}', '"x" is given twice'),
        ('{"values": {"A": 3}}', 'The values of "A" must'),
        ('{"values": {}}', "at least one agent"),
        ('{"values": [[1, 2],\n[3]]}', 'line 2: "a2" has 1 value for 2 items'),
        ('{"values": [[1], [3]], "agents": ["A"]}', "must name each agent"),
        ('{"A": {"x": 1}, "places": {"x": 2}}', '"places" could be a key or an agent'),
        ('{"A": {"x": 1}, "B": ["x"]}', 'no key "preferences" or "values"'),
        ('{"valuations": {"A": {"x": 1}}, "agent_conflicts": {"A": ["x"]}}', "not supported"),
        (TYPED + "#! chores: dihses", 'line 3: The instance has no item "dihses"'),
        (TYPED + "#! chores dishes", 'line 3: Write "#! chores: ..."'),
        (TYPED + "#! places: 2\n#! places: 3", "line 4: The number of places is given twice"),
        (TYPED + "#! places: piano 3", "line 3: The number of places must be a whole number"),
        (TYPED + "#! at most: North = 1.5", 'line 3: The cap of "North" must be a whole number'),
        (TYPED + "#! listed only: perhaps", "line 3: Write"),
        (
            "A: x = 7, y = 2",
            'line 1: The line seems to give values. If so, add the line "#! values"',
        ),
        ("A: x: 7, y: -2", "seems to give values"),
        ("#! values\nA: x = 2,5, y = 1", 'line 2: Expected a name, "=" and a number at "5"'),
        ("#! values\nA: x = 1,000", "A number has no comma"),
        ("#! values\nA: x > y", "line 2: Expected a name"),
        ("#! values\nA: x = y = 1", "line 2: Expected a name"),
        ("#! values\nA: x = 1, x = 1", 'line 2: "A" gives "x" two values'),
    ],
)
def test_refusals_name_the_place_and_the_cause(text, message, read):
    with pytest.raises(InputError, match=r"i\.(json|txt).*" + re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (ranked(chores=["dishes"]), "its first chore is the worst"),
        (ranked(chore=["dishes"]), 'Did you mean "chores"?'),
        (ranked(values={"North": {"piano": 1}}), 'the key "values" is ignored'),
        ('{"A": ["x"], "chores": ["x"]}', '"chores" is read as an agent'),
        ('{"A": {"x": 1, "y": 2}, "B": {"x": 2, "y": 1}}', "so 1 is the worst"),
        ('{"values": {"A": {"x": 1}, "B": {"y": 1}}}', "2 values are not given"),
        ("#! values\nA: piano = 1\nB: piano = 1\nC: paino = 1", "may be a misspelling"),
        ("#! chore: dishes\n" + TYPED, 'Did you mean "chores"?'),
        ("chores: dishes\n" + TYPED, '"chores" is read as an agent'),
        ("#! chores: x, y\nA: x\nB: y", "such chores are its lightest"),
        ("#! listed only\nA: x\nB: y", "cannot hold"),
    ],
)
def test_doubts_are_noted(text, note, read):
    assert note in " ".join(read(text).notes)


@pytest.mark.parametrize(
    "lists", [{"values": [1, 2], "places": [2, 1]}, {"valuations": [[1, 2]], "B": [1, 2]}]
)
def test_an_agent_with_a_ranking_may_be_named_like_a_new_key(lists, read):
    assert read(json.dumps(lists)) == Instance.from_preferences(lists)


def random_extended(rng, names):
    instance = random_instance(rng, names)
    agents, items = instance.agents, instance.goods
    if rng.random() < 0.4:
        numbers = [0, 1, 7, Fraction(1, 3), Fraction(1, 40), 10**99, -2, Fraction(-1, 2**60)]
        some = numbers[: rng.choice([6, 8])]
        rows = {a: {g: rng.choice(some) for g in items if rng.random() < 0.8} for a in agents}
        instance = Instance.from_values(rows, items)
    elif rng.random() < 0.5:
        # A class may turn out to hold a good and a chore.
        with suppress(InputError):
            rows = [[rng.choice([1, -1]) for _ in items] for _ in agents]
            return instance.with_signs(rng.choice([rows, rows[0], -1]))
    if instance.domain.items != "goods":
        return instance
    places, caps = ({name: rng.randrange(3) for name in some[1:]} for some in (items, agents))
    return instance.with_capacity(
        rng.choice([None, 2, places]), rng.choice([None, 0, caps]), rng.random() < 0.5
    )


@pytest.mark.parametrize("extension", ["json", "txt"])
def test_what_is_written_reads_back(extension, tmp_path):
    rng, path = random.Random(2), tmp_path / f"i.{extension}"
    for _ in range(400):
        instance = random_extended(rng, rng.choice([AWKWARD + HOSTILE, [*KEYS, "1", "2"]]))
        write_instance(instance, path)
        again = read_instance(path)
        assert again == instance, path.read_text()
        assert (again.unvalued, again.capacity is None) == (
            tuple(
                frozenset(again.good_index[instance.goods[item]] for item in items)
                for items in instance.unvalued
            ),
            instance.capacity is None,
        )
        if extension == "json":
            assert json.loads(path.read_text(encoding="utf-8")) == instance.to_json()


@pytest.mark.parametrize("format", ["json", "text"])
def test_damaged_files_are_read_or_refused(format, read):
    rng, refused = random.Random(3), 0
    pieces = [*'{}[]:,="#-./ \n', "null", "1e9", "[]", "{}", " of ", ""]
    for _ in range(600):
        text = render_instance(rng.choice([OWN_CHORE, CAPPED, VALUED]), format)
        at = rng.randrange(len(text))
        try:
            read(text[:at] + rng.choice(pieces) + text[at + rng.randrange(6) :])
        except InputError as error:
            assert re.search(r"i\.(json|txt)", str(error))
            refused += 1
    assert 0 < refused < 600


@pytest.mark.parametrize("extension", ["soc", "toi", "cat", "csv", "xlsx"])
@pytest.mark.parametrize("instance", [CHORE, CAPPED, VALUED])
def test_no_other_format_drops_what_it_cannot_hold(instance, extension, tmp_path):
    path = tmp_path / f"i.{extension}"
    try:
        write_instance(instance, path)
    except InputError as error:
        assert ".json" in str(error) and not path.exists()
    else:
        assert read_instance(path) == instance


def test_a_counterexample_is_an_instance_and_an_allocation(read, tmp_path):
    assert read(json.dumps(VALUED.to_json() | {"allocation": {"North": ["rug"]}})) == VALUED
    assert read_allocation(tmp_path / "i.json", VALUED) == {"North": ["rug"]}


def test_frozen_files_still_open():
    lists = {"Zoë": ["=rug", ["a, b", "bed"]], "Ann": ["bed", "a, b"]}
    values = {"Zoë": {"=rug": 7, "a, b": "-5/2", "bed": "1/3"}, "Ann": {"bed": 0}}
    expected = {
        "chores": Instance.from_preferences(lists, chores=["=rug"]),
        "own-chores": Instance.from_preferences(lists, chores={"Zoë": ["a, b", "bed"]}),
        "values": Instance.from_values(values),
        "places": Instance.from_preferences(lists).with_capacity({"a, b": 3, "bed": 0}, 2, True),
    }
    for name, instance in expected.items():
        for extension in "json", "txt":
            assert read_instance(FROZEN / "formats-2" / f"{name}.{extension}") == instance


def test_published_files(shared):
    paths = sorted((shared / "inputs" / "published").glob("*.json"))
    assert paths
    for path in paths:
        instance = read_instance(path)
        assert instance == Instance.from_json(json.loads(path.read_text())) and not instance.notes
    courses = read_instance(shared / "inputs" / "tables" / "capacities.json")
    assert courses.capacity == ((3,) * 4, (2,) * 6, False) and courses.values[0] == (8, 6, 4, 2)
