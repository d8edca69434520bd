"""Rows of small whole numbers that compare bundles more and more as a given row does."""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise
from math import gcd, lcm
from typing import TypeAlias

from lexverify.logic.numbers import Exact
from lexverify.notions import ranges
from lexverify.solvers.smt import SmtSolver

# A factor for each item. It stands for the sum of factor × value.
_Form: TypeAlias = Sequence[int]

_MOST_BUNDLES = 1024
_MOST_ROWS = 60
_LARGEST = 500


def smaller_rows(row: Sequence[Exact], agents: int) -> Iterator[list[int]]:
    """Yield rows without an opposite sign, smallest first. The last is in exact proportion."""
    scale = lcm(*(value.denominator for value in row))
    whole = [int(value * scale) for value in row]
    exact = [value // (gcd(*whole) or 1) for value in whole]
    yield from islice(_approaching(exact, agents), _MOST_ROWS)
    yield exact


def _approaching(row: list[int], agents: int) -> Iterator[list[int]]:
    """Each row has to put right the plainest comparison that the one before it got wrong."""
    items, largest = range(len(row)), max(map(abs, row))
    masks = islice(ranges.subsets((1 << len(row)) - 1, len(row)), _MOST_BUNDLES)
    # Each bundle n times, so that a proportional share is in the order too.
    forms = [[agents * (mask >> g & 1) for g in items] for mask in masks] + [[1] * len(row)]
    forms.sort(key=lambda form: _worth(form, row))
    steps = [[b - a for a, b in zip(*pair, strict=True)] for pair in pairwise(forms)]
    singles = [[(g == a) - (g == b) for g in items] for a in items for b in range(-1, a)]
    comparisons = [*singles, *steps]
    comparisons.sort(key=lambda form: sum(map(bool, form)))
    with SmtSolver("QF_LIA") as smt:
        smt.add_text("(declare-const top Int)")
        for g in items:
            low, high = "(- top)" if row[g] < 0 else 0, "top" if row[g] > 0 else 0
            smt.add_text(f"(declare-const x{g} Int) (assert (<= {low} x{g} {high}))")
        top = 0
        while top < min(largest, _LARGEST):
            if not smt.check([f"(= top {top})"]):
                top += 1 + top // 8
                continue
            found = [int(smt.value(f"x{g}")) for g in items]
            yield found
            wrong = next((c for c in comparisons if _sign(c, found) != _sign(c, row)), None)
            if wrong is None:
                return
            terms = " ".join(f"(* {f if f > 0 else f'(- {-f})'} x{g})" for g, f in enumerate(wrong))
            smt.add_text(f"(assert ({'=><'[_sign(wrong, row)]} (+ 0 {terms}) 0))")


def _worth(form: _Form, row: Sequence[int]) -> int:
    return sum(factor * value for factor, value in zip(form, row, strict=True))


def _sign(form: _Form, row: Sequence[int]) -> int:
    worth = _worth(form, row)
    return (worth > 0) - (worth < 0)
