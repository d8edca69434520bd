"""The command, its folder, and the diagram."""

import csv
import json
import random
import re
import shutil
import subprocess
from itertools import combinations, pairwise, permutations

import pytest

from lexverify import Relation, RelationMap, map_relations, write_relations
from lexverify.cli import relations as command
from lexverify.relations import folder
from lexverify.relations.diagram import draw
from lexverify.relations.order import Preorder
from lexverify.relations.tikz import render_diagram

from support import FROZEN

SMALL = "-n", 2, "-m", "1..3"


def invented(rng, names, density):
    """A map with random proved and bounded implications. The rest is unknown."""
    pairs = list(permutations(names, 2))
    edges = [(a, b) for a, b in pairs if rng.random() < density / (1 if a < b else 8)]
    holding, proved = Preorder(names, edges), Preorder(names, edges[::2] + edges[1::4])
    found = [Relation(*p, "yes" if p in holding else "unknown", p in proved) for p in pairs]
    return RelationMap(tuple(names), tuple(found), ((2, 2),), 0, "none", "goods", *[False] * 3)


def test_the_folder_holds_counterexamples_that_check_reads(cli, tmp_path):
    run = cli("relations", "-p", "ef, efx, ef1 & !ef", *SMALL, "-o", tmp_path, "--json")
    assert run.code == 0 and run.json == json.loads((tmp_path / "relations.json").read_text())
    rows = list(csv.DictReader((tmp_path / "relations.csv").read_text().splitlines()))
    assert [row["answer"] for row in rows] == [each["answer"] for each in run.json["relations"]]
    for row in (row for row in rows if row["answer"] == "no"):
        path = tmp_path / row["counterexample"]
        assert cli("check", path, path, "-p", row["premise"]).code == 0
        assert cli("check", path, path, "-p", row["conclusion"]).code == 1
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    assert b"/Type3" not in (tmp_path / "map.pdf").read_bytes()


def test_a_new_map_leaves_nothing_of_the_old_and_all_of_the_users(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "find_spec", lambda name: None)
    cli("relations", "-p", "ef,efx", *SMALL, "-o", tmp_path)
    for name in "counterexamples/mine-not-yours.json", "map.pdf":
        (tmp_path / name).write_text("{}")
    run = cli("relations", "-p", "ef,ef1", *SMALL, "-o", tmp_path)
    assert run.code == 0 and "needs matplotlib" in run.err and not (tmp_path / "map.pdf").exists()
    left = sorted(path.name for path in (tmp_path / "counterexamples").iterdir())
    assert left == ["ef1-not-ef.json", "mine-not-yours.json"]


@pytest.mark.parametrize("place", ["", "relations.csv", "map.pdf"])
def test_a_place_that_cannot_take_a_map_is_refused_first(cli, tmp_path, place):
    (tmp_path / "relations.csv").write_text("my,own\n")
    run = cli("relations", "-p", "ef,efx", *SMALL, "-o", tmp_path / place)
    assert (run.code, run.out) == (2, "") and (tmp_path / "relations.csv").read_text() == "my,own\n"


def test_no_file_of_the_users_is_replaced(cli, tmp_path):
    found = invented(random.Random(0), ["a", "b"], 1)
    for name in (path.name for path in write_relations(found, tmp_path / "map")):
        own = tmp_path / f"with {name}" / name
        own.parent.mkdir()
        own.write_text("mine")
        run = cli("relations", "-p", "ef,efx", *SMALL, "-o", own.parent)
        assert (run.code, run.out, own.read_text()) == (2, "", "mine") and name in run.err
        assert list(own.parent.iterdir()) == [own]


def test_a_stored_map_is_replaced_and_its_checkpoint_resumed(cli, tmp_path):
    old = shutil.copytree(FROZEN / "relations-1", tmp_path / "old")
    example = old / "counterexamples" / "efx-not-ef.json"
    assert cli("check", example, example, "-p", "efx & !ef").code == 0
    steps, options = [], {"effort": 0, "checkpoint": old / "checkpoint"}
    found = map_relations("ef,efx", 2, "1..3", progress=lambda *at: steps.append(at), **options)
    assert found["ef", "efx"] and not found["efx", "ef"] and len(steps) == 1
    assert cli("relations", "-p", "ef,ef1", *SMALL, "-o", old).code == 0 and not example.exists()


