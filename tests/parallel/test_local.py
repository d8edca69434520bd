import os
import signal
import subprocess
import sys

import psutil
import pytest
import sample_tasks

from lexverify.errors import InputError, InternalError, TimedOut
from lexverify.parallel import run_tasks


@pytest.fixture(autouse=True)
def leaves_nothing():
    process = psutil.Process()
    children = set(process.children())
    yield
    assert set(process.children()) <= children


@pytest.mark.parametrize("jobs", [None, 1, 3, 100])
def test_every_task_runs_once(jobs):
    results = run_tasks(sample_tasks.square, iter(range(20)), jobs=jobs)
    assert sorted(results) == [(number, number**2) for number in range(20)]


def test_no_tasks():
    assert list(run_tasks(sample_tasks.square, [])) == []


def test_a_slow_task_holds_up_no_other():
    results = run_tasks(sample_tasks.nap, [1000, 0, 0], jobs=2)
    assert [next(results), next(results)] == [(1, 0), (2, 0)]
    results.close()


def test_large_results_arrive_whole():
    results = dict(run_tasks(bytes, [3_000_000, 2_000_000], jobs=2))
    assert results == {0: bytes(3_000_000), 1: bytes(2_000_000)}


@pytest.mark.parametrize(
    ("task", "error", "message"),
    [
        (sample_tasks.refuse, InputError, "no 0"),
        (sample_tasks.crash, InternalError, "ZeroDivisionError"),
        (sample_tasks.die, InternalError, "died"),
        (lambda _: lambda: None, InternalError, "pickle"),
    ],
)
def test_failures_reach_the_caller(task, error, message):
    with pytest.raises(error, match=message):
        list(run_tasks(task, [0, 0, 0], jobs=2))


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 1.5}, {"timeout": -1}])
def test_bad_options(options):
    with pytest.raises(InputError):
        list(run_tasks(sample_tasks.square, [1], **options))


@pytest.mark.parametrize("timeout", [0, 0.2])
def test_a_time_out_stops_a_solver(stuck, timeout):
    with pytest.raises(TimedOut):
        list(run_tasks(sample_tasks.stick, [stuck.marker], timeout=timeout))


def test_closing_stops_a_solver(stuck):
    results = run_tasks(sample_tasks.stick, [stuck.marker, None], jobs=2)
    assert next(results) == (1, None)
    worker = stuck.started()
    results.close()
    assert not psutil.pid_exists(worker)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
@pytest.mark.parametrize("how", ["ctrl-c", "kill"])
def test_workers_end_quietly_with_a_script_that_has_no_main_guard(stuck, tmp_path, how):
    script = tmp_path / "script.py"
    script.write_text(
        "import signal, sys, sample_tasks\n"
        "from lexverify.parallel import run_tasks\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "print('once', flush=True)\n"
        "try:\n"
        "    list(run_tasks(sample_tasks.stick, [sys.argv[1], None], jobs=2))\n"
        "except KeyboardInterrupt:\n"
        "    sys.exit(130)\n"
    )
    with subprocess.Popen(
        [sys.executable, script, stuck.marker],
        env={**os.environ, "PYTHONPATH": os.path.dirname(sample_tasks.__file__)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as parent:
        stuck.started()
        if how == "kill":
            parent.kill()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        assert parent.communicate(timeout=120)[0] == b"once\n"
    assert parent.returncode == (-9 if how == "kill" else 130)
    assert stuck.ends()
