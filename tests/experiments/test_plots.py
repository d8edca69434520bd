import shutil
import sys

import pytest
from scipy.stats import binomtest

from lexverify.experiments.counts import Count
from lexverify.experiments.curves import curve_of, distinct_tops_chance, wilson_interval
from lexverify.experiments.folder import read_experiment
from lexverify.experiments.run import run_experiment

import naive
from support import FROZEN

SAMPLE = FROZEN / "experiment-1"


@pytest.fixture
def figures(monkeypatch):
    pytest.importorskip("matplotlib")
    from lexverify.experiments import figures

    monkeypatch.setitem(figures._STYLE, "savefig.dpi", 30)
    return figures


def lines_of(panel):
    return {line.get_label(): line.get_xydata().tolist() for line in panel.get_lines()}


@pytest.mark.parametrize("successes", [0, 1, 17, 40])
def test_bands_are_wilson_intervals(successes):
    expected = binomtest(successes, 40).proportion_ci(method="wilson")
    assert wilson_interval(successes, 40) == pytest.approx(tuple(expected))


def test_a_band_allows_for_time_outs():
    curve = curve_of([Count(2, 3, 1.0, "ef", 100, 20, 50)], "goods")
    assert curve.low[0] < curve.share[0] == 0.2 < 0.7 < curve.high[0]


@pytest.mark.parametrize(("n", "m"), [(1, 2), (2, 3), (3, 2), (3, 3)])
def test_the_exact_curve_matches_enumeration(n, m):
    answers = [bool(naive.solutions(ranks, "ef+rm")) for ranks in naive.profiles(n, m)]
    assert distinct_tops_chance(n, m) == pytest.approx(sum(answers) / len(answers))


def test_the_figures_show_the_counts(figures):
    counts = read_experiment(SAMPLE).counts

    def points(*names):
        chosen = [c for c in counts if c.phi == 1 and c.property in names]
        return [[m, sum(c.exists for c in chosen if c.goods == m) / 40] for m in (4, 8, 12)]

    panels = figures.existence_figure(counts, "goods").axes
    assert [panel.get_title() for panel in panels] == ["EF+RM", "EFX+RM", "EF1+RM", "MMS+RM"]
    assert lines_of(panels[1])[r"$\phi$ = 1"] == points("efx+rm")
    assert lines_of(panels[0])[r"Exact, $\phi$ = 1"][0] == [4, 4 * 3 * 2 / 4**4]
    assert lines_of(figures.one_good_figure(counts, "goods").axes[-1]) == {
        "Upper bound on EFX+RM": points("ef+rm", "no-ef-one-good"),
        "EFX+RM": points("efx+rm"),
        "EF+RM": points("ef+rm"),
    }


def test_plot_draws_an_unfinished_folder_and_says_so(figures, cli, tmp_path):
    folder = shutil.copytree(SAMPLE, tmp_path / "old")
    rows = (folder / "results.csv").read_text().splitlines(keepends=True)
    (folder / "results.csv").write_text("".join(rows[:-10]))
    run = cli("plot", folder)
    assert (run.code, "lack 2 cells" in run.err) == (0, True)
    for name in ("existence", "one-good"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("agents", "goods", "phi", "names"),
    [
        (2, 3, 1, ["existence"]),
        (2, 3, "0,0.5,1", ["existence"]),
        ("2..4", 3, [step / 8 for step in range(9)], ["existence"]),
        ("2,3", "3,4", 1, ["existence-n2", "existence-n3"]),
    ],
)
def test_any_grid_is_drawn(figures, tmp_path, agents, goods, phi, names):
    done = run_experiment(tmp_path, agents=agents, goods=goods, phi=phi, samples=2, properties="ef")
    assert [path.stem for path in done.figures if path.stat().st_size][::2] == names


def test_results_survive_a_missing_matplotlib(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    run = cli("experiment", "-n", 2, "-m", 3, "--samples", 2, "-o", tmp_path)
    assert (run.code, "pip install" in run.err) == (0, True)
    assert read_experiment(tmp_path).answer == "yes"
    run = cli("plot", tmp_path)
    assert (run.code, "pip install" in run.err) == (2, True)


def test_plot_refuses_another_folder(cli, tmp_path):
    run = cli("plot", tmp_path)
    assert (run.code, "no settings.json" in run.err) == (2, True)
