"""A map as LaTeX: its diagram in TikZ, and its table."""

from collections.abc import Iterator

from lexverify.latex.layout import fragment, paragraph, runs_within, tabular
from lexverify.latex.text import escaped, in_capitals, notion, printed_width
from lexverify.relations.diagram import draw
from lexverify.relations.legend import scope_of
from lexverify.relations.results import Relation, RelationMap
from lexverify.relations.shapes import NAME_SIZE, NOTE_SIZE, ArrowPath

_OPTIONS = rf"""x=1pt, y=-1pt, line width=0.5pt,
  proved class/.style={{rounded corners=2pt, fill=white}},
  bounded class/.style={{rounded corners=4pt, dash pattern=on 3pt off 2pt, fill=black!7}},
  proved/.style={{-stealth, line width=0.7pt}},
  bounded/.style={{proved, dash pattern=on 3pt off 2pt}},
  notion/.style={{anchor=base, inner sep=0pt, font=\fontsize{{{NAME_SIZE}}}{{12}}\selectfont}},
  note/.style={{anchor=base west, inner sep=0pt, font=\fontsize{{{NOTE_SIZE}}}{{10}}\selectfont}}"""
_TABLE_EMS = 46


def render_diagram(found: RelationMap) -> str:
    picture = draw(found, printed_width)
    lines = [rf"\begin{{tikzpicture}}[{_OPTIONS}]"]
    for left, top, right, bottom, is_solid in picture.boxes:
        corners = _point(complex(left, top)), _point(complex(right, bottom))
        lines.append(rf"\draw[{_style(is_solid)} class] {' rectangle '.join(corners)};")
    lines += (rf"\draw[{_style(each.is_solid)}] {_path(each)};" for each in picture.curves)
    for at, text, is_note in picture.labels:
        lines.append(
            rf"\node[{'note' if is_note else 'notion'}] at {_point(at)} {{{escaped(text)}}};"
        )
    return fragment(["\n".join([*lines, r"\end{tikzpicture}"])], package="tikz")


def render_table(found: RelationMap) -> str:
    key = (
        r"Does the row imply the column? $\Rightarrow$: yes, proved for all sizes. "
        r"$(\Rightarrow)$: yes, within the bounds. $n{\times}m$: no, and a smallest counterexample "
        "within the bounds has $n$ agents and $m$ items."
    )
    unknown = "?: unknown." * (found.answer == "unknown")
    return fragment([*_tables(found), paragraph(key, unknown, escaped(scope_of(found)))])


def _tables(found: RelationMap) -> Iterator[str]:
    names = [name for members in found.classes for name in members]
    widths = [max(1.8, printed_width(in_capitals(name))) + 0.5 for name in names]
    for run in runs_within(widths, _TABLE_EMS - max(widths)):
        rows = [
            [notion(a), *("" if a == b else _cell(found[a, b]) for b in names[run])] for a in names
        ]
        table = tabular("l" + "c" * len(names[run]), rows, ["", *map(notion, names[run])])
        yield "{\\scriptsize\\setlength{\\tabcolsep}{2pt}\n" + table + "}"


def _cell(relation: Relation) -> str:
    if relation.answer == "no":
        return rf"${relation.agents}{{\times}}{relation.goods}$"
    if relation.answer == "unknown":
        return "?"
    return r"$\Rightarrow$" if relation.all_sizes else r"$(\Rightarrow)$"


def _style(is_solid: bool) -> str:
    return "proved" if is_solid else "bounded"


def _point(at: complex) -> str:
    return f"({round(at.real, 1) + 0:g},{round(at.imag, 1) + 0:g})"


def _path(curve: ArrowPath) -> str:
    """The pieces are by turns straight and bent."""
    start, *rest = map(_point, curve.points)
    pieces = [
        f".. controls {rest[at]} and {rest[at + 1]} .. " * (at % 2) or "-- "
        for at in range(0, len(rest), 3)
    ]
    return " ".join([start, *map(str.__add__, pieces, rest[2::3])])
