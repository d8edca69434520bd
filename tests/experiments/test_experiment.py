import csv
import json
import os
import shutil
import signal
import subprocess
import time
from functools import partial

import pytest
from scipy.stats import binomtest, fisher_exact

from lexverify.errors import InputError
from lexverify.experiments.blocks import draw_profiles
from lexverify.experiments.counts import cell_of
from lexverify.experiments.folder import read_experiment
from lexverify.experiments.run import run_experiment

import naive
import naive_signed
from support import COMMAND, FROZEN

SMALL = {"agents": 3, "goods": "3..6", "phi": "0.5,1", "samples": 10, "plot": False}
SAMPLE = FROZEN / "experiment-1"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_rates_match_the_known_ones(shared, tmp_path):
    with open(shared / "answers/mallows.csv") as file:
        known = {(float(row["phi"]), int(row["goods"])): row for row in csv.DictReader(file)}
    experiment = run_experiment(
        tmp_path, agents=5, goods="5,10,20", phi="0.25,0.5,0.75,1", samples=150, plot=False
    )
    assert len(experiment.counts) == 48
    for count in experiment.counts:
        theirs = round(4000 * float(known[count.phi, count.goods][count.property]))
        table = [[count.exists, 150 - count.exists], [theirs, 4000 - theirs]]
        assert fisher_exact(table).pvalue > 0.0005, count


def test_the_exact_statements_of_the_paper(tmp_path):
    identical = run_experiment(tmp_path / "0", paper=True, phi=0, samples=2, plot=False)
    assert len(identical.counts) == 100
    assert all(c.exists == (0 if c.property == "ef+rm" else 2) for c in identical.counts)
    uniform = run_experiment(
        tmp_path / "1",
        agents=5,
        goods=[10, 40],
        phi=1,
        samples=1500,
        properties="ef+rm",
        plot=False,
    )
    for count, exact in zip(uniform.counts, [0.3024, 0.7711], strict=True):
        assert binomtest(count.exists, 1500, exact).pvalue > 0.001


def test_a_cell_depends_on_neither_the_jobs_nor_the_rest_of_the_grid(tmp_path):
    one = run_experiment(tmp_path / "one", **SMALL, jobs=1)
    run_experiment(tmp_path / "three", **SMALL, jobs=3)
    assert contents(tmp_path / "one") == contents(tmp_path / "three")
    part = run_experiment(tmp_path / "part", **SMALL | {"goods": 5, "properties": "efx+rm"})
    assert set(part.counts) < set(one.counts)
    assert run_experiment(tmp_path / "seed", **SMALL, seed=1).counts != one.counts


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_a_stopped_run_resumes_to_the_same_results(cli, tmp_path, stop):
    arguments = ["experiment", "-n", "3", "-m", "3..12", "--samples", "20", "--no-plot", "-o"]
    folder = tmp_path / "stopped"
    with subprocess.Popen(
        [*COMMAND, *arguments, folder, "--jobs", "1"],
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (folder / "results.csv").exists():
            time.sleep(0.002)
        os.killpg(process.pid, stop)
        assert b"Traceback" not in process.communicate()[1]
    assert process.returncode == (130 if stop == signal.SIGINT else -9)
    assert 0 < read_experiment(folder).missing_cells < 50
    assert cli(*arguments, folder).code == cli(*arguments, tmp_path / "whole").code == 0
    assert contents(folder) == contents(tmp_path / "whole")


def test_the_frozen_folder_resumes_with_the_profiles_it_began_with(tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "old")
    rows = (SAMPLE / "results.csv").read_text().splitlines(keepends=True)
    # One cell stays whole, and the next loses some of its rows.
    (folder / "results.csv").write_text("".join(rows[:8]))
    totals = set()
    settings = read_experiment(SAMPLE).settings.to_json()
    run_experiment(folder, **settings, plot=False, progress=lambda _, total: totals.add(total))
    assert totals == {5 * settings["samples"]}
    assert (folder / "results.csv").read_text() == "".join(rows)


def test_each_installation_that_computes_cells_is_recorded(tmp_path, monkeypatch):
    run_experiment(tmp_path, **SMALL)
    (tmp_path / "results.csv").unlink()
    monkeypatch.setattr("lexverify.experiments.folder.__version__", "99")
    run_experiment(tmp_path, **SMALL)
    first, second = json.loads((tmp_path / "settings.json").read_text())["versions"]
    assert second == first | {"lexverify": "99"} != first


@pytest.mark.parametrize(
    "change",
    [
        {"agents": 4},
        {"goods": "3..7"},
        {"phi": 0.5},
        {"samples": 11},
        {"properties": "ef"},
        {"seed": 1},
        {"timeout": 5},
    ],
)
def test_other_settings_leave_a_folder_alone(tmp_path, change):
    run_experiment(tmp_path, **SMALL)
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"other settings: {next(iter(change))} is"):
        run_experiment(tmp_path, **SMALL | change)
    assert contents(tmp_path) == before


