"""Small pieces of English and of layout, shared by messages and reports."""

import unicodedata
from collections.abc import Iterable, Sequence

# Control characters, surrogates, and line and paragraph separators.
_UNPRINTABLE = {"Cc", "Cs", "Zl", "Zp"}
_REORDERING = {*range(0x202A, 0x202F), *range(0x2066, 0x206A)}


def printable(name: str) -> str:
    """Escape the characters of a user's text that a terminal would act on."""
    if name.isprintable():
        return name
    return "".join(
        ascii(char)[1:-1]
        if unicodedata.category(char) in _UNPRINTABLE or ord(char) in _REORDERING
        else char
        for char in name
    )


def quoted(name: str) -> str:
    """Quote a user's text for a message, shortened if it is long."""
    return '"' + printable(name if len(name) <= 80 else name[:77] + "...") + '"'


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Return "1 good" or "2,000 goods"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def ordinal(number: int) -> str:
    """Return "1st", "2nd", "11th" and so on."""
    teen = 10 <= number % 100 <= 20
    return f"{number}{'th' if teen else {1: 'st', 2: 'nd', 3: 'rd'}.get(number % 10, 'th')}"


def listing(names: Iterable[str], joiner: str = "and", most: int = 6) -> str:
    """Return "a, b and c"; past `most` names, count the rest. No names is "nothing"."""
    every = list(names)
    shown = [printable(name) for name in (every if len(every) <= most else every[: most - 1])]
    if len(shown) < len(every):
        shown.append(f"{len(every) - len(shown):,} more")
    if len(shown) <= 1:
        return shown[0] if shown else "nothing"
    return f"{', '.join(shown[:-1])} {joiner} {shown[-1]}"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Lay out left-aligned columns as plain lines. Cells are text, never markup."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(_width(line[column]) for line in lines) for column in range(len(header))]
    return [
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)
        ).rstrip()
        for line in lines
    ]


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(char) else 2 if unicodedata.east_asian_width(char) in "WF" else 1
        for char in text
    )


def written_set(names: Iterable[str]) -> str:
    """Return "{a, b}"."""
    return "{" + first_few([printable(name) for name in names], ", ") + "}"


def written_partition(parts: Iterable[Iterable[str]]) -> str:
    """Return "{a} | {b, c}"."""
    return first_few([written_set(part) for part in parts], " | ")


def first_few(entries: Sequence[str], separator: str) -> str:
    return separator.join(entries if len(entries) <= 12 else [*entries[:10], "..."])