def test_a_time_out_is_unknown(cli):
    run = cli("relations", "-p", "ef,efx", *SMALL, "--timeout", 0, "--json")
    assert run.code == 3 and {each["answer"] for each in run.json["relations"]} == {"unknown"}


def test_ctrl_c_prints_and_saves_what_is_settled(cli, tmp_path, monkeypatch):
    def stop(done, total):
        if done == 4:
            raise KeyboardInterrupt

    real = command.map_relations
    monkeypatch.setattr(command, "map_relations", lambda progress, **o: real(progress=stop, **o))
    run = cli("relations", "-p", "ef,efx,ef1", *SMALL, "-o", tmp_path)
    assert run.code == 130 and "2 with a counterexample, 4 unknown" in run.out
    assert "unfinished" in (tmp_path / "map.tex").read_text()
    assert (tmp_path / "counterexamples" / "efx-not-ef.json").exists()


@pytest.mark.parametrize("seed", range(12))
def test_the_diagram_says_what_the_map_does_and_nothing_overlaps(seed):
    rng = random.Random(seed)
    names = [f"n{at:02}" for at in range(rng.randrange(2, 13))]
    found = invented(rng, names, rng.choice([0.1, 0.3, 0.5]))
    picture = draw(found, lambda text: 0.6 * len(text))

    def names_in(box):
        inside = [each for each in picture.labels if box.is_crossed_by(each.at, each.at)]
        return re.findall(r"n\d\d", " ".join(each.text for each in inside))

    boxes = [box for box in picture.boxes if names_in(box)]
    solid = [box for box in boxes if box.is_solid]

    def named_at(point):
        """The names of the box or frame on whose outline the point lies."""
        near = (box for box in boxes if box.grown(0.01).is_crossed_by(point, point))
        return next(
            (names_in(b) for b in near if not b.grown(-0.01).is_crossed_by(point, point)), []
        )

    holding, proved = Preorder(names), Preorder(names)
    said = [(pair, box.is_solid) for box in boxes for pair in permutations(names_in(box), 2)]
    for points, is_solid in picture.curves:
        said += (((a, b), is_solid) for a in named_at(points[0]) for b in named_at(points[-1]))
        pieces = pairwise(points)
        assert not any(box.grown(-1).is_crossed_by(*ends) for ends in pieces for box in solid)
    for pair, is_solid in said:
        for order in (holding, proved)[: 1 + is_solid]:
            order.add(pair)
    assert list(holding) == [
        (r.premise, r.conclusion) for r in found.relations if r.answer == "yes"
    ]
    assert list(proved) == [(r.premise, r.conclusion) for r in found.relations if r.all_sizes]
    for a, b in combinations(solid, 2):
        assert a.right < b.left or b.right < a.left or a.bottom < b.top or b.bottom < a.top
    assert ("[bounded]" in render_diagram(found)) == any(not a.all_sizes for a in found.arrows)


@pytest.mark.filterwarnings("error")
def test_names_stay_text_and_the_latex_compiles(tmp_path):
    names = ["my_own", "é_1", "公平", "ef & !po", "a -> b", r"$\typeout{RAN}^%", "ef", "efx"]
    write_relations(invented(random.Random(1), names, 0.4), tmp_path)
    has_tikz = (
        shutil.which("kpsewhich") and subprocess.run(["kpsewhich", "tikz.sty"]).returncode == 0
    )
    if not has_tikz:
        pytest.skip("pdflatex with TikZ is not installed")
    body = r"\begin{document}\input{map}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\usepackage{tikz}" + body)
    options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run(["pdflatex", *options, "paper.tex"], cwd=tmp_path, capture_output=True)
    log = (tmp_path / "paper.log").read_text(encoding="latin-1")
    assert done.returncode == 0, log[-2000:]
    assert "Missing character" not in log and not re.search("^RAN", log, re.M)


def test_different_notions_get_different_files():
    stems = folder.file_stems(["é", "è", "a & b", "a_and_b", "x" * 300, "x" * 301])
    assert len(set(stems.values())) == 6 and all(
        re.fullmatch(r"\w{1,70}", s) for s in stems.values()
    )
