"""The ranks, scores and values layouts: the columns are goods, and the cells numbers."""

import numpy as np
from numpy.typing import NDArray

from lexverify.errors import InputError
from lexverify.formats.profile import look_up
from lexverify.formats.source import placed
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.marks import Marks, levels_of, zero_remedy
from lexverify.formats.value_rows import ValueRows
from lexverify.limits import MAX_VALUES, require_within
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted

NUMBER_REMEDIES = [
    Remedy("higher is better", {"layout": "scores"}),
    Remedy("they are additive values", {"layout": "values"}),
    Remedy("lower is better", {"layout": "ranks"}, is_long_shot=True),
]
_CELLS_AT_ONCE = 500_000


def read_numbers(marks: Marks, agents: list[str]) -> Instance:
    """Build the instance, whose goods the frame's profile has. Without a layout, it is ranks."""
    frame = marks.frame
    if marks.layout == "values":
        return _with_values(marks, agents)
    _add_rankings(marks)
    try:
        for agent, row in zip(agents, marks.list_of_row, strict=True):
            frame.profile.add_agent(agent, row)
    except InputError as error:
        raise placed(frame.table.name, error) from None
    is_negative = any(number < 0 for number in marks.number_of.values())
    if is_negative and frame.options.chores is None:
        frame.note(
            "scores below zero are taken as goods, not as chores. If all items are chores, add "
            "--chores best-first; if only those below zero are, use --layout values."
        )
    if not frame.profile.declared:
        frame.profile.merge_spellings()
    return frame.profile.instance()


def meaning(marks: Marks) -> str:
    """Which way the numbers were taken to run."""
    if marks.frame.options.levels:
        return "the levels " + " > ".join(map(quoted, marks.frame.options.levels))
    if marks.layout == "values":
        return "additive values, higher is better"
    if marks.layout == "scores":
        return "scores, higher is better, and only their order counts (unlike --layout values)"
    if marks.is_ordinal:
        best = min(marks.number_of, key=lambda cell: (marks.number_of[cell], cell))
        return f"ranks, {quoted(best)} is best"
    is_sure = marks.layout or marks.frame.is_verbatim
    return "ranks, 1 is best" + " (if higher is better, add --layout scores)" * (not is_sure)


def _with_values(marks: Marks, agents: list[str]) -> Instance:
    profile = marks.frame.profile
    values = ValueRows(marks.frame.table.name)
    values.declare(good for good in profile.goods if good in profile.declared)
    number_of = {cell: marks.exact(cell, number) for cell, number in marks.number_of.items()}
    try:
        require_within(len(agents) * len(marks.columns), MAX_VALUES, "values (agents × items)")
        for agent, at in zip(agents, marks.list_of_row, strict=True):
            values.add_agent(agent)
            for good, cell in zip(profile.goods, marks.lists[at], strict=True):
                if cell in number_of:
                    values.add_value(agent, good, number_of[cell])
    except InputError as error:
        raise placed(values.name, error) from None
    return values.instance(profile.notes, typed=not profile.declared)


def _add_rankings(marks: Marks) -> None:
    """Replace each cell by its level among all numbers: 0 is best, and a blank is last."""
    width = len(marks.columns)
    level_of = levels_of(marks.number_of, descending=marks.layout == "scores")
    blank = len(set(level_of.values()))
    # The whole number at each level, or 0 where it could not be a rank.
    rank_at = np.zeros(blank + 1, np.int32)
    for cell, number in marks.number_of.items():
        if 1 <= number <= width and number == int(number):
            rank_at[level_of[cell]] = int(number)
    no_ranks = {cell for cell, level in level_of.items() if not rank_at[level]}
    level_of.update(dict.fromkeys(marks.written - marks.number_of.keys(), blank))
    step = max(1, _CELLS_AT_ONCE // width)
    unfit: list[int] = []
    for start in range(0, len(marks.lists), step):
        lists = marks.lists[start : start + step]
        levels = np.array([look_up(level_of, cells) for cells in lists], np.int32)
        orders = levels.argsort(axis=1, kind="stable")
        levels = np.take_along_axis(levels, orders, axis=1)
        opens_class = np.diff(levels, axis=1, prepend=-1) != 0
        classes = opens_class.cumsum(axis=1) - 1
        is_listed = levels < blank
        if marks.layout is None and not marks.is_ordinal:
            unfit += (start + _not_ranks(rank_at[levels], opens_class, is_listed)).tolist()
        is_tied = (is_listed & ~opens_class).any(axis=1).tolist()
        try:
            for row, count in enumerate(is_listed.sum(axis=1).tolist() if not unfit else ()):
                ties = classes[row, :count].tolist() if is_tied[row] else None
                marks.frame.profile.add_ranking("this agent", orders[row, :count].tolist(), ties)
        except InputError as error:
            raise placed(marks.frame.table.name, error) from None
    if unfit:
        raise _refusal(marks, unfit, no_ranks)


def _not_ranks(
    ranks: NDArray[np.int32], opens_class: NDArray[np.bool_], is_listed: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """Ranks count from 1 and skip only after a tie: 1, 2, 2, 3 or 1, 2, 2, 4."""
    dense = opens_class.cumsum(axis=1)
    skipping = np.maximum.accumulate(opens_class * np.arange(1, ranks.shape[1] + 1), axis=1)
    fits = [((ranks == expected) | ~is_listed).all(axis=1) for expected in (dense, skipping)]
    return np.flatnonzero(~(fits[0] | fits[1]))


def _refusal(marks: Marks, unfit: list[int], no_ranks: set[str]) -> InputError:
    frame, rows = marks.frame, marks.rows_with(unfit)
    shown = listing(cell for cell in marks.lists[unfit[0]] if cell in frame.cells)
    message = f"{shown} cannot be ranks, which count 1, 2, 3, ...{marks.if_no_agent(unfit)}"
    fault = frame.table.fault(rows[0], message, rows)
    # A 0 or a 99 often stands for a good that is not ranked.
    filler = marks.blank_remedy(no_ranks) if len(no_ranks) == 1 else []
    return Doubt(fault, [*filler, *NUMBER_REMEDIES, *zero_remedy(marks.number_of)])
