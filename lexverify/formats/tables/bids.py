"""Gathering a table with one bid a row into one with one agent a row."""

from collections import defaultdict
from dataclasses import replace

from lexverify.errors import InputError, LimitError
from lexverify.formats.source import placed
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.agents import (
    KEEP_REMEDIES,
    checked_names,
    names_in,
    require_agent_rows,
)
from lexverify.formats.tables.bid_columns import Bids
from lexverify.formats.tables.cells import number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.table import MAX_CELLS, Row, row_list
from lexverify.wording import quoted


def gathered(frame: Frame, bids: Bids) -> tuple[Frame, list[str]]:
    """Return a frame with a column for each good, and its agents. It fills the same profile."""
    if bids.mark is None and frame.options.layout != "choices":
        raise frame.doubt(
            "Each row names an agent and a good, but nothing ranks the goods.",
            Remedy("each agent's rows run from its best good", {"layout": "choices"}),
        )
    rows_of = _bids_of_agents(frame, bids)
    first_row: dict[str, Row] = {}
    for row in sorted(row for rows in rows_of.values() for row in rows.values()):
        if row.cells[bids.good] in frame.cells:
            first_row.setdefault(row.cells[bids.good], row)
    goods = checked_names(frame, first_row.values(), first_row)
    if len(rows_of) * len(goods) > MAX_CELLS:
        raise LimitError(f"{frame.table.name}: agents × goods is past the limit of {MAX_CELLS:,}.")
    if len(set(goods)) < len(goods) or not goods:
        raise frame.fault("No goods are named, or two differ only in the kind of their spaces.")
    body = []
    for rows in rows_of.values():
        if bids.mark is None:
            marks = {good: str(place) for place, good in enumerate(rows, 1)}
        else:
            marks = {good: row.cells[bids.mark] for good, row in rows.items()}
        body.append(Row(min(rows.values()).number, ["", *(marks.get(g, "") for g in first_row)]))
    options = replace(frame.options, columns=None, agent_columns=None)
    wide = Frame(frame.table, options, Row(frame.top.number, ["", *goods]), body)
    wide.profile = frame.profile
    for row, rows in zip(body, rows_of.values(), strict=True):
        wide.bids_of[row.number] = list(rows.values())
    try:
        for good in goods:
            wide.profile.number(good)
    except InputError as error:
        raise placed(frame.table.name, error) from None
    return wide, checked_names(frame, body, rows_of)


def _bids_of_agents(frame: Frame, bids: Bids) -> dict[str, dict[str, Row]]:
    """For each agent, the one row that counts for each good that it names."""
    names = names_in(frame, bids.agent)
    require_agent_rows(frame, names)
    rows_of: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    lacking = []
    for name, row in zip(names, frame.body, strict=True):
        rows_of[name][row.cells[bids.good]].append(row)
        is_marked = bids.mark is not None and row.cells[bids.mark] in frame.cells
        if not name or (is_marked and not row.cells[bids.good]):
            lacking.append(row)
    if lacking:
        message = "The bid names no agent or no good. Repeat both in each row."
        raise frame.table.fault(lacking[0], message, lacking)
    repeats = [
        (name, good, rows)
        for name, by_good in rows_of.items()
        for good, rows in by_good.items()
        if len(rows) > 1 and good in frame.cells
    ]
    _settle_repeats(frame, bids, repeats)
    at = -1 if frame.options.keep == "last" else 0
    return {n: {good: rows[at] for good, rows in by_good.items()} for n, by_good in rows_of.items()}


def _settle_repeats(frame: Frame, bids: Bids, repeats: list[tuple[str, str, list[Row]]]) -> None:
    def marks(rows: list[Row]) -> set[object]:
        cells = [row.cells[bids.mark] for row in rows] if bids.mark is not None else []
        return {number_in(cell) or cell for cell in cells}

    differing = [repeat for repeat in repeats if len(marks(repeat[2])) > 1]
    if differing and frame.options.keep is None:
        name, good, rows = differing[0]
        message = f"{quoted(name)} bids twice for {quoted(good)}, first in row {rows[0].number}."
        again = [row for _, _, rows in differing for row in rows[1:]]
        raise Doubt(frame.table.fault(rows[1], message, again), KEEP_REMEDIES)
    if repeats:
        rows = [row for _, _, rows in repeats for row in rows]
        keep = frame.options.keep or "first"
        frame.note(f"an agent bids twice for a good in {row_list(rows)}. The {keep} bid counts.")
