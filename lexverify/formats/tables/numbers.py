"""The ranks and scores layouts: the columns are goods, and the cells numbers."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError
from lexverify.formats.profile import look_up
from lexverify.formats.source import placed
from lexverify.formats.tables.cells import number_in, ordinal_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.table import Row
from lexverify.wording import listing, quoted

_CELLS_AT_ONCE = 500_000
# In fewer lists, one good may well take part in every tie.
_TIES_BEYOND_CHANCE = 5


class _Scale:
    """Replaces each cell by its level among all the table's numbers: 0 is best, blank is last."""

    def __init__(self, frame: Frame, columns: list[int], layout: str | None) -> None:
        self.frame = frame
        self.columns = columns
        self.layout = layout
        is_good = np.isin(frame.columns, columns).tolist()
        index: dict[tuple[str, ...], int] = {}
        self.list_of_row = [
            index.setdefault(tuple(compress(row.cells, is_good)), len(index)) for row in frame.body
        ]
        self.lists = list(index)
        written: set[str] = set().union(*self.lists)
        values = self._values(written & frame.cells)
        self.is_ordinal = all(ordinal_in(cell) for cell in values)
        self.level_of = _levels(values, descending=layout == "scores")
        self.blank = len(set(values.values()))
        # The whole number at each level, or 0 where it could not be a rank.
        self.rank_at = np.zeros(self.blank + 1, np.int32)
        for cell, value in values.items():
            if 1 <= value <= len(columns) and value == int(value):
                self.rank_at[self.level_of[cell]] = int(value)
        self.level_of.update(dict.fromkeys(written - frame.cells, self.blank))

    def row_with(self, list_index: int) -> Row:
        return self.frame.body[self.list_of_row.index(list_index)]

    def _values(self, cells: set[str]) -> dict[str, Decimal]:
        self._refuse(cells - self.frame.numbers, "is not a number. Leave an unranked good blank.")
        values = self._read_marks({cell: number_in(cell) or Decimal(0) for cell in cells})
        if self.layout == "scores":
            ordinals = {cell for cell in cells if cell[-1] != "." and ordinal_in(cell)}
            self._refuse(ordinals, "is a rank, not a score. Use --layout ranks.")
        if self.layout == "ranks":
            self._refuse(
                {cell for cell, value in values.items() if value < 1},
                "cannot be a rank: 1 is best, and an unranked good is blank. "
                "If higher is better, use --layout scores.",
            )
        return values

    def _read_marks(self, values: dict[str, Decimal]) -> dict[str, Decimal]:
        """Read "1,250" as the other numbers show. If they don't, and it matters, refuse it."""
        grouped = {cell: number_in(cell, thousands=True) or value for cell, value in values.items()}
        unclear = {cell for cell in values if grouped[cell] != values[cell]}
        if not unclear:
            return values
        shapes = [re.findall("[.,]", cell) for cell in values.keys() - unclear]
        thousands = {marks[0] for marks in shapes if len(marks) > 1}
        decimal = {marks[-1] for marks in shapes if marks and marks.count(marks[-1]) == 1}
        if self.frame.table.has_decimal_points and "." not in thousands:
            decimal.add(".")
        values |= {cell: grouped[cell] for cell in unclear if cell[-4] in thousands - decimal}
        unclear = {cell for cell in unclear if cell[-4] not in thousands ^ decimal}
        if _levels(values) != _levels(values | {cell: grouped[cell] for cell in unclear}):
            self._refuse(
                unclear,
                "could be a fraction or have a thousands separator. "
                "Save the numbers without separators, or with other than three decimals.",
            )
        return values

    def _refuse(self, cells: Collection[str], cause: str) -> None:
        for index, listed in enumerate(self.lists if cells else ()):
            for column, cell in zip(self.columns, listed, strict=True):
                if cell in cells:
                    message = f"{quoted(cell)}, under {self.frame.label(column)}, {cause}"
                    raise self.frame.table.fault(self.row_with(index), message)


