"""Guesses under additive values: which search to run for which notions, and for how long."""

import re
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from itertools import islice, permutations

import numpy as np

from lexverify.algorithms import searching
from lexverify.algorithms.mixed import double_round_robin
from lexverify.algorithms.searching import Floats, Grievance
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.valuation import whole_rows
from lexverify.shortcuts.signed.maximin import ShareBounds, share_bounds
from lexverify.shortcuts.signed.pareto import improved
from lexverify.shortcuts.signed.targets import OutOfSteps, TargetSearch, tight_weights

# The notions that follow from EF1, and from EFX. For any other, EF is the best bet.
_MET_BY_EF1 = re.compile("ef[1-9][0-9]*|eef1|m1s|prop1")
_MET_BY_EFX = frozenset({"efx", "efx0", "efxg", "efxc", "eefx", "mxs"})
_SHARES = frozenset({"mms", "prop"})

_MOST_GUESSES = 8
_MOST_ROUNDS = 50
_MOST_WORK = 200_000_000
_MOST_BRANCHES = 200_000


def guesses_for_values(instance: Instance, names: Set[str]) -> Iterator[Allocation]:
    rows, n = whole_rows(instance), instance.n
    # Aiming at a proportional share first usually saves computing the maximin share.
    targets = [-(-sum(row) // n) for row in rows]
    yield from _searched(instance, names, targets, effort=1 if "mms" in names else 20)
    if "mms" in names and "prop" not in names:
        for agent in range(n):
            share_bounds(instance, agent).narrow(_MOST_BRANCHES // n)
        targets = [share_bounds(instance, agent).high for agent in range(n)]
        yield from _searched(instance, names, targets, effort=20)
    if names & _SHARES:
        yield from _reaching(instance, names, targets)
    # Where shares are only bounded, checking a guess that misses one raises its lower bound.
    for _ in range(_MOST_GUESSES if "mms" in names and "prop" not in names else 0):
        tried, targets = targets, [share_bounds(instance, agent).low for agent in range(n)]
        if targets != tried:
            yield from _reaching(instance, names, targets)
    if names & {"pmms", "gmms"}:
        yield _cut_and_choose(instance)


def _reaching(instance: Instance, names: Set[str], targets: Sequence[int]) -> Iterator[Allocation]:
    rows = whole_rows(instance)
    with suppress(OutOfSteps):
        owners = TargetSearch(rows, tight_weights(rows, targets), _MOST_BRANCHES).reach(targets)
        if owners is not None:
            found = Allocation(instance, owners)
            yield improved(found) if "po" in names else found


def _cut_and_choose(instance: Instance) -> Allocation:
    """While an agent misses its share of two bundles, it cuts them anew and the other chooses."""
    rows, owners = whole_rows(instance), list(double_round_robin(instance).owners)
    for _ in range(_MOST_ROUNDS):
        before = list(owners)
        for cutter, chooser in permutations(range(instance.n), 2):
            items = [item for item, owner in enumerate(owners) if owner in (cutter, chooser)]
            share = ShareBounds(tuple([rows[cutter][item] for item in items]), 2)
            own = sum([rows[cutter][item] for item in items if owners[item] == cutter])
            if own < share.high:
                share.narrow(_MOST_BRANCHES // instance.n**2)
            if own < share.low:
                worse = {items[at] for at in share.bundle}
                lead = sum([rows[chooser][g] * (1 if g in worse else -1) for g in items])
                for item in items:
                    owners[item] = chooser if (item in worse) == (lead >= 0) else cutter
        if owners == before:
            break
    return Allocation(instance, owners)


def _searched(
    instance: Instance, names: Set[str], targets: Sequence[int], effort: int
) -> Iterator[Allocation]:
    """`effort` is the number of steps for each item."""
    n, m = instance.n, instance.m
    rows = whole_rows(instance)
    table = searching.as_floats([(*row, goal) for row, goal in zip(rows, targets, strict=True)])
    values = table[:, :-1]
    steps = min(effort * m, n ** min(m, 20), _MOST_WORK // (n * (n + m)))
    start = double_round_robin(instance).owners
    for grievance in _aims(values, table[:, -1], names):
        if "po" in names:
            for owners in islice(searching.by_weights(grievance, values, 2 * steps), _MOST_GUESSES):
                yield Allocation(instance, owners)
        found = searching.by_moves_and_swaps(grievance, start, n, steps)
        for owners in islice(found, _MOST_GUESSES):
            guess = Allocation(instance, owners)
            yield improved(guess) if "po" in names else guess


def _aims(values: Floats, targets: Floats, names: Set[str]) -> list[Grievance]:
    """What to search for, in the order to try."""
    fairness = {name for name in names - _SHARES if name != "po"}
    beyond_ef1 = {name for name in fairness if not _MET_BY_EF1.fullmatch(name)}
    efx = searching.envy(values, removing="least", zeros="efx0" in names)
    shortfall = searching.shortfall(values, targets)
    if not fairness:
        return [shortfall]
    if not beyond_ef1:
        aims = [searching.envy(values, removing="best")]
    elif beyond_ef1 <= _MET_BY_EFX:
        aims = [efx]
    else:
        aims = [searching.envy(values)] + [efx] * ("ef" not in names)
    return [_both(aim, shortfall) for aim in aims] if names & _SHARES else aims


def _both(first: Grievance, second: Grievance) -> Grievance:
    return lambda batch: np.add(first(batch), second(batch))
