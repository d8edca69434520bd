"""Work that would run for ages must end, and leave no process. The waits are only a backstop."""

import os
import signal
import subprocess
import time

import psutil
import pytest

from lexverify.errors import InputError, InternalError, TimedOut
from lexverify.existence.solve import iter_allocations, solve
from lexverify.formats.instances import write_instance
from lexverify.reductions.generators import generate_tripartite
from lexverify.reductions.triangles import reduce_triangles
from lexverify.solvers.deadline import run_bounded

from support import COMMAND

ENDLESS = [list(range(14))] * 7


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    path = tmp_path_factory.mktemp("hard") / "hard.soc"
    write_instance(reduce_triangles(generate_tripartite(12, "none", density=0.3), 2).instance, path)
    return path


@pytest.mark.parametrize("options", [["--solver", "cadical195"], ["--solver", "kissat"], []])
def test_a_time_out_is_unknown(cli, hard, options):
    before = psutil.Process().children()
    arguments = [*options, "--count", "--timeout", 0.8, "--json"]
    run = cli("solve", hard, "-p", "ef3+rm", *arguments)
    assert (run.code, run.json["answer"], run.json["count"]) == (3, "unknown", None)
    assert psutil.Process().children() == before


@pytest.mark.parametrize("backend", ["sat", "smt"])
def test_an_unfinished_count_is_no_count(backend):
    for options in ({"count": True}, {"all_allocations": True}):
        result = solve(ENDLESS, "ef2", backend=backend, timeout=0.3, **options)
        assert (result.answer, result.count) == ("unknown", None)
    with pytest.raises(TimedOut):
        list(iter_allocations(ENDLESS, "ef2", backend=backend, timeout=0.3))


def test_a_time_out_writes_no_certificate(tmp_path):
    assert solve(ENDLESS, certificate=tmp_path / "c", timeout=0).answer == "unknown"
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_leaves_no_process(hard, stop, code):
    command = [*COMMAND, "solve", hard, "-p", "ef3+rm", "--count"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as parent:
        while not (children := psutil.Process(parent.pid).children()):
            assert parent.poll() is None
            time.sleep(0.02)
        parent.send_signal(stop)
        # The child holds the pipe too, so this returns only once it is gone.
        _, errors = parent.communicate(timeout=60)
    assert parent.returncode == code
    assert "Traceback" not in errors
    assert len(children) == 1


def test_errors_and_deaths_in_the_child_reach_the_caller():
    def refuse():
        raise InputError("bad")

    with pytest.raises(InputError, match="bad"):
        run_bounded(refuse, 60)
    with pytest.raises(InternalError, match="ZeroDivisionError"):
        run_bounded(lambda: 1 / 0, 60)
    with pytest.raises(InternalError, match="died"):
        run_bounded(lambda: os._exit(1), 60)
