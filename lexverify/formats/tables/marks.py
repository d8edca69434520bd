"""The exact number that each cell of a table of ranks, scores or values stands for."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from typing import TypeAlias

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.names import folded
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.cells import is_fraction, number_in, ordinal_in, unit_of
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.levels import MOST_LEVELS, evident_ranks, level_remedies
from lexverify.formats.tables.table import Row
from lexverify.limits import MAX_DIGITS
from lexverify.model.values import exact
from lexverify.wording import listing, quoted

Mark: TypeAlias = Decimal | Fraction | int
_NEVER_A_BLANK = r"[-+]?(nan|inf(inity)?|∞)|.*[0-9#].*"


class Marks:
    """The distinct rows of the goods' columns, and the number of each cell that is not blank."""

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
        self.written: set[str] = set().union(*self.lists)
        cells = self.written & frame.cells
        worded = self._worded(cells)
        # Words such as "2nd" or "Maybe" say which way they run.
        places = set(map(ordinal_in, cells))
        self.is_ordinal = worded is not None or (1 in places and None not in places)
        self.number_of: Mapping[str, Mark] = worded or self._numbers(cells)

    def rows_with(self, list_indices: Collection[int]) -> list[Row]:
        wanted = set(list_indices)
        rows = compress(self.frame.body, (at in wanted for at in self.list_of_row))
        return [bid for row in rows for bid in self.frame.bids_of.get(row.number, [row])]

    def if_no_agent(self, list_indices: list[int]) -> str:
        """Advice for a fault of the first or last row alone, which may hold places or totals."""
        body, rows = self.frame.body, self.rows_with(list_indices)
        is_outer = len(body) > 2 and rows in (body[:1], body[-1:])
        return " If the row is no agent's, remove it." * is_outer

    def _worded(self, cells: set[str]) -> dict[str, int] | None:
        frame, levels = self.frame, self.frame.options.levels
        words = cells - frame.numbers
        if not levels:
            may_be_ranks = words and self.layout in (None, "ranks")
            return evident_ranks(frame, self.columns) if may_be_ranks else None
        if words:
            fault = self.fault(words, "is not one of the --levels.")
            raise Doubt(fault, self._word_remedies(words))
        rank_of = {folded(level): rank for rank, level in enumerate(levels, 1)}
        return {cell: rank_of[folded(cell)] for cell in cells}

    def _numbers(self, cells: set[str]) -> dict[str, Mark]:
        if words := cells - self.frame.numbers:
            finite = f"is not a finite number of at most {MAX_DIGITS} digits."
            cause = finite if self.layout == "values" else "is not a number."
            raise Doubt(self.fault(words, cause), self._word_remedies(words))
        units = sorted(set(map(unit_of, cells)) - {""})
        if len(units) > 1:
            odd = {cell for cell in cells if unit_of(cell) == units[1]}
            raise self.fault(odd, f"is not in {units[0]}, as others are. Use one unit.")
        fractions = set(filter(is_fraction, cells))
        numbers = self._with_separators({c: number_in(c) or Decimal(0) for c in cells - fractions})
        numbers |= {
            cell: self.exact(cell, "".join(cell.split()).replace("−", "-")) for cell in fractions
        }
        ordinals = {cell for cell in cells if cell[-1] != "." and ordinal_in(cell)}
        if ordinals and self.layout in ("scores", "values"):
            fault = self.fault(ordinals, f"is a rank, not a {self.layout[:-1]}.")
            raise Doubt(fault, [Remedy("1 is best", {"layout": "ranks"})])
        if self.layout == "ranks" and (low := {c for c, n in numbers.items() if n < 1}):
            remedies = [Remedy("higher is better", {"layout": "scores"}), *self.blank_remedy(low)]
            remedies += zero_remedy(numbers)
            raise Doubt(self.fault(low, "cannot be a rank: 1 is best."), remedies)
        return numbers

    def exact(self, cell: str, number: object) -> int | Fraction:
        """The number as the model holds it, unless it is past the limit on its length."""
        try:
            return exact(number, "this")
        except InputError as error:
            raise type(error)(str(self.fault({cell}, str(error).removeprefix("this ")))) from None

    def _word_remedies(self, words: set[str]) -> list[Remedy]:
        remedies = []
        if not any(re.fullmatch(_NEVER_A_BLANK, word.lower()) for word in words):
            remedies += self.blank_remedy(words) if words != self.written - {""} else []
            remedies += level_remedies(self.frame, self.columns)
        elif len(words) <= MOST_LEVELS and self.layout != "values":
            remedies += level_remedies(self.frame, self.columns)
        return remedies

    def blank_remedy(self, cells: set[str]) -> list[Remedy]:
        """The remedy of reading one or two odd cells as blanks."""
        if not 0 < len(cells) < 3 or any(re.match("-(?!1$)[0-9]", cell) for cell in cells):
            return []
        blanks = (*(self.frame.options.blanks or ()), *sorted(cells))
        condition = f"{listing(map(quoted, sorted(cells)), 'or')} means no answer"
        is_number = self.frame.numbers.issuperset(cells)
        return [Remedy(condition, {"blanks": blanks}, is_long_shot=is_number)]

    def _with_separators(self, values: dict[str, Mark]) -> dict[str, Mark]:
        """Read "1,250" as the other numbers show. If they don't, and it matters, refuse it."""
        grouped = {cell: number_in(cell, thousands=True) or value for cell, value in values.items()}
        unclear = {c: re.findall("[.,]", c)[0] for c in values if grouped[c] != values[c]}
        if not unclear:
            return values
        shapes = [re.findall("[.,]", cell) for cell in values.keys() - unclear.keys()]
        thousands = {marks[0] for marks in shapes if len(marks) > 1}
        decimal = {marks[-1] for marks in shapes if marks and marks.count(marks[-1]) == 1}
        # Prices have two decimals or none.
        thousands |= {mark for cell, mark in unclear.items() if unit_of(cell) not in ("", "%")}
        if len(decimal) == 1:
            thousands |= {".", ","} - decimal
        if self.frame.table.has_decimal_points and "." not in thousands:
            decimal.add(".")
        values |= {c: grouped[c] for c, mark in unclear.items() if mark in thousands - decimal}
        left = {cell for cell, mark in unclear.items() if mark not in thousands ^ decimal}
        other = values | {cell: grouped[cell] for cell in left}
        if left and (self.layout == "values" or levels_of(values) != levels_of(other)):
            raise self.fault(
                left,
                "could be a fraction or have a thousands separator. "
                "Save the numbers without separators, or with other than three decimals.",
            )
        return values

    def fault(self, cells: set[str], cause: str) -> InputError:
        """Refuse the first of these cells, and name the other rows that have one."""
        bad = [at for at, listed in enumerate(self.lists) if not cells.isdisjoint(listed)]
        places = zip(sorted(self.columns), self.lists[bad[0]], strict=True)
        column, cell = next((column, cell) for column, cell in places if cell in cells)
        rows = [row for row in self.rows_with(bad) if not cells.isdisjoint(row.cells)]
        message = f"{quoted(cell)}, under {self.frame.label(column)}, {cause}"
        if cells.issuperset(self.frame.cells.intersection(self.lists[bad[0]])):
            message += self.if_no_agent(bad)
        return self.frame.table.fault(next(row for row in rows if cell in row.cells), message, rows)


def zero_remedy(numbers: Mapping[str, Mark]) -> list[Remedy]:
    """The remedy for ranks that count 0, 1, 2, ..., as programs write them."""
    cells = tuple(sorted(numbers, key=numbers.__getitem__))
    counts_from_zero = [numbers[cell] for cell in cells] == list(range(len(cells)))
    return [Remedy("0 is best", {"levels": cells}, is_long_shot=True)] * counts_from_zero


def levels_of(numbers: Mapping[str, Mark], descending: bool = False) -> dict[str, int]:
    """Each cell's place among the distinct numbers, from 0."""
    ordered = sorted(set(numbers.values()), reverse=descending)
    level_of = {number: level for level, number in enumerate(ordered)}
    return {cell: level_of[number] for cell, number in numbers.items()}
