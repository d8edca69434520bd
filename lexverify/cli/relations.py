"""lexverify relations"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import click

from lexverify.cli import common
from lexverify.errors import missing_extra
from lexverify.relations.folder import prepare_folder, write_relations
from lexverify.relations.results import RelationMap, RelationsInterrupted, describe_sizes
from lexverify.relations.survey import DEFAULT_EFFORT, map_relations
from lexverify.wording import counted, listing, printable


@click.command(
    "relations",
    epilog=common.examples(
        "lexverify relations -p ef,efx,ef1,mms,pmms -n 2..4 -m 1..6 -o map",
        'lexverify relations -p "efx, ef1 & po, mms" -n 2..3 -m n..n+2 --domain chores',
    ),
)
@click.option(
    "-p",
    "--properties",
    "notions",
    required=True,
    metavar="NAMES",
    help="The notions to compare, joined by commas. Each may be a formula, such as ef1 & po.",
)
@click.option("-n", "--agents", required=True, metavar="SIZES", help="Agents: 3, 2..5 or 2..8:2.")
@click.option(
    "-m", "--goods", required=True, metavar="SIZES", help="Items, written likewise, or as n..n+2."
)
@common.domain_option
@click.option("--ties", is_flag=True, help="Let rankings have ties.")
@click.option("--additive", is_flag=True, help="Range over all additive values.")
@click.option("--partial", is_flag=True, help="Let allocations leave items out.")
@common.define_option
@common.shortcuts_option
@click.option(
    "--effort",
    type=click.IntRange(min=0),
    metavar="STEPS",
    help=f"Search this long for each proof; 0 tries none.  [default: {DEFAULT_EFFORT}]",
)
@click.option(
    "-o", "--output", metavar="DIR", help="Save the table, the counterexamples and the diagram."
)
@common.timeout_option
@common.jobs_option
@common.scheduler_option
@click.option(
    "--checkpoint", metavar="DIR", help="Keep the sizes that hold here, and resume from them."
)
@common.json_option
def command(output: str | None, as_json: bool, **options: Any) -> None:
    """Map which notions imply which, with a smallest counterexample for each that does not.

    Each ordered pair is proved for all sizes, holds for the given sizes, or fails. Proofs need
    strict rankings. A time-out or Ctrl-C keeps the pairs that are settled.
    """
    if output is not None:
        prepare_folder(output)
    options["jobs"] = options["jobs"] or 1
    try:
        with common.progress_bar("Claims") as advance, common.user_prints_to_stderr():
            found = map_relations(progress=advance, **options)
    except RelationsInterrupted as interruption:
        _report(interruption.result, output, as_json, "the run was interrupted")
        raise
    _report(found, output, as_json, "the time ran out")
    common.finish(found.answer)


def _report(found: RelationMap, output: str | None, as_json: bool, cut_short: str) -> None:
    if as_json:
        common.show_json(found.to_json())
    else:
        common.show([*map(printable, _map_lines(found)), *_summary(found, cut_short)])
    if output is None:
        return
    written = write_relations(found, output)
    if not any(path.suffix == ".pdf" for path in written):
        common.warn(str(missing_extra("The diagram as PDF and PNG", "matplotlib", "plot")))
    if not as_json:
        common.show(f"The table, the counterexamples and the diagram are in {printable(output)}.")


def _map_lines(found: RelationMap) -> Iterator[str]:
    def shown(name: str) -> str:
        return f"({name})" if " " in name else name

    proved = found.proved_classes
    yield "Classes (= is proved for all sizes, ~ holds for these sizes):"
    for members in found.classes:
        boxes = (" = ".join(map(shown, box)) for box in proved if box[0] in members)
        yield f"  {' ~ '.join(boxes)}"
    arrows = [(f"{shown(a)} -> {shown(b)}", all_sizes) for a, b, all_sizes in found.arrows]
    yield "Arrows:" if arrows else "Arrows: none"
    for text, all_sizes in arrows:
        scope = "proved for all sizes" if all_sizes else "holds for these sizes"
        yield f"  {text.ljust(max(len(each) for each, _ in arrows))}  {scope}"


def _summary(found: RelationMap, cut_short: str) -> Iterator[str]:
    tally = Counter("proved" if each.all_sizes else each.answer for each in found.relations)
    yield f"The sizes are {describe_sizes(found.sizes)}, {found.setting}."
    counts = (
        f"{tally['proved']} proved, {tally['yes']} true for these sizes, "
        f"{tally['no']} with a counterexample"
    )
    pairs = counted(len(found.relations), "pair")
    if found.answer == "yes":
        yield common.headline("yes", f"All {pairs} are settled: {counts}.")
    else:
        yield common.headline(
            "unknown", f"Unknown: {cut_short}. Of {pairs}: {counts}, {tally['unknown']} unknown."
        )
        unknown = (each for each in found.relations if each.answer == "unknown")
        names = listing((f"{each.premise} -> {each.conclusion}" for each in unknown), most=12)
        done = found.sizes[: found.settled_sizes]
        yield f"Unknown are {names}."
        if done:
            yield f"They hold for {describe_sizes(done)}."
    if found.proofs == "unfinished" and tally["yes"] + tally["unknown"]:
        yield f"More may be provable: {cut_short} before the search for proofs ended."
    if found.additive and tally["yes"]:
        yield "What is true for these sizes rests on Z3's word that there is no counterexample."
