"""The options and the output that commands which read or write instances share."""

import sys
from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from lexverify.cli.common import warn
from lexverify.formats.detection import INSTANCE_FORMATS, WRITTEN_FORMATS, known_format
from lexverify.formats.instances import instance_pieces, read_with, write_instance
from lexverify.formats.options import CHORE_ORDERS, KEEPS, LAYOUTS, ReadingOptions
from lexverify.model.instance import Instance

Command = TypeVar("Command", bound=Callable[..., Any])

READING_KEYS = tuple(field.name for field in fields(ReadingOptions))
_FORMATS = ", ".join(INSTANCE_FORMATS)
_READING_OPTIONS = (
    click.option(
        "--layout", type=click.Choice(LAYOUTS), help="How to read a table, in place of detection."
    ),
    click.option("--columns", metavar="B:E,G", help="A table's columns of preferences."),
    click.option(
        "--agent-columns", metavar="A:B", help='Its columns that name the agent, or "none".'
    ),
    click.option(
        "--good-column", metavar="B", help="Each row is one bid, for the good in this column."
    ),
    click.option(
        "--header-row",
        type=click.IntRange(0),
        metavar="N",
        help="The row of its headings, or 0 for none.",
    ),
    click.option("--levels", metavar="WORDS", help="The words in its cells, best first: Yes,No."),
    click.option("--blanks", metavar="WORDS", help="The words in its cells that mean no answer."),
    click.option(
        "--keep", type=click.Choice(KEEPS), help="Which row counts where an agent has several."
    ),
    click.option("--transpose", is_flag=True, help="Swap its rows and columns before all this."),
    click.option(
        "--encoding", metavar="NAME", help="The input's encoding, such as cp1251 or mac-roman."
    ),
    click.option(
        "--from",
        "format",
        metavar="FORMAT",
        help=f"The instance's format, in place of detection: {_FORMATS}.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet to read, if a workbook has several."),
    click.option(
        "--chores",
        type=click.Choice(CHORE_ORDERS),
        help="Every item is a chore, and the lists run this way.",
    ),
    click.option(
        "--places",
        metavar="N|FILE",
        help="How many agents may hold each good; FILE is a table of goods and numbers.",
    ),
    click.option(
        "--at-most",
        metavar="N|FILE",
        help="How many goods each agent may hold; FILE is a table of agents and numbers.",
    ),
    click.option("--listed-only", is_flag=True, help="Give agents only goods that they list."),
)
to_option = click.option(
    "--to",
    metavar="FORMAT",
    callback=lambda context, option, value: value and known_format(value, WRITTEN_FORMATS),
    help=f"The format to write, in place of the extension: {_FORMATS}, tex.",
)


def reading_options(command: Command) -> Command:
    """Add the options that arrive as READING_KEYS."""
    for option in reversed(_READING_OPTIONS):
        command = option(command)
    return command


def load_instance(path: str, **options: Any) -> Instance:
    """Read an instance, and print its notes."""
    instance = read_with(path, ReadingOptions(**options))
    for note in instance.notes:
        warn(note)
    return instance


def save_instance(instance: Instance, output: str | None, to: str | None) -> None:
    """Write to the file `output`; for "-" or None, print in the format `to`, or as JSON."""
    if output is not None and output != "-":
        write_instance(instance, output, format=to)
        return
    sys.stdout.flush()
    # As bytes, so that a redirected file is UTF-8 whatever the locale.
    for piece in instance_pieces(instance, to or "json"):
        sys.stdout.buffer.write(piece.encode())
    sys.stdout.buffer.flush()
