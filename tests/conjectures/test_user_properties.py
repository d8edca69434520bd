import pickle

import pytest

from lexverify.conjectures.sweep import conjecture
from lexverify.errors import InputError
from lexverify.formats.user_code import load_module
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.predicates import load_predicates

from support import ROOT

INSTANCE = Instance.from_preferences({"North": ["a", "b"], "South": ["b", "a"]})
ALLOCATION = Allocation(INSTANCE, [0, 1])


@pytest.fixture
def source(tmp_path):
    def write(code):
        (tmp_path / "mine.py").write_text(code)
        return tmp_path / "mine.py"

    return write


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("x = 1\ndef f(:\n", r"mine.py, line 2: not valid Python"),
        ("\n\nimport no_such_package\n", r"mine.py, line 3: ModuleNotFoundError"),
        ("import sys\nsys.exit(0)\n", r"mine.py, line 2: it calls sys.exit"),
        ("import json\ndef f():\n    json.loads('')\nf()\n", r"mine.py, line 3: JSONDecodeError"),
        ("\0", r"mine.py.*not valid Python"),
    ],
)
def test_faults_in_a_file_name_their_line(source, code, cause):
    with pytest.raises(InputError, match=cause):
        load_module(source(code))


def test_a_file_is_a_module_and_not_a_script(source, tmp_path):
    code = (
        "from __future__ import annotations\nfrom dataclasses import dataclass\n"
        "@dataclass\nclass Pair:\n    x: int\nif __name__ == '__main__':\n    1 / 0\n"
    )
    assert load_module(source(code)).Pair(3).x == 3
    with pytest.raises(InputError, match="cannot read it"):
        load_module(tmp_path / "absent.py")


def test_which_functions_are_properties(source):
    code = (
        "from os.path import relpath\ndef Mine(i, a): return True\ndef other(i, a): return True\n"
        "def _helper(i, a): pass\ndef unary(i): pass\n"
    )
    assert list(load_predicates(source(code))) == ["mine", "other"]
    assert list(load_predicates(source(code + "__all__ = ['other']"))) == ["other"]
    with pytest.raises(InputError, match="defines no property"):
        load_predicates(source("x = 1"))


@pytest.mark.parametrize(
    ("definitions", "cause"),
    [
        ({"EF3": lambda i, a: True}, "built-in"),
        ({"forall": lambda i, a: True}, "built-in"),
        ({"a b": lambda i, a: True}, "cannot name"),
        ({"x": lambda i, a: True, "X": lambda i, a: True}, "twice"),
        ({"x": lambda i: True}, "must be a function"),
        ({"x": True}, "must be a function"),
        ([], "or Python file"),
    ],
)
def test_bad_definitions(definitions, cause):
    with pytest.raises(InputError, match=cause):
        load_predicates(definitions)


@pytest.mark.parametrize(
    ("body", "cause"),
    [("return 1 / 0", "line 2: ZeroDivision"), ("pass", "returned None"), ("exit(1)", "sys.exit")],
)
def test_a_failing_predicate_is_named_with_its_profile(source, body, cause):
    path = source(
        f"def mine(instance, allocation):\n    {body}\n".replace("exit", "raise SystemExit")
    )
    with pytest.raises(InputError, match=f'(?s)"mine".*North.*{cause}'):
        load_predicates(path)["mine"](INSTANCE, ALLOCATION)
    with pytest.raises(InputError, match=cause):
        conjecture("exists(mine)", 2, 2, define=path, timeout=60)


def test_a_definition_travels_without_its_file(source):
    path = source("def mine(instance, allocation):\n    return instance.ranks[0, 0] == 0\n")
    packed = pickle.dumps(load_predicates(path))
    path.unlink()
    assert pickle.loads(packed)["mine"](INSTANCE, ALLOCATION) is True
    with pytest.raises(InputError, match="Put it in a file"):
        conjecture("exists(x)", 2, 2, define={"x": lambda i, a: True}, scheduler="127.0.0.1:1")


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_symmetry_is_assumed(jobs):
    """The one failing profile has neither its first ranking in order nor its agents sorted."""
    odd = [[1, 0], [1, 0], [0, 1]]
    define = {"usual": lambda instance, _: [list(instance.rank_of(a)) for a in range(3)] != odd}
    result = conjecture("exists(usual)", 3, 2, define=define, count=True, jobs=jobs)
    assert (result.sizes[0].failing, result.sizes[0].profiles) == (1, 8)


def test_the_example_file():
    define = ROOT / "examples" / "my_properties.py"
    assert conjecture("exists(ef1 & po & balanced)", 2, "2..4", define=define).answer == "yes"
    found = conjecture("exists(efx & balanced)", 2, "2..4", define=define).counterexample
    assert found.instance.m == 4
    assert conjecture("exists(top_half)", 2, "2..4", define=define).answer == "yes"
    assert conjecture("exists(top_half)", 3, 3, define=define).answer == "no"
    assert conjecture("exists(po)", 2, 2, define=define).backend == "sat"
