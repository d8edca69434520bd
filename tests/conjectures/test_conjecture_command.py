import signal
import subprocess

import psutil
import pytest

from support import COMMAND


def test_a_claim_that_holds(cli, tmp_path):
    run = cli(
        "conjecture", "forall(efx->mms)", "-n", "2..3", "-m", "2..3", "--certificate", tmp_path
    )
    assert run.code == 0
    assert run.out.splitlines()[:4] == [f"{n} × {m}: holds" for n in (2, 3) for m in (2, 3)]
    assert "holds for these sizes" in run.out
    assert cli("verify", tmp_path).code == 0


@pytest.mark.parametrize("extension", ["json", "txt", "soc", "csv"])
def test_solve_reads_the_counterexample(cli, tmp_path, extension):
    path = tmp_path / f"found.{extension}"
    assert cli("conjecture", "exists(efx & rm)", "-n", 2, "-m", "2..5", "-o", path).code == 1
    assert cli("solve", path, "-p", "efx+rm").code == 1
    assert cli("solve", path, "-p", "ef1+rm").code == 0


@pytest.mark.parametrize("flag", ["--partial", "--ties"])
def test_check_reads_the_counterexample(cli, tmp_path, flag):
    path = tmp_path / "found.json"
    run = cli("conjecture", "forall(efx -> mms)", "-n", 3, "-m", 6, flag, "-o", path)
    assert "misses its maximin share" in run.out
    assert cli("check", path, path, "-p", "efx").code == 0
    assert cli("check", path, path, "-p", "mms").code == 1


def test_json(cli):
    result = cli("conjecture", "forall(ef1 -> mms)", "-n", 2, "-m", "2..5", "--json").json
    assert (result["format"], result["answer"]) == (1, "no")
    sizes = [(size["agents"], size["goods"], size["answer"]) for size in result["sizes"]]
    assert sizes == [(2, 2, "yes"), (2, 3, "no")]
    assert set(result["counterexample"]) == {"format", "goods", "preferences", "allocation"}
    assert result["findings"][0]["properties"]["mms"]["violation"]["kind"] == "missed-share"


def test_what_a_property_prints_stays_out_of_the_result(cli, tmp_path):
    path = tmp_path / "loud.py"
    path.write_text("print('hello')\ndef loud(i, a):\n    print('hi', flush=True)\n    return True")
    run = cli("conjecture", "exists(loud)", "-n", 2, "-m", 2, "--define", path, "--json")
    assert run.json["answer"] == "yes"


def test_time_out_and_bad_input(cli, tmp_path):
    run = cli("conjecture", "exists(po)", "-n", 2, "-m", 2, "--timeout", 0)
    assert (run.code, run.out.splitlines()[0]) == (3, "2 × 2: unknown")
    for extra in (["-o", "found.pdf"], ["-o", tmp_path / "absent" / "x.json"], ["-m", "5..2"]):
        run = cli("conjecture", "exists(po)", "-n", 2, "-m", 2, *extra)
        assert (run.code, run.out) == (2, "")


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c_reports_the_settled_sizes_and_leaves_no_process(jobs):
    arguments = [
        "conjecture",
        "exists(efx & po)",
        "-n",
        "5",
        "-m",
        "2,10",
        "--ties",
        "--jobs",
        jobs,
    ]
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "5 × 2: holds\n"
            children = psutil.Process(process.pid).children(recursive=True)
            process.send_signal(signal.SIGINT)
            rest = process.stdout.read()
            assert process.wait() == 130
        finally:
            process.kill()
    assert "5 × 10: unknown" in rest
    assert "holds for these sizes: 5 × 2." in rest
    assert children
    assert not any(child.is_running() for child in children)
