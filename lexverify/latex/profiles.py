"""An instance, with a box around each item that its agent holds."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from lexverify.latex.layout import PAGE_LINES, PAGE_WIDTH, indented, paragraph, runs_within, tabular
from lexverify.latex.text import escaped, printed_length
from lexverify.limits import require_within
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.values import Number, number_to_text
from lexverify.wording import counted

# TeX's memory holds a paragraph whole, and its lengths end at six metres.
MAX_ITEMS = 2_000
MAX_NAME_LENGTH = 1_000

# The first chore is the worst, so the sign for "is preferred to" would mislead.
SIGNS_LEGEND = (
    r"Here $\triangleright$ means ``matters more than''; $+$ marks a good and $-$ a chore."
)

_LONGEST_BOXED = 40
# A table of values that would come in more parts is set as paragraphs.
_MOST_PARTS = 4


class _Entry(NamedTuple):
    """One item of a row, after the sign that joins it to the one before."""

    joint: str
    latex: str
    width: float


def profile_blocks(instance: Instance, allocation: Allocation | None = None) -> Iterator[str]:
    """Yield the rankings or values, and then what a reader needs to know about them."""
    require_within(instance.m, MAX_ITEMS, "items in LaTeX")
    longest = max(map(len, instance.agents + instance.goods))
    require_within(longest, MAX_NAME_LENGTH, "characters in a name in LaTeX")
    held = [set(bundle) for bundle in allocation.bundles] if allocation else [set()] * instance.n
    names = [escaped(name) for name in instance.goods]
    draw = _rankings if instance.values is None else _values
    yield draw(instance, names, held)
    yield paragraph(*_legend(instance, allocation), *_capacity(instance))


def _rankings(instance: Instance, names: list[str], held: Sequence[set[int]]) -> str:
    rows = [list(_ranking(instance, agent, names, held[agent])) for agent in range(instance.n)]
    length = max(1, *map(len, rows))
    widths = [
        max((row[at].width for row in rows if at < len(row)), default=0) for at in range(length)
    ]
    if not _fits(instance, sum(widths) + 3 * length):
        return _as_lines(instance, rows)
    cells = [
        [f"{escaped(name)}:", *[cell for entry in row for cell in entry[:2]][1:]]
        for name, row in zip(instance.agents, rows, strict=True)
    ]
    return tabular(r"r@{\quad}c" + r"@{\ }c@{\ }c" * (length - 1), cells)


def _ranking(instance: Instance, agent: int, names: list[str], held: set[int]) -> Iterator[_Entry]:
    """What the agent left out is shown only if it holds it, in parentheses."""
    rank, signs, previous = instance.rank_of(agent), instance.sign_of(agent), -1
    before = r"$\succ$" if instance.signs is None else r"$\triangleright$"
    for item in instance.order_of(agent):
        is_unranked = instance.is_unranked(agent, item)
        if is_unranked and item not in held:
            continue
        latex, width = names[item], printed_length(instance.goods[item])
        if instance.signs is not None:
            latex, width = latex + ("$^{+}$" if signs[item] > 0 else "$^{-}$"), width + 1
        if item in held:
            latex, width = _boxed(latex, width), width + 1
        if is_unranked:
            latex, width = f"({latex})", width + 2
        yield _Entry(r"$\sim$" if rank[item] == previous else before, latex, width)
        previous = rank[item]


def _values(instance: Instance, names: list[str], held: Sequence[set[int]]) -> str:
    assert instance.values is not None
    rows = [
        [_value(value, item in held[agent]) for item, value in enumerate(instance.values[group])]
        for agent, group in enumerate(instance.group_of)
    ]
    widths = [
        max(printed_length(name), *(row[at].width for row in rows))
        for at, name in enumerate(instance.goods)
    ]
    room = PAGE_WIDTH - max(map(printed_length, instance.agents))
    parts = runs_within([width + 1.6 for width in widths], room)
    if _fits(instance, max(widths)) and len(parts) <= _MOST_PARTS:
        return "\n".join(
            tabular(
                "l" + r"@{\hspace{0.8em}}c" * len(names[part]),
                [
                    [escaped(name), *(entry.latex for entry in row[part])]
                    for name, row in zip(instance.agents, rows, strict=True)
                ],
                ["", *names[part]],
            )
            for part in parts
        )
    listed = [
        [
            entry._replace(latex=f"{names[item]}:~{entry.latex}")
            for item, entry in enumerate(row)
            if item in held[agent] or not instance.is_unranked(agent, item)
        ]
        for agent, row in enumerate(rows)
    ]
    return _as_lines(instance, listed)


def _value(value: Number, is_held: bool) -> _Entry:
    text = number_to_text(value)
    latex = f"${text}$" if len(text) < _LONGEST_BOXED else escaped(text.replace("-", "−"))
    width = len(text) + is_held + (value < 0)
    return _Entry(",", _boxed(latex, width) if is_held else latex, width)


def _boxed(latex: str, width: float) -> str:
    if width > _LONGEST_BOXED:
        latex = rf"\parbox[t]{{0.7\linewidth}}{{\raggedright {latex}}}"
    return rf"\lvheld{{{latex}}}"


def _fits(instance: Instance, width: float) -> bool:
    if instance.n > PAGE_LINES:
        return False
    return max(map(printed_length, instance.agents)) + 3 + width <= PAGE_WIDTH


def _as_lines(instance: Instance, rows: Sequence[Sequence[_Entry]]) -> str:
    def line(name: str, row: Sequence[_Entry]) -> str:
        joints = ["", *("," if entry.joint == "," else f"~{entry.joint}" for entry in row[1:])]
        entries = (f"{joint}\n  {entry.latex}" for joint, entry in zip(joints, row, strict=False))
        return rf"\textbf{{{escaped(name)}:}}" + "".join(entries)

    return indented((1, line(*pair)) for pair in zip(instance.agents, rows, strict=True))


def _legend(instance: Instance, allocation: Allocation | None) -> Iterator[str]:
    noun = instance.domain.noun
    if instance.values is not None:
        yield "Values are additive."
        if any(instance.unvalued):
            yield "An item to which an agent gave no value is worth 0 to it."
    elif instance.signs is not None:
        yield SIGNS_LEGEND
    if instance.short_lists and not (instance.capacity and instance.capacity.listed_only):
        yield f"The {noun}s that an agent does not list are tied in its last place."
    if allocation is not None:
        pairs = ((a, g) for a, bundle in enumerate(allocation.bundles) for g in bundle)
        unlisted = instance.values is None and any(instance.is_unranked(*pair) for pair in pairs)
        aside = ", in parentheses if it is not listed" * unlisted
        yield f"Boxes mark what each agent holds{aside}."
        if allocation.unallocated:
            yield f"Nobody holds {_listed(list(map(escaped, allocation.unallocated)))}."
    elif unlisted_names := [
        escaped(name)
        for item, name in enumerate(instance.goods)
        if all(instance.is_unranked(agent, item) for agent in range(instance.n))
    ]:
        yield f"Nobody lists {_listed(unlisted_names)}."


def _capacity(instance: Instance) -> Iterator[str]:
    if instance.capacity is None:
        return
    stated = instance.capacity.to_json(instance.agents, instance.goods)
    places, caps = stated.get("places"), stated.get("at_most")
    if isinstance(places, Mapping):
        others = "; any other good has one" * (len(places) < instance.m)
        each = [f"{escaped(good)} has {counted(count, 'place')}" for good, count in places.items()]
        yield f"Of the goods, {_listed(each)}{others}."
    elif places is not None:
        yield f"Each good has {counted(places, 'place')}."
    if isinstance(caps, Mapping):
        each = [f"{escaped(agent)} at most {counted(cap, 'good')}" for agent, cap in caps.items()]
        yield f"Bundles are capped: {_listed(each)}."
    elif caps is not None:
        yield f"Each agent holds at most {counted(caps, 'good')}."
    if instance.capacity.listed_only:
        yield "An agent may hold only goods that it lists."


def _listed(entries: Sequence[str]) -> str:
    """Each entry on its own line of source, since TeX reads lines of limited length."""
    return " and\n".join(filter(None, [",\n".join(entries[:-1]), entries[-1]]))
