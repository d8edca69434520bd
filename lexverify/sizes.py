"""Ranges of sizes as users write them: 4, 2..6, 5..100:5, or several joined by commas."""

import re
from collections.abc import Iterable
from itertools import product
from typing import TypeAlias, TypeGuard

from lexverify.errors import InputError
from lexverify.limits import require_within
from lexverify.wording import quoted

SizesLike: TypeAlias = int | str | Iterable[int]

_MAX_SIZES = 100_000
MAX_PAIRS = 10_000
_BOUND = re.compile(r"(?:([0-9]{1,9})\*?)?n([+-][0-9]{1,9})?|([0-9]{1,9})")
_RANGE = re.compile(r"([0-9]{1,9})(?:\.\.([0-9]{1,9})(?::([0-9]{1,9}))?)?")


def parse_sizes(sizes: SizesLike) -> list[int]:
    """Return the distinct sizes in rising order. Each is at least 1."""
    if isinstance(sizes, str):
        numbers = [size for part in sizes.split(",") for size in _parse_range(part.strip())]
    else:
        numbers = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    if not numbers or not all(type(size) is int and size >= 1 for size in numbers):
        raise InputError(f"Sizes must be whole numbers from 1, not {sizes!r:.60}.")
    return sorted(set(numbers))


def _parse_range(text: str) -> range:
    parts = _RANGE.fullmatch(text)
    if parts is None:
        raise InputError(f"{quoted(text)} is not a size. Write 4, 2..6 or 5..100:5.")
    first, last, step = int(parts[1]), int(parts[2] or parts[1]), int(parts[3] or 1)
    if last < first or step < 1:
        raise InputError(f"{quoted(text)} holds no size. Write a rising range, such as 2..6.")
    sizes = range(first, last + 1, step)
    require_within(len(sizes), _MAX_SIZES, "sizes")
    return sizes


def depends_on_n(goods: SizesLike) -> TypeGuard[str]:
    return isinstance(goods, str) and "n" in goods


def size_pairs(agents: SizesLike, goods: SizesLike) -> list[tuple[int, int]]:
    """Every (n, m), by rising n × m and then n: the order that "smallest" refers to.

    A bound on the goods may depend on n, as in "n..n+2" or "n-1..2n".
    """
    ns = parse_sizes(agents)
    if depends_on_n(goods):
        require_within(len(ns), MAX_PAIRS, "sizes")
        pairs: list[tuple[int, int]] = []
        for n in ns:
            pairs += ((n, m) for m in _sizes_at(n, goods))
            require_within(len(pairs), MAX_PAIRS, "sizes")
        if not pairs:
            raise InputError(f"{quoted(goods)} holds no size from 1 for these numbers of agents.")
    else:
        ms = parse_sizes(goods)
        require_within(len(ns) * len(ms), MAX_PAIRS, "sizes")
        pairs = list(product(ns, ms))
    return sorted(pairs, key=lambda size: (size[0] * size[1], size[0]))


def _sizes_at(n: int, text: str) -> set[int]:
    sizes: set[int] = set()
    for part in text.replace(" ", "").split(","):
        span, _, step = part.partition(":")
        bounds = [_BOUND.fullmatch(bound) for bound in span.split("..")]
        if not all(bounds) or len(bounds) > 2 or not re.fullmatch("([1-9][0-9]{0,8})?", step):
            raise InputError(f"{quoted(part)} is not a size. Write n, n..n+2 or 2..2n.")
        ends = [int(b[3] or int(b[1] or 1) * n + int(b[2] or 0)) for b in bounds if b]
        found = range(ends[0], ends[-1] + 1, int(step or 1))
        require_within(len(found), _MAX_SIZES, "sizes")
        sizes.update(size for size in found if size >= 1)
    return sizes
