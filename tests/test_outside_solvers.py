import json
import random
import shutil
import subprocess

import pytest

from lexverify.errors import InputError
from lexverify.existence.decode import decode
from lexverify.existence.export import encode
from lexverify.formats.instances import read_instance
from lexverify.model.instance import Instance

import naive
import naive_signed
from support import FROZEN, ROOT

SOLVERS = {"dimacs": ("cadical", "q.cnf"), "smtlib": ("cvc5", "q.smt2")}
HOSTILE = ["a\np cnf 1 1", ")(exit)|", "\x1b[31m", "{agent}", 'é"\\', "\u2028"]


def through(language, tmp_path, instance, names, **options):
    program, name = SOLVERS[language]
    if shutil.which(program) is None:
        pytest.skip(f"{program} is not installed")
    (tmp_path / name).write_text(encode(instance, names, to=language, **options), "ascii")
    output = subprocess.run([program, tmp_path / name], capture_output=True).stdout
    (tmp_path / "output").write_bytes(output)
    return decode(tmp_path / name, tmp_path / "output")


@pytest.mark.parametrize("language", SOLVERS)
def test_outside_solvers_agree_with_enumeration(language, tmp_path):
    rng, answers = random.Random(0), set()
    for _ in range(50):
        ranks = naive.random_profile(rng, rng.randint(1, 3), rng.randint(1, 5), rng.random() < 0.5)
        names = rng.choice(["ef", "efx+rm", "ef1+rm", "ef2+mms+po", "mms+rm"])
        instance, presolve = Instance.from_ranks(ranks), rng.random() < 0.7
        result = through(language, tmp_path, instance, names, presolve=presolve)
        assert (result.answer == "yes") == naive.exists(ranks, names)
        assert result.answer == "no" or naive.holds(ranks, result.allocation.owners, names)
        answers.add(result.answer)
    assert answers == {"yes", "no"}


@pytest.mark.parametrize("language", SOLVERS)
def test_outside_solvers_take_additive_values(language, tmp_path):
    rng, answers = random.Random(0), set()
    for items in ["goods", "chores", "mixed"] * 8:
        rows = naive_signed.random_values(rng, rng.randint(2, 3), rng.randint(1, 4), items)
        names = rng.choice(["ef", "ef+po", "efx+po", "ef1+mms"])
        thirds = [[f"{value}/3" for value in row] for row in rows]
        result = through(language, tmp_path, Instance.from_values(thirds), names)
        assert (result.answer == "yes") == naive_signed.exists(rows, names), (rows, names)
        assert result.answer == "no" or naive_signed.holds(rows, result.allocation.owners, names)
        answers.add(result.answer)
    assert answers == {"yes", "no"}


@pytest.mark.parametrize("language", SOLVERS)
def test_names_stay_text(language, tmp_path):
    rankings = {name: HOSTILE[at:] + HOSTILE[:at] for at, name in enumerate(HOSTILE)}
    assert through(language, tmp_path, rankings, "ef").allocation == {n: [n] for n in HOSTILE}


@pytest.mark.parametrize(
    ("output", "cause"),
    [
        ("", "no verdict.*2>&1"),
        ("c interrupted by nothing, and still running\n", "no verdict"),
        ("sat\ncvc5 interrupted by timeout.\n", "no model"),
        ("s SATISFIABLE\n", "no model"),
        ("s SATISFIABLE\nv 1 -2 0\n", "Nobody gets"),
        ("SAT\n1 2 3 4 5 0\n", "given twice"),
        ("SAT\n1 -2 -3 4 5 0\n", "envies"),
        ("s SATISFIABLE\nv 1 x\n", "line 2"),
        ("sat\nunsat\n", "conflicting"),
    ],
)
def test_a_bad_model_is_never_a_yes(tmp_path, output, cause):
    (tmp_path / "q.cnf").write_text(encode([["a", "b"], ["b", "a"]], "ef", presolve=False))
    (tmp_path / "output").write_text(output)
    with pytest.raises(InputError, match=cause):
        decode(tmp_path / "q.cnf", tmp_path / "output")


@pytest.mark.parametrize(
    "output",
    [
        "cvc5 interrupted by timeout.\n",
        "cvc5 interrupted by timeout.\r\nAborted (core dumped)\r\n",
        "cvc5 interrupted by SIGTERM.\n",
        "cvc5 interrupted by user.\n",
        "unknown\n((holds_0_0 true))\n",
        "unknown (TIMEOUT)\n",
        '(error "out of memory")\n',
        "timeout\n",
        "c UNKNOWN\n",
        "c\nc raising signal 15 (SIGTERM)\n",
    ],
)
def test_a_solver_that_was_stopped_gives_unknown(tmp_path, output):
    (tmp_path / "output").write_bytes(output.encode())
    assert decode(FROZEN / "export-1/q.smt2", tmp_path / "output").answer == "unknown"


def test_the_commands(cli, tmp_path):
    formula, output = tmp_path / "q.smt2", tmp_path / "output"
    assert cli("encode", ROOT / "examples/office.txt", "-o", formula).code == 0
    assert "(set-logic QF_LIA)" in formula.read_text()
    for verdict, code, words in [("unsat", 1, "not checked"), ("unknown", 3, "gave up")]:
        output.write_text(verdict + "\n")
        run = cli("decode", formula, output)
        assert (run.code, words in run.out) == (code, True)
    assert "lacks the comments" in cli("decode", output, output).err


@pytest.mark.parametrize("name", ["q.cnf", "q.smt2"])
def test_frozen_formulas_decode(name):
    result = decode(FROZEN / "export-1" / name, FROZEN / "export-1" / f"{name}.out")
    assert json.dumps(result.allocation["Café"]) == '["sofa", "lamp"]'


@pytest.mark.parametrize(
    ("name", "properties", "options"),
    [
        ("office-efx-mms.cnf", "efx+mms", {}),
        ("office-efx-rm-plain.cnf", "efx+rm", {"presolve": False}),
        ("office-efx-rm.smt2", "efx+rm", {"to": "smtlib"}),
    ],
)
def test_the_exported_samples_are_current(name, properties, options):
    fresh = encode(read_instance(ROOT / "examples/office.txt"), properties, **options)
    assert (ROOT / "encodings/samples" / name).read_text() == fresh
