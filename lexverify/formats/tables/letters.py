"""Columns by their spreadsheet letters, as in "B:E,G"."""

import re
from collections.abc import Sequence
from functools import reduce
from itertools import groupby

from lexverify.errors import InputError
from lexverify.formats.tables.table import Table
from lexverify.wording import quoted

_RANGE = re.compile("([A-Z]{1,4})(?:[:-]([A-Z]{1,4}))?")


def letter(position: int) -> str:
    """Return "A" for 0 and "AA" for 26."""
    before, last = divmod(position, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)


def letters_of(table: Table, columns: Sequence[int]) -> str:
    """Spell the table's columns so that `columns_at` returns them."""
    runs = groupby(enumerate(columns), lambda pair: pair[1] - pair[0])
    spelt = ([letter(table.positions[column]) for _, column in run] for _, run in runs)
    return ",".join(run[0] if len(run) == 1 else f"{run[0]}:{run[-1]}" for run in spelt)


def columns_at(table: Table, letters: str, option: str) -> list[int]:
    """The table's columns in the order given. A range passes over empty ones."""
    columns: list[int] = []
    for part in "".join(letters.upper().split()).split(","):
        match = _RANGE.fullmatch(part)
        if match is None:
            raise InputError(
                f"{table.name}: {option} takes spreadsheet letters, such as B:E,G, "
                f"not {quoted(letters)}."
            )
        start, end = _position(match[1]), _position(match[2] or match[1])
        low, high = sorted((start, end))
        found = [column for column, at in enumerate(table.positions) if low <= at <= high]
        if not found:
            raise InputError(
                f"{table.name}: {option} names {part}, which is empty. The table runs from "
                f"{letter(table.positions[0])} to {letter(table.positions[-1])}."
            )
        columns += found if start <= end else found[::-1]
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.name}: {option} {quoted(letters)} names a column twice.")
    return columns


def _position(letters: str) -> int:
    return reduce(lambda number, char: 26 * number + ord(char) - ord("A") + 1, letters, 0) - 1
