import json
import os
import time
from pathlib import Path

import pytest

from lexverify.cli.batch import report_batch
from lexverify.errors import InputError
from lexverify.existence import batch, engines
from lexverify.existence.batch import solve_files
from lexverify.existence.solve import solve
from lexverify.formats.instances import read_instance

FILES = {
    "yes.txt": "A: x > y\nB: y > x\n",
    "no.txt": "A: x > y\nB: x > y\n",
    "bad.txt": "A: x > x\n",
    "slow.txt": "Slow: x > y\n",
    "fault.txt": "Fault: x > y\n",
    "scores.csv": "who,x,y\nA,10,30\nB,30,10\n",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        Path(name).write_text(text)
    decide = engines.decide_directly

    def troubled(instance, *rest):
        if instance.agents == ("Slow",):
            time.sleep(1000)
        if instance.agents == ("Fault",):
            raise ZeroDivisionError
        return decide(instance, *rest)

    monkeypatch.setattr(engines, "decide_directly", troubled)


def report(capfd, paths, **options):
    with pytest.raises(SystemExit) as stop:
        report_batch(paths, "ef", **options)
    return stop.value.code, *capfd.readouterr()


def test_results_keep_the_order_given_whatever_goes_wrong():
    paths = ["slow.txt", "bad.txt", "yes.txt", "absent.txt", "fault.txt", "no.txt", "yes.txt"]
    results = solve_files(paths, "ef", jobs=2, timeout=1).files
    assert [result.file for result in results] == paths
    assert [result.answer for result in results[2::3]] == ["yes", "no"]
    assert [type(result.error).__name__ for result in results[:5]] == [
        "NoneType",
        "InputError",
        "NoneType",
        "InputError",
        "InternalError",
    ]
    assert results[0].answer == "unknown"
    assert results[-1].solution == solve(read_instance("yes.txt"), "ef")


def test_a_crashing_reader_stops_no_other_file(monkeypatch):
    monkeypatch.setattr(batch, "read_with", lambda file, _: {"a": read_instance("no.txt")}[file])
    crashed, fine = solve_files(["b", "a"], "ef").files
    assert ("KeyError" in str(crashed.error), fine.answer) == (True, "no")


def test_the_time_out_covers_reading():
    os.mkfifo("endless.txt")
    endless, fine = solve_files(["endless.txt", "yes.txt"], "ef", jobs=1, timeout=1).files
    assert (endless.answer, endless.error, fine.answer) == ("unknown", None, "yes")


def test_options_reach_the_reader_and_the_solver():
    (result,) = solve_files(
        Path("scores.csv"), "ef", layout="scores", backend="smt", count=True
    ).files
    assert result.solution.allocation == {"A": ["y"], "B": ["x"]}
    assert (result.solution.backend, result.solution.count) == ("smt", 1)


@pytest.mark.parametrize(
    ("paths", "answer"),
    [(["yes.txt"], "yes"), (["yes.txt", "no.txt"], "no"), (["no.txt", "bad.txt"], "unknown")],
)
def test_the_answer_of_the_whole(paths, answer):
    assert solve_files(paths, "ef").to_json()["answer"] == answer


@pytest.mark.parametrize(
    "bad",
    [
        {"paths": []},
        {"paths": ["-", "-"]},
        {"properties": "efz"},
        {"backend": "ilp"},
        {"solver": "nope"},
        {"timeout": -1},
    ],
)
def test_a_bad_option_is_one_error(bad):
    with pytest.raises(InputError):
        solve_files(**{"paths": ["yes.txt"], **bad})


@pytest.mark.parametrize(("number", "code"), [(1, 0), (2, 1), (3, 3), (4, 2), (5, 70)])
def test_the_gravest_outcome_sets_the_exit_code(capfd, number, code):
    paths = ["yes.txt", "no.txt", "slow.txt", "bad.txt", "fault.txt"][:number][::-1]
    found, out, _ = report(capfd, paths, as_json=True, timeout=1)
    assert found == code
    assert [json.loads(line)["file"] for line in out.splitlines()] == paths


def test_rows_line_up_and_names_stay_text(capfd):
    Path("a long\x1b[2J name.txt").write_text(FILES["no.txt"])
    paths = ["yes.txt", "bad.txt", "a long\x1b[2J name.txt"]
    _, out, err = report(capfd, paths, as_json=False, count=True)
    assert out.splitlines() == [
        r"file                    answer   agents   goods   count",
        r"yes.txt                 yes      2        2       1",
        r"bad.txt                 error    -        -       -",
        r"a long\x1b[2J name.txt  no       2        2       0",
    ]
    assert err.startswith("Error: bad.txt")
    assert err.endswith("3 files: 1 yes, 1 no, 1 error.\n")
