"""The unit of work: a run of consecutive profiles of one cell, drawn and decided."""

import struct
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from lexverify.answers import Answer
from lexverify.errors import TimedOut
from lexverify.experiments.mallows import instance_of, mallows_orders
from lexverify.experiments.measures import decide_measures
from lexverify.experiments.settings import Cell, Settings
from lexverify.model.instance import Instance
from lexverify.solvers.deadline import stream_bounded

if TYPE_CHECKING:
    from lexverify.notions.definitions import Definitions

_MOST_PROFILES = 250
_MOST_RANKS = 250_000
# A small grid still spreads over the workers, and the list of a vast one still fits in memory.
_FEWEST_BLOCKS, _MOST_BLOCKS = 32, 200_000
_LOADED_ON_DEMAND = "logic.known", "logic.search", "notions.definitions", "notions.evaluator"


@dataclass(frozen=True)
class Block:
    cell: Cell
    profiles: range
    properties: tuple[str, ...]
    seed: int
    timeout: float | None
    domain: str = "goods"
    definitions: "Definitions | None" = None


def split_cells(cells: list[Cell], settings: Settings) -> list[Block]:
    """Cut the cells into blocks. No result depends on where the cuts fall."""
    total = len(cells) * settings.samples
    every = range(settings.samples)
    common = settings.properties, settings.seed, settings.timeout
    blocks = []
    for cell in cells:
        size = min(_profiles_at_once(cell), total // _FEWEST_BLOCKS)
        size = max(size, 1 + total // _MOST_BLOCKS)
        blocks += [
            Block(cell, every[at : at + size], *common, settings.domain, settings.definitions)
            for at in every[::size]
        ]
    return blocks


def draw_profiles(
    cell: Cell, seed: int, profiles: range, domain: str = "goods"
) -> Iterator[Instance]:
    """Yield these profiles of the cell's own random stream, which only `seed` and the cell fix."""
    phi_bits = struct.unpack(">II", struct.pack(">d", cell.phi))
    bits = np.random.PCG64(
        np.random.SeedSequence(seed, spawn_key=(cell.agents, cell.goods, *phi_bits))
    )
    bits.advance(profiles.start * cell.agents * cell.goods)
    rng = np.random.Generator(bits)
    step = _profiles_at_once(cell)
    for at in range(0, len(profiles), step):
        count = min(step, len(profiles) - at)
        orders = mallows_orders(rng, count * cell.agents, cell.goods, cell.phi)
        for profile in orders.reshape(count, cell.agents, cell.goods):
            yield instance_of(profile, domain)


def decide_block(block: Block) -> Counter[tuple[str, Answer]]:
    """Count the answers for each property.

    One process for each decision would cost more than most decisions do. So they run in a stream,
    which starts again from where the time ran out; a decision is unknown only if it came first in
    its stream, and so had all of the time to itself.
    """
    # Imports must not eat into the time of a stream's first decision.
    import_module("numpy.random")
    import_module("lexverify.cnf.formula")
    import_module("lexverify.solvers.sat")
    for module in () if block.timeout is None else _LOADED_ON_DEMAND:
        import_module(f"lexverify.{module}")
    tally: Counter[tuple[str, Answer]] = Counter()
    names = block.properties
    done = 0
    while done < len(block.profiles) * len(names):
        first = done
        try:
            with closing(stream_bounded(partial(_answers, block, first), block.timeout)) as answers:
                for answer in answers:
                    tally[names[done % len(names)], answer] += 1
                    done += 1
        except TimedOut:
            if done == first:
                tally[names[done % len(names)], "unknown"] += 1
                done += 1
    return tally


def _answers(block: Block, first: int) -> Iterator[Answer]:
    """Yield the block's answers, profile by profile, from the decision numbered `first`."""
    profile, skipped = divmod(first, len(block.properties))
    profiles = block.profiles[profile:]
    # The first profile is drawn alone, so that drawing the others takes none of its time.
    (instance,) = draw_profiles(block.cell, block.seed, profiles[:1], block.domain)
    yield from decide_measures(instance, block.properties[skipped:], block.definitions)
    instances = draw_profiles(block.cell, block.seed, profiles[1:], block.domain)
    # At low dispersion a profile often equals the one before, and then so do its answers.
    for _, repeats in groupby(instances, lambda one: (one.group_of, one.ranks.tobytes())):
        known: list[Answer] = []
        for instance in repeats:
            if known:
                yield from known
                continue
            for answer in decide_measures(instance, block.properties, block.definitions):
                known.append(answer)
                yield answer


def _profiles_at_once(cell: Cell) -> int:
    return max(1, min(_MOST_PROFILES, _MOST_RANKS // (cell.agents * cell.goods)))
