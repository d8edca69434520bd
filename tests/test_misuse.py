"""Slips that users make get a clear error or the meaning they expect, and never a wrong answer."""

import contextlib
import shutil
import subprocess

import numpy as np
import pytest

import lexverify
from lexverify import InputError, TimedOut, check, conjecture, solve

from support import COMMAND, ROOT, run_process

RANKINGS = {"A": ["a", "b"], "B": ["a", "b"]}
EXAMPLES = ROOT / "examples"


def test_a_users_property_cannot_change_what_the_checkers_see():
    def vandal(instance, allocation):
        views = [
            allocation.bundles,
            *allocation.bundles,
            allocation.owners,
            *(allocation[agent] for agent in allocation),
            allocation.best_first(0),
            instance.groups,
            *instance.groups,
            instance.last_ranks,
            instance.best_ranks,
            instance.ranks,
            instance.rank_of(0),
            instance.order_of(0),
            *instance.classes_of(0),
        ]
        for view in views:
            with contextlib.suppress(TypeError, ValueError, IndexError):
                view[0] = 1
            with contextlib.suppress(AttributeError, IndexError):
                view.pop()
        return True

    define = {"vandal": vandal}
    assert conjecture("forall(vandal -> (efx -> mms))", 2, "2..3", define=define).answer == "yes"
    assert conjecture("exists(vandal & ef)", 2, 2, define=define).answer == "no"
    given, names = {"A": ["a"], "B": ["b"]}, "ef+efx+mms+po+rm"
    after = check(RANKINGS, given, f"vandal+{names}", define=define).to_json()
    del after["properties"]["vandal"]
    assert after == check(RANKINGS, given, names).to_json()


@pytest.mark.parametrize(
    "ask",
    [
        lambda name, **options: solve(RANKINGS, name, **options),
        lambda name, **options: conjecture(f"exists({name})", 2, 2, **options),
        lambda name, **options: lexverify.search_mechanisms(name, 2, 2, **options),
        lambda name, **options: lexverify.check_mechanism("sequence", 2, 2, name, **options),
    ],
)
def test_a_result_is_as_true_as_its_answer(ask):
    assert ask("efx") and not ask("ef")
    with pytest.raises(TimedOut, match="neither true nor false"):
        bool(ask("efx", timeout=0))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: solve(RANKINGS, None), "at least one property"),
        (lambda: solve(RANKINGS, "sp"), "an axiom"),
        (lambda: solve(RANKINGS, "exf"), 'mean "efx"'),
        (lambda: solve(RANKINGS, "efk"), 'mean "ef1"'),
        (lambda: solve(RANKINGS, timeout="5"), "time-out"),
        (lambda: solve(RANKINGS, backend=None), "not a back end"),
        (lambda: solve(RANKINGS, solver=3), "not a SAT solver"),
        (lambda: solve(RANKINGS, backend="smt", solver="glucose4"), "takes no solver"),
        (lambda: solve(RANKINGS, certificate=True), "path of a folder"),
        (lambda: solve({"preferences": RANKINGS}), "the rankings themselves"),
        (lambda: solve(np.eye(2, dtype=int)), "from_orders"),
        (lambda: lexverify.Instance.from_preferences(RANKINGS, "xyz"), "one string"),
        (lambda: lexverify.allocate(RANKINGS, "quota", quotas=3), "2 quotas"),
        (lambda: lexverify.generate_sat223("3"), "multiple of 3"),
        (lambda: lexverify.generate_tripartite(2.5), "whole number"),
        (lambda: lexverify.Allocation.from_bundles(RANKINGS, {"A": ["a", "a"]}), 'to "A". Give'),
    ],
)
def test_wrong_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve office.txt -p ef1 -o office.txt", "also the input"),
        ("allocate office.txt -o ./office.txt", "also the input"),
        ("encode office.txt -o office.txt", "also the input"),
        ("reduce triangles graph.col --to json -o graph.col", "also the input"),
        ("solve office.txt -p ef1 -o missing/a.json", "folder that exists"),
        ("solve office.txt -p ef1 -o a.soc", "End the name in"),
        ("encode office.txt -o q.xlsx", "End the name in .cnf"),
        ("generate sat223 -r 3 -o f.json", "End the name in .cnf"),
        ("mechanism search -a sp -n 2 -m 2 -o t.csv", "End the name in .json"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(line, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "copy"))
    before = {path: path.read_bytes() for path in tmp_path.glob("copy/*.*")}
    run = cli(*line.split())
    assert (run.code, run.out) == (2, "") and cause in run.err
    assert {path: path.read_bytes() for path in tmp_path.glob("copy/*.*")} == before


def test_a_full_disk_under_standard_output():
    try:
        full = open("/dev/full", "w")  # noqa: SIM115
    except OSError:
        pytest.skip("this system has no /dev/full")
    with full:
        command = [*COMMAND, "solve", EXAMPLES / "office.txt"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "Error: No space left on device.\n")


@pytest.mark.parametrize("line", ["solve -", "allocate -", "reduce sat223 -", "reduce triangles -"])
def test_a_time_out_covers_input_that_never_ends(line):
    command = [*COMMAND, *line.split(), "--timeout", "0.2", "--json"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.wait(60) == 3
        assert b'"answer": "unknown"' in process.stdout.read()


def test_a_time_out_covers_writing_and_leaves_no_draft(tmp_path):
    graph = run_process("generate", "tripartite", "-q", 7).out
    options = ["-k", 2, "-o", tmp_path / "r.xlsx", "--timeout", 1]
    assert run_process("reduce", "triangles", "-", *options, stdin=graph).code == 3
    assert not list(tmp_path.iterdir())
