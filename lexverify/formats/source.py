"""Opening a user's file and decoding it, once, for every reader."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

from lexverify.errors import InputError, LimitError
from lexverify.formats.atomic import PathLike
from lexverify.limits import MAX_FILE_BYTES
from lexverify.wording import quoted

# Putting accents in order takes time quadratic in the length of their run.
MAX_ACCENTS = 100

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_BINARY = {
    b"PK\x03\x04": "a zip archive or a workbook",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Office file. Save it as .xlsx or .csv",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF-": "a PDF document",
    b"{\\rtf": "rich text. Save it as plain text",
}
# What other code pages look like when they are read as Windows-1252.
_NOT_WESTERN = (
    r"[\ufffdƒ¤¦¨¬¯¸ˆ˜]"
    r"|[À-ÖØ-öø-ÿ]{4}|(?<![^\W\d])[À-ÖØ-öø-ÿ]{3}(?![^\W\d])"
    r"|[^\x00-\x7f\xa0]{4}"
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]"
    r"|[^\W\d][‚„†‡‰‹›¡¢£¥§©«±²³¶¹»¼½¾¿÷][^\W\d]"
)
_CURE = "Name its encoding with --encoding (such as cp1250, cp1251 or mac-roman), or save as UTF-8."


@dataclass(frozen=True)
class Source:
    """A decoded file: composed accents, "\\n" line ends and no byte-order mark."""

    name: str
    text: str
    notes: tuple[str, ...] = ()

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, trimmed, after its number."""
        text, start, number = self.text, 0, 1
        while start < len(text):
            end = text.find("\n", start + 65_536)
            end = len(text) if end < 0 else end
            for line in text[start:end].split("\n"):
                if line := line.strip():
                    yield number, line
                number += 1
            start = end + 1


def read_text(path: PathLike, *, encoding: str | None = None) -> Source:
    """Read and decode a file, or standard input for "-"."""
    return decode(read_bytes(path), name_of(path), encoding)


def name_of(path: PathLike) -> str:
    """What messages call the file."""
    return "standard input" if os.fspath(path) == "-" else os.fspath(path)


def read_bytes(path: PathLike) -> bytes:
    """Read a file, or standard input for "-", unless it is past the limit on size."""
    name = name_of(path)
    try:
        if os.fspath(path) == "-":
            if sys.stdin is None:
                raise InputError("Standard input is closed.")
            return _read_within_limit(sys.stdin.buffer, name)
        with open(path, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            _require_size(size, name)
            return stream.read() if size else _read_within_limit(stream, name)
    except OSError as error:
        raise InputError(f"{name}: cannot read it: {error.strerror or error}.") from None


def decode(
    data: bytes, name: str, encoding: str | None = None, *, has_names: bool = True
) -> Source:
    """Decode by the byte-order mark, else by `encoding`, else as the content shows.

    In a format without names, the code page touches only comments, so any will do.
    """
    for start, kind in _BINARY.items():
        if data.startswith(start):
            raise InputError(f"{name}: expected text, but this file is {kind}.")
    marked = next((codec for mark, codec in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _wide_encoding(data)
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known:
            line = data[: error.start].count(b"\n") + 1
            cure = "Save the file again as UTF-8." if marked else _CURE
            raise InputError(f"{name}, line {line}: this is not valid {known}. {cure}") from None
        if has_names:
            text, notes = _decode_western(data, name, error.start)
        else:
            text = data.decode("latin-1")
    except (LookupError, ValueError):
        raise InputError(f"{quoted(known or '')} is not an encoding of text. {_CURE}") from None
    text = _with_plain_line_ends(text)
    if "\0" in text:
        raise InputError(
            f"{name}, line {line_at(text, text.index(chr(0)))}: a zero byte, so this is not text, "
            "or it needs --encoding."
        )
    if text.startswith("```") and (fenced := re.fullmatch(r"(?s)```\w*(\n.*\n)```\s*", text)):
        text = fenced[1]
    return Source(name, composed(text, name), notes)


def decode_companion(data: bytes, name: str, encoding: str | None) -> Source:
    """One --encoding serves two files, and one that lexverify wrote is UTF-8."""
    if encoding is not None and b"\0" not in data:
        is_utf8 = data.decode("utf-8", "ignore").encode() == data
        encoding = None if is_utf8 else encoding
    return decode(data, name, encoding)


def composed(text: str, place: str) -> str:
    """Return the text with composed accents (NFC), so that equal names compare equal."""
    if text.isascii() or unicodedata.is_normalized("NFC", text):
        return text
    accents = "".join(
        char for char in set(text) if unicodedata.combining(unicodedata.normalize("NFD", char)[0])
    )
    if accents and re.search(f"[{accents}]{{{MAX_ACCENTS + 1}}}", text):
        raise LimitError(f"{place}: a letter is past the limit of {MAX_ACCENTS} accents.")
    return unicodedata.normalize("NFC", text)


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def placed(place: str, error: InputError) -> InputError:
    """Return the error with the place where it arose in front."""
    return type(error)(f"{place}: {error}")


def _read_within_limit(stream: BinaryIO, name: str) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 20):
        size += len(piece)
        _require_size(size, name)
        pieces.append(piece)
    return b"".join(pieces)


def _require_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise LimitError(f"{name}: the file is past the limit of {MAX_FILE_BYTES:,} bytes.")


def _wide_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 without a mark by the zero halves of its ASCII characters."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), min(len(data), 4096) // 20):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_western(data: bytes, name: str, first_bad: int) -> tuple[str, tuple[str, ...]]:
    """Read what is not UTF-8 as Windows-1252, unless the result is unlike Western text."""
    valid = data.decode("utf-8", "ignore")
    stray_bytes = len(data) - len(valid.encode())
    # Other code pages form a UTF-8 character by chance, but seldom a Latin letter.
    if re.search("[À-ſ‐-…]", valid) or len(valid.encode()) - len(valid) > 2 * stray_bytes:
        line = data[:first_bad].count(b"\n") + 1
        raise InputError(
            f"{name}, line {line}: this line is not UTF-8, though other parts of the file are. "
            "Retype its accents, or name the file's encoding with --encoding."
        )
    text = _with_plain_line_ends(data.decode("cp1252", "replace"))
    odd = re.search(_NOT_WESTERN, text)
    shown = odd or re.search("[^\x00-\x7f]", text)
    assert shown is not None
    before = re.split(r"\W", text[max(0, shown.start() - 20) : shown.start()])[-1]
    after = re.split(r"\W", text[shown.end() : shown.end() + 20])[0]
    word, line = quoted(before + shown[0] + after), line_at(text, shown.start())
    if odd:
        raise InputError(
            f"{name}, line {line}: the file is not UTF-8, and as Windows-1252 it would "
            f"read {word}. {_CURE}"
        )
    note = f"{name} is not UTF-8 and was read as Windows-1252. If {word} is wrong, use --encoding."
    return text, (note,)


def _with_plain_line_ends(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files that were joined keep their marks, and DOS ends a file with Ctrl-Z.
    if "\ufeff" in text:
        text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")
    return text.removesuffix("\x1a")
