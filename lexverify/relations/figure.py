"""A map's diagram as PDF and PNG, drawn with matplotlib."""

from functools import cache
from io import BytesIO

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from lexverify.relations.diagram import draw
from lexverify.relations.results import RelationMap
from lexverify.relations.shapes import NAME_SIZE, NOTE_SIZE, ArrowPath, Box, Picture

_FAMILY = "STIXGeneral"
_POINTS_PER_INCH, _DPI, _MOST_PIXELS = 72, 300, 8000
_HEAD = 5.5


def render_figures(found: RelationMap) -> dict[str, bytes]:
    """The content of each file, by extension. The same map gives the same bytes."""
    pdf, png = BytesIO(), BytesIO()
    with matplotlib.rc_context():
        matplotlib.rcdefaults()
        # Publishers refuse the default, Type 3 fonts.
        matplotlib.rcParams.update({"pdf.fonttype": 42, "lines.scale_dashes": False})
        figure = _figure(draw(found, _width))
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        dpi = min(_DPI, _MOST_PIXELS / max(figure.get_size_inches()))
        figure.savefig(png, format="png", dpi=dpi)
    return {"pdf": pdf.getvalue(), "png": png.getvalue()}


def _figure(picture: Picture) -> Figure:
    left, top, right, bottom, _ = picture.bounds
    figure = Figure(((right - left) / _POINTS_PER_INCH, (bottom - top) / _POINTS_PER_INCH))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    for box in picture.boxes:
        axes.add_patch(_outline(box))
    for curve in picture.curves:
        for patch in _arrow(curve):
            axes.add_patch(patch)
    for at, text, is_note in picture.labels:
        font = FontProperties(family=_FAMILY, size=NOTE_SIZE if is_note else NAME_SIZE)
        side = "left" if is_note else "center"
        axes.text(at.real, at.imag, _in_font(text), font=font, ha=side, parse_math=False)
    return figure


def _dashes(is_solid: bool) -> str | tuple[int, tuple[int, int]]:
    return "solid" if is_solid else (0, (3, 2))


def _outline(box: Box) -> FancyBboxPatch:
    return FancyBboxPatch(
        (box.left, box.top),
        box.right - box.left,
        box.bottom - box.top,
        boxstyle=f"round,pad=0,rounding_size={2 if box.is_solid else 4}",
        facecolor="white" if box.is_solid else "0.93",
        edgecolor="black",
        linewidth=0.5,
        linestyle=_dashes(box.is_solid),
    )


def _arrow(curve: ArrowPath) -> tuple[PathPatch, Polygon]:
    *points, tip = curve.points
    back = (points[-1] - tip) / abs(points[-1] - tip) * _HEAD
    # The line ends inside the head, or it would blunt the tip.
    notch = tip + 0.7 * back
    points[-2:] = points[-3], notch
    codes = [Path.MOVETO] + [Path.CURVE4] * len(points)
    shaft = Path([(p.real, p.imag) for p in (*points, notch)], codes)
    head = tip, tip + back * (1 + 0.38j), notch, tip + back * (1 - 0.38j)
    return (
        PathPatch(shaft, fill=False, linewidth=0.7, linestyle=_dashes(curve.is_solid)),
        Polygon([(p.real, p.imag) for p in head], facecolor="black", linewidth=0),
    )


def _in_font(text: str) -> str:
    """A character that the font lacks is shown by its number, as in the LaTeX."""
    font = get_font(findfont(FontProperties(family=_FAMILY)))
    return "".join(c if font.get_char_index(ord(c)) else f"[U+{ord(c):04X}]" for c in text)


@cache
def _width(text: str) -> float:
    font = FontProperties(family=_FAMILY, size=100)
    return text_to_path.get_text_width_height_descent(_in_font(text), font, False)[0] / 100
