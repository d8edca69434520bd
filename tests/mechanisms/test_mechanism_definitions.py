"""Own notions, the later catalogue and formulas, as axioms."""

import math
import shutil

import naive_mechanisms as brute
import pytest

from lexverify import check_mechanism, check_minimality, search_mechanisms, verify
from lexverify.errors import InputError
from lexverify.mechanisms.axioms import THEOREM_2, parse_axioms
from lexverify.mechanisms.enumeration import Enumeration
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.model.domain import Domain
from lexverify.properties import load_vocabulary
from lexverify.solvers import sat

from support import FROZEN, edit

MINE = """
def first(A):
    "Agent 0 holds one of its favourites."
    return any(rank(0, g) == 1 for g in A[0])

def early(A, i):
    "Each agent holds one of its first few choices, the fewer the earlier it is."
    return any(rank(i, g) <= i + 1 for g in A[i])

def modest(A, i):
    "Nobody holds two goods that another ranks first or second."
    return all(sum(rank(j, g) <= 2 for g in A[i]) <= 1 for j in agents if j != i)

def pmms(A, i):
    "This hides the catalogue's."
    return len(A[i]) == 0
"""
BY_HAND = {
    "first": lambda p, o: o[p[0].index(1)] == 0,
    "early": lambda p, o: all(
        any(h == i and row[g] <= i + 1 for g, h in enumerate(o)) for i, row in enumerate(p)
    ),
    "modest": lambda p, o: all(
        o[row.index(1)] != o[row.index(2)] or o[row.index(1)] == j for j, row in enumerate(p)
    ),
}


@pytest.fixture
def mine(tmp_path):
    path = tmp_path / "mine.fair"
    path.write_text(MINE)
    return path


@pytest.mark.parametrize(
    ("name", "rest", "n", "m"),
    [
        ("first", "po+sp", 2, 3),
        ("first", "po+sp+non-bossy+neutral", 3, 2),
        ("early", "sp", 2, 3),
        ("modest", "po+non-bossy+neutral", 2, 3),
    ],
)
def test_own_notions_give_the_mechanisms_of_brute_force(name, rest, n, m, mine, monkeypatch):
    """Splitting alone uses the symmetry between agents, which the first three do not have."""
    has = brute.has
    monkeypatch.setattr(
        brute, "has", lambda p, o, x: BY_HAND[x](p, o) if x == name else has(p, o, x)
    )
    expected = sorted(brute.mechanisms([name, *rest.split("+")], n, m, False))
    assert expected
    asked = MechanismQuestion(parse_axioms([name, rest], vocabulary=load_vocabulary(mine)), n, m)
    for small in 0, math.inf:
        assert sorted(map(brute.outcomes_of, Enumeration(asked, small=small))) == expected


def test_a_notion_that_names_an_agent_gets_no_symmetry(mine):
    assert search_mechanisms(f"first+{THEOREM_2}", 3, 4, count=True, define=mine).count == 2
    for axiom in "first", "early":
        orders = ("a1,a2,a3", "a2,a1,a3")
        checks = (
            check_mechanism("last-takes-rest", 3, 3, axiom, order=o, define=mine) for o in orders
        )
        assert [result.answer for result in checks] == ["yes", "no"]


