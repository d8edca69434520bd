import gc
import logging
import os
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sample_tasks

import lexverify
from lexverify.errors import InputError, InternalError, TimedOut
from lexverify.existence.batch import solve_files
from lexverify.experiments.run import run_experiment
from lexverify.parallel import cluster as client_side
from lexverify.parallel import connection, run_tasks

from support import run_process

distributed = pytest.importorskip("distributed")

# A lexverify that differs from this one only in its version.
OLDER = {
    "__init__.py": f"__path__.append({str(Path(lexverify.__file__).parent)!r})",
    "version.py": "__version__ = '0.0.1'",
}
ABSENT = {"__init__.py": "raise ModuleNotFoundError(\"No module named 'lexverify'\")"}


def test_every_task_runs_once(cluster):
    results = run_tasks(sample_tasks.square, [*range(10), 3], scheduler=cluster.address)
    assert sorted(results) == [*((number, number**2) for number in range(10)), (10, 9)]


def test_cubes_that_are_cut_on_the_cluster_run_there_too(cluster, tmp_path):
    options = {"ties": True, "scheduler": cluster.address, "certificate": tmp_path}
    (size,) = lexverify.conjecture("exists(ef1)", 2, 3, split_after=1e-9, **options).sizes
    assert size.cubes > 4
    assert size.answer == lexverify.verify(tmp_path).answer == "yes"


@pytest.mark.parametrize(
    ("task", "error", "message"),
    [
        (sample_tasks.refuse, InputError, "no 0"),
        (sample_tasks.crash, InternalError, "ZeroDivisionError"),
        (sample_tasks.die, InternalError, "died"),
    ],
)
def test_failures_reach_the_caller(cluster, task, error, message):
    with pytest.raises(error, match=message):
        list(run_tasks(task, [0], scheduler=cluster.address))


def test_a_time_out_frees_the_worker(cluster):
    with pytest.raises(TimedOut):
        list(run_tasks(sample_tasks.nap, [1000] * 5, scheduler=cluster.address, timeout=0.5))
    assert list(run_tasks(abs, [-1], scheduler=cluster.address, timeout=120)) == [(0, 1)]


def test_a_killed_client_leaves_no_worker_in_a_solver(cluster, stuck):
    script = (
        "import sys, sample_tasks, lexverify.parallel as parallel\n"
        "list(parallel.run_tasks(sample_tasks.stick, sys.argv[1:2], scheduler=sys.argv[2]))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, stuck.marker, cluster.address],
        env={**os.environ, "PYTHONPATH": os.path.dirname(sample_tasks.__file__)},
    ) as client:
        stuck.started()
        client.kill()
    assert stuck.ends()
    assert list(run_tasks(abs, [-1], scheduler=cluster.address, timeout=120)) == [(0, 1)]


