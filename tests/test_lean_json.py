"""A manifest's parser must agree with `json`, and keep one object for each name."""

import json
import tracemalloc

from hypothesis import given, settings
from hypothesis import strategies as st

from lexverify import mallows_instance, solve
from lexverify.certificates.folder import MANIFEST, read_manifest
from lexverify.certificates.lean_json import json_pieces, parse_lean

NAMES = st.sampled_from(["", "a", "1", "é", '"{', "[\\"])
VALUES = st.recursive(
    st.sampled_from([None, True, False, 0, 1, 1.0]) | NAMES,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(NAMES, inner, max_size=3),
    max_leaves=12,
)


def outcome(parse, text):
    try:
        # As text, 1, 1.0 and True differ.
        return repr(parse(text, object_pairs_hook=tuple))
    except json.JSONDecodeError:
        return "refused"


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(VALUES, st.sampled_from([None, 1]), st.sampled_from(["", " ", ",", "}", "]", "\x0c", "٢"]))
def test_whole_and_damaged_text_is_read_as_json_reads_it(value, indent, damage):
    whole = json.dumps({"key": value}, indent=indent)
    assert "".join(json_pieces({"key": value, "": {1: value}})) == json.dumps(
        {"key": value, "": {1: value}}
    )
    for at in range(len(whole) + 1):
        for text in whole[:at] + damage + whole[at:], whole[:at] + damage + whole[at + 1 :]:
            assert outcome(parse_lean, text) == outcome(json.loads, text), text


def test_names_are_shared_among_rankings_and_ties():
    read = parse_lean('{"x": {"a": ["g1", "g2"], "b": [["g2", "g1"]], "c": ["g1", []]}}', dict)["x"]
    assert read["a"][0] is read["b"][0][1] is read["c"][0]


def test_a_manifest_takes_little_more_memory_than_its_file(tmp_path):
    solve(mallows_instance(100, 400, 1, seed=0), "efx", certificate=tmp_path)
    tracemalloc.start()
    try:
        read_manifest(tmp_path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 3 * (tmp_path / MANIFEST).stat().st_size
