"""lexverify decode"""

import click

from lexverify.cli import common
from lexverify.cli.allocations import full_option, output_option, require_savable, save
from lexverify.cli.solve import solution_lines
from lexverify.existence.decode import decode


@click.command(
    "decode",
    epilog=common.examples(
        "lexverify encode examples/office.txt -p ef1+rm -o q.cnf",
        "cadical q.cnf | lexverify decode q.cnf -",
    ),
)
@click.argument("formula")
@click.argument("solver_output")
@output_option
@full_option
@common.json_option
def command(
    formula: str, solver_output: str, output: str | None, full: bool, as_json: bool
) -> None:
    """Turn an outside solver's output into a checked allocation.

    FORMULA is the file that encode wrote. A no is the solver's word, and is not checked.
    """
    require_savable(output, formula, solver_output)
    solution = decode(formula, solver_output)
    if as_json:
        common.show_json(solution.to_json())
    else:
        common.show(solution_lines(solution, full))
    save(solution.allocation, output)
    common.finish(solution.answer)
