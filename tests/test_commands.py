import csv
import json

import click
import pytest

from lexverify.certificates.verify import verify
from lexverify.cli.main import cli as root
from lexverify.existence.solve import solve
from lexverify.formats.instances import read_instance
from lexverify.version import __version__

from support import ROOT, run_process

OFFICE, PROPOSAL = ROOT / "examples/office.txt", ROOT / "examples/proposal.txt"


def known_answers(shared):
    for row in csv.DictReader((shared / "answers/preflib.csv").read_text().splitlines()):
        answers = {names: answer for names, answer in list(row.items())[4:] if answer}
        yield read_instance(shared / "preflib" / row["file"]), answers


def test_preflib_on_sat_with_certificates(shared, tmp_path):
    for instance, answers in known_answers(shared):
        for names, answer in answers.items():
            assert solve(instance, names).answer == answer
            assert solve(instance, names, backend="sat", certificate=tmp_path).answer == answer
            assert verify(tmp_path).answer == "yes"
        assert solve(instance, "efx+po").answer == "yes"


def test_preflib_on_smt(shared):
    small = [(i, answers) for i, answers in known_answers(shared) if i.n <= 50 and i.m <= 60]
    assert len(small) == 7
    for instance, answers in small:
        assert {names: solve(instance, names, backend="smt").answer for names in answers} == answers


@pytest.mark.parametrize("name", ["00014-00000001", "00044-00000010", "00055-00000003"])
def test_output_is_short_for_large_instances(cli, shared, name):
    for options in (["-p", "ef2+rm", "--explain"], ["-p", "efx+po"], ["-p", "ef", "--explain"]):
        lines = cli("solve", shared / f"preflib/{name}.soc", *options).out.splitlines()
        assert 3 < len(lines) < 36
        assert max(map(len, lines)) < 400


def test_solve_json_and_exit_codes(cli):
    no, yes = cli("solve", OFFICE, "--json"), cli("solve", OFFICE, "-p", "EF1, RM", "--json")
    assert (no.code, no.json["format"], no.json["answer"], no.json["allocation"]) == (
        1,
        1,
        "no",
        None,
    )
    assert (yes.code, list(yes.json["allocation"])) == (0, ["North", "South", "Café"])
    assert "--explain" in cli("solve", OFFICE).out
    assert cli("solve", OFFICE, "--count", "--json").json["count"] == 0
    assert cli("solve", OFFICE, "--explain", "--json").json["explanation"]["least_k"] == 1
    assert len(cli("solve", OFFICE, "-p", "ef1+rm", "--all", "--json").json["allocations"]) == 2
    assert cli("solve", OFFICE, "-p", "ef1+rm", "--all").out.count("Café: sofa, lamp") == 2


def test_check_reports_each_property(cli, tmp_path):
    run = cli("check", OFFICE, PROPOSAL, "--json")
    holds = {name: entry["holds"] for name, entry in run.json["properties"].items()}
    assert (run.code, [name for name in holds if not holds[name]]) == (1, ["ef", "rm"])
    assert run.json["properties"]["rm"]["violation"]["good"] == "lamp"
    assert run.json["signature"] == [2, 0, 1, 1]
    assert "order North, Café, South" in cli("check", OFFICE, PROPOSAL, "-p", "efx+po").out
    (tmp_path / "partial.txt").write_text("North: piano\n")
    partial = cli("check", OFFICE, tmp_path / "partial.txt", "-p", "efx+po")
    assert (partial.code, "Unallocated: sofa, rug and lamp" in partial.out) == (1, True)


def test_check_with_a_property_of_the_users_own(cli, tmp_path):
    (tmp_path / "own.py").write_text(
        "def single(instance, allocation):\n"
        "    return all(len(goods) == 1 for goods in allocation.values())\n"
    )
    run = cli(
        "check", OFFICE, PROPOSAL, "--define", tmp_path / "own.py", "-p", "efx+single", "--json"
    )
    assert [entry["holds"] for entry in run.json["properties"].values()] == [True, False]