def test_other_files_are_left_alone(tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(InputError, match="holds other files"):
        run_experiment(tmp_path, **SMALL)
    with pytest.raises(InputError, match="cannot hold an experiment"):
        run_experiment(tmp_path / "results.csv", **SMALL)
    assert contents(tmp_path) == {"results.csv": b"mine"}


def test_a_second_run_is_kept_out_while_the_first_lasts(tmp_path):
    def intrude(done, total):
        if done == total:
            with pytest.raises(InputError, match="in use by another run"):
                run_experiment(tmp_path, **SMALL)

    assert run_experiment(tmp_path, **SMALL, progress=intrude) == run_experiment(tmp_path, **SMALL)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("results.csv", "exists", "found", "row 1"),
        ("results.csv", "ef+rm,40,", "ef+rm,41,", "row 2"),
        ("results.csv", "ef+rm,40,", "ef+rm,40,99", "row 2"),
        ("results.csv", "efx+rm", "ef+rm", "row 3"),
        ("results.csv", "efx+rm", "po", "row 3"),
        ("results.csv", ",0\n", "\n", "row 2"),
        ("settings.json", '"format": 1', '"format": 3', "Upgrade"),
        ("settings.json", '"seed"', '"sow"', 'no "seed"'),
        ("settings.json", '"samples": 40', '"samples": -1', "number of samples"),
        ("settings.json", '"timeout": null', '"timeout": []', "time-out must be"),
        ("settings.json", "}", "", "not valid JSON"),
    ],
)
def test_a_damaged_folder_is_refused(cli, tmp_path, name, old, new, message):
    path = shutil.copytree(SAMPLE, tmp_path / "old") / name
    path.write_text(path.read_text().replace(old, new, 1))
    run = cli("plot", path.parent)
    assert run.code == 2
    assert name in run.err and message in run.err


def test_time_outs_are_counted_apart(cli, tmp_path):
    options = ("-n", 2, "-m", 3, "--phi", 1, "--samples", 5, "-p", "EFX,rm", "-p", "rm+efx")
    run = cli("experiment", *options, "--timeout", 0, "--no-plot", "--json", "-o", tmp_path)
    assert (run.code, run.json["answer"], run.json["timeouts"]) == (3, "unknown", 5)
    assert (tmp_path / "results.csv").read_text() == (
        "agents,goods,phi,property,samples,exists,timeouts\n2,3,1.0,efx+rm,5,0,5\n"
    )


@pytest.mark.parametrize("longer", [1000, None])
def test_a_longer_limit_retries_only_the_cells_that_timed_out(tmp_path, longer):
    whole = run_experiment(tmp_path / "whole", **SMALL, timeout=longer)
    folder = tmp_path / "retried"
    run_experiment(folder, **SMALL, timeout=0)
    decided, undecided = (
        (where / "results.csv").read_text().splitlines(keepends=True)
        for where in (tmp_path / "whole", folder)
    )
    # Three cells are decided, four timed out, and one is missing.
    (folder / "results.csv").write_text("".join(decided[:13] + undecided[13:-4]))
    totals = set()
    retried = run_experiment(
        folder, **SMALL, timeout=longer, progress=lambda _, total: totals.add(total)
    )
    assert (retried, totals) == (whole, {50})
    assert contents(folder) == contents(tmp_path / "whole")
    with pytest.raises(InputError, match="other settings: timeout is"):
        run_experiment(folder, **SMALL, timeout=999)


def test_a_stopped_retry_loses_no_counts_and_repeats_no_cell(tmp_path):
    def stop(done, total):
        if done >= total / 2:
            raise KeyboardInterrupt

    def profiles_left(timeout):
        totals = []
        run_experiment(tmp_path, **SMALL, timeout=timeout, progress=lambda _, n: totals.append(n))
        return totals[0]

    first = run_experiment(tmp_path, **SMALL, timeout=0)
    with pytest.raises(KeyboardInterrupt):
        run_experiment(tmp_path, **SMALL, timeout=1e-12, jobs=1, progress=stop)
    assert read_experiment(tmp_path).counts == first.counts
    assert [profiles_left(limit) for limit in (1e-12, 1e-12, 2e-12)] == [40, 0, 80]


def test_the_frozen_retry_is_finished_by_the_same_settings(tmp_path):
    folder = shutil.copytree(FROZEN / "experiment-1-retry", tmp_path / "old")
    stopped = read_experiment(folder)
    settings = stopped.settings.to_json()
    finished = run_experiment(folder, **settings, plot=False)
    assert (stopped.timeouts, finished.timeouts) == (10, 0)
    assert finished == run_experiment(tmp_path / "new", **settings, plot=False)


def test_a_generous_time_out_changes_nothing(tmp_path):
    limited = run_experiment(tmp_path / "limited", **SMALL, timeout=1000)
    assert limited.counts == run_experiment(tmp_path / "free", **SMALL).counts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-n 3", "Give -n and -m"),
        ("--paper --phi 1.5", "from 0 to 1"),
        ("--paper --phi nan", "from 0 to 1"),
        ("--paper --phi 0.5,,1", "not a value of phi"),
        ("--paper -m 9..3", "holds no size"),
        ("--paper -p efz+rm", "Did you mean"),
        ("--paper --timeout nan", "time-out"),
        ("-n 1..1000 -m 1..1000", "cells is past the limit"),
        ("-n 5 -m 999999", "goods is past the limit"),
    ],
)
def test_bad_options_create_nothing(cli, tmp_path, options, message):
    run = cli("experiment", *options.split(), "-o", tmp_path / "out")
    assert (run.code, message in run.err) == (2, True)
    assert not (tmp_path / "out").exists()


