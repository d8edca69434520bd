"""What a loop visits on a given instance. A set is a mask, and a partition a tuple of masks."""

from collections.abc import Iterator
from itertools import combinations, product
from math import comb

from lexverify.model.valuation import members_of


def subsets(mask: int, most: int) -> Iterator[int]:
    """The smallest come first, which makes for the plainest witness."""
    bits = [1 << member for member in members_of(mask)]
    for size in range(min(most, len(bits)) + 1):
        yield from map(sum, combinations(bits, size))


def count_subsets(mask: int, most: int) -> int:
    size = mask.bit_count()
    return 1 << size if most >= min(size, 64) else sum(comb(size, k) for k in range(most + 1))


def partitions(mask: int, parts: int) -> Iterator[tuple[int, ...]]:
    """Every way to put the items into that many numbered parts."""
    bits = [1 << member for member in members_of(mask)]
    for labels in product(range(parts), repeat=len(bits)):
        sets = [0] * parts
        for label, bit in zip(labels, bits, strict=True):
            sets[label] |= bit
        yield tuple(sets)


def unordered_partitions(mask: int, parts: int) -> Iterator[tuple[int, ...]]:
    """One of each set of partitions that differ only in the order of their parts.

    No definition can tell those apart, except by counting them.
    """
    if parts <= 0:
        yield from () if mask else [()]
    elif parts == 1 or not mask:
        yield (mask, *[0] * (parts - 1))
    else:
        lowest = mask & -mask
        others = rest = mask ^ lowest
        while True:
            first = (mask ^ rest,)
            for later in unordered_partitions(rest, parts - 1):
                yield first + later
            if not rest:
                return
            rest = (rest - 1) & others


def count_unordered_partitions(mask: int, parts: int) -> int:
    size = mask.bit_count()
    if parts <= 1 or size > 64:
        return 1 if parts <= 1 else 1 << 64
    # ways[k]: the partitions of the items so far into k parts that are not empty.
    ways = [1] + [0] * min(parts, size)
    for _ in range(size):
        ways = [0] + [k * ways[k] + ways[k - 1] for k in range(1, len(ways))]
    return sum(ways)