def test_allocate_and_verify(cli, tmp_path):
    run = cli("allocate", OFFICE, "--rule", "quota", "--quotas", "0,1,3", "--json")
    assert run.json["allocation"] == {
        "North": [],
        "South": ["piano"],
        "Café": ["sofa", "lamp", "rug"],
    }
    assert cli("allocate", OFFICE, "--order", "Café, South,North").code == 0
    assert cli("allocate", OFFICE, "--rule", "quota", "--quotas", "x").code == 2
    assert cli("solve", OFFICE, "--certificate", tmp_path / "c").code == 1
    assert "Still trusted" in cli("verify", tmp_path / "c").out
    (tmp_path / "c/certificate.json").write_text("{")
    assert (cli("verify", tmp_path / "c").code, cli("verify", tmp_path).code) == (1, 2)


def test_short_lists_are_marked_and_warned_about(cli, tmp_path):
    (tmp_path / "bids.txt").write_text("x: a\ny: a > b\nz: b > c > d > a\n")
    assert "(unranked)" in cli("solve", tmp_path / "bids.txt", "-p", "rm").out
    run = cli("solve", tmp_path / "bids.txt", "-p", "ef+rm")
    assert "differ in length" in run.err
    assert "-p efx+po" in run.out
    assert "differ in length" not in cli("solve", tmp_path / "bids.txt", "-p", "efx+po").err


def test_names_cannot_act_on_the_terminal(cli, tmp_path):
    ranking = ["\x1b[2J", "[bold]x[/bold]", "a\rb"]
    rankings = {"\x1b[1m": ranking, "\x07": ranking}
    (tmp_path / "i.json").write_text(json.dumps({"preferences": rankings}))
    for options in (["-p", "rm"], ["-p", "rm", "--all"], ["-p", "ef", "--explain"]):
        out = cli("solve", tmp_path / "i.json", *options).out
        assert "\\x1b[2J" in out
        assert out.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", OFFICE, "-p", "efx+rn"], 'mean "rm"'),
        (["solve", "missing.txt"], "missing.txt"),
        (["solve", OFFICE, "--backend", "direct"], "No direct algorithm"),
        (["solve", OFFICE, "--timeout", "nan"], "time-out"),
        (["solve", OFFICE, OFFICE, "--explain"], "one instance"),
        (["solve", OFFICE, "--solver", "minisat22", "--certificate", "c"], "no proofs"),
        (["solv"], 'mean "solve"'),
    ],
)
def test_bad_usage_exits_2(cli, arguments, cause):
    run = cli(*arguments)
    assert (run.code, run.out, cause in run.err) == (2, "", True)


def test_a_disagreement_or_a_crash_exits_70(cli, monkeypatch):
    monkeypatch.setattr("lexverify.logic.engines.SmtEngine.solve", lambda *_: None)
    run = cli("solve", OFFICE, "-p", "ef1+rm", "--cross-check")
    assert (run.code, "disagree" in run.err) == (70, True)
    monkeypatch.setattr("lexverify.cli.solve.solve", None)
    assert cli("solve", OFFICE).code == 70


def test_every_command_has_help_with_an_example(cli):
    def paths(command, path):
        yield path
        if isinstance(command, click.Group):
            context = click.Context(command)
            for name in command.list_commands(context):
                yield from paths(command.get_command(context, name), [*path, name])

    for path in paths(root, []):
        run = cli(*path, "--help")
        assert run.code == 0
        assert " ".join(["lexverify", *path]) in run.out.rpartition("Example")[2]


def test_as_a_module_with_standard_input():
    assert run_process("--version").out == f"lexverify {__version__}\n"
    run = run_process("solve", "-", "--json", stdin="x: a > b\ny: b > a\n")
    assert run.json["allocation"] == {"x": ["a"], "y": ["b"]}


def test_what_a_users_code_prints_stays_out_of_the_results(cli, tmp_path):
    code = tmp_path / "noisy.py"
    code.write_text(
        "print('loaded')\n"
        "def noisy(instance, allocation):\n    print('asked')\n    return True\n"
        "def rule(preferences):\n    print('asked')\n    return {'a1': preferences['a1']}\n"
    )
    for run in (
        cli("check", OFFICE, PROPOSAL, "--define", code, "-p", "noisy", "--json"),
        cli("conjecture", "forall(noisy)", "-n", 1, "-m", 2, "--define", code, "--json"),
        cli("mechanism", "check", f"{code}:rule", "-n", 1, "-m", 2, "--json"),
    ):
        assert run.json["answer"] == "yes"