def read_numbers(frame: Frame, columns: list[int], layout: str | None) -> None:
    """Fill the frame's profile. Without a `layout`, the numbers must plainly be ranks."""
    scale = _Scale(frame, columns, layout)
    step = max(1, _CELLS_AT_ONCE // len(columns))
    tied_lists = 0
    for start in range(0, len(scale.lists), step):
        lists = scale.lists[start : start + step]
        levels = np.array([look_up(scale.level_of, cells) for cells in lists], np.int32)
        orders = levels.argsort(axis=1, kind="stable")
        levels = np.take_along_axis(levels, orders, axis=1)
        opens_class = np.diff(levels, axis=1, prepend=-1) != 0
        classes = opens_class.cumsum(axis=1) - 1
        is_listed = levels < scale.blank
        if layout is None and not scale.is_ordinal:
            _require_ranks(scale, start, scale.rank_at[levels], opens_class, is_listed)
        is_tied = (is_listed & ~opens_class).any(axis=1).tolist()
        tied_lists += sum(is_tied)
        try:
            for row, count in enumerate(is_listed.sum(axis=1).tolist()):
                ties = classes[row, :count].tolist() if is_tied[row] else None
                frame.profile.add_ranking("this agent", orders[row, :count].tolist(), ties)
        except InputError as error:
            raise placed(frame.table.name, error) from None
    frame.add_agents(columns, scale.list_of_row)
    if tied_lists and layout is None and not (scale.is_ordinal or frame.is_verbatim):
        _query_ties(scale, tied_lists)


def _query_ties(scale: _Scale, tied_lists: int) -> None:
    """Ties may mean that the numbers are scores, or that one column is no good."""
    frame = scale.frame
    note = "read as ranks, with 1 best. If higher is better, add --layout scores."
    strays = [frame.label(column) for column in _stray_columns(scale)] if tied_lists > 1 else []
    if strays and tied_lists >= _TIES_BEYOND_CHANCE:
        raise frame.fault(
            f"The column {strays[0]} could be a good or something else: "
            "the others are ranks without ties. Remove it, or add --layout ranks."
        )
    if strays and len(scale.columns) > 2:
        note += (
            f" Without the column {listing(strays, 'or')}, no row has a tie: "
            "remove it if it is not a good."
        )
    frame.note(note)


def _stray_columns(scale: _Scale) -> list[int]:
    """Small numbers beside strict rankings, such as a year of study, would pass for a good."""
    rank_of = {cell: int(scale.rank_at[level]) for cell, level in scale.level_of.items()}

    def is_strict(cells: tuple[str, ...]) -> bool:
        ranks = sorted(filter(None, map(rank_of.__getitem__, cells)))
        return ranks == list(range(1, len(ranks) + 1))

    return [
        scale.columns[edge]
        for edge, rest in ((0, slice(1, None)), (-1, slice(-1)))
        if all(rank_of[cells[edge]] and is_strict(cells[rest]) for cells in scale.lists)
    ]


def _require_ranks(
    scale: _Scale,
    start: int,
    ranks: NDArray[np.int32],
    opens_class: NDArray[np.bool_],
    is_listed: NDArray[np.bool_],
) -> None:
    """Ranks count from 1 and skip only after a tie: 1, 2, 2, 3 or 1, 2, 2, 4."""
    dense = opens_class.cumsum(axis=1)
    skipping = np.maximum.accumulate(opens_class * np.arange(1, ranks.shape[1] + 1), axis=1)
    fits = [((ranks == expected) | ~is_listed).all(axis=1) for expected in (dense, skipping)]
    for index in np.flatnonzero(~(fits[0] | fits[1]))[:1].tolist():
        shown = listing(cell for cell in scale.lists[start + index] if cell in scale.frame.cells)
        row = scale.row_with(start + index)
        if any(means(cell, "total") for cell in row.cells):
            raise scale.frame.table.fault(row, "These are totals, not ranks. Remove the row.")
        raise scale.frame.table.fault(
            row,
            f"{shown} cannot be ranks, which count 1, 2, 3, ... If higher is better, add "
            "--layout scores; if lower is, --layout ranks; if they name goods, --layout choices.",
        )


def _levels(values: Mapping[str, Decimal], descending: bool = False) -> dict[str, int]:
    ordered = sorted(set(values.values()), reverse=descending)
    level_of = {value: level for level, value in enumerate(ordered)}
    return {cell: level_of[value] for cell, value in values.items()}
