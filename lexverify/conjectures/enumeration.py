"""The back end that walks the profiles and asks the checkers. It alone runs Python predicates."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement, groupby, permutations, product
from math import comb, factorial, prod
from typing import TypeAlias

from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.errors import LimitError
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Part

MAX_WALK = 10**10
MAX_RANKINGS = 1_000_000
_MAX_WALKED_AGENTS = 64
_MAX_WALKED_GOODS = 12
_REMEMBERED = 16

Row: TypeAlias = tuple[int, ...]
# Each item's rank, and its sign.
Preference: TypeAlias = tuple[Row, Row]


@dataclass(frozen=True)
class Walk:
    """The first counterexample met, and how many of the profiles covered were failing."""

    candidate: Candidate | None
    failing: int
    profiles: int


def require_walk_fits(question: Question) -> None:
    """Refuse a size whose profiles, times their allocations, could never be walked."""
    n, m, domain = question.n, question.m, question.domain
    if n <= _MAX_WALKED_AGENTS and m <= _MAX_WALKED_GOODS:
        rankings = _weak_orders(m) if domain.ties else factorial(m)
        firsts = 2 ** (m - 1) if domain.ties else 1
        signings = 2**m if domain.items == "mixed" else 1
        rankings *= signings
        if question.is_anonymous:
            profiles = comb(rankings + n - 2, n - 1) * firsts * signings
        else:
            profiles = rankings**n
        if rankings <= MAX_RANKINGS and profiles * len(question.holders) ** m <= MAX_WALK:
            return
    raise LimitError(
        f"{question.size} is too large to enumerate: the limits are {MAX_WALK:,} pairs of a "
        f"profile and an allocation, {MAX_RANKINGS:,} rankings and {_MAX_WALKED_AGENTS} agents. "
        "Ask for smaller sizes."
    )


def walk(question: Question, *, count: bool) -> Walk:
    """Stop at the first counterexample, or with `count` go on to the end."""
    recent: dict[Part, list[Owners]] = {part: [] for part in question.claim.parts}
    first, failing, profiles = None, 0, 0
    for preferences, weight in _profiles(question):
        rows, signs = zip(*preferences, strict=True)
        instance = Instance.from_ranks(rows)
        if question.domain.items != "goods":
            instance = instance.with_signs(signs)
        candidate = _refutation(question, instance, recent)
        profiles += weight
        if candidate is not None:
            first = first or candidate
            failing += weight
            if not count:
                break
    return Walk(first, failing, profiles)


def _refutation(
    question: Question, instance: Instance, recent: dict[Part, list[Owners]]
) -> Candidate | None:
    found: dict[Part, Owners | None] = {}

    def is_met(part: Part) -> bool:
        if part not in found:
            found[part] = _find(question, instance, part, recent[part])
        return found[part] is not None

    if question.holds(instance, is_met):
        return None
    return Candidate(instance, {part: owners for part, owners in found.items() if owners})


def _find(
    question: Question, instance: Instance, part: Part, recent: list[Owners]
) -> Owners | None:
    """Neighbouring profiles are alike, so try the allocations that served last, then all."""
    for place, served in enumerate(recent):
        if question.meets(Allocation(instance, served), part.goal):
            recent.insert(0, recent.pop(place))
            return served
    owners = question.walk_for(instance, part.goal)
    if owners is not None:
        recent[:] = [owners, *recent[: _REMEMBERED - 1]]
    return owners


def _profiles(question: Question) -> Iterator[tuple[Sequence[Preference], int]]:
    """Yield profiles, each with the number of profiles that it stands for in a count."""
    rankings = _rankings(question.m, ties=question.domain.ties)
    rows = [(row, signs) for row in rankings for signs in _signings(row, question.domain.items)]
    if not question.is_anonymous:
        yield from ((profile, 1) for profile in product(rows, repeat=question.n))
        return
    for first in (row for row in rows if list(row[0]) == sorted(row[0])):
        for others in combinations_with_replacement(rows, question.n - 1):
            repeats = prod(factorial(len(list(equal))) for _, equal in groupby(others))
            yield (first, *others), factorial(len(others)) // repeats


def _signings(row: Row, items: str) -> Iterator[Row]:
    """Each class holds only goods or only chores."""
    options = {"goods": (1,), "chores": (-1,), "mixed": (1, -1)}[items]
    for of_class in product(options, repeat=max(row) + 1):
        yield tuple([of_class[rank] for rank in row])


def _rankings(m: int, *, ties: bool) -> list[Row]:
    """Every row of ranks, those with the fewest ties first."""
    if not ties:
        return list(permutations(range(m)))
    rows: list[Row] = [()]
    for _ in range(m):
        # One more good joins a class, or starts one at any level.
        joined = [(*row, rank) for row in rows for rank in range(len(set(row)))]
        rows = joined + [
            (*(old + (old >= rank) for old in row), rank)
            for row in rows
            for rank in range(len(set(row)) + 1)
        ]
    return sorted(rows, key=lambda row: (-max(row), row))


@cache
def _weak_orders(m: int) -> int:
    return sum(comb(m, top) * _weak_orders(m - top) for top in range(1, m + 1)) if m else 1
