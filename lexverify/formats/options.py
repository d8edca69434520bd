"""All that a user can say about how to read an instance file."""

from dataclasses import dataclass

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.detection import INSTANCE_FORMATS, known_format
from lexverify.wording import listing, quoted

LAYOUTS = ("choices", "ranks", "scores")


@dataclass(frozen=True)
class ReadingOptions:
    """The keywords of `read_instance`. The command line has an option for each field."""

    layout: str | None = None
    encoding: str | None = None
    format: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        if self.layout not in (None, *LAYOUTS):
            raise InputError(
                f"The layout {quoted(str(self.layout))} is not {listing(LAYOUTS, 'or')}."
                f"{did_you_mean(str(self.layout), LAYOUTS)}"
            )
        if self.format is not None:
            object.__setattr__(self, "format", known_format(self.format, INSTANCE_FORMATS))
