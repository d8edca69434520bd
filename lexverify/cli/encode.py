"""lexverify encode"""

from pathlib import Path
from typing import Any

import click

from lexverify.cli import common
from lexverify.cli.allocations import properties_option
from lexverify.cli.reading import load_instance, reading_options
from lexverify.existence.export import encode
from lexverify.solvers.deadline import run_bounded


@click.command(
    "encode",
    epilog=common.examples("lexverify encode examples/office.txt -p ef1+rm --to dimacs -o q.cnf"),
)
@click.argument("path", metavar="INSTANCE")
@properties_option
@common.define_option
@common.shortcuts_option
@click.option(
    "--to",
    type=click.Choice(["dimacs", "smtlib"]),
    help="The language.  [default: smtlib for -o *.smt2, else dimacs]",
)
@click.option("-o", "--output", metavar="FILE", help="Where to write.  [default: standard output]")
@click.option("--no-presolve", is_flag=True, help="Write the plain CNF, with every allocation.")
@reading_options
@common.timeout_option
def command(
    path: str,
    properties: tuple[str, ...],
    define: str | None,
    shortcuts: bool,
    to: str | None,
    output: str | None,
    no_presolve: bool,
    timeout: float,
    **reading: Any,
) -> None:
    """Write the question as a formula for an outside solver."""
    language = to or ("smtlib" if Path(output or "").suffix in (".smt2", ".smt") else "dimacs")
    common.require_writable(output, path, endings=[".cnf" if language == "dimacs" else ".smt2"])
    text = run_bounded(
        lambda: encode(
            load_instance(path, **reading),
            properties,
            to=language,
            presolve=not no_presolve,
            define=define,
            shortcuts=shortcuts,
        ),
        timeout,
    )
    common.write_text(text, output)
