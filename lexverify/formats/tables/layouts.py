"""Reading a table in the layout that fits, and saying how it was read."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from lexverify.formats.detection import VALUES_CORNER
from lexverify.formats.options import ReadingOptions
from lexverify.formats.tables.advice import Doubt, Remedy, advised
from lexverify.formats.tables.agents import find_agents
from lexverify.formats.tables.bid_columns import Bids, find_bids
from lexverify.formats.tables.bids import gathered
from lexverify.formats.tables.choice_columns import find_choices
from lexverify.formats.tables.choices import read_choices
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.goods_columns import (
    declare_goods,
    find_goods,
    word_columns,
    word_remedies,
)
from lexverify.formats.tables.header import framed, header_doubt
from lexverify.formats.tables.headings import (
    choice_positions,
    means,
    numbered_series,
    split_question,
)
from lexverify.formats.tables.labels import highest_is_first, labelled, labels_in, praised_end
from lexverify.formats.tables.levels import (
    are_strict_ranks,
    evident_ranks,
    is_choice_label,
    ranks_run_down,
)
from lexverify.formats.tables.marks import Marks
from lexverify.formats.tables.numbers import NUMBER_REMEDIES, meaning, read_numbers
from lexverify.formats.tables.odd_columns import find_odd
from lexverify.formats.tables.odd_rows import query_odd_rows
from lexverify.formats.tables.table import Table
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted


def parse_instance(table: Table, options: ReadingOptions) -> Instance:
    """Read the table as the options say, and for the rest in the only way that fits."""
    if len(table.positions) < 2 and options.columns is None and not options.transpose:
        raise table.fault(
            table.rows[0],
            "The table has one column. Separate an agent and its goods with commas, semicolons "
            'or tabs; or for lines such as "North: piano > sofa", add --from text.',
        )
    return advised(partial(_read, table), options)


def _read(table: Table, options: ReadingOptions) -> Instance:
    table = table.transposed() if options.transpose else table
    frame = framed(table, options)
    if frame.headings[0] == VALUES_CORNER and options.layout is None:
        frame = framed(table, replace(options, layout="values"))
    if bids := find_bids(frame):
        return _read_bids(frame, bids)
    _require_agent_rows(frame)
    if choices := find_choices(frame):
        agents = find_agents(frame, choices.columns)
        how = f"{'a list' if choices.separator else 'choices'} of {_order(frame)}"
        instance = read_choices(frame, choices, agents.names)
        return _told(instance, frame, agents.columns, choices.columns, how)
    return _read_goods(frame)


def _order(frame: Frame) -> str:
    chores = frame.options.chores
    return f"chores, {chores.replace('-', ' ')}" if chores else "goods, best first"


def _turned_round(frame: Frame) -> str:
    return ", turned round by --chores worst-first" * (frame.options.chores == "worst-first")


def _read_bids(frame: Frame, bids: Bids) -> Instance:
    wide, agents = gathered(frame, bids)
    layout = frame.options.layout
    marks = Marks(wide, list(wide.columns[1:]), None if layout == "choices" else layout)
    how = f"one good a row, {'best first' if bids.mark is None else 'graded by '}"
    if bids.mark is not None:
        how += f"{frame.describe([bids.mark])} as {meaning(marks)}"
    how += _turned_round(frame)
    instance = read_numbers(marks, agents)
    return _told(instance, frame, bids.agent, [bids.good], how, also=bids.mark)


def _read_goods(frame: Frame) -> Instance:
    if frame.header is None and frame.options.header_row is None:
        raise header_doubt(frame.table, frame.top)
    goods = sorted(find_goods(frame))
    _require_grades(frame, goods)
    _require_one_notation(frame, goods)
    _require_ranks_in_rows(frame, goods)
    layout = _layout_of(frame, goods)
    odd = find_odd(frame, goods)
    if odd and odd.is_grave and layout is None:
        is_ranking = len(odd.columns) > 1 and are_strict_ranks(frame, odd.columns)
        raise frame.doubt(
            f"{listing(map(frame.label, odd.columns))} could be a good or not: {odd.reason}.",
            odd.remedy(frame, goods),
            *[frame.only("they alone are goods", odd.columns)] * is_ranking,
            frame.only("all are goods and lower is better", goods, layout="ranks"),
            frame.only("all are goods and higher is better", goods, layout="scores"),
            *_other_readings(frame, goods),
        )
    agents = find_agents(frame, goods)
    declare_goods(frame, goods)
    query_odd_rows(frame, goods, agents.names)
    if odd:
        rest = frame.letters([column for column in goods if column not in odd.columns])
        frame.note(
            f"the goods include {frame.describe(odd.columns)}, though {odd.reason}. "
            f"If that is wrong, add --columns {rest}."
        )
    try:
        marks = Marks(frame, goods, layout)
        instance = read_numbers(marks, agents.names)
    except Doubt as doubt:
        doubt.remedies += [odd.remedy(frame, goods)] if odd else []
        doubt.remedies += _other_readings(frame, goods)
        raise
    how = f"{'chores' if frame.options.chores else 'goods'}, with {meaning(marks)}"
    how += _turned_round(frame)
    counts_up = any(list(series) == goods for series in numbered_series(frame.headings))
    if counts_up and not (layout or marks.is_ordinal or frame.is_verbatim):
        how += " (if the cells name goods, add --layout choices)"
    return _told(instance, frame, agents.columns, goods, how)


def _has_known_rows(frame: Frame) -> bool:
    """Whether the writer or the user has said that each row is an agent."""
    return frame.is_verbatim or frame.given_agents is not None or frame.options.transpose


def _require_agent_rows(frame: Frame) -> None:
    """Refuse a table whose rows are goods or choices, since it would read with roles swapped."""
    if _has_known_rows(frame):
        return
    corner, *others = frame.top.cells
    goods = [column for column, cell in enumerate(others, 1) if means(cell, "goods")]
    if goods and any(means(cell, "place") for cell in others) and frame.given_columns is None:
        raise frame.doubt(
            "This has one good a row, like an allocation.",
            Remedy("each row is a bid", {"good_column": frame.letters(goods[:1])}),
        )
    labels = [row.cells[0] for row in frame.body if row.number > frame.top.number][:2]
    counts_choices = choice_positions(labels) == {0: 1, 1: 2} and not labels[0].endswith(".")
    is_transposed = counts_choices or means(corner, "goods", "place")
    if is_transposed and not any(means(cell, "agent") for cell in frame.top.cells):
        raise _turned(frame, "The agents seem to be the columns.")


def _require_ranks_in_rows(frame: Frame, goods: list[int]) -> None:
    """Refuse a table in which the ranks count from 1 down each column, and not along the rows."""
    if _has_known_rows(frame) or frame.options.levels:
        return
    if frame.options.layout in (None, "ranks") and ranks_run_down(frame, goods):
        raise _turned(frame, "Each column counts 1, 2, 3, ..., and the rows do not.")


def _turned(frame: Frame, message: str) -> Doubt:
    return frame.doubt(
        message,
        Remedy("each column is an agent", {"transpose": True}),
        Remedy("each row is an agent", {"agent_columns": frame.letters([0])}),
    )


def _require_grades(frame: Frame, goods: list[int]) -> None:
    """Refuse words whose meaning only the user knows."""
    if frame.is_verbatim and goods:
        return
    if any(not frame.numbers.isdisjoint(frame.counts(column)) for column in goods):
        return
    if frame.options.layout in (None, "ranks") and goods and evident_ranks(frame, goods):
        return
    described = [c for c in frame.columns[1:] if frame.is_numeric(c)]
    if not goods and len(described) > 1 and not frame.options.levels:
        raise frame.doubt(
            f"The columns {listing(map(frame.label, described))} seem to describe the agents.",
            frame.only("they are goods", described),
        )
    grades = "the --levels" if frame.options.levels else "numbers"
    where = f"the cells in {frame.describe(goods)}" if goods else "the cells below them"
    raise frame.doubt(
        f"The headings are not choices, and {where} are not {grades}.",
        *word_remedies(frame, goods or [c for c in frame.free_columns if c]),
    )


def _require_one_notation(frame: Frame, goods: list[int]) -> None:
    """Columns of "1st" and "2nd" among columns of plain numbers answer another question."""
    filled = [column for column in goods if frame.counts(column)]
    worded = [column for column in filled if frame.ordinals.issuperset(frame.counts(column))]
    plain = [column for column in filled if frame.ordinals.isdisjoint(frame.counts(column))]
    plain = [column for column in plain if frame.is_numeric(column)]
    if len(worded) > 1 and len(plain) > 1 and len(frame.body) > 1 and not frame.given_columns:
        raise frame.doubt(
            f"The {frame.describe(plain)} hold numbers, and {frame.describe(worded)} places.",
            frame.only("the former are the goods", plain),
            frame.only("the latter are", worded),
            frame.only("all are", goods),
        )


def _layout_of(frame: Frame, goods: list[int]) -> str | None:
    """The user's layout, or "scores" if labels beside the numbers put the highest first."""
    layout = frame.options.layout
    if frame.is_verbatim or frame.options.levels:
        return layout
    pairs = labelled(frame, goods)
    labels = [label for number, label in labels_in(frame, pairs) if number != label]
    if highest_is_first(frame, pairs):
        if layout == "ranks":
            frame.note("the labels beside the numbers say that higher is better, not lower.")
        return layout or "scores"
    end, label = praised_end(frame, goods)
    if end == "high" and layout is None:
        raise frame.doubt(f"{quoted(label)} suggests that 1 is not best.", *NUMBER_REMEDIES)
    if end and layout and (end == "high") == (layout == "ranks"):
        frame.note(f"{quoted(label)} suggests that the numbers run the other way.")
    question = split_question(frame.headings[goods[0]])[0]
    asks_scores = any(means(text, "scores") for text in [question, *frame.headings[: goods[0]]])
    # Labels such as "Yes" do not say which end is best.
    if layout is None and (asks_scores or not all(map(is_choice_label, labels))):
        raise frame.doubt("The numbers could be ranks or scores.", *NUMBER_REMEDIES)
    return layout


