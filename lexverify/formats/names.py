"""How readers tidy names, and which names a writer must therefore refuse."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from lexverify.errors import InputError
from lexverify.wording import quoted

# Zero-width spaces, direction marks and byte-order marks come along with pasted text.
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_SPACES = " \t\n\v\f\r\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000"
_PADDING = _INVISIBLE + _SPACES + "".join(map(chr, range(0x2000, 0x200B)))
_CONTROL = r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]"

# What people type for "no goods". The first few are hardly ever the name of a good.
PLAIN_BLANKS = frozenset({"-", "–", "—", "none", "n/a"})
BLANK_CELLS = PLAIN_BLANKS | {"na", "nan", "null", "unranked", "not ranked"}
BLANK_CELLS |= {"no preference", "no choice"}
NO_GOODS = PLAIN_BLANKS | {"∅", "{}", "nothing", "(none)", "(nothing)"}
BLANK_LISTS = BLANK_CELLS | NO_GOODS


def trimmed(text: str) -> str:
    """Drop the spaces and invisible characters around a name."""
    return text.strip(_PADDING)


def with_plain_spaces(name: str) -> str:
    """Replace no-break spaces, which word processors and web pages put between words."""
    return name.replace("\xa0", " ").replace("\u202f", " ")


def folded(name: str) -> str:
    """What all spellings of a typed name share: letter case and spacing do not count."""
    return " ".join(name.lower().split())


def has_control(name: str) -> bool:
    """Whether the name holds a line break or another character that is not text."""
    return not name.isprintable() and re.search(_CONTROL, name) is not None


def is_plain(name: str) -> bool:
    """Whether the name reads back unchanged from a format without escapes."""
    return name == trimmed(name) and not has_control(name)


def require_writable(
    names: Iterable[str], format_name: str, fits: Callable[[str], bool] | None = None
) -> None:
    """Refuse the first name that would not read back as it is."""
    for name in names:
        if not unicodedata.is_normalized("NFC", name):
            raise InputError(
                f"The name {quoted(name)} would read back with composed accents. "
                'Rename it to unicodedata.normalize("NFC", name).'
            )
        if fits and not fits(name):
            raise InputError(
                f"The name {quoted(name)} would not read back unchanged from {format_name}. "
                "Write .json or .txt, which hold any name."
            )
