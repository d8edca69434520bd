import random
import time
from collections import Counter

import pytest

from lexverify.existence.solve import solve
from lexverify.experiments import blocks
from lexverify.experiments.blocks import Block, decide_block, draw_profiles, split_cells
from lexverify.experiments.measures import decide_measures
from lexverify.experiments.settings import ONE_GOOD, Cell, Settings
from lexverify.model.instance import Instance

import naive

NAMES = [
    "ef+rm",
    "efx+rm",
    "ef1+rm",
    "mms+rm",
    "ef2+rm",
    "ef",
    "efx+po",
    "efx+po+rm",
    "efx+ef+rm",
    "rm",
]


def by_enumeration(ranks, name):
    if name != ONE_GOOD:
        return bool(naive.solutions(ranks, name))
    return not naive.solutions(ranks, "ef") and any(
        owners.count(agent) <= 1
        for owners in naive.solutions(ranks, "rm")
        for agent in range(len(ranks))
    )


def test_every_measure_matches_enumeration():
    rng = random.Random(0)
    profiles = [
        p for n, m in [(1, 2), (2, 1), (2, 4), (3, 2), (3, 3)] for p in naive.profiles(n, m)
    ]
    profiles += [naive.random_profile(rng, *size) for size in [(2, 6), (3, 5)] for _ in range(20)]
    seen = set()
    for ranks in profiles:
        names = rng.sample([*NAMES[:4], ONE_GOOD], 5)
        answers = decide_measures(Instance.from_ranks(ranks), names)
        for name, answer in zip(names, answers, strict=True):
            assert (answer == "yes") == by_enumeration(ranks, name), (ranks, name)
            seen.add((name, answer, name == ONE_GOOD and by_enumeration(ranks, "ef")))
    assert {(ONE_GOOD, "no", False), (ONE_GOOD, "no", True), (ONE_GOOD, "yes", False)} <= seen
    assert {("efx+rm", "no", False), ("ef1+rm", "no", False), ("mms+rm", "no", False)} <= seen


@pytest.mark.parametrize("cell", [Cell(5, 5, 0.5), Cell(5, 10, 0.25), Cell(4, 30, 0.75)])
def test_shared_work_changes_no_answer(cell):
    rng = random.Random(1)
    for instance in draw_profiles(cell, 0, range(40)):
        names = rng.sample(NAMES, len(NAMES))
        plain = [solve(instance, name).answer for name in names]
        assert list(decide_measures(instance, names)) == plain


def test_repeated_profiles_are_counted_each_time():
    cell = Cell(2, 3, 0.3)
    plain = Counter(
        (name, solve(instance, name).answer)
        for instance in draw_profiles(cell, 0, range(100))
        for name in NAMES[:2]
    )
    assert decide_block(Block(cell, range(100), tuple(NAMES[:2]), 0, None)) == plain


def test_a_profile_depends_only_on_its_seed_cell_and_number():
    cell = Cell(3, 8, 0.9)
    stream = list(draw_profiles(cell, 7, range(300)))
    assert list(draw_profiles(cell, 7, range(240, 260))) == stream[240:260]
    assert len(set(stream[:60])) == 60
    assert set(stream[:20]).isdisjoint(draw_profiles(cell, 8, range(20)))
    assert set(stream[:20]).isdisjoint(draw_profiles(Cell(3, 8, 0.9000001), 7, range(20)))


@pytest.mark.parametrize("samples", [1, 33, 1001, 10**8])
def test_blocks_cover_each_cell_once(samples, monkeypatch):
    monkeypatch.setattr(blocks, "_MOST_BLOCKS", 100)
    settings = Settings((2,), (3, 99_999), (1.0,), samples, ("ef",), 0, None)
    reached = Counter()
    for block in split_cells(settings.cells, settings):
        assert block.profiles.start == reached[block.cell] < block.profiles.stop
        reached[block.cell] = block.profiles.stop
    assert reached == dict.fromkeys(settings.cells, samples)


def test_a_time_out_costs_only_the_decision_that_met_it(monkeypatch):
    cell = Cell(3, 9, 1.0)
    hard = list(draw_profiles(cell, 0, range(4)))[2]

    def decide(instance, names, definitions):
        for name in names:
            if (instance, name) == (hard, "second"):
                time.sleep(1000)
            yield "yes"

    monkeypatch.setattr(blocks, "decide_measures", decide)
    assert decide_block(Block(cell, range(4), ("first", "second", "third"), 0, 1.0)) == {
        ("first", "yes"): 4,
        ("second", "yes"): 3,
        ("second", "unknown"): 1,
        ("third", "yes"): 4,
    }
