"""lexverify conjecture"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import click

from lexverify.cli import common
from lexverify.cli.allocations import allocation_lines
from lexverify.cli.latex import save_latex
from lexverify.conjectures.all_sizes import DEFAULT_AGENTS, DEFAULT_GOODS, sizes_to_try
from lexverify.conjectures.backends import BACKENDS
from lexverify.conjectures.backlog import SPLIT_AFTER
from lexverify.conjectures.results import Counterexample, SizeResult, Sweep, SweepInterrupted
from lexverify.conjectures.sweep import conjecture
from lexverify.formats.atomic import write_atomically
from lexverify.formats.detection import WRITTEN_FORMATS, output_format
from lexverify.formats.instances import render_instance, write_instance
from lexverify.wording import counted, listing, printable

_VERDICTS = {"yes": "holds", "no": "fails", "unknown": "unknown"}


@click.command(
    "conjecture",
    epilog=common.examples(
        'lexverify conjecture "forall(efx -> mms)" -n 2..4 -m 2..7',
        'lexverify conjecture "exists(efx & rm)" -n 2..3 -m 2..4 -o smallest.json',
        'lexverify conjecture "forall(efx -> ef1)" --domain mixed --all-sizes',
    ),
)
@click.argument("claim")
@click.option("-n", "--agents", metavar="SIZES", help="Agents: 3, 2..5 or 2..8:2.")
@click.option("-m", "--goods", metavar="SIZES", help="Items, written likewise, or as n..n+2.")
@click.option(
    "--all-sizes",
    is_flag=True,
    help="Prove it for every size, with strict rankings. -n and -m then bound the search for a "
    f"counterexample.  [default: {DEFAULT_AGENTS} and {DEFAULT_GOODS}]",
)
@click.option(
    "--effort",
    type=click.IntRange(min=1),
    metavar="STEPS",
    help="Search this long for a proof.  [default: 2000000, some seconds]",
)
@common.domain_option
@click.option("--ties", is_flag=True, help="Let rankings have ties.")
@click.option(
    "--additive", is_flag=True, help="Range over all additive values, in place of rankings."
)
@click.option("--partial", is_flag=True, help="Let allocations leave goods out.")
@common.define_option
@common.shortcuts_option
@click.option(
    "--backend",
    type=click.Choice(list(BACKENDS)),
    help="How to search.  [default: sat; smt for --additive; enumerate for --count]",
)
@click.option("--count", is_flag=True, help="Count the failing profiles of every size.")
@common.solver_option
@common.certificate_option
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Save the counterexample in any instance format; .json and .tex hold its allocation.",
)
@common.timeout_option
@common.jobs_option
@common.scheduler_option
@click.option(
    "--split-after",
    type=float,
    metavar="SECONDS",
    help="Cut a size into cubes once it has run this long.  "
    f"[default: {SPLIT_AFTER:g} with --jobs, --scheduler or --checkpoint]",
)
@click.option(
    "--checkpoint", metavar="DIR", help="Keep the finished cubes here, and resume from them."
)
@common.json_option
def command(
    claim: str, backend: str | None, output: str | None, as_json: bool, **options: Any
) -> None:
    """Settle a claim for every profile of each size, or find a smallest counterexample.

    CLAIM joins forall(...) and exists(...), which range over a profile's allocations and hold
    the properties that "lexverify notions" lists. A property of the profile stands outside them:
    objective -> exists(efx). The operators, tightest first, are !, & (or +), |, -> and <->. Sizes
    are tried by rising agents × goods, one at a time unless --jobs or --scheduler is given.
    """
    for flag, name in (("-n", "agents"), ("-m", "goods")):
        if options[name] is None and not options["all_sizes"]:
            raise click.UsageError(f"Missing option '{flag}' / '--{name}'. Or use --all-sizes.")
    if output is not None:
        output_format(output, None, WRITTEN_FORMATS)
        common.require_writable(output)
    options.update(backend=backend or "sat", jobs=options["jobs"] or 1)
    try:
        sweep = _run(claim, options, quiet=as_json)
    except SweepInterrupted as interruption:
        _report(interruption.result, as_json, "the sweep was interrupted")
        _save(interruption.result, output)
        raise
    if backend not in (None, sweep.backend):
        used = "Z3 was used" if sweep.backend == "smt" else "The profiles were enumerated"
        common.warn(f"{used}: the {backend} back end cannot answer this.")
    _report(sweep, as_json, "the time ran out")
    _save(sweep, output)
    folder = options["certificate"]
    if folder is not None and sweep.answer != "yes":
        common.warn(f"A certificate is for a claim that holds, so {folder} was not written.")
    elif folder is not None and not as_json:
        common.show(common.certificate_hint(folder))
    common.finish(sweep.answer)


def _run(claim: str, options: dict[str, Any], *, quiet: bool) -> Sweep:
    sizes = sizes_to_try(options["agents"], options["goods"], all_sizes=options["all_sizes"])
    total, done = len(sizes), 0
    with common.progress_bar("Sizes") as advance:
        results = sys.stdout

        def on_size(size: SizeResult) -> None:
            nonlocal done
            done += 1
            if not quiet:
                click.echo(_size_line(size), file=results)
            advance(done, total)

        shown: dict[tuple[int, int], str] = {}

        def on_progress(size: SizeResult) -> None:
            if shown.get((size.agents, size.goods)) != _share(size):
                shown[size.agents, size.goods] = _share(size)
                line = f"{size.agents} × {size.goods}: {_share(size)}, {size.cubes:,} cubes so far"
                click.echo(line, file=sys.stderr)

        advance(0, total)
        with common.user_prints_to_stderr():
            return conjecture(claim, on_size=on_size, on_progress=on_progress, **options)


def _share(size: SizeResult) -> str:
    return f"{int(100 * (size.settled or 0))}% settled"


def _size_line(size: SizeResult) -> str:
    line = f"{size.agents} × {size.goods}: {_VERDICTS[size.answer]}"
    if size.settled is not None:
        return f"{line} ({_share(size)})"
    if size.failing is None or size.profiles is None:
        return line
    share = f"{size.failing:,} of" if size.failing else "all"
    return f"{line} for {share} {counted(size.profiles, 'profile')}"


def _report(sweep: Sweep, as_json: bool, cut_short: str) -> None:
    if as_json:
        common.show_json(sweep.to_json())
    else:
        common.show(_lines(sweep, cut_short))


def _lines(sweep: Sweep, cut_short: str) -> Iterator[str]:
    answers = [size.answer for size in sweep.sizes]
    if "unknown" in answers:
        # The sizes before this one were shown as they ended.
        yield from map(_size_line, sweep.sizes[answers.index("unknown") :])
    claim, setting = printable(sweep.claim), sweep.setting
    if sweep.counterexample is not None:
        instance = sweep.counterexample.instance
        size = f"{instance.n} × {instance.m}"
        yield common.headline("no", f"No: {claim} fails at {size}, {setting}.")
        yield (
            "A smallest counterexample among these sizes:"
            if sweep.smallest
            else f"A counterexample; there may be a smaller one, since {cut_short}:"
        )
        yield from (f"  {line}" for line in _counterexample_lines(sweep.counterexample))
    elif sweep.all_sizes:
        yield common.headline("yes", f"Yes: {claim} is proved for all sizes, {setting}.")
    elif sweep.answer == "yes":
        yield common.headline("yes", f"Yes: {claim} holds for these sizes, {setting}.")
    else:
        settled = [f"{size.agents} × {size.goods}" for size in sweep.sizes if size.answer == "yes"]
        so_far = f"holds for these sizes: {listing(settled, most=12)}"
        if "unknown" not in answers:
            so_far = f"holds for the {counted(len(settled), 'size')} above, up to {settled[-1]}"
        known = so_far if settled else "is settled for no size"
        cause = cut_short if "unknown" in answers else "there is no proof and no counterexample"
        yield common.headline("unknown", f"Unknown: {cause}. {claim} {known}.")
        if sweep.no_proof is not None:
            yield printable(sweep.no_proof)
    if sweep.backend == "smt" and "yes" in answers and not sweep.all_sizes:
        what = "This" if sweep.answer == "yes" else 'Each "holds"'
        yield f"{what} rests on Z3's word that there is no counterexample."


def _counterexample_lines(counterexample: Counterexample) -> Iterator[str]:
    yield from render_instance(counterexample.instance, "text").splitlines()
    for finding in counterexample.findings:
        yield printable(f"{finding.part} is {str(finding.holds).lower()}: {finding.reason}.")
        details = list(finding.explanation)
        if finding.allocation is not None:
            details += allocation_lines(finding.allocation, full=True)
        details += (
            printable(f"{name} fails: {violation}" if violation else f"{name} holds.")
            for name, violation in finding.violations.items()
        )
        yield from (f"  {line}" for line in details)
        yield f"  Confirmed by {finding.confirmed_by}."


def _save(sweep: Sweep, output: str | None) -> None:
    if output is None or save_latex(sweep, output):
        return
    counterexample = sweep.counterexample
    if counterexample is None:
        common.warn(f"There is no counterexample to save, so {output} was not written.")
    elif output_format(output, None, WRITTEN_FORMATS) == "json":
        write_atomically(output, json.dumps(counterexample.to_json()) + "\n")
    else:
        write_instance(counterexample.instance, output)
        if counterexample.allocation is not None:
            common.warn(f"{output} holds the rankings only. A .json file holds the allocation too.")
