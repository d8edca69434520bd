import re
import shlex

import pytest

from lexverify import InputError, audit_paper, check, conjecture
from lexverify.algorithms import efx_po, picking, rank_maximal
from lexverify.audit import probes
from lexverify.model.allocation import Allocation
from lexverify.reductions import reduction, triangles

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


def test_what_is_proved_says_so(rows):
    proved = {name for name, row in rows.items() if "proved for all sizes" in row.scope}
    assert proved == {"implications", "rm-po", "proposition-1", "ef-first-choices", "proposition-6"}


def test_a_claim_without_a_proof_keeps_its_bounds():
    bounded, false = probes.theorem("exists(efx)"), probes.theorem("forall(mms -> efx)")
    assert bounded.holds and bounded.scope.startswith("all profiles at 1×1")
    assert not false.holds and false.counterexample and "proved" not in false.scope


def test_a_counterexample_is_an_instance_with_its_allocation(rows):
    found = rows["open-ties-efx-mms"].counterexample
    report = check(found["preferences"], found["allocation"], "efx+mms")
    assert [name for name, violation in report.violations.items() if violation] == ["mms"]


def test_each_command_runs(rows, cli):
    for row in rows.values():
        if not row.command.startswith("lexverify audit"):
            arguments = shlex.split(row.command)[1:]
            run = cli(*arguments)
            assert run.code in (0, 1), row.command
            if "conjecture" in arguments:
                assert run.code == (row.verdict == "refuted")


def test_each_command_covers_the_whole_scope(rows):
    for row in rows.values():
        if row.command.endswith("--all-sizes"):
            assert row.scope == f"{shlex.split(row.command)[2]} is proved for all sizes"
        elif row.command != f"lexverify audit --only {row.id} --quick":
            sizes = re.findall(r"(\d+)×(\d+)", row.scope)
            sizes += re.findall(r"n = ([\d.]+), m = ([\d.]+)", row.scope)
            assert sizes and sizes == re.findall(r" -n (\S+) -m (\S+)", row.command), row.id


def test_no_row_rests_on_sizes_at_which_a_notion_asks_nothing(rows):
    ef2 = re.findall(r"ef2\S* admits more at (\S+?)(?:;|$)", rows["open-ef1-mechanisms"].scope)
    assert ef2 == ["2×3", "3×4"]
    assert not any(conjecture("forall(ef2)", *size.split("×")) for size in ef2)
    # There, EFX first fails to imply MMS.
    assert rows["open-ties-efx-mms-po"].scope == rows["open-ties-efx-mms"].scope


@pytest.mark.parametrize(("agent", "swapped"), [(0, [0, 2]), (2, [0, 4]), (1, [3, 6])])
def test_any_main_agent_without_its_selectors_first_flips_the_row(monkeypatch, agent, swapped):
    def spoilt(heads, m):
        ranks = reduction.rank_rows(heads, m)
        # Only for q = 3 and k = 3, where there are six selector goods.
        if [len(head) for head in heads[:4]].count(6) == 3:
            ranks[agent, swapped] = ranks[agent, swapped[::-1]]
        return ranks

    monkeypatch.setattr(triangles, "rank_rows", spoilt)
    assert verdict("theorem-4-selectors-from-2") == "refuted"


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
