"""lexverify experiment"""

from pathlib import Path
from typing import Any

import click

from lexverify.cli.common import (
    define_option,
    examples,
    finish,
    headline,
    jobs_option,
    json_option,
    progress_bar,
    scheduler_option,
    seed_option,
    show,
    show_json,
    warn,
)
from lexverify.cli.generate import mallows_domain_option
from lexverify.experiments.counts import Experiment
from lexverify.experiments.settings import ONE_GOOD, PAPER_PHI, PAPER_PROPERTIES, PAPER_SAMPLES
from lexverify.wording import counted, printable, table

_MOST_ROWS = 30


@click.command(
    epilog=examples(
        "lexverify experiment --paper -o study",
        "lexverify experiment -n 3..5 -m 5..30:5 --phi 0.5,1 -p efx+rm -p ef2+rm -o mine",
        "lexverify experiment -n 4 -m 6..10 --domain chores -p ef -p 'ef1 & !mms' -o chores",
    )
)
@click.option("--paper", is_flag=True, help="Run the paper's study; other options override it.")
@click.option("-n", "--agents", metavar="SIZES", help="Numbers of agents: 4, 2..6 or 5..100:5.")
@click.option(
    "-m", "--goods", metavar="SIZES", help="Numbers of items, which may depend on n: n..2n."
)
@click.option(
    "--phi",
    metavar="LIST",
    default=",".join(f"{phi:g}" for phi in PAPER_PHI),
    show_default=True,
    help="Dispersions, from 0 (identical rankings) to 1 (uniformly random).",
)
@click.option(
    "--samples",
    type=click.IntRange(min=1),
    default=PAPER_SAMPLES,
    show_default=True,
    metavar="N",
    help="Profiles in each cell.",
)
@click.option(
    "-p",
    "--properties",
    metavar="PROPS",
    multiple=True,
    help=f"One question; repeat it for more. The default is {', '.join(PAPER_PROPERTIES)}. "
    f"{ONE_GOOD}, which --paper adds, counts profiles with no EF allocation but an RM one in "
    "which some agent holds at most one good.",
)
@mallows_domain_option
@define_option
@seed_option
@click.option("-o", "--output", "folder", metavar="DIR", required=True, help="The folder to fill.")
@click.option("--plot/--no-plot", default=True, help="Draw the figures (the default), or do not.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    metavar="SECONDS",
    help="Give up on one decision after this long, and count it apart. Running again with a "
    "longer limit, or none, retries those.",
)
@jobs_option
@scheduler_option
@json_option
def command(folder: str, properties: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Measure how often fair allocations exist in random profiles.

    Draws Mallows profiles for each number of agents, number of goods and dispersion, decides each
    exactly, and writes results.csv, settings.json and the figures. After an interruption, the same
    command resumes. Exits 3 if any decision timed out.
    """
    from lexverify.experiments.folder import RESULTS
    from lexverify.experiments.run import run_experiment

    if not options["paper"] and None in (options["agents"], options["goods"]):
        raise click.UsageError("Give -n and -m, or --paper.")
    with progress_bar("Profiles") as report:
        experiment = run_experiment(
            folder, properties=properties or None, progress=report, **options
        )
    for note in experiment.notes:
        warn(note)
    if as_json:
        show_json(experiment.to_json())
    else:
        files = [Path(folder) / RESULTS, *experiment.figures]
        show([*_summary(experiment), *(f"Wrote {printable(str(path))}" for path in files)])
    finish(experiment.answer)


def _summary(experiment: Experiment) -> list[str]:
    settings = experiment.settings
    cells, names = settings.cells, settings.properties
    decisions = counted(len(experiment.counts) * settings.samples, "decision")
    verdict = f"Made {decisions} in {counted(len(cells), 'cell')}."
    if experiment.timeouts:
        verdict = (
            f"{experiment.timeouts:,} of {decisions} timed out, and count as neither yes nor no. "
            "To retry them, run this again with a longer --timeout."
        )
    lines = [headline(experiment.answer, verdict)]
    if len(cells) <= _MOST_ROWS:
        shares = [
            f"{count.exists / count.samples:.3f}"
            + (f"-{(count.exists + count.timeouts) / count.samples:.3f}" if count.timeouts else "")
            for count in experiment.counts
        ]
        rows = [
            [*(f"{value:g}" for value in cell), *shares[at * len(names) : (at + 1) * len(names)]]
            for at, cell in enumerate(cells)
        ]
        lines += table(["agents", settings.domain, "phi", *names], rows)
    return lines
