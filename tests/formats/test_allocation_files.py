import json

import pytest

from lexverify.errors import InputError
from lexverify.formats.allocations import read_allocation
from lexverify.formats.instances import read_instance
from lexverify.model.instance import Instance

INSTANCE = Instance.from_preferences(
    {"allocation": ["rug", "bed", "é"], "format": ["bed"], "preferences": ["é"]}
)
BUNDLES = {"allocation": ["rug", "é"], "format": ["bed"], "preferences": []}
COUNTEREXAMPLE = {**INSTANCE.to_json(), "allocation": BUNDLES}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(BUNDLES),
        json.dumps({"format": 1, "answer": "yes", "allocation": BUNDLES}),
        json.dumps(COUNTEREXAMPLE),
        json.dumps({"format": 1, "answer": "no", "counterexample": COUNTEREXAMPLE}),
        "allocation: e\u0301, Rug\nformat: bed # note\npreferences: nothing",
        "allocation,rug,é\nformat,bed",
        "Result\n\nGood;Agent\nrug;allocation\nbed;format\né;allocation",
        "agent,goods\nallocation,rug,é\nformat,bed",
        "Team,Good 1,Second good,Remark,\nallocation,rug,é,,\nformat,bed,,late,again",
        'Team,Assigned items\nallocation,"Rug, é"\nformat,bed\npreferences,n/a',
        "allocation,rug,é\nformat,bed,-\npreferences,-,-",
    ],
)
def test_forms_of_an_allocation(content, tmp_path):
    (tmp_path / "a").write_bytes(content.encode("utf-16"))
    assert read_allocation(tmp_path / "a", INSTANCE) == BUNDLES


def test_a_good_is_never_taken_for_a_list_or_a_blank(tmp_path):
    instance = Instance.from_preferences({"A": ["x", "y", "x, y", "n/a"]})
    (tmp_path / "a.csv").write_text('agent,good\nA,"X, y"\nA,n/a')
    assert read_allocation(tmp_path / "a.csv", instance) == {"A": ["x, y", "n/a"]}


def test_a_counterexample_is_an_instance_too(tmp_path):
    (tmp_path / "c.json").write_text(json.dumps(COUNTEREXAMPLE))
    assert read_instance(tmp_path / "c.json") == INSTANCE


def test_the_encoding_applies_only_to_files_that_are_not_unicode(tmp_path):
    for encoding in "utf-8", "mac-roman":
        (tmp_path / "a").write_bytes("format: é".encode(encoding))
        assert read_allocation(tmp_path / "a", INSTANCE, encoding="mac-roman")["format"] == ["é"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no allocation"),
        ('{"format": 1, "answer": "no", "allocation": null}', "no allocation"),
        (json.dumps(INSTANCE.to_json()), "no allocation"),
        ('{"format": 2, "allocation": {}}', "reads format 1"),
        ('{"format": ["rug"], "format": ["bed"]}', "twice"),
        ("format: rug\nallocation: rug", 'line 2: "rug" is given twice'),
        ("format: rugs", 'line 1.*Did you mean "rug"'),
        ("format: rug > bed", "no good"),
        ("agent,good\nformat,rug\n,bed", "row 3.*no agent"),
    ],
)
def test_refusals(content, cause, tmp_path):
    (tmp_path / "a").write_text(content)
    with pytest.raises(InputError, match=cause):
        read_allocation(tmp_path / "a", INSTANCE)
