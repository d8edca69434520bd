import shlex

import pytest

from lexverify import InputError, audit_paper, check
from lexverify.algorithms import efx_po, picking, rank_maximal
from lexverify.model.allocation import Allocation

REFUTED = {
    "remark-1-implication",
    "proposition-3-complete",
    "proposition-3-sp-last-first",
    "theorem-4-selectors",
    "proposition-5-extension",
    "theorem-5-same-tops",
    "theorem-6",
    "theorem-7",
    "theorem-7-po",
    "open-ties-efx-mms",
}


@pytest.fixture(scope="module")
def rows():
    return {row.id: row for row in audit_paper(quick=True, jobs=1).statements}


def verdict(name):
    return audit_paper(only=name, quick=True, jobs=1).statements[0].verdict


def test_verdicts(rows):
    assert {name for name, row in rows.items() if row.verdict != "confirmed"} == REFUTED
    for row in rows.values():
        assert row.scope
        assert (row.verdict == "refuted") == bool(row.counterexample)


def test_a_counterexample_is_an_instance_with_its_allocation(rows):
    found = rows["open-ties-efx-mms"].counterexample
    report = check(found["preferences"], found["allocation"], "efx+mms")
    assert [name for name, violation in report.violations.items() if violation] == ["mms"]


def test_each_command_runs(rows, cli, tmp_path):
    for row in rows.values():
        if row.command.startswith("lexverify audit"):
            continue
        run = None
        for part in row.command.split(" | lexverify"):
            arguments = shlex.split(part.removeprefix("lexverify"))
            if run is not None:
                (tmp_path / "piped").write_text(run.out)
                arguments[arguments.index("-")] = tmp_path / "piped"
            run = cli(*arguments)
        assert run.code in (0, 1), row.command
        if "conjecture" in arguments:
            assert run.code == (row.verdict == "refuted")


def test_a_broken_algorithm_one_flips_its_theorem(monkeypatch):
    def first_takes_the_rest(instance, order, sequence=None):
        turns = [*order, *[order[0]] * instance.m][: instance.m]
        return Allocation(instance, picking.pick(efx_po.orders_of(instance), turns))

    assert verdict("theorem-1") == "confirmed"
    monkeypatch.setattr(efx_po, "algorithm_one", first_takes_the_rest)
    assert verdict("theorem-1") == "refuted"


def test_a_broken_matching_flips_its_theorem(monkeypatch):
    class NeverPlaces(rank_maximal.Matching):
        def add(self, item):
            return [item]

    monkeypatch.setattr(rank_maximal, "Matching", NeverPlaces)
    assert verdict("theorem-5") == "refuted"


def test_command(cli):
    run = cli("audit", "--only", "theorem-7-po", "--quick", "--json")
    (row,) = run.json["statements"]
    assert (run.code, row["id"], row["verdict"]) == (0, "theorem-7-po", "refuted")
    assert "a2 gets {b, c} in place of {b}" in cli("audit", "--only", "theorem-7-po").out


def test_a_time_out_is_unknown(cli):
    run = cli("audit", "--only", "theorem-2", "--timeout", "0.05", "--json")
    assert (run.code, run.json["statements"][0]["verdict"]) == (3, "unknown")


def test_a_misspelt_id_gets_the_nearest():
    with pytest.raises(InputError, match="remark-1"):
        audit_paper(only="remark1")
