"""Which figures an experiment has, and the files they go in."""

from dataclasses import replace
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

from lexverify.errors import InputError, missing_extra
from lexverify.experiments.counts import Experiment
from lexverify.experiments.folder import read_experiment
from lexverify.formats.atomic import PathLike
from lexverify.model.domain import Domain
from lexverify.wording import counted


def plot_experiment(folder: PathLike) -> Experiment:
    """Draw the figures of the experiment in `folder` again, as PNG and PDF, from its results.

    The result lists the files in `.figures`. An unfinished experiment is drawn as far as it goes.
    """
    experiment = read_experiment(folder)
    if not experiment.counts:
        raise InputError(f"{folder} holds no results yet. Run its experiment again to get them.")
    missing = experiment.missing_cells
    note = f"The figures lack {counted(missing, 'cell')}. Run the experiment again to finish it."
    figures = draw_figures(experiment, folder)
    return replace(experiment, figures=figures, notes=(note,) if missing else ())


def draw_figures(experiment: Experiment, folder: PathLike) -> tuple[Path, ...]:
    """Write each figure that the results allow; one set for each n, if both n and m vary."""
    if find_spec("matplotlib") is None:
        raise missing_extra("Drawing figures", "matplotlib", "plot")
    from lexverify.experiments.figures import write_figures

    settings = experiment.settings
    sizes = settings.sizes
    agents = len({n for n, _ in sizes})
    varies = {"goods": len(sizes) > agents, "agents": agents > 1, "phi": len(settings.phi) > 1}
    varying = [axis for axis in varies if varies[axis]]
    axis = varying[0] if varying else "goods"
    apart = axis == "goods" and "agents" in varying
    noun = Domain(settings.domain).noun
    written = []
    for suffix, counts in groupby(experiment.counts, lambda c: f"-n{c.agents}" if apart else ""):
        written += write_figures(list(counts), axis, Path(folder), suffix, noun)
    return tuple(written)
