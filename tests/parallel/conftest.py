"""Real Dask clusters on loopback, and ways to watch processes."""

import json
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from lexverify.solvers.deadline import die_with_parent

HERE = str(Path(__file__).parent)
sys.path.append(HERE)


def wait_until(condition):
    give_up = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < give_up, "waited in vain"
        time.sleep(0.02)
    return found


class Stuck:
    """The process that runs `sample_tasks.stick(marker)`."""

    def __init__(self, marker):
        self.marker = str(marker)

    def started(self):
        path = Path(self.marker)
        return int(wait_until(lambda: path.exists() and path.read_text()))

    def ends(self):
        process = self.started()

        def gone():
            try:
                return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        return wait_until(gone)


class Cluster:
    def __init__(self, folder):
        self.folder = folder
        self.processes = []
        contact = folder / "scheduler.json"
        self.scheduler = self._start(
            "scheduler",
            *("--port", "0", "--scheduler-file", contact, "--dashboard-address", "127.0.0.1:0"),
        )
        wait_until(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self, fake_package=None, preload=None):
        """Start a worker; `fake_package` is {file: text} for a lexverify that hides the real."""
        path = self.folder / f"worker{len(self.processes)}"
        for name, text in (fake_package or {}).items():
            (path / "lexverify" / name).parent.mkdir(parents=True, exist_ok=True)
            (path / "lexverify" / name).write_text(text)
        options = ("--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0")
        options += ("--preload", preload) if preload else ()
        return self._start("worker", self.address, *options, path=[str(path), HERE])

    def wait_for_workers(self, count):
        from distributed import Client

        with Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == count)

    def _start(self, role, *options, path=()):
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        settings = {"PYTHONPATH": os.pathsep.join(path), "DASK_TEMPORARY_DIRECTORY": self.folder}
        process = subprocess.Popen(
            [*command, *map(str, options)],
            cwd=self.folder,
            env={**os.environ, **settings, "OPENBLAS_NUM_THREADS": "1"},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            preexec_fn=partial(die_with_parent, os.getpid()),
        )
        self.processes.append(process)
        return process

    def stop(self, processes):
        for process in processes:
            process.kill()
            process.wait()


def running_cluster(folder, workers):
    pytest.importorskip("distributed")
    cluster = Cluster(folder)
    try:
        for _ in range(workers):
            cluster.add_worker()
        cluster.wait_for_workers(workers)
        yield cluster
    finally:
        cluster.stop(cluster.processes)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A scheduler with one worker. A test removes any worker that it adds."""
    yield from running_cluster(tmp_path_factory.mktemp("cluster"), workers=1)


@pytest.fixture
def empty_cluster(tmp_path_factory):
    yield from running_cluster(tmp_path_factory.mktemp("cluster"), workers=0)


@pytest.fixture
def stuck(tmp_path):
    return Stuck(tmp_path / "stuck")
