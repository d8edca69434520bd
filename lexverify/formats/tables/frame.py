"""A table split into its header and its agents' rows, and what each column holds."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from lexverify.errors import InputError
from lexverify.formats.detection import CORNERS
from lexverify.formats.names import folded, with_plain_spaces
from lexverify.formats.options import ReadingOptions
from lexverify.formats.profile import Profile
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.cells import is_fraction, is_missing, is_moment, is_number, ordinal_in
from lexverify.formats.tables.letters import columns_at, letters_of
from lexverify.formats.tables.table import Row, Table, name_in
from lexverify.wording import listing, quoted

# So many distinct cells tell whether a column holds dates or addresses.
_SAMPLE = 50


class Frame:
    """The rows below a header, or all rows if there is none, and the profile they fill."""

    def __init__(
        self, table: Table, options: ReadingOptions, header: Row | None, body: list[Row]
    ) -> None:
        self.table = table
        self.options = options
        self.header = header
        self.top = header or body[0]
        self.headings = header.cells if header else [""] * len(self.top.cells)
        self.columns = range(len(self.headings))
        # In a table that lexverify wrote, no heading or name has a special meaning.
        self.is_verbatim = self.headings[0] in CORNERS
        self.body = body if self.is_verbatim else [row for row in body if not _is_comment(row)]
        self.profile = Profile(table.name, table.notes)
        # Where each agent's row was gathered from bids, the rows of those, by its number.
        self.bids_of: dict[int, list[Row]] = {}
        self._counts: dict[int, Counter[str]] = {}
        if not self.body:
            raise self.fault("There are no agents below this header.")

    @cached_property
    def given_columns(self) -> list[int] | None:
        """The preferences, if the user named them."""
        if self.options.columns is None:
            return None
        columns = columns_at(self.table, self.options.columns, "--columns")
        if both := sorted(set(columns).intersection(self.given_agents or ())):
            raise InputError(
                f"{self.table.name}: --columns and --agent-columns both name {self.letters(both)}."
            )
        return columns

    @cached_property
    def given_agents(self) -> list[int] | None:
        """The columns that name the agents, if the user said."""
        letters = self.options.agent_columns
        if letters is None:
            return None
        is_none = letters.lower() == "none"
        return [] if is_none else columns_at(self.table, letters, "--agent-columns")

    @cached_property
    def free_columns(self) -> list[int]:
        """The columns that may hold preferences."""
        return self.given_columns or [c for c in self.columns if c not in (self.given_agents or ())]

    @cached_property
    def cells(self) -> set[str]:
        """Every distinct cell that says something."""
        distinct: set[str] = set().union(*(row.cells for row in self.body))
        blanks = set(map(folded, self.options.blanks or ()))
        meant = set(map(folded, self.options.levels or ()))
        # Among values a blank is 0, which "not a number" must not pass for.
        meant |= {"nan"} if self.options.layout == "values" else set()
        said = {cell for cell in distinct if not is_missing(cell) or folded(cell) in meant}
        return {cell for cell in said if folded(cell) not in blanks} if blanks else said

    @cached_property
    def numbers(self) -> set[str]:
        """The cells that grade a good: numbers, or the user's levels."""
        if self.options.levels:
            levels = set(map(folded, self.options.levels))
            return {cell for cell in self.cells if folded(cell) in levels}
        # Elsewhere, 3/4 is more likely a date.
        has_fractions = self.options.layout in ("scores", "values")
        return {c for c in self.cells if is_number(c) or (has_fractions and is_fraction(c))}

    @cached_property
    def ordinals(self) -> set[str]:
        """The numbers that are written as "2nd" is."""
        return set(filter(ordinal_in, self.numbers))

    def counts(self, column: int) -> Counter[str]:
        """How often each cell that says something stands in the column."""
        if column not in self._counts:
            written = [row.cells[column] for row in self.body]
            self._counts[column] = Counter(filter(self.cells.__contains__, written))
        return self._counts[column]

    def filled(self, column: int) -> int:
        return self.counts(column).total()

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of the column's values are numbers."""
        counts = self.counts(column)
        return 0 < counts.total() <= 2 * sum(map(counts.__getitem__, self.numbers & counts.keys()))

    def holds_figures(self, column: int) -> bool:
        """As `is_numeric`, but under --levels too, where numbers grade nothing."""
        if not self.options.levels:
            return self.is_numeric(column)
        return self.is_numeric(column) or all(map(is_number, islice(self.counts(column), _SAMPLE)))

    def holds_moments(self, column: int) -> bool:
        counts = self.counts(column)
        return bool(counts) and all(map(is_moment, islice(counts, _SAMPLE)))

    def holds_addresses(self, column: int) -> bool:
        sample = list(islice(self.counts(column), _SAMPLE))
        return bool(sample) and all(re.fullmatch(r"[^@\s]+@[^@\s]+", cell) for cell in sample)

    def is_distinct(self, column: int) -> bool:
        """Whether each row has a value of its own."""
        return len(self.counts(column)) == len(self.body)

    def is_serial(self, column: int) -> bool:
        """Whether the column counts the rows."""
        cells = [row.cells[column] for row in self.body]
        start = int(cells[0]) if re.fullmatch("[0-9]{1,18}", cells[0]) else None
        return start is not None and all(c == str(n) for n, c in enumerate(cells, start))

    def pools(self, columns: Iterable[int]) -> list[list[int]]:
        """Group the filled columns by the values that they share."""
        pool_of: dict[int, list[int]] = {}
        first_with: dict[str, int] = {}
        for column in filter(self.counts, columns):
            pool_of[column] = [column]
            for other in {first_with.setdefault(folded(c), column) for c in self.counts(column)}:
                if pool_of[other] is not pool_of[column]:
                    small, large = sorted((pool_of[other], pool_of[column]), key=len)
                    large += small
                    pool_of.update(dict.fromkeys(small, large))
        return sorted(sorted(pool) for column, pool in pool_of.items() if pool[0] == column)

    def overlap(self, columns: Sequence[int]) -> float:
        """The share of these columns' cells whose value also stands in another of them."""
        seen = Counter(cell for column in columns for cell in self.counts(column))
        shared = sum(n for c in columns for cell, n in self.counts(c).items() if seen[cell] > 1)
        return shared / max(1, sum(map(self.filled, columns)))

    def said(self, row: Row, columns: Iterable[int]) -> list[str]:
        """The row's cells in these columns, without the blanks."""
        return [cell for column in columns if (cell := row.cells[column]) in self.cells]

    def repeating_rows(self, columns: Sequence[int]) -> int:
        """How many rows say something twice in these columns."""
        lists = (self.said(row, columns) for row in self.body)
        return sum(len(set(cells)) < len(cells) for cells in lists)

    def gapped_rows(self, columns: Sequence[int]) -> int:
        """How many rows have a blank before a value. Grades do, and lists of goods do not."""
        lists = ((row, self.said(row, columns)) for row in self.body)
        return sum(self.said(row, columns[: len(cells)]) != cells for row, cells in lists)

    def holds_labels(self, columns: Sequence[int]) -> bool:
        """Whether the cells are whole numbers that count up, and no row has one twice."""
        cells = {cell for column in columns for cell in self.counts(column)}
        if not cells or not all(re.fullmatch("[0-9]{1,9}", cell) for cell in cells):
            return False
        numbers = list(map(int, cells))
        return max(numbers) - min(numbers) < 2 * len(numbers) and not self.repeating_rows(columns)

    def name_in(self, cell: str) -> str:
        """The agent or good that a cell names."""
        return name_in(cell if self.is_verbatim else with_plain_spaces(cell))

    def letters(self, columns: Sequence[int]) -> str:
        return letters_of(self.table, columns)

    def label(self, column: int) -> str:
        """The column's heading, or else its first value."""
        heading = " ".join(self.headings[column].split())
        return quoted(heading) if heading else f"with {quoted(next(iter(self.counts(column)), ''))}"

    def describe(self, columns: Sequence[int]) -> str:
        """Return 'columns B:E ("piano", ...)'. The outer ones are the likeliest to be wrong."""
        labels = [self.label(column) for column in (*columns[:3], *columns[3:][-3:])]
        if len(columns) > len(labels):
            labels[3:3] = ["..."]
        if len(labels) > 1 and (sum(map(len, labels)) > 130 or not self.header):
            labels = [labels[0], "..."]
        letters = self.letters(columns)
        letters = letters if len(letters) < 60 else f"{letters[:25]}...{letters[-25:]}"
        return f"column{'s' * (len(columns) > 1)} {letters} ({', '.join(labels)})"

    def words(self, cells: Iterable[str]) -> str:
        return listing(map(quoted, cells), most=12)

    def fault(self, message: str) -> InputError:
        return self.table.fault(self.top, message)

    def doubt(self, message: str, *remedies: Remedy) -> Doubt:
        return Doubt(self.fault(message), remedies)

    def only(self, condition: str, columns: Sequence[int], **options: object) -> Remedy:
        """The remedy of taking the preferences from these columns."""
        return Remedy(condition, {"columns": self.letters(columns), **options})

    def note(self, message: str) -> None:
        self.profile.notes.append(f"{self.table.name}: {message}")


def _is_comment(row: Row) -> bool:
    """A remark, or the rule below the header of a Markdown table."""
    is_rule = "---" in row.cells[0] and not "".join(row.cells).strip(":-")
    return is_rule or (row.cells[0].startswith("# ") and row.filled == 1)
