"""The choices layout: the columns are first choice, second choice, ... and the cells goods."""

import re
from collections.abc import Mapping

from lexverify.errors import InputError
from lexverify.formats.names import folded, trimmed
from lexverify.formats.source import placed
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import means
from lexverify.wording import counted, listing, ordinal, quoted


def read_choices(frame: Frame, positions: Mapping[int, int]) -> None:
    """Fill the frame's profile. `positions` says which choice each of its columns holds."""
    columns = _in_order(frame, positions)
    lists = [tuple(map(row.cells.__getitem__, columns)) for row in frame.body]
    written: set[str] = set().union(*lists)
    named = written & frame.cells
    # A column of numbers with blanks is saved as 1.0, 2.0, ... beside others saved as 1, 2, ...
    numbered = all(re.fullmatch(r"[0-9]+([.,]0)?", cell) for cell in named)
    tie_in: dict[str, list[int]] = {cell: [] for cell in written - named}
    row_of_list: dict[tuple[str, ...], int] = {}
    gaps = []
    for row, cells in zip(frame.body, lists, strict=True):
        try:
            if cells in row_of_list:
                continue
            for cell in cells:
                if cell not in tie_in:
                    names = [re.split("[.,]", cell)[0]] if numbered else _names_in(cell, named)
                    tie_in[cell] = [frame.profile.number(frame.name_in(name)) for name in names]
            classes = list(filter(None, map(tie_in.__getitem__, cells)))
            row_of_list[cells] = frame.profile.add_classes("this agent", classes)
        except InputError as error:
            raise placed(frame.table.place(row), error) from None
        if not all(map(tie_in.__getitem__, cells[: len(classes)])):
            gaps.append(row.number)
    _require_no_stray_choices(frame, columns)
    frame.add_agents(columns, [row_of_list[cells] for cells in lists])
    if fillers := sorted(written - named - {""}):
        frame.note(f"{listing(map(quoted, fillers), 'or')} is read as a blank, not as a good.")
    if gaps:
        frame.note(
            f"later choices move up past a blank in {counted(len(gaps), 'list')}, "
            f"first in row {gaps[0]}."
        )
    frame.profile.merge_spellings()


def _in_order(frame: Frame, positions: Mapping[int, int]) -> list[int]:
    columns = sorted(positions, key=positions.__getitem__)
    start = min(1, positions[columns[0]])
    for expected, column in enumerate(columns, start):
        if positions[column] < expected:
            raise frame.fault(
                f"Two columns hold the {ordinal(positions[column])} choice. Keep one."
            )
        if positions[column] > expected:
            raise frame.fault(
                f"No column is headed as the {ordinal(expected)} choice, though there is "
                f'{frame.label(column)}. Head one "{ordinal(expected)} choice".'
            )
    return columns


def _names_in(cell: str, named: set[str]) -> list[str]:
    """A cell holds one good, or a tie such as "piano ~ lamp"."""
    parts = [trimmed(part) for part in re.split("[,;/=|]", cell)]
    if re.search("[^ ] ?[>≻] ?[^ ]|;$", cell) or (len(parts) > 1 and named.issuperset(parts)):
        raise InputError(
            f"{quoted(cell)} could be one good or several. Give each choice its own column, "
            'and write a tie as "a ~ b".'
        )
    parts = [trimmed(part) for part in cell.split("~")]
    is_tie = all(parts) and (" ~ " in cell or not named.isdisjoint(parts))
    return parts if is_tie else [cell]


def _require_no_stray_choices(frame: Frame, columns: list[int]) -> None:
    """A column that would be ignored must not look like one more choice."""
    goods = set(map(folded, frame.profile.goods))
    for column in sorted(set(frame.columns).difference(columns)):
        values, heading = frame.values(column), frame.headings[column]
        if not values or means(heading, "agent", "id", "time"):
            continue
        known = 2 * sum(folded(cell) in goods for cell in values) >= len(values)
        is_later = column > min(columns)
        if (known and (is_later or column > 0)) or (is_later and not heading and frame.header):
            raise frame.fault(
                f"The column {frame.label(column)} could hold choices. Head it "
                f'"{ordinal(len(columns) + 1)} choice", or remove it.'
            )
