"""The results as Markdown tables and as a plot."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from benchmarks.cases import OURS, Case
from benchmarks.measure import Measurement

# Below this, being slower is not worth a line of its own.
_NOTICEABLE_SECONDS = 0.1


@dataclass(frozen=True)
class Result:
    family: str
    case: Case
    of: Mapping[str, Measurement]

    @property
    def agrees(self) -> bool:
        """Whether all contenders that finished gave the same answers."""
        answers = [one.answers for one in self.of.values() if one.answers is not None]
        return all(one == answers[0] for one in answers)

    def ratio(self, contender: str) -> float:
        return self.of[contender].seconds / self.of[OURS].seconds


def duration(seconds: float) -> str:
    seconds = float(f"{seconds:.2g}")
    for unit, size in ("s", 1.0), ("ms", 1e-3):
        if seconds >= size:
            return f"{_figure(seconds / size)} {unit}"
    return f"{_figure(seconds * 1e6)} µs"


def _figure(number: float) -> str:
    return f"{float(f'{number:.2g}'):,g}" if number < 1e5 else f"{float(f'{number:.2g}'):,.0f}"


def _at_least(measurements: Iterable[Measurement]) -> str:
    return "≥ " if any(one.answers is None for one in measurements) else ""


def case_line(result: Result) -> str:
    times = (f"{who} {_at_least([one])}{duration(one.seconds)}" for who, one in result.of.items())
    peak = result.of[OURS].megabytes or 0
    return f"{result.family}: {result.case.name}: {', '.join(times)}; {peak:.0f} MB"


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    for row in head, ["---"] * len(head), *rows:
        yield f"| {' | '.join(row)} |"
    yield ""


def _pairs(results: Sequence[Result]) -> dict[tuple[str, str], list[Result]]:
    """The results of each family and contender."""
    pairs: dict[tuple[str, str], list[Result]] = {}
    for result in results:
        for contender in result.of if result.case.has_baselines else ():
            pairs.setdefault((result.family, contender), []).append(result)
    return pairs


def _summary_row(family: str, contender: str, results: Sequence[Result]) -> list[str]:
    counted = [result for result in results if not result.case.growth_only]
    runs = [result.of[contender] for result in counted]
    peaks = [run.megabytes for run in runs if run.megabytes is not None]
    ratio = geometric_mean(result.ratio(contender) for result in counted)
    return [
        family if contender == OURS else "",
        contender,
        f"{len(peaks)} of {len(runs)}",
        _at_least(runs) + duration(geometric_mean(run.seconds for run in runs)),
        "" if contender == OURS else f"{_at_least(runs)}{_figure(ratio)}×",
        f"{max(peaks):,.0f} MB" if peaks else "",
        _growth(contender, results),
    ]


def _growth(contender: str, results: Sequence[Result]) -> str:
    runs = {result.case.name: result.of[contender] for result in results}
    steps = [(runs[r.case.smaller], runs[r.case.name]) for r in results if r.case.smaller]
    if not steps or any(small.answers is None for small, _ in steps):
        return ""
    factor = geometric_mean(large.seconds / small.seconds for small, large in steps)
    return f"{_at_least(large for _, large in steps)}{_figure(factor)}×"


def markdown(results: Sequence[Result]) -> str:
    head = "family", "contender", "finished", "time", "ratio", "peak memory", "growth at 10×"
    lines = [*table(head, (_summary_row(*key, some) for key, some in _pairs(results).items()))]
    slower = [
        [result.family, result.case.name, duration(ours.seconds), who, duration(theirs.seconds)]
        for result in results
        if (ours := result.of[OURS]).seconds > _NOTICEABLE_SECONDS
        for who, theirs in result.of.items()
        if who != "bare import" and theirs.answers is not None and theirs.seconds < ours.seconds
    ]
    if slower:
        lines += table(("family", "case where lexverify is slower", "time", "than", "time"), slower)
    else:
        lines += [f"No baseline wins a case that takes lexverify over {_NOTICEABLE_SECONDS} s.", ""]
    commands = [
        [result.case.name, duration(ours.seconds), f"{ours.megabytes or 0:,.0f} MB"]
        for result in results
        if not result.case.has_baselines and (ours := result.of[OURS])
    ]
    if commands:
        lines += table(("whole command", "time", "largest process"), commands)
    return "\n".join(lines)


def plot(results: Sequence[Result], path: Path) -> None:
    """One dot for each case and baseline; an arrowhead where the baseline did not finish."""
    from matplotlib.figure import Figure

    pairs = {key: some for key, some in _pairs(results).items() if key[1] != OURS}
    families = list(dict.fromkeys(family for family, _ in pairs))
    baselines = list(dict.fromkeys(contender for _, contender in pairs))
    figure = Figure(figsize=(8, 1.3 + 0.5 * len(families)), layout="constrained")
    axes = figure.subplots()
    for (family, contender), some in pairs.items():
        place = baselines.index(contender)
        beside = [who for name, who in pairs if name == family]
        height = families.index(family) + 0.22 * (beside.index(contender) - (len(beside) - 1) / 2)
        for result in (result for result in some if not result.case.growth_only):
            marker = ">" if result.of[contender].answers is None else "o"
            axes.plot(result.ratio(contender), height, marker, color=f"C{place}", alpha=0.5, ms=4)
    for place, contender in enumerate(baselines):
        axes.plot([], [], "o", color=f"C{place}", label=contender)
    axes.plot([], [], ">", color="grey", label="stopped at a limit")
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="the baseline's time ÷ lexverify's")
    axes.set_yticks(range(len(families)), families)
    axes.invert_yaxis()
    axes.grid(axis="x", alpha=0.3)
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path, dpi=130)
