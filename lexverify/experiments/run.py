"""Running an experiment, and resuming one."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import replace

from lexverify.answers import Answer
from lexverify.errors import InputError
from lexverify.experiments import settings as defaults
from lexverify.experiments.blocks import decide_block, split_cells
from lexverify.experiments.counts import Count, Experiment, cell_of
from lexverify.experiments.folder import cells_to_retry, claimed, write_counts, write_settings
from lexverify.experiments.plot import draw_figures
from lexverify.experiments.settings import ONE_GOOD, Cell, PhiLike, Settings
from lexverify.formats.atomic import PathLike
from lexverify.parallel import run_tasks
from lexverify.properties import DefineLike
from lexverify.sizes import SizesLike

# With very many quick cells, rewriting results.csv after each would take most of the time.
_WORK_PER_SAVE = 10


def run_experiment(
    folder: PathLike,
    *,
    paper: bool = False,
    agents: SizesLike | None = None,
    goods: SizesLike | None = None,
    phi: PhiLike = defaults.PAPER_PHI,
    samples: int = defaults.PAPER_SAMPLES,
    properties: str | Iterable[str] | None = None,
    domain: str = "goods",
    define: DefineLike | None = None,
    seed: int = 0,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    plot: bool = True,
    progress: Callable[[int, int], None] | None = None,
) -> Experiment:
    """Count the Mallows profiles that admit each of `properties`, in each cell of a grid.

    A cell is one choice of `agents`, `goods` and `phi`. Each entry of `properties` is a question
    of its own, such as "efx+rm"; the default is EF, EFX, EF1 and MMS, each with RM. `paper` fills
    in the paper's sizes where none are given, and adds "no-ef-one-good" to the default properties.
    The `domain` is "goods" or "chores", and `define` is a .fair file with notions of your own.

    Cells are saved in `folder` as they end, and the same call resumes from them. The counts do not
    depend on `jobs` or `scheduler`. `timeout` limits each decision; those that pass it are counted
    apart, and a later call with a longer limit, or none, does their cells again.
    `progress(done, total)` is told how many of the profiles left to do are decided.
    """
    if not paper and (agents is None or goods is None):
        raise InputError("Give the numbers of agents and goods, or ask for the paper's study.")
    if properties is None:
        properties = [
            *defaults.PAPER_PROPERTIES,
            *([ONE_GOOD] if paper and domain == "goods" else []),
        ]
    settings = Settings.parse(
        agents=defaults.PAPER_AGENTS if agents is None else agents,
        goods=defaults.PAPER_GOODS if goods is None else goods,
        phi=phi,
        samples=samples,
        properties=properties,
        seed=seed,
        timeout=timeout,
        domain=domain,
        define=define,
    )
    with claimed(folder, settings) as saved:
        retry = cells_to_retry(folder, settings, saved)
        finished = set(map(cell_of, saved)) - retry
        left = [cell for cell in settings.cells if cell not in finished]
        with closing(_decide_cells(left, settings, jobs, scheduler, progress)) as cells:
            counts = _save_as_they_end(folder, settings, saved, retry, cells)
        experiment = Experiment(settings, counts)
        if not plot:
            return experiment
        try:
            return replace(experiment, figures=draw_figures(experiment, folder))
        except InputError as error:
            note = f'{error}\nThe results are saved, and "lexverify plot" draws them.'
            return replace(experiment, notes=(note,))


def _decide_cells(
    cells: list[Cell],
    settings: Settings,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[int, int], None] | None,
) -> Generator[list[Count], None, None]:
    """Yield the counts of each cell as its last block ends."""
    blocks = split_cells(_interleaved(cells), settings)
    tallies: defaultdict[Cell, Counter[tuple[str, Answer]]] = defaultdict(Counter)
    report = progress or (lambda done, total: None)
    done, total = 0, len(cells) * settings.samples
    report(done, total)
    with closing(run_tasks(decide_block, blocks, jobs=jobs, scheduler=scheduler)) as results:
        for index, answers in results:
            cell = blocks[index].cell
            tally = tallies[cell]
            tally.update(answers)
            if tally.total() == settings.samples * len(settings.properties):
                del tallies[cell]
                yield [
                    Count(*cell, name, settings.samples, tally[name, "yes"], tally[name, "unknown"])
                    for name in settings.properties
                ]
            done += len(blocks[index].profiles)
            report(done, total)


def _interleaved(cells: list[Cell]) -> list[Cell]:
    """Mix small and large cells, so that the pace so far predicts the time left."""
    golden_ratio = (5**0.5 - 1) / 2
    return [cells[at] for at in sorted(range(len(cells)), key=lambda at: at * golden_ratio % 1)]


def _save_as_they_end(
    folder: PathLike,
    settings: Settings,
    saved: Iterable[Count],
    retry: set[Cell],
    cells: Iterable[list[Count]],
) -> tuple[Count, ...]:
    """A cell in `retry` keeps its saved counts until the new ones are there."""
    counts = {(cell_of(count), count.property): count for count in saved}
    unsaved: set[Cell] = set()
    waiting = set(retry)
    next_save = 0.0
    begun = False

    def ordered() -> tuple[Count, ...]:
        return tuple(sorted(counts.values(), key=cell_of))

    def save() -> None:
        nonlocal begun
        if not begun:
            write_settings(folder, settings, waiting)
            begun = True
        write_counts(folder, ordered())
        # In this order, a kill between the two files only repeats work.
        if waiting & unsaved:
            write_settings(folder, settings, waiting - unsaved)
            waiting.difference_update(unsaved)
        unsaved.clear()

    try:
        for cell_counts in cells:
            cell = cell_of(cell_counts[0])
            for count in cell_counts:
                # On a slower machine, a longer limit may decide fewer profiles.
                if count.timeouts <= counts.get((cell, count.property), count).timeouts:
                    counts[cell, count.property] = count
            unsaved.add(cell)
            if (start := time.monotonic()) >= next_save:
                save()
                next_save = start + _WORK_PER_SAVE * (time.monotonic() - start)
    finally:
        if unsaved:
            save()
    return ordered()
