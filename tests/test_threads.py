"""The library among threads and signals. Scripts run apart, so that every import is a first one.

The time limits are only a backstop.
"""

import json
import math
import os
import re
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import islice

import psutil
import pytest

from lexverify import Instance, InternalError, LimitError, iter_allocations, mallows_instance
from lexverify.parallel import run_tasks
from lexverify.solvers import children, inherited
from lexverify.solvers.deadline import run_bounded

from support import ROOT, run_process

PRELUDE = """
import math, os, signal, sys, threading, time
import lexverify
from lexverify.parallel import run_tasks
from lexverify.solvers.deadline import run_bounded
signal.signal(signal.SIGINT, signal.default_int_handler)
SMALL = [[0, 1, 2, 3], [1, 0, 2, 3], [2, 1, 0, 3]]
"""
ENDLESS = [list(range(14))] * 7


def script(text, folder=ROOT):
    command = [sys.executable, "-c", PRELUDE + textwrap.dedent(text)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def in_a_thread(call):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(call).result()


def test_a_fork_waits_for_an_import_in_another_thread():
    assert script("""
        importing = threading.Event()

        def slow(frame, event, _):
            if frame.f_globals.get("__name__") == "pysat.solvers" and not importing.is_set():
                importing.set()
                time.sleep(0.3)

        def first():
            sys.settrace(slow)
            lexverify.solve(SMALL, backend="sat")

        def decide(timeout):
            return lexverify.solve(SMALL, backend="sat", timeout=timeout).answer

        from concurrent.futures import ThreadPoolExecutor
        with ThreadPoolExecutor(3) as pool:
            pool.submit(first)
            importing.wait()
            bounded = pool.submit(decide, 10)
            tasks = pool.submit(list, run_tasks(decide, [None], timeout=10))
            print(bounded.result(), tasks.result()[0][1])
    """) == ["yes", "yes"]


def test_an_import_that_waits_for_the_call_does_not_stop_it(tmp_path):
    (tmp_path / "program.py").write_text(
        "import threading, lexverify\n"
        "def work(): print(lexverify.solve([[0]], backend='sat', timeout=10).answer)\n"
        "thread = threading.Thread(target=work); thread.start(); thread.join()\n"
    )
    assert script(f"sys.path.append({str(tmp_path)!r}); import program") == ["yes"]


def test_a_fork_does_not_inherit_a_cached_property_in_progress(monkeypatch):
    inside, leave = threading.Event(), threading.Event()

    def compute(instance):
        if instance.n == 1:
            inside.set()
            leave.wait()
        return instance.n

    slow = cached_property(compute)
    slow.__set_name__(Instance, "slow")
    monkeypatch.setattr(Instance, "slow", slow, raising=False)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(lambda: Instance.from_orders([[0]]).slow)
        inside.wait()
        try:
            assert run_bounded(lambda: Instance.from_orders([[0], [0]]).slow, 10) == 2
        finally:
            leave.set()


@pytest.mark.parametrize("trouble", [threading.Event().wait, lambda: False], ids=["hung", "unfit"])
def test_a_bad_copy_is_replaced(monkeypatch, tmp_path, trouble):
    def recover():
        if (tmp_path / "tried").exists():
            return True
        (tmp_path / "tried").touch()
        return trouble()

    monkeypatch.setattr(inherited, "recover", recover)
    monkeypatch.setattr(children, "_FIRST_PATIENCE_SECONDS", 0.1)
    before = psutil.Process().children()
    assert in_a_thread(lambda: run_bounded(lambda: 7, 30)) == 7
    assert (tmp_path / "tried").exists()
    assert psutil.Process().children() == before


def test_many_threads_get_the_answers_of_one():
    assert script("""
        from concurrent.futures import ThreadPoolExecutor

        def ask(number):
            backend, timeout = ("sat", "smt")[number % 2], (None, 30, None)[number % 3]
            instance = lexverify.mallows_instance(3, 4, 0.5, seed=number)
            if number % 7 == 0:
                return lexverify.conjecture("forall(ef1 -> efx)", 2, 3, backend=backend).answer
            return lexverify.solve(instance, backend=backend, count=True, timeout=timeout).count

        with ThreadPoolExecutor(6) as pool:
            print(list(pool.map(ask, range(24))) == list(map(ask, range(24))))
        import z3
        print(z3.z3._main_ctx)
    """) == ["True", "None"]


@pytest.mark.parametrize(
    "start",
    [lambda: iter_allocations(ENDLESS, "ef2", timeout=60), lambda: run_tasks(abs, range(9999))],
    ids=["allocations", "tasks"],
)
def test_a_stream_outlives_the_thread_that_began_it(start):
    stream = start()
    in_a_thread(lambda: next(stream))
    # More than a pipe holds, so the child must still be at work.
    assert len(list(islice(stream, 1500))) == 1500
    stream.close()


def test_a_death_is_seen_while_other_threads_fork():
    def die(_):
        with pytest.raises(InternalError, match="died"):
            run_bounded(lambda: os._exit(1), 20)

    def linger(_):
        stream = iter_allocations(ENDLESS, "ef2", timeout=math.inf)
        next(stream)
        return stream

    with ThreadPoolExecutor(6) as pool:
        calls = [pool.submit(call, None) for call in (die, die, linger) * 4]
        for stream in filter(None, [call.result() for call in calls]):
            stream.close()


def test_children_are_reaped_by_the_system_when_sigchld_is_ignored():
    def ignore():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)

    office = ROOT / "examples" / "office.txt"
    for files in ([office], [office, office]):
        run = run_process("solve", *files, "-p", "efx", "--backend", "sat", preexec_fn=ignore)
        assert run.code == 0, run.err


