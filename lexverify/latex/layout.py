"""Tables, indented lines, and the few macros that a fragment brings along."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

# What fits the standard article class, in characters of average width, and in lines.
PAGE_WIDTH = 66
PAGE_LINES = 30

_DEEPEST = 10
# Each is only provided, so a paper's own definition wins.
_MACROS = {
    "lvheld": r"[1]{{\setlength{\fboxsep}{1.5pt}\fbox{\vphantom{Ay}#1}}}",
    "lvchar": r"[2]{\mbox{\footnotesize[U+#2]}}",
    "lvline": (r"[2]{\par{\raggedright\leftskip=#1em\hangindent=1em\noindent#2\par}}"),
}


def fragment(blocks: Iterable[str], package: str | None = None) -> str:
    """Join paragraphs under the definitions of the macros that they use."""
    body = "\n\n".join(filter(None, blocks))
    macros = [
        rf"\providecommand{{\{name}}}{definition}"
        for name, definition in _MACROS.items()
        if re.search(rf"\\{name}\{{", body)
    ]
    needs = "no package" if package is None else rf"\usepackage{{{package}}}"
    return "\n".join([f"% Written by lexverify. It needs {needs}.", *macros, "", body, ""])


def paragraph(*sentences: str) -> str:
    text = "\n".join(filter(None, sentences))
    return text and rf"\noindent {text}"


def tabular(columns: str, rows: Sequence[Sequence[str]], header: Sequence[str] = ()) -> str:
    lines = [" & ".join(row) + r" \\" for row in rows]
    if header:
        lines = [r"\hline", " & ".join(header) + r" \\", r"\hline", *lines, r"\hline"]
    opening = r"\begin{center}\renewcommand{\arraystretch}{1.3}"
    return "\n".join(
        [opening, rf"\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}", r"\end{center}"]
    )


def runs_within(sizes: Sequence[float], room: float) -> list[slice]:
    """Cut rows or columns into runs that fit, since a table breaks at no page or margin."""
    starts, used = [0], 0.0
    for at, size in enumerate(sizes):
        if used and used + size > room:
            starts.append(at)
            used = 0
        used += size
    return [slice(*ends) for ends in pairwise([*starts, len(sizes)])]


def indented(lines: Iterable[tuple[int, str]]) -> str:
    """Lines at their depths. Unlike tables they break anywhere, and they nest deeper than lists."""
    body = [rf"\lvline{{{min(depth, _DEEPEST)}}}{{{line}}}" for depth, line in lines]
    return "\n".join([r"\smallskip", *body, r"\medskip"]) if body else ""
