"""Run each family beside its baselines, check that the answers agree, and report."""

import compileall
import json
import sys
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import frontier, report
from benchmarks.cases import FAMILIES, OURS, ROOT, Places
from benchmarks.measure import measure, middle
from lexverify.formats.atomic import write_atomically

FRONTIER = "frontier"


@click.command(context_settings={"show_default": True})
@click.option("--family", "families", type=click.Choice([FRONTIER, *FAMILIES]), multiple=True)
@click.option("--baseline", "baselines", multiple=True, help="Run only this one, such as CP-SAT.")
@click.option(
    "--data",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    envvar="LEXVERIFY_TEST_DATA",
    help="The folder of public data. Cases that need it are left out without it.",
)
@click.option("--limit", type=click.FloatRange(min=0.001), default=10.0, help="Seconds a baseline.")
@click.option(
    "--reach",
    type=click.FloatRange(min=0.001),
    default=10.0,
    help="Seconds a size, in the frontier.",
)
@click.option("--turns", type=click.IntRange(min=1), default=1, help="Alternate, against drift.")
@click.option("-o", "--output", type=click.Path(path_type=Path), default="benchmark-results")
def main(
    families: tuple[str, ...],
    baselines: tuple[str, ...],
    data: Path | None,
    limit: float,
    reach: float,
    turns: int,
    output: Path,
) -> None:
    """Benchmark lexverify. It exits 70 if two contenders give different answers."""
    output.mkdir(parents=True, exist_ok=True)
    # An installed package has its bytecode, and so do the baselines' libraries.
    compileall.compile_dir(ROOT / "lexverify", quiet=1)
    climbs = []
    for domain, claim in frontier.CLAIMS if FRONTIER in (families or [FRONTIER]) else ():
        climbs.append(frontier.climb(domain, claim, reach, baselines))
        click.echo(f"{FRONTIER}: {claim}, {domain}: {climbs[-1].reach(OURS)}", err=True)
    results = []
    with TemporaryDirectory() as scratch:
        places = Places(data, Path(scratch))
        for family in (name for name in families or FAMILIES if name != FRONTIER):
            for case in FAMILIES[family](places):
                # lexverify must finish, or the ratios would mean nothing.
                limits = {OURS: 0.0} | {
                    who: limit for who in case.runs if who != OURS and who in (baselines or [who])
                }
                rounds = [
                    {who: measure(family, case, who, places, limits[who]) for who in limits}
                    for _ in range(turns)
                ]
                runs = {who: middle([one[who] for one in rounds]) for who in limits}
                results.append(report.Result(family, case, runs))
                click.echo(report.case_line(results[-1]), err=True)
    rows = [
        {"family": result.family, "case": result.case.name, "contender": who, **asdict(run)}
        for result in results
        for who, run in result.of.items()
    ]
    parts = [frontier.markdown(climbs)] * bool(climbs) + [report.markdown(results)] * bool(results)
    tables, figures = (
        "\n".join(parts),
        {"format": 1, "runs": rows, FRONTIER: list(map(asdict, climbs))},
    )
    write_atomically(output / "results.json", json.dumps(figures, indent=1))
    write_atomically(output / "results.md", tables)
    if results:
        report.plot(results, output / "ratios.png")
    click.echo(tables)
    differing = [f"{each.family}: {each.case.name}" for each in results if not each.agrees]
    differing += [f"{each.claim}, {each.domain}" for each in climbs if not each.agrees]
    for name in differing:
        click.echo(f"The answers differ on {name}.", err=True)
    sys.exit(70 if differing else 0)


if __name__ == "__main__":
    main()
