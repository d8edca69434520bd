"""All that a user can say about how to read an instance file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from lexverify.errors import InputError, did_you_mean, require_choice
from lexverify.formats.atomic import PathLike
from lexverify.formats.detection import INSTANCE_FORMATS, known_format
from lexverify.wording import listing, quoted

LAYOUTS = ("choices", "ranks", "scores")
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
