"""lexverify mechanism: check, search, minimality and list."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import click

from lexverify.answers import result_json
from lexverify.cli import common
from lexverify.cli.common import examples, finish, show, show_json, warn
from lexverify.cli.latex import save_latex, wants_latex
from lexverify.cli.mechanism_reports import check_report, minimality_report, search_report
from lexverify.errors import InputError
from lexverify.mechanisms.axioms import THEOREM_2
from lexverify.mechanisms.catalogue import list_mechanisms
from lexverify.mechanisms.checking import MechanismCheck, check_mechanism
from lexverify.mechanisms.families import FAMILIES
from lexverify.mechanisms.minimality import Minimality, check_minimality
from lexverify.mechanisms.search import BACKENDS, MechanismSearch, search_mechanisms
from lexverify.mechanisms.storage import write_mechanism
from lexverify.wording import table

Result = TypeVar("Result", MechanismCheck, MechanismSearch, Minimality)

_AXIOMS = "Properties, (formulas), sp, group-sp, non-bossy, neutral, anonymous; joined by +."
_FAMILIES = ", ".join(FAMILIES)

agents_option = click.option(
    "-n",
    "--agents",
    type=click.IntRange(min=1),
    required=True,
    metavar="N",
    help="How many agents.",
)
goods_option = click.option(
    "-m", "--goods", type=click.IntRange(min=1), required=True, metavar="M", help="How many goods."
)
axioms_option = click.option(
    "-a", "--axioms", default=THEOREM_2, show_default=True, metavar="AXIOMS", help=_AXIOMS
)
ties_option = click.option("--ties", is_flag=True, help="Let rankings have ties.")
partial_option = click.option("--partial", is_flag=True, help="Let goods stay unallocated.")


def _report(result: Result, report: Callable[[Result], list[str]], as_json: bool) -> NoReturn:
    if as_json:
        show_json(result.to_json())
    else:
        show(report(result))
    finish(result.answer)


@click.group(
    "mechanism",
    epilog=examples(
        "lexverify mechanism check last-takes-rest -n 3 -m 4",
        "lexverify mechanism search -a rm+sp -n 2 -m 3 --explain",
        "lexverify mechanism minimality -n 3 -m 3 --partial",
    ),
)
def command() -> None:
    """Check mechanisms against axioms, search for them, and test characterizations.

    A mechanism maps each profile of one size to an allocation. "abc bac -> ac|b" says that
    where a1 ranks a > b > c and a2 ranks b > a > c, a1 gets a and c, and a2 gets b. "a(bc)" ties
    b and c. In "-a+b" the chore a matters more than the good b.
    """


@command.command(
    epilog=examples(
        "lexverify mechanism check quota --quotas 2,1,1 -n 3 -m 4",
        "lexverify mechanism check mine.py:allocate -n 3 -m 3 -a ef1+po+sp",
        "lexverify mechanism check sequence -n 5 -m 12 --samples 1000",
    )
)
@click.argument("name")
@agents_option
@goods_option
@common.domain_option
@ties_option
@common.define_option
@common.shortcuts_option
@axioms_option
@click.option("--order", metavar="AGENTS", help="The order of the agents, as in a2,a1,a3.")
@click.option("--quotas", metavar="NUMBERS", help="How many goods each takes, in that order.")
@click.option("--sequence", metavar="AGENTS", help="Turns, repeated until no good is left.")
@click.option(
    "--samples", type=click.IntRange(min=1), metavar="N", help="Try only N random profiles."
)
@common.seed_option
@common.timeout_option
@common.json_option
def check(name: str, as_json: bool, **options: Any) -> None:
    """Test a mechanism on every profile, and show a violation of each axiom that fails.

    NAME is a built-in (see "mechanism list"), FILE.py:FUNCTION, or a table saved by a search.
    """
    with common.user_prints_to_stderr():
        result = check_mechanism(name, **options)
    _report(result, check_report, as_json)


@command.command(
    epilog=examples(
        "lexverify mechanism search -a efx+po+sp+non-bossy+neutral -n 3 -m 4 --count",
        "lexverify mechanism search -a efx+po+sp+neutral -n 3 -m 3 --outside last-takes-rest",
        "lexverify mechanism search -a rm+sp -n 2 -m 3 --explain --certificate proof",
        "lexverify mechanism search -a efx+po+sp -n 2 -m 4 --domain chores",
    )
)
@click.option("-a", "--axioms", required=True, metavar="AXIOMS", help=_AXIOMS)
@agents_option
@goods_option
@common.domain_option
@ties_option
@common.define_option
@common.shortcuts_option
@click.option("--count", is_flag=True, help="Count the mechanisms.")
@click.option("--outside", metavar="FAMILY", help=f"Leave out one of the families {_FAMILIES}.")
@partial_option
@click.option("--backend", type=click.Choice(BACKENDS), default="sat", help="CNF (default) or Z3.")
@common.solver_option
@click.option("--explain", is_flag=True, help="Give a short proof that there is no mechanism.")
@common.certificate_option
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Save the mechanism found as .json, or the proof of a no as .tex.",
)
@common.timeout_option
@common.json_option
def search(output: str | None, as_json: bool, **options: Any) -> None:
    """Find a mechanism that satisfies the axioms, count them, or show that there is none."""
    common.require_writable(output, endings=[".json"])
    options["explain"] |= wants_latex(output)
    result = search_mechanisms(**options)
    if save_latex(result, output):
        output = None
    if output is not None and result.mechanism:
        write_mechanism(result.mechanism.table, output)
    elif output is not None:
        warn(f"No mechanism was found, so {output} is not written.")
    if options["certificate"] is not None and result.answer == "yes":
        warn("Only a no has a certificate. Save the mechanism with -o, and check that.")
    if options["explain"] and result.answer == "no" and result.explanation is None:
        warn("A characterization depends on every profile, so it has no short proof.")
    _report(result, search_report, as_json)


@command.command(
    epilog=examples(
        "lexverify mechanism minimality -a efx+po+sp+non-bossy+neutral -n 3 -m 3 --partial",
        "lexverify mechanism minimality -a po+sp+non-bossy+neutral -n 2 -m 3 --family quota",
    )
)
@axioms_option
@agents_option
@goods_option
@common.domain_option
@ties_option
@common.define_option
@common.shortcuts_option
@click.option(
    "--family", default="last-takes-rest", metavar="FAMILY", show_default=True, help=f"{_FAMILIES}."
)
@partial_option
@click.option("-o", "--output", metavar="DIR", help="Save each mechanism as without-AXIOM.json.")
@common.jobs_option
@common.scheduler_option
@common.timeout_option
@common.json_option
def minimality(output: str | None, as_json: bool, **options: Any) -> None:
    """Check that the axioms characterize a family, and whether each one is necessary."""
    if output is not None:
        try:
            Path(output).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{output}: cannot make the folder: {error.strerror}.") from None
    result = check_minimality(**options)
    if output is not None:
        for place, axiom in enumerate(result.necessary, 1):
            if found := result.counterexamples.get(axiom):
                name = axiom if re.fullmatch(r"[\w-]{1,50}", axiom) else f"axiom-{place}"
                write_mechanism(found.mechanism.table, Path(output, f"without-{name}.json"))
    _report(result, minimality_report, as_json)


@command.command("list", epilog=examples("lexverify mechanism list"))
@common.json_option
def list_command(as_json: bool) -> None:
    """List the built-in mechanisms.

    Those with "without" in their names are the counter-mechanisms of the paper's minimality proofs.
    """
    known = list_mechanisms()
    if as_json:
        show_json(result_json("yes", mechanisms=[entry.to_json() for entry in known]))
        return
    rows = (
        (entry.name, " ".join([entry.summary, *(f"[--{name}]" for name in entry.parameters)]))
        for entry in known
    )
    show(table(("name", "mechanism"), rows))