OWN = """
def modest(A, i):
    "Nobody holds more than two items."
    return len(A[i]) <= 2
"""
CHORES = {"agents": 3, "goods": "4,5", "phi": "0.5,1", "samples": 8, "domain": "chores"}
CHORES |= {"properties": ["ef", "efx+rm", "ef1 & rm & !mms", "modest+rm"], "plot": False}


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.fair").write_text(OWN)
    return tmp_path / "own.fair"


def test_counts_for_chores_formulas_and_own_notions_match_the_definitions(tmp_path, own):
    def holds(values, owners, question):
        if question == "modest+rm":
            modest = max(map(owners.count, owners)) <= 2
            return modest and naive_signed.holds(values, owners, "rm")
        wanted, _, unwanted = question.partition("+!")
        has = partial(naive_signed.holds, values, owners)
        return has(wanted) and not (unwanted and has(unwanted))

    experiment = run_experiment(tmp_path / "new", **CHORES, define=own, jobs=2)
    assert len({count.exists for count in experiment.counts}) > 2
    for count in experiment.counts:
        exists = 0
        for goods in draw_profiles(cell_of(count), 0, range(count.samples)):
            ranks = goods.ranks[list(goods.group_of)].tolist()
            values = naive_signed.ranked_values(ranks, [[-1] * goods.m] * goods.n)
            every = naive.allocations(goods.n, goods.m)
            exists += any(holds(values, owners, count.property) for owners in every)
        assert count.exists == exists, count


def test_the_frozen_folder_of_chores_opens_and_resumes(cli, tmp_path, own):
    sample = FROZEN / "experiment-2"
    folder = shutil.copytree(sample, tmp_path / "old")
    assert read_experiment(folder).settings.definitions.text == OWN
    rows = (sample / "results.csv").read_text().splitlines(keepends=True)
    (folder / "results.csv").write_text("".join(rows[:7]))
    run_experiment(folder, **CHORES, define=own, jobs=1)
    assert (folder / "results.csv").read_text() == "".join(rows)
    assert cli("plot", folder).code == 0
    with pytest.raises(InputError, match="domain is chores there, not goods"):
        run_experiment(folder, **CHORES | {"domain": "goods"}, define=own)
    own.write_text(OWN.replace("<= 2", "<= 3"))
    with pytest.raises(InputError, match=r"the \.fair file is not the one"):
        run_experiment(folder, **CHORES, define=own)


@pytest.mark.parametrize(
    ("properties", "format_"), [("ef2+rm", 1), ("efxg", 2), ("(ef | !po) & (rm -> mms)", 2)]
)
def test_a_folder_has_the_oldest_format_that_holds_it(tmp_path, own, properties, format_):
    options = SMALL | {"goods": 3, "samples": 2, "properties": properties, "jobs": 1}
    done = run_experiment(tmp_path / "new", **options, define=own)
    manifest = json.loads((tmp_path / "new/settings.json").read_text())
    assert manifest["format"] == format_
    assert not {"domain", "definitions"} & manifest.keys()
    assert read_experiment(tmp_path / "new") == done


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["-p", "prop"], "needs numbers"),
        (["-p", "modest"], "is not a property"),
        (["--domain", "chores", "-p", "no-ef-one-good"], "for goods only"),
        (["--define", "mine.py"], "from a .fair file only"),
        (["--define", "missing.fair"], "missing.fair"),
    ],
)
def test_a_question_without_meaning_leaves_no_folder(cli, tmp_path, options, message):
    run = cli("experiment", "-n", 2, "-m", 3, "-o", tmp_path / "new", *options)
    assert (run.code, message in run.err, (tmp_path / "new").exists()) == (2, True, False)


def test_goods_that_depend_on_n_pick_cells_of_the_grid(tmp_path):
    options = {"agents": "2..3", "phi": 1, "samples": 10, "plot": False, "jobs": 1}
    grid = run_experiment(tmp_path / "grid", goods="2..4", **options).counts
    band = tuple(count for count in grid if count.agents <= count.goods <= count.agents + 1)
    assert run_experiment(tmp_path / "band", goods="n .. n+1", **options).counts == band
    folder = shutil.copytree(FROZEN / "experiment-2-by-n", tmp_path / "old")
    assert read_experiment(folder).counts == band
    with pytest.raises(InputError, match=r"goods is n\.\.n\+1 there, not 2,3"):
        run_experiment(folder, goods="2..3", **options)


@pytest.mark.parametrize(("goods", "figures"), [("2n", 2), ("n..n+1", 4)])
def test_goods_that_depend_on_n_are_drawn(tmp_path, goods, figures):
    done = run_experiment(tmp_path, agents="2..3", goods=goods, samples=2, properties="ef", jobs=1)
    assert len(done.figures) == figures
