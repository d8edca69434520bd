"""Guesses under additive values: which search to run for which notions, and for how long."""

import re
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from itertools import islice

import numpy as np

from lexverify.algorithms import searching
from lexverify.algorithms.mixed import double_round_robin
from lexverify.algorithms.searching import Floats, Grievance
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.shortcuts.signed.maximin import share_bounds
from lexverify.shortcuts.signed.pareto import improved
from lexverify.shortcuts.signed.targets import OutOfSteps, TargetSearch, tight_weights, whole_rows

# The notions that follow from EF1, and from EFX. For any other, EF is the best bet.
_MET_BY_EF1 = re.compile("ef[1-9][0-9]*|eef1|m1s|prop1")
_MET_BY_EFX = frozenset({"efx", "efx0", "efxg", "efxc", "eefx", "mxs"})
_SHARES = frozenset({"mms", "prop"})

_MOST_GUESSES = 8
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
        with suppress(OutOfSteps):
            owners = TargetSearch(rows, tight_weights(rows, targets), _MOST_BRANCHES).reach(targets)
            if owners is not None:
                found = Allocation(instance, owners)
                yield improved(found) if "po" in names else found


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
