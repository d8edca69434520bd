"""lexverify plot"""

import click

from lexverify.cli.common import examples, show, warn
from lexverify.wording import printable


@click.command(epilog=examples("lexverify plot study"))
@click.argument("folder", metavar="DIR")
def command(folder: str) -> None:
    """Draw an experiment's figures again, as PNG and PDF.

    DIR is a folder that "lexverify experiment" wrote. Nothing is recomputed, and an unfinished
    experiment is drawn as far as it goes.
    """
    from lexverify.experiments.plot import plot_experiment

    experiment = plot_experiment(folder)
    for note in experiment.notes:
        warn(note)
    show(f"Wrote {printable(str(path))}" for path in experiment.figures)
