"""lexverify audit"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from lexverify.answers import Answer
from lexverify.audit.run import AuditRow, audit_paper
from lexverify.cli import common

_COLOURS: dict[str, Answer] = {"confirmed": "yes", "refuted": "no", "unknown": "unknown"}


@click.command(
    "audit", epilog=common.examples("lexverify audit --quick", "lexverify audit --only theorem-2")
)
@click.option("--quick", is_flag=True, help="Check smaller sizes, in seconds.")
@click.option("--only", metavar="ID", multiple=True, help="Check this statement; may be repeated.")
@common.timeout_option
@common.jobs_option
@common.scheduler_option
@common.json_option
def command(as_json: bool, **options: Any) -> None:
    """Check the statements of the paper, each for all sizes or within stated bounds.

    It exits 0 when every statement has a verdict, confirmed or refuted.
    """
    with common.progress_bar("Statements") as progress:
        audit = audit_paper(progress=progress, **options)
    if as_json:
        common.show_json(audit.to_json())
    else:
        common.show(line for row in audit.statements for line in _lines(row))
        verdicts = Counter(row.verdict for row in audit.statements)
        tally = ", ".join(f"{count} {verdict}" for verdict, count in sorted(verdicts.items()))
        common.show(f"{tally}. Each verdict covers its scope and no more.")
    common.finish(audit.answer)


def _lines(row: AuditRow) -> Iterator[str]:
    yield f"{common.headline(_COLOURS[row.verdict], f'{row.verdict:9}')}  {row.id} ({row.source})"
    yield f"  {row.statement}"
    yield f"  Scope: {row.scope}"
    if row.counterexample is not None:
        yield from (f"    {line}" for line in row.counterexample["lines"])
    yield f"  Rerun: {row.command}"
    yield ""
