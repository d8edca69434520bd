"""`lexverify convert`."""

from typing import Any

import click

from lexverify.cli.common import examples, warn
from lexverify.cli.reading import load_instance, reading_options, save_instance, to_option
from lexverify.wording import counted


@click.command(
    "convert",
    epilog=examples(
        "lexverify convert bids.csv -o bids.soi",
        "lexverify convert points.xlsx --layout scores --to text",
    ),
)
@click.argument("path", metavar="INSTANCE")
@click.option(
    "-o", "--output", metavar="FILE", help="Write this file; its extension is the format."
)
@to_option
@reading_options
def command(path: str, output: str | None, to: str | None, **reading: Any) -> None:
    """Write an instance in another format, or show how a file is read.

    Without -o it is printed, as JSON unless --to says otherwise. What is written reads back as
    the same instance; a format that cannot hold a name or a ranking refuses it.
    """
    instance = load_instance(path, **reading)
    save_instance(instance, output, to)
    if output not in (None, "-"):
        size = f"{counted(instance.n, 'agent')} and {counted(instance.m, instance.domain.noun)}"
        warn(f"{size} to {output}.", "Wrote")
