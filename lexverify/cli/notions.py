"""lexverify notions"""

import click

from lexverify.answers import result_json
from lexverify.cli import common
from lexverify.properties.listing import list_notions
from lexverify.wording import printable, table


@click.command("notions", epilog=common.examples("lexverify notions", "lexverify notions pmms"))
@click.argument("name", required=False)
@common.define_option
@common.json_option
def command(name: str | None, define: str | None, as_json: bool) -> None:
    """List the notions, or print the definition of one."""
    with common.user_prints_to_stderr():
        entries = list_notions(name, define=define)
    if as_json:
        common.show_json(result_json("yes", notions=[entry.to_json() for entry in entries]))
    elif name is not None:
        text = entries[0].definition or entries[0].meaning
        common.show(map(printable, text.expandtabs().rstrip().split("\n")))
    else:
        rows = ((e.name + " (yours)" * e.own, e.subject, e.meaning) for e in entries)
        common.show(table(("Name", "Said of", "Holds when"), rows))
        common.show('"lexverify notions NAME" prints a definition and its source.')