def test_workers_need_no_access_to_the_files(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("yes.txt").write_text("A: x > y\nB: y > x\n")
    Path("no.txt").write_text("A: x > y\nB: x > y\n")
    files = ["yes.txt", "absent.txt", "no.txt"]
    batch = solve_files(files, "ef", scheduler=cluster.address, timeout=120)
    assert [file.answer for file in batch.files] == ["yes", "unknown", "no"]
    assert batch.to_json() == solve_files(files, "ef").to_json()


def test_workers_get_the_text_of_own_notions(cluster, tmp_path):
    own = lexverify.Definitions("def modest(A, i):\n    return len(A[i]) <= 2\n")
    study = {"agents": 3, "goods": 5, "phi": 1, "samples": 12, "domain": "chores", "plot": False}
    study |= {"properties": ["modest+rm", "ef1 & !efx"], "define": own}
    remote = run_experiment(tmp_path / "dask", **study, scheduler=cluster.address)
    assert remote == run_experiment(tmp_path / "local", **study, jobs=1)


def test_killing_a_worker_mid_run_changes_no_result(cluster, tmp_path):
    study = {"agents": 4, "goods": "4..12:4", "phi": "0.5,1", "samples": 60, "plot": False}
    victim = cluster.add_worker()
    cluster.wait_for_workers(2)
    left_at_kill = []

    def kill_early(done, total):
        if done and not left_at_kill:
            cluster.stop([victim])
            left_at_kill.append(total - done)

    run_experiment(tmp_path / "dask", **study, scheduler=cluster.address, progress=kill_early)
    run_experiment(tmp_path / "local", **study, jobs=1)
    assert left_at_kill[0] > 300
    assert (tmp_path / "dask/results.csv").read_bytes() == (
        tmp_path / "local/results.csv"
    ).read_bytes()


@pytest.mark.parametrize(
    ("package", "message"),
    [(OLDER, "has lexverify 0.0.1, and this is"), (ABSENT, "cannot import lexverify")],
    ids=["older", "absent"],
)
def test_a_wrong_worker_is_named_whenever_it_joins(cluster, package, message):
    results = run_tasks(sample_tasks.nap, [0] + [0.1] * 1200, scheduler=cluster.address)
    next(results)
    wrong = cluster.add_worker(package)
    try:
        with pytest.raises(InputError, match=f"worker tcp://127.0.0.1:[0-9]+ {message}"):
            list(results)
        with pytest.raises(InputError, match=f"worker tcp://127.0.0.1:[0-9]+ {message}"):
            list(run_tasks(abs, [1], scheduler=cluster.address))
    finally:
        cluster.stop([wrong])
        cluster.wait_for_workers(1)


def test_no_workers_and_then_no_scheduler(empty_cluster, monkeypatch, capfd):
    monkeypatch.setattr(client_side, "PATIENCE_SECONDS", 0.1)
    with pytest.raises(InputError, match="has no workers"):
        list(run_tasks(abs, [1], scheduler=empty_cluster.address))
    monkeypatch.setattr(client_side, "PATIENCE_SECONDS", 120)
    empty_cluster.add_worker()
    results = run_tasks(sample_tasks.nap, [0, 1000], scheduler=empty_cluster.address)
    next(results)
    empty_cluster.stop([empty_cluster.scheduler])
    with pytest.raises(InputError, match="stopped answering"):
        list(results)
    assert capfd.readouterr().err == ""


@pytest.mark.filterwarnings("ignore:Mismatched versions")
def test_another_release_of_dask_is_named_once_it_fails(empty_cluster, monkeypatch, caplog):
    """The faults are those of Dask 2024.8 against 2026.11."""
    address, ours = empty_cluster.address, distributed.__version__
    empty_cluster.add_worker(
        preload="import os, distributed\n"
        "distributed.versions.get_package_info = lambda _: {'distributed': '2024.8.0'}\n"
        "def dask_setup(worker):\n"
        "    worker.stream_handlers['compute-task'] = lambda **_: os._exit(1)\n"
    )
    empty_cluster.wait_for_workers(1)
    monkeypatch.setattr(client_side, "PATIENCE_SECONDS", 1)
    differ = rf"the worker tcp://\S+ has 2024.8.0, and this command has {ours}"
    with pytest.raises(InputError, match=differ):
        list(run_tasks(abs, [1], scheduler=address))

    empty_cluster.add_worker()
    empty_cluster.wait_for_workers(1)
    with distributed.Client(address, set_as_default=False) as client:
        monkeypatch.setattr(connection, "dask_version", lambda: "2024.8.0")
        assert list(run_tasks(abs, [-1], scheduler=address)) == [(0, 1)]
        for spoil in (
            lambda dask_scheduler: dask_scheduler.stream_handlers.update({"update-graph": abs}),
            lambda dask_scheduler: dask_scheduler.handlers.update(identity=lambda: None),
        ):
            client.run_on_scheduler(spoil)
            with pytest.raises(InputError, match=f"the scheduler has {ours}, and this command"):
                list(run_tasks(abs, [1], scheduler=address))
    gc.collect()
    assert caplog.messages == []


def test_a_scheduler_killed_amid_results_gives_one_line(empty_cluster):
    empty_cluster.add_worker()
    empty_cluster.wait_for_workers(1)
    # The scheduler dies while the client is fetching a result.
    with distributed.Client(empty_cluster.address, set_as_default=False) as client:
        client.run_on_scheduler(
            lambda dask_scheduler: dask_scheduler.handlers.update(gather=lambda keys: os._exit(1))
        )
    run = run_process("audit", "--only", "ef1-mms", "--scheduler", empty_cluster.address)
    assert (run.code, run.err.count("\n")) == (2, 1), run.err
    assert "stopped answering" in run.err


@pytest.mark.parametrize(
    ("settings", "message"),
    [({}, "needs TLS"), ({"CA_FILE": "absent", "CLIENT__CERT": "absent"}, "cannot be used")],
)
def test_tls_without_its_settings_gives_one_line(cluster, monkeypatch, settings, message):
    for name, value in settings.items():
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{name}", value)
    address = cluster.address.replace("tcp:", "tls:")
    run = run_process("audit", "--only", "ef1-mms", "--scheduler", address)
    assert (run.code, run.err.count("\n")) == (2, 1), run.err
    assert message in run.err


def test_threads_share_a_cluster_and_leave_the_programs_logs_alone(cluster, caplog):
    def run(number):
        results = run_tasks(abs, [-number], scheduler=cluster.address)
        _, result = next(results)
        logging.getLogger("distributed.client").error("mine")
        results.close()
        return result

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(4))) == [0, 1, 2, 3]
    assert caplog.messages == ["mine"] * 4
    for thread in threading.enumerate():
        if thread.name == "lexverify-dask":
            thread.join(60)
            assert not thread.is_alive()


@pytest.mark.parametrize("listening", [False, True], ids=["closed", "silent"])
def test_unreachable_scheduler(cli, tmp_path, monkeypatch, listening):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        run = cli("experiment", "--paper", "-o", tmp_path, "--scheduler", address)
    assert run.code == 2
    assert run.err.startswith(f"Error: No Dask scheduler answers at {address}")
    assert run.err.count("\n") == 1


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port", "127.0.0.1:99999"])
def test_malformed_address(address):
    with pytest.raises(InputError, match="is not a scheduler's address"):
        list(run_tasks(abs, [1], scheduler=address))


def test_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"pip install .*cluster"):
        list(run_tasks(abs, [1], scheduler=""))


def test_a_map_is_the_same_on_a_cluster(cluster):
    own = lexverify.Definitions("def calm(A, i):\n    return ef(A, i)\n", "calm.fair")
    there, here = (
        lexverify.map_relations("calm,efx,ef1", 2, 3, define=own, scheduler=address)
        for address in (cluster.address, None)
    )
    assert there.to_json() == here.to_json() and there["calm", "efx"].all_sizes
