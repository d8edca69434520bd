"""lexverify verify"""

import click

from lexverify.certificates.verify import verify
from lexverify.cli import common
from lexverify.wording import printable


@click.command(
    "verify",
    epilog=common.examples(
        "lexverify solve examples/office.txt --certificate evidence", "lexverify verify evidence"
    ),
)
@click.argument("folder", metavar="DIR")
@common.timeout_option
@common.json_option
def command(folder: str, timeout: float, as_json: bool) -> None:
    """Check a certificate without running a solver.

    The answer is yes if the certificate proves what it states, even if it states a no.
    """
    result = verify(folder, timeout=timeout)
    if as_json:
        common.show_json(result.to_json())
    else:
        verdict = {
            "yes": f"Verified: {result.statement}",
            "no": f"Rejected: {result.cause}",
            "unknown": common.TIMED_OUT,
        }[result.answer]
        common.show(common.headline(result.answer, printable(verdict)))
        defined = (result.definitions or "").expandtabs().strip("\n").split("\n")
        sections = {
            "With these definitions:": defined if result.definitions else (),
            "Checked:": result.checked,
            "Still trusted:": result.trusted,
        }
        for title, lines in sections.items():
            if lines:
                common.show([title, *(f"  {printable(line)}".rstrip() for line in lines)])
    common.finish(result.answer)
