"""Ranges of sizes as users write them: 4, 2..6, 5..100:5, or several joined by commas."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from lexverify.errors import InputError
from lexverify.limits import require_within
from lexverify.wording import quoted

SizesLike: TypeAlias = int | str | Iterable[int]

_MAX_SIZES = 100_000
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
