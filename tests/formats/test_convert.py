"""The convert command, the examples and the public files."""

import subprocess
import sys
from itertools import product

import pytest
from preflibtools.instances import CategoricalInstance, OrdinalInstance

from lexverify.formats.instances import read_instance, write_instance

import naive
from support import ROOT, run_process

BIDS = ROOT / "examples" / "bids.csv"


def test_convert_writes_by_extension_and_notes_unranked_goods_once(cli, tmp_path):
    run = cli("convert", BIDS, "-o", tmp_path / "bids.soi")
    assert (run.code, run.out, run.err.count("last class")) == (0, "", 1)
    assert read_instance(tmp_path / "bids.soi") == read_instance(BIDS)


def test_convert_in_a_pipe(cli):
    run = run_process("convert", "-", "--to", "text", stdin=cli("convert", BIDS, "-o", "-").out)
    assert "s101: Chess engine > Robot arm > Bird counter\n" in run.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["-o", "out.pdf"], "End the name in"),
        (["-o", "out.soc"], "Write .toi"),
        (["-o", "missing/out.json"], "cannot write"),
        (["--to", "xlsx"], "-o FILE.xlsx"),
        (["--to", "soc"], "Write .toi"),
    ],
)
def test_refused_output_leaves_nothing(arguments, cause, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = cli("convert", BIDS, *arguments)
    assert (run.code, run.out, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in run.err


def test_reading_text_loads_no_table_code():
    script = (
        "import sys; from lexverify.cli.reading import load_instance; load_instance(sys.argv[1]); "
        "print(sorted({'openpyxl', 'lexverify.formats.tables'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script, ROOT / "examples" / "ties.txt"]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "[]\n"


def test_the_bids_have_an_ef1_but_no_efx_rank_maximal_allocation():
    instance = read_instance(BIDS)
    ranks = [list(instance.rank_of(agent)) for agent in range(instance.n)]
    eligible = [
        [agent for agent, rank in enumerate(column) if rank == min(column)]
        for column in zip(*ranks, strict=True)
    ]
    assert any(naive.holds(ranks, owners, "ef1+rm") for owners in product(*eligible))
    assert not any(naive.holds(ranks, owners, "efx+rm") for owners in product(*eligible))


def test_public_files_that_state_one_instance(shared):
    paths = list((shared / "inputs" / "same").iterdir())
    assert len(paths) > 1
    assert len({read_instance(path) for path in paths}) == 1


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("repeated-good.txt", ["line 1", "piano"]),
        ("repeated-agent.json", ["North", "given twice"]),
        ("points.csv", ["cannot be ranks", "--layout scores"]),
        ("numbers-or-names.csv", ["as choices", "as ranks", "--layout"]),
        ("cut-short.soc", ["5 voters declared, 3 found"]),
        ("huge.soc", ["agents is past the limit of 2,000,000"]),
    ],
)
def test_public_files_that_are_refused(name, words, shared, cli):
    run = cli("convert", shared / "inputs" / "refuse" / name)
    assert run.code == 2
    assert all(word in run.err for word in words)


def test_old_preflib_files_equal_their_twins(shared):
    paths = list((shared / "preflib" / "old-format").iterdir())
    assert paths
    for path in paths:
        assert read_instance(path) == read_instance(shared / "preflib" / path.name)


def test_preflib_agrees_with_preflibtools(shared):
    paths = list((shared / "preflib").glob("*.[st]o[ci]"))
    assert paths
    for path in paths:
        ours, theirs = read_instance(path), OrdinalInstance(str(path))
        numbers = sorted(theirs.alternatives_name)
        assert ours.goods == tuple(theirs.alternatives_name[number] for number in numbers)
        assert ours.n == theirs.num_voters
        for agent, order in enumerate(theirs.full_profile()):
            rank = {number: rank for rank, tied in enumerate(order) for number in tied}
            assert list(ours.rank_of(agent)) == [rank.get(n, len(order)) for n in numbers]
            assert (agent in ours.short_lists) == (len(rank) < ours.m)


def test_categories_agree_with_preflibtools(shared, tmp_path):
    paths = list((shared / "preflib" / "categorical").iterdir())
    assert paths
    write_instance(read_instance(paths[0]), tmp_path / "ours.cat")
    for path in *paths, tmp_path / "ours.cat":
        ours, theirs = read_instance(path), CategoricalInstance(str(path))
        assert (ours.n, ours.m) == (theirs.num_voters, theirs.num_alternatives)
        lines = [line for line in theirs.preferences for _ in range(theirs.multiplicity[line])]
        for agent, line in enumerate(lines):
            classes = list(filter(None, line))
            rank = {number: rank for rank, tied in enumerate(classes) for number in tied}
            expected = [rank.get(number + 1, len(classes)) for number in range(ours.m)]
            assert list(ours.rank_of(agent)) == expected


def test_a_written_preflib_file_states_its_modification_type(cli):
    assert "# MODIFICATION TYPE: original\n" in cli("convert", BIDS, "--to", "toi").out
