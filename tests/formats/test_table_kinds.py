"""Each kind of table reads right, or is refused or noted with advice that makes it do so."""

import json
import random
import re

import pytest

from lexverify.errors import InputError
from lexverify.formats.instances import read_instance

from table_kinds import KINDS, LANGUAGES, NAMES, Maker, advice_in

# These cannot be read without the user's word.
REFUSED = {"count_among_choices", "two_questions", "resubmitted", "budget", "word_levels"}
REFUSED |= {"agents_in_columns", "ranks_from_zero", "budget_among_goods", "labelled_scale"}


def lists(instance):
    return list(instance.preferences().values())


@pytest.mark.parametrize("kind", KINDS)
def test_made_up_tables(kind, tmp_path):
    path = tmp_path / "t.csv"
    for seed in range(20):
        rng = random.Random(seed)
        maker = Maker(rng, LANGUAGES[seed % len(LANGUAGES)], rng.randint(7, len(NAMES)))
        made = getattr(maker, kind)()
        path.write_text(made.text(rng.choice(",;\t")), encoding="utf-8")
        told = read_instance(path, **made.options)
        assert (list(told.agents), lists(told)) == (maker.names, made.rankings)
        assert sum(": read with " in note for note in told.notes) == 1
        if kind in REFUSED:
            with pytest.raises(InputError) as refusal:
                read_instance(path)
            offers = advice_in(str(refusal.value), made.options.get("levels", ()))
            assert told in [read_instance(path, **options) for options in offers]
        elif kind == "placeholder":
            assert f'"{maker.words.nothing}" only ever ends' in " ".join(read_instance(path).notes)
        else:
            assert read_instance(path) == told


@pytest.mark.parametrize(
    ("name", "options", "said"),
    [
        ("mixed-separators.csv", {}, ""),
        ("placeholder.csv", {"blanks": "noprefs"}, "noprefs"),
        ("count-column-choices.csv", {"columns": "C:E"}, "column B"),
        ("count-column-scores.csv", {"columns": "C:F", "layout": "scores"}, "slots"),
        ("budget-column.csv", {"columns": "B:E"}, "Credits"),
        ("two-questions.csv", {"columns": "B:D"}, "preferred topic.*preferred subject area"),
        ("moodle-old.csv", {"layout": "scores"}, "1 is best"),
        ("moodle.csv", {}, "higher is better"),
        ("moodle-text.csv", {}, "higher is better"),
        ("repeat-choice.csv", {}, "first mention"),
        ("resubmitted.csv", {"keep": "last"}, "--keep"),
        ("class-column.csv", {}, ""),
        ("question-headings.csv", {}, ""),
        ("grid-top-choice.csv", {}, ""),
        ("survey-header.csv", {}, ""),
        ("space-separated.txt", {}, ""),
        ("long-table.csv", {}, ""),
        ("word-levels.csv", {"levels": "Preferred,Possible,Cannot"}, "Possible.*--levels"),
        ("preflib-cat.cat", {}, ""),
    ],
)
def test_public_tables(name, options, said, shared, cli):
    path = shared / "inputs" / "tables" / name
    expected = json.loads(path.with_suffix(".expected.json").read_text("utf-8"))["preferences"]
    assert read_instance(path, **options).preferences() == expected
    assert re.search(said, cli("convert", path).err)
    flags = [part for key, value in options.items() for part in (f"--{key}", value)]
    assert json.loads(cli("convert", path, *flags).out)["preferences"] == expected


def test_the_public_workbook_with_placeholders_is_refused(shared):
    with pytest.raises(InputError, match="recalculated"):
        read_instance(shared / "inputs" / "tables" / "uncomputed-formulas.xlsx", layout="scores")
