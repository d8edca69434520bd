"""The paper's two figures, drawn with matplotlib at the width of a page."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from lexverify.experiments.counts import Count
from lexverify.experiments.curves import CONFIDENCE, Curve, curve_of, distinct_tops_chance
from lexverify.experiments.settings import ONE_GOOD
from lexverify.formats.atomic import atomic_file
from lexverify.wording import counted

_STYLE: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.9",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.2,
    "legend.frameon": False,
    "legend.columnspacing": 1.4,
    "savefig.dpi": 300,
    # Publishers refuse the default, Type 3 fonts.
    "pdf.fonttype": 42,
}
# Without a date, the same results give the same bytes.
_METADATA: dict[str, dict[str, Any]] = {"png": {}, "pdf": {"CreationDate": None}}
# Okabe and Ito's colours stay apart for colour-blind readers, and the markers do in grey.
_COLOURS = ("#CC79A7", "#D55E00", "#E69F00", "#009E73", "#0072B2", "#56B4E9", "#555555")
_MARKERS = "vsD^oPX"
_AXIS_TITLES = {
    "goods": "Number of {noun}s $m$",
    "agents": "Number of agents $n$",
    "phi": r"Dispersion $\phi$",
}
# Under strict rankings of goods each of these exists exactly when the top goods are distinct.
_EXACT_AT_ONE = [{"ef"}, {"ef", "rm"}, {"ef", "po"}]
_MOST_PANELS = 24


def write_figures(
    counts: Sequence[Count], axis: str, folder: Path, suffix: str, noun: str = "good"
) -> list[Path]:
    """Draw the counts along the column `axis`, and return the files written."""
    written = []
    with matplotlib.rc_context(_STYLE):
        drawn = existence_figure(counts, axis, noun), one_good_figure(counts, axis)
        for name, figure in zip(("existence", "one-good"), drawn, strict=True):
            if figure is None:
                continue
            for extension, metadata in _METADATA.items():
                written.append(folder / f"{name}{suffix}.{extension}")
                with atomic_file(written[-1]) as stream:
                    figure.savefig(stream, format=extension, metadata=metadata)
    return written


def existence_figure(counts: Sequence[Count], axis: str, noun: str = "good") -> Figure:
    """A panel for each property, with a line for each phi."""
    names = list(dict.fromkeys(count.property for count in counts))
    if ONE_GOOD in names and len(names) > 1 and _has_one_good_figure(counts):
        names.remove(ONE_GOOD)
    lines = _by_phi(counts, axis)
    figure, panels = _panels(len(names), counts, axis, noun)
    for panel, name in zip(panels, names, strict=True):
        panel.set_title("No EF, one-good RM" if name == ONE_GOOD else name.upper())
        for at, (label, line) in enumerate(lines.items()):
            curve = curve_of(_only(line, name), axis)
            _draw(panel, curve, label=label, **_look(at, len(lines)))
        if set(name.split("+")) in _EXACT_AT_ONE and noun == "good" and axis != "phi":
            _draw_exact(panel, [count for count in _only(counts, name) if count.phi == 1], axis)
    _add_legend(figure, panels)
    return figure


def one_good_figure(counts: Sequence[Count], axis: str) -> Figure | None:
    """A panel for each phi above 0: EFX+RM lies between EF+RM and that plus the one-good share."""
    if not _has_one_good_figure(counts):
        return None
    lines = _by_phi([count for count in counts if count.phi > 0 or axis == "phi"], axis)
    figure, panels = _panels(len(lines), counts, axis, "good")
    for panel, (label, line) in zip(panels, lines.items(), strict=True):
        panel.set_title(label)
        envy_free = _only(line, "ef+rm")
        # No profile is counted in both.
        either = [
            replace(ef, exists=ef.exists + one.exists, timeouts=ef.timeouts + one.timeouts)
            for ef, one in zip(envy_free, _only(line, ONE_GOOD), strict=True)
        ]
        lower, upper = curve_of(envy_free, axis), curve_of(either, axis)
        _draw(panel, upper, color="0.25", label="Upper bound on EFX+RM")
        if efx := _only(line, "efx+rm"):
            look = {"color": _COLOURS[1], "linestyle": ":", "marker": "o", "zorder": 3}
            _draw(panel, curve_of(efx, axis), label="EFX+RM", **look)
        _draw(panel, lower, color=_COLOURS[4], linestyle="--", label="EF+RM")
        panel.fill_between(
            lower.x,
            lower.share,
            upper.share,
            color="#F5EBB8",
            linewidth=0,
            zorder=0.8,
            label="No EF, but RM can leave an agent at most one good",
        )
    _add_legend(figure, panels)
    return figure


def _has_one_good_figure(counts: Sequence[Count]) -> bool:
    dispersions = {count.phi for count in counts if count.phi > 0}
    measured = {count.property for count in counts}
    return {ONE_GOOD, "ef+rm"} <= measured and 0 < len(dispersions) <= _MOST_PANELS


def _only(counts: Sequence[Count], name: str) -> list[Count]:
    return [count for count in counts if count.property == name]


def _by_phi(counts: Sequence[Count], axis: str) -> dict[str, list[Count]]:
    """Group the counts into labelled lines; one without a label, if phi runs along the axis."""
    lines: dict[str, list[Count]] = {}
    for count in sorted(counts, key=lambda count: count.phi):
        label = "" if axis == "phi" else rf"$\phi$ = {str(count.phi).removesuffix('.0')}"
        lines.setdefault(label, []).append(count)
    return lines


def _look(line: int, lines: int) -> dict[str, Any]:
    shade = matplotlib.colormaps["viridis"](0.9 * (1 - line / lines))
    own = _COLOURS[line - lines + 5 if lines <= 5 else line] if lines <= len(_COLOURS) else shade
    return {"color": own, "marker": _MARKERS[line % len(_MARKERS)]}


def _panels(
    number: int, counts: Sequence[Count], axis: str, noun: str
) -> tuple[Figure, list[Axes]]:
    columns = min(number, 3 if number == 3 or number > 4 else 2)
    rows = math.ceil(number / columns)
    size = (7.0, 2.1 * rows + 1.0) if number > 1 else (5.6, 3.8)
    figure = Figure(figsize=size, layout="constrained")
    panels = [figure.add_subplot(rows, columns, at + 1) for at in range(number)]
    for at, panel in enumerate(panels):
        panel.set_ylim(-0.03, 1.03)
        panel.set_yticks(np.linspace(0, 1, 6))
        panel.margins(x=0.02)
        if axis != "phi":
            panel.xaxis.set_major_locator(
                MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
            )
        if at % columns == 0:
            panel.set_ylabel("Share of profiles")
        if at >= number - columns:
            panel.set_xlabel(_AXIS_TITLES[axis].format(noun=noun))
    figure.suptitle(_caption(counts, axis, noun), fontsize="medium")
    return figure, panels


def _caption(counts: Sequence[Count], axis: str, noun: str) -> str:
    first = counts[0]
    sizes = {"agents": counted(first.agents, "agent"), "goods": counted(first.goods, noun)}
    if first.goods != counts[-1].goods:
        sizes["goods"] = f"{first.goods} to {counts[-1].goods} {noun}s"
    fixed = ", ".join(text for column, text in sizes.items() if column != axis)
    caption = f"{fixed}; {counted(first.samples, 'Mallows profile')} per point; "
    caption += f"{CONFIDENCE:.0%} confidence bands"
    if timeouts := sum(count.timeouts for count in counts):
        caption += f"\nLines count only yes; the bands allow for {counted(timeouts, 'time-out')}"
    return caption


def _draw(panel: Axes, curve: Curve, **look: Any) -> None:
    band = {"color": look["color"], "alpha": 0.2}
    if len(curve.x) == 1:
        panel.vlines(curve.x, curve.low, curve.high, linewidth=5, **band)
        look.setdefault("marker", "_")
    else:
        panel.fill_between(curve.x, curve.low, curve.high, linewidth=0, **band)
    panel.plot(curve.x, curve.share, markevery=1 + len(curve.x) // 40, **look)


def _draw_exact(panel: Axes, counts: Sequence[Count], axis: str) -> None:
    if not counts:
        return
    first, last = getattr(counts[0], axis), getattr(counts[-1], axis)
    sizes = sorted({round(size) for size in np.linspace(first, last, 200).tolist()})
    fixed = {"agents": counts[0].agents, "goods": counts[0].goods}
    if axis == "agents" and len({count.goods for count in counts}) > 1:
        sizes = [count.agents for count in counts]
        chances = [distinct_tops_chance(count.agents, count.goods) for count in counts]
    else:
        chances = [distinct_tops_chance(**(fixed | {axis: size})) for size in sizes]
    look: dict[str, Any] = {"linewidth": 0.9, "marker": "_" if first == last else ""}
    panel.plot(sizes, chances, "k--", label=r"Exact, $\phi$ = 1", **look)


def _add_legend(figure: Figure, panels: Sequence[Axes]) -> None:
    handles: dict[str, Any] = {}
    for panel in panels:
        artists, labels = panel.get_legend_handles_labels()
        handles |= dict(zip(labels, artists, strict=True))
    if handles:
        # A legend of very many shades names some, and the others lie between them.
        labels = list(handles)[:: -math.ceil(len(handles) / _MOST_PANELS)][::-1]
        widest = max(len(label) for label in labels)
        columns = 2 if widest > 20 else 6 if len(panels) > 1 else 4
        chosen = [handles[label] for label in labels]
        figure.legend(handles=chosen, loc="outside lower center", ncols=columns)
