"""Numbers, ordinals and blanks as people and spreadsheets spell them."""

import re
from decimal import Decimal

from lexverify.formats.names import BLANK_CELLS
from lexverify.formats.tables.table import ERROR_VALUES
from lexverify.limits import MAX_DIGITS

_WORDS = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth"
_ORDINALS = {word: number for number, word in enumerate(_WORDS.split(), 1)}
_NUMBER_WORDS = ("rank", *_ORDINALS)
ORDINAL = rf"[0-9]{{1,6}}(?:st|nd|rd|th|er|re|e|ème|º|ª|\.)|{'|'.join(_ORDINALS)}"

_RANK = re.compile(rf"({ORDINAL})(?: (?:choice|preference|place|pick))?|(?:#|rank )([0-9]{{1,6}})")
_PLAIN = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,3})?")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([., '’])[0-9]{3}(?:\1[0-9]{3})*(?!\1)(?:[.,][0-9]+)?")
# The label that a form adds to the ends of its scale: "1 (best)", "5 - least wanted".
_LABEL = re.compile(
    r" (?:\(|[-–=] )(?:(best|most|top|highest|favou?rite)|worst|least|lowest)\b[a-z ]*\)?$"
)
_UNITS = "$€£¥₹%"
_LONGEST_NUMBER = 3 * MAX_DIGITS
_TO_ASCII = str.maketrans("−０１２３４５６７８９．", "-0123456789.")


def is_missing(cell: str) -> bool:
    """Whether the cell is blank, or says so."""
    return not cell or cell.lower() in BLANK_CELLS


def _ordinal_value(word: str) -> int:
    """The number of a match of ORDINAL, or of digits."""
    return _ORDINALS.get(word) or int(re.sub("[^0-9]", "", word))


def ordinal_in(cell: str) -> int | None:
    """Return 2 for "2nd", "second choice" or "#2"."""
    match = None if cell.isdigit() else _RANK.fullmatch(_simplified(cell))
    return _ordinal_value(match[1] or match[2]) if match else None


def number_in(cell: str, *, thousands: bool = False) -> Decimal | None:
    """Return the cell's exact value. "1,234" is a fraction, unless `thousands`."""
    if cell.isascii() and cell.isdigit() and len(cell) < _LONGEST_NUMBER:
        return Decimal(cell)
    text = _simplified(cell)
    if (ordinal := ordinal_in(text)) is not None:
        return Decimal(ordinal)
    if unit := unit_of(text):
        text = re.sub(f" ?{re.escape(unit)} ?", "", text, count=1)
    grouped = _GROUPED.fullmatch(text)
    if grouped and (thousands or not _PLAIN.fullmatch(text)):
        text = text.replace(grouped[1], "")
    return Decimal(text.replace(",", ".")) if _PLAIN.fullmatch(text) else None


def praises(cell: str) -> bool | None:
    """True for "5 (best)", False for "1 - least wanted", and None for a number without a label."""
    label = _LABEL.search(" ".join(cell[:_LONGEST_NUMBER].lower().split()))
    return None if label is None else bool(label[1])


def unit_of(cell: str) -> str:
    """The sign of a currency, or "%", at either end of the cell; else ""."""
    return next((end for end in (cell.lstrip("-−")[:1], cell[-1:]) if end in _UNITS), "")


def is_fraction(cell: str) -> bool:
    return re.fullmatch(r"[-+−]?[0-9]+ ?/ ?[0-9]+", cell) is not None


def is_nearly_number(cell: str) -> bool:
    """Whether the cell was meant as a number: "inf", "#REF!", "12 kg", or one that is too long."""
    spoilt = rf"(?i)[-+]?(nan|inf(inity)?|∞|[0-9.]+e[-+]?[0-9]+)|{ERROR_VALUES}"
    return re.fullmatch(rf"{spoilt}|\W{{0,2}}[0-9][0-9\W]*+\w{{0,3}}", cell) is not None


def is_number(cell: str) -> bool:
    if cell[:1].isalpha() and not cell.lower().startswith(_NUMBER_WORDS):
        return False
    return number_in(cell) is not None


def is_moment(cell: str) -> bool:
    """Whether the cell holds a date or a time of day."""
    return re.search(r"\b\d{1,4}([-/.])\d\d?\1\d{1,4}(\b|T)|\b\d\d?:\d\d\b", cell) is not None


def _simplified(cell: str) -> str:
    if len(cell) >= _LONGEST_NUMBER:
        return ""
    return _LABEL.sub("", " ".join(cell.lower().translate(_TO_ASCII).split()))
