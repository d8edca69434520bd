"""Telling a file's format from its extension and its content."""

import re
from collections.abc import Collection
from itertools import islice
from pathlib import PurePath

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.atomic import PathLike
from lexverify.formats.source import Source
from lexverify.wording import listing, quoted

INSTANCE_FORMATS = ("json", "text", "soc", "soi", "toc", "toi", "cat", "csv", "tsv", "xlsx")
# LaTeX is written, and never read.
WRITTEN_FORMATS = (*INSTANCE_FORMATS, "tex")
ALLOCATION_FORMATS = ("json", "text", "csv", "tsv", "xlsx", "tex")

# The corners of the tables that lexverify writes: every other heading is exactly a good.
RANKS_CORNER = "agent (rank 1 is best)"
VALUES_CORNER = "agent (additive values)"
CORNERS = (RANKS_CORNER, VALUES_CORNER)

_ALIASES = {"txt": "text", "xlsm": "xlsx"}
_PREFLIB_HEADER = r"#\s*(DATA\sTYPE|NUMBER\sALTERNATIVES|ALTERNATIVE\sNAME\s\d+)\s*:"
# Excel's line that declares a delimiter, and the headers that lexverify writes.
_TABLE_OPENING = (
    r'"?sep=[,;\t|]"?[,;\t]*$|agent[,;\t]good[,;\t]rank$|'
    rf'"?({"|".join(map(re.escape, CORNERS))})"?[,;\t]'
)
# An agent and its colon. The colons of a time of day or an address are not that.
_TYPED_LINE = r'("(?:[^"\\]|\\.)*+"|[^\t:;"][^\t:;]*+)\s*(?!(?<=\d):\d\d[:\s",;]|://):'


def known_format(format: str, known: Collection[str]) -> str:
    """Return the format that a user names, in any case and with or without a dot."""
    name = format.lower().removeprefix(".")
    name = _ALIASES.get(name, name)
    if name not in known:
        raise InputError(
            f"{quoted(format)} is not one of the formats {listing(known, 'and', 20)}."
            f"{did_you_mean(name, known)}"
        )
    return name


def format_by_extension(path: PathLike) -> str | None:
    extension = PurePath(path).suffix.lower().removeprefix(".")
    format = _ALIASES.get(extension, extension)
    return format if format in INSTANCE_FORMATS else None


def output_format(path: PathLike, format: str | None, known: Collection[str]) -> str:
    """Return the format named, or that of the extension."""
    if format is not None:
        return known_format(format, known)
    found = "tex" if PurePath(path).suffix.lower() == ".tex" else format_by_extension(path)
    if found not in known or found is None or PurePath(path).suffix.lower() == ".xlsm":
        endings = listing((".txt" if name == "text" else f".{name}" for name in known), "or", 20)
        raise InputError(f"{path}: cannot tell which format to write. End the name in {endings}.")
    return found


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def input_format(path: PathLike, source: Source) -> str:
    """Trust the extension, but not .txt, which spreadsheets also give their tables."""
    named = format_by_extension(path)
    if named in (None, "text", "xlsx"):
        return _format_by_content(source)
    if named in ("csv", "tsv"):
        lines = _sample(source)
        if lines and all(re.match(r'[^\t,;"]*:\s', line) for line in lines):
            raise InputError(
                f'{source.name}: every line begins like typed text, "agent: ...". '
                f"Say which it is with --from text or --from {named}."
            )
    return named or "text"


def _format_by_content(source: Source) -> str:
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[\]{"])', source.text):
        return "json"
    opening = [line[:200] for _, line in islice(source.lines(), 30)]
    if any(re.match(_PREFLIB_HEADER, line) for line in opening):
        return "toi"
    if re.match(r"\d+\n\d+,", "\n".join(opening)):
        return "toi"
    lines = _sample(source)
    if lines and re.match(_TABLE_OPENING, lines[0]):
        return "tsv" if "\t" in lines[0] else "csv"
    typed = sum(" > " in line or bool(re.match(_TYPED_LINE, line)) for line in lines)
    tabbed = sum(bool(re.match(r"[^:]*\t[^:\s]", line)) for line in lines)
    delimited = any(mark in line for line in lines for mark in ",;\t|")
    spaced = sum(" " in line for line in lines)
    if not (delimited or typed) and 2 * spaced > len(lines) > 1 and ">" not in "".join(lines):
        return "csv"
    return "csv" if delimited and (2 * typed < len(lines) or tabbed > typed) else "text"


def _sample(source: Source) -> list[str]:
    return list(islice((line for _, line in source.lines() if not line.startswith("#")), 20))