def _other_readings(frame: Frame, goods: list[int]) -> list[Remedy]:
    """What else to try where the numbers do not read."""
    remedies = []
    if frame.given_columns is None:
        if worded := [c for c in goods if frame.counts(c) and not frame.is_numeric(c)]:
            rest = [column for column in goods if column not in worded]
            remedies.append(frame.only(f"there is no good in {frame.describe(worded)}", rest))
        if (words := word_columns(frame, goods)) and not labelled(frame, goods):
            remedies.append(frame.only(f"the preferences are in {frame.describe(words)}", words))
    if frame.options.layout is None and 2 * frame.repeating_rows(goods) <= len(frame.body):
        cells = (cell for column in goods for cell in frame.counts(column))
        if not any(cell.startswith("-") for cell in cells):
            remedies.append(Remedy("they name goods", {"layout": "choices"}, is_long_shot=True))
    return remedies


def _told(
    instance: Instance,
    frame: Frame,
    agents: Sequence[int],
    columns: Sequence[int],
    how: str,
    also: int | None = None,
) -> Instance:
    """Add the line that says how the table was read."""
    ignored = sorted(set(frame.columns).difference(agents, columns, [also]))
    parts = [
        f"the header in row {frame.top.number}" if frame.header else "no header",
        f"agents from {frame.describe(agents)}" if agents else "agents named a1, a2, ...",
        f"{frame.describe(columns)} as {how}",
        f"{frame.describe(ignored) if ignored else 'no column'} ignored",
    ]
    return instance.with_notes([f"{frame.table.name}: read with {'; '.join(parts)}."])
