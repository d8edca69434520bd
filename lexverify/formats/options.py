"""All that a user can say about how to read an instance file."""

import csv
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from lexverify.errors import InputError, did_you_mean, require_choice
from lexverify.formats.atomic import PathLike
from lexverify.formats.detection import INSTANCE_FORMATS, known_format
from lexverify.formats.names import folded, trimmed
from lexverify.wording import listing, quoted

NUMBER_LAYOUTS = ("ranks", "scores", "values")
LAYOUTS = ("choices", *NUMBER_LAYOUTS)
KEEPS = ("first", "last")
# The fields that say how to read a table.
TABLE_FIELDS = (
    *("layout", "columns", "agent_columns", "good_column"),
    *("header_row", "levels", "blanks", "keep", "transpose"),
)
CHORE_ORDERS = ("worst-first", "best-first")

# One number for all, a number for some names, or a file with a table of them.
Counts: TypeAlias = int | Mapping[str, int] | Mapping[int, int] | PathLike


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_instance`. The command line has an option for each field."""

    layout: str | None = None
    encoding: str | None = None
    format: str | None = None
    sheet: str | None = None
    chores: str | None = None
    places: Counts | None = None
    at_most: Counts | None = None
    listed_only: bool = False
    columns: str | None = None
    agent_columns: str | None = None
    good_column: str | None = None
    header_row: int | None = None
    levels: Sequence[str] | None = None
    blanks: Sequence[str] | None = None
    keep: str | None = None
    transpose: bool = False

    def __post_init__(self) -> None:
        if self.chores is not None:
            require_choice(self.chores, CHORE_ORDERS, "order of chores", "orders")
        if self.layout not in (None, *LAYOUTS):
            raise InputError(
                f"The layout {quoted(str(self.layout))} is not {listing(LAYOUTS, 'or')}."
                f"{did_you_mean(str(self.layout), LAYOUTS)}"
            )
        if self.format is not None:
            object.__setattr__(self, "format", known_format(self.format, INSTANCE_FORMATS))
        self._check_table_fields()

    def gives(self, field: str) -> bool:
        """Whether the user has set the field. A `header_row` of 0 is set."""
        return getattr(self, field) is not None and getattr(self, field) is not False

    def _check_table_fields(self) -> None:
        if self.keep is not None:
            require_choice(self.keep, KEEPS, "row to keep", "choices")
        for field in "columns", "agent_columns", "good_column":
            if not isinstance(getattr(self, field), str | None):
                raise InputError(f'{field} takes spreadsheet letters as text, such as "B:E,G".')
        row = self.header_row
        if row is not None and (type(row) is not int or row < 0):
            raise InputError("--header-row takes the number of a row, or 0 for no header.")
        for field in "levels", "blanks":
            if (given := getattr(self, field)) is not None:
                object.__setattr__(self, field, _words(given, flag(field)))
        if self.levels and self.layout not in (None, "ranks"):
            raise InputError(f"--levels ranks the words. Leave out --layout {self.layout}.")


def flag(field: str) -> str:
    """The command line's name for one of TABLE_FIELDS."""
    return "--" + field.replace("_", "-")


def _words(given: object, option: str) -> tuple[str, ...]:
    """Take a list of words, or one text with commas between them."""
    if isinstance(given, str):
        given = next(csv.reader([" ".join(given.split())], skipinitialspace=True))
    if not isinstance(given, Iterable):
        given = ()
    words = tuple(trimmed(unicodedata.normalize("NFC", str(word))) for word in given)
    if not words or not all(words) or len(set(map(folded, words))) < len(words):
        raise InputError(f"{option} takes different words with commas between them, as Yes,No.")
    return words