def test_ctrl_c_stops_z3_wherever_it_falls():
    places = script("""
        import z3

        def once(kind, name):
            original = getattr(kind, name)

            def interrupted(*arguments):
                setattr(kind, name, original)
                os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.01)
                return original(*arguments)

            interrupted.__code__ = interrupted.__code__.replace(co_name=name)
            setattr(kind, name, interrupted)

        for kind, name in (z3.AstRef, "__del__"), (z3.Solver, "check"), (z3.ModelRef, "eval"):
            once(kind, name)
            try:
                lexverify.solve([list(range(14))] * 7, "ef2", backend="smt", count=True)
            except KeyboardInterrupt:
                print(name)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    """)
    assert places == ["__del__", "check", "eval"]


@pytest.mark.parametrize("solver", ["sat", "smt"])
def test_ctrl_c_stops_a_hard_search_and_works_again_afterwards(solver):
    assert script(f"""
        import subprocess
        from itertools import combinations
        from lexverify.solvers.sat import SatSolver
        from lexverify.solvers.smt import SmtSolver

        pigeons = [[pigeon * 16 + hole for hole in range(1, 17)] for pigeon in range(17)]
        clauses = pigeons + [[-a, -b] for hole in zip(*pigeons) for a, b in combinations(hole, 2)]
        text = "".join(f"(declare-const x{{v}} Bool)" for v in range(1, 273)) + "".join(
            "(assert (or %s))" % " ".join(f"x{{v}}" if v > 0 else f"(not x{{-v}})" for v in clause)
            for clause in clauses
        )
        smt = SmtSolver("QF_LIA")
        smt.add_text(text)
        search = {{"sat": SatSolver(clauses).solve, "smt": smt.check}}
        for work in search[{solver!r}], lambda: time.sleep(100):
            with subprocess.Popen(["sh", "-c", f"sleep 0.3; kill -INT {{os.getpid()}}"]):
                try:
                    work()
                except KeyboardInterrupt:
                    print("stopped")
    """) == ["stopped", "stopped"]


@pytest.mark.parametrize("megabytes", [1, 40])
def test_z3_without_memory_is_like_any_other_shortage(megabytes, tmp_path):
    big = tmp_path / "big.json"
    big.write_text(json.dumps(mallows_instance(12, 30, 0.9, seed=1).to_json()))
    assert script(f"""
        import contextlib, io, z3
        from lexverify.cli.main import main
        from lexverify.errors import OUT_OF_MEMORY

        z3.set_param("memory_max_size", {megabytes})
        for command in (
            ["solve", {str(big)!r}, "-p", "efx+po"],
            ["mechanism", "search", "-a", "efx+sp", "-n", "2", "-m", "4"],
            ["conjecture", "exists(efx & mms & po)", "-n", "4", "-m", "7", "--ties"],
        ):
            with contextlib.redirect_stderr(io.StringIO()) as errors:
                try:
                    main([*command, "--backend", "smt"])
                except SystemExit as stop:
                    print(stop.code, errors.getvalue() == f"Error: {{OUT_OF_MEMORY}}\\n")
        try:
            lexverify.solve(lexverify.mallows_instance(12, 30, 0.9), "efx+po", backend="smt")
        except MemoryError:
            print("MemoryError")
    """) == ["2", "True"] * 3 + ["MemoryError"]


def test_z3s_parser_does_not_end_a_process_that_is_short_of_address_space():
    assert script("""
        import resource
        from lexverify.solvers.smt import SmtSolver

        smt = SmtSolver()
        with open("/proc/self/statm") as sizes:
            limit = int(sizes.read().split()[0]) * resource.getpagesize() + 60 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        try:
            for start in range(0, 10**7, 1000):
                smt.add_text("".join(f"(declare-const x{start + k} Real)" for k in range(1000)))
        except MemoryError:
            print("MemoryError")
    """) == ["MemoryError"]


def test_z3_is_reached_only_through_the_interface_that_guards_it():
    users = [
        path.relative_to(ROOT).as_posix()
        for path in (ROOT / "lexverify").rglob("*.py")
        if re.search(r"^\s*(import|from) z3\b", path.read_text(), re.MULTILINE)
    ]
    assert users == ["lexverify/solvers/smt.py"]


def test_a_process_that_z3_ends_for_lack_of_memory_is_a_limit():
    with pytest.raises(LimitError, match="out of memory"):
        run_bounded(lambda: os._exit(101), 60)
