"""Columns that hold each agent's whole ranking in one cell, as some forms export them."""

import re
from collections import Counter, defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from lexverify.formats.names import trimmed
from lexverify.formats.tables.frame import Frame

# Of separators that all occur, the one least likely to be part of a name splits.
_SEPARATORS = (">", ";", "|", "\n", ",", " ")


def split_list(cell: str, separator: str) -> list[str]:
    """Split "a;b;c;", "a > b > c", or a list as Python prints it."""
    is_printed = re.fullmatch(r"(?s)\[.*\]", cell) is not None
    pieces = re.split(
        "-?>" if separator == ">" else re.escape(separator), cell[1:-1] if is_printed else cell
    )
    parts = [trimmed(piece) for piece in pieces]
    return [part.strip("'\"") if is_printed else part for part in parts if part]


def list_separator(frame: Frame, column: int, *, announced: bool) -> str | None:
    """What splits the column's cells into goods that recur, or in an `announced` one, may."""
    counts = frame.counts(column)
    if frame.holds_moments(column) and not announced:
        return None
    for separator in _SEPARATORS:
        holders = sum(count for cell, count in counts.items() if separator in cell)
        if announced and any(re.search(" > |;$", cell) and separator in cell for cell in counts):
            return separator
        if not holders or 2 * holders < counts.total() or frame.is_numeric(column):
            continue
        uses: Counter[str] = Counter()
        for cell, count in counts.items():
            uses.update(dict.fromkeys(split_list(cell, separator), count))
        is_tight = separator == "," and not any(", " in cell for cell in counts)
        is_plain = separator == ">" or (announced and (separator in ";|" or is_tight))
        recurs = 4 * len(uses) <= 3 * uses.total()
        # "Project A" and "Smith, Ann" are single names.
        if is_plain or (
            recurs and (separator not in ", " or has_rival_orders(frame, column, separator))
        ):
            return separator
        return None
    return None


def has_rival_orders(frame: Frame, column: int, separator: str) -> bool:
    """Tick boxes are exported like rankings, but always in the order of the form."""
    before: dict[str, set[str]] = defaultdict(set)
    for cell in frame.counts(column):
        for first, second in pairwise(dict.fromkeys(split_list(cell, separator))):
            before[second].add(first)
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        return True
    return False