@pytest.mark.parametrize("domain", ["goods", "chores"])
@pytest.mark.parametrize("axioms", ["mms+po+sp+neutral", "ef2+rm+neutral", "(efx | pmms)+po+sp"])
def test_counts_do_not_depend_on_shortcuts_or_the_back_end(axioms, domain):
    ways = {}, {"shortcuts": False}, {"backend": "smt"}
    counts = {
        search_mechanisms(axioms, 2, 3, count=True, domain=domain, **way).count for way in ways
    }
    assert len(counts) == 1


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("EF1 & !efx & sp", ("ef1", "!efx", "sp")),
        ("(efx|mms)+group-sp,neutral", ("efx | mms", "group-sp", "neutral")),
        ("efx | mms + po, sp", ("efx | mms & po", "sp")),
        ("objective -> efx, sp", ("objective -> efx", "sp")),
        ("!(efx & po)+non-bossy", ("!(efx & po)", "non-bossy")),
    ],
)
def test_formulas_are_split_into_axioms_and_read_back(text, names):
    axioms = parse_axioms(text, Domain("mixed"))
    assert axioms.names == names
    assert parse_axioms(str(axioms)) == axioms


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("efx | mms+sp", "in brackets"),
        ("!sp", "compares profiles"),
        ("objective+sp", "profile alone"),
        ("(efx | mms+po", "column"),
        ("efx && po", "is written"),
        ("pmm+sp", 'mean "pmms"'),
        ("sp+", "empty name"),
    ],
)
def test_bad_axioms(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_axioms(text)


def test_python_predicates_and_hidden_axioms_are_refused(tmp_path):
    with pytest.raises(InputError, match="Python predicate"):
        search_mechanisms("own+sp", 2, 2, define={"own": lambda instance, allocation: True})
    (tmp_path / "mine.fair").write_text("def neutral(A):\n    return efx(A, 0)\n")
    with pytest.raises(InputError, match="Rename your function"):
        search_mechanisms("neutral", 2, 2, define=tmp_path / "mine.fair")


def test_minimality_takes_definitions_to_its_workers(cli, mine, tmp_path):
    arguments = ("-a", "(modest | po)+ef1+sp", "-n", 2, "-m", 2, "--define", mine, "--jobs", 2)
    run = cli("mechanism", "minimality", *arguments, "--no-shortcuts", "--json", "-o", tmp_path)
    assert run.json["necessary"] == {"modest | po": False, "ef1": True, "sp": True}
    cli("mechanism", "minimality", *arguments, "-a", "(first | efx)+sp", "-o", tmp_path)
    assert (tmp_path / "without-axiom-1.json").exists()
    assert check_minimality("first+sp", 2, 2, define=mine, jobs=1).obstacle.axiom == "first"


def test_a_certificate_carries_the_definitions(cli, mine, tmp_path, monkeypatch):
    arguments = ("-a", "pmms+sp", "-n", 2, "-m", 2, "--certificate", tmp_path / "proof")
    assert cli("mechanism", "search", *arguments, "--define", mine).code == 1
    mine.unlink()
    monkeypatch.setattr(sat, "Solver", None)
    run = cli("verify", tmp_path / "proof")
    assert run.code == 0
    assert '"This hides the catalogue\'s."' in run.out
    assert verify(tmp_path / "proof").definitions == MINE
    edit(tmp_path / "proof", lambda manifest: manifest.update(definitions=None))
    assert verify(tmp_path / "proof").answer == "no"


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("mechanism-ties-2", {"ties": False}),
        ("mechanism-ties-2", {"domain": "chores"}),
        ("mechanism-ties-2", {"domain": "all"}),
        ("mechanism-ties-2", {"axioms": "ef1+sp"}),
        ("mechanism-ties-2", {"outside": "quota"}),
        ("mechanism-ties-2", {"profiles": []}),
        ("mechanism-ties-2", {"profiles": [-1]}),
        ("mechanism-ties-2", {"profiles": [0.5]}),
        ("mechanism-ties-2", {"profiles": [10**30]}),
        ("mechanism-ties-2", {"encoding": 1}),
        ("mechanism-own-2", {"definitions": "def happy(A):\n    return True\n"}),
        ("mechanism-own-2", {"definitions": "import os\n"}),
        ("mechanism-own-2", {"definitions": ["def"]}),
    ],
)
def test_a_changed_question_is_rejected(tmp_path, name, change):
    folder = shutil.copytree(FROZEN / name, tmp_path / "proof")
    assert verify(folder).answer == "yes"
    edit(folder, lambda manifest: manifest.update(change))
    assert verify(folder).answer == "no"


@pytest.mark.parametrize("parameters", ["A", "A, i"])
def test_a_long_loop_is_verified_without_a_solver(parameters, tmp_path, monkeypatch):
    """Elsewhere a loop over the 65,536 groups of 16 agents goes to a solver."""
    path, body = tmp_path / "long.fair", "not any(S <= agents for S in subsets(agents))"
    path.write_text(f"def never({parameters}):\n    return {body}\n")
    search_mechanisms("never", 16, 1, define=path, certificate=tmp_path / "proof")
    monkeypatch.setattr("lexverify.logic.search.find_by_solver", None)
    assert verify(tmp_path / "proof").answer == "yes"
