"""The choices layout: the columns are first choice, second choice, ... and the cells goods."""

import re
from collections import Counter, defaultdict

from lexverify.errors import InputError, LimitError
from lexverify.formats.names import folded, trimmed
from lexverify.formats.source import placed
from lexverify.formats.tables.cells import is_missing
from lexverify.formats.tables.choice_columns import Choices
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.kinship import outsiders
from lexverify.formats.tables.list_cells import split_list
from lexverify.formats.tables.table import Row, row_list
from lexverify.model.instance import Instance
from lexverify.wording import listing, quoted

_Cells = tuple[str, ...]
_NOTHING = re.compile(
    r"(?i)0|-1|9{2,}|\W+|(no|nothing|any|kein|egal|aucun|ningun|nessun|nenhum|geen|ingen|brak|нет)"
    r"[aeo]?\b.*|なし|无"
)


def read_choices(frame: Frame, choices: Choices, agents: list[str]) -> Instance:
    lists, named = _lists(frame, choices)
    rows_with: dict[_Cells, list[Row]] = defaultdict(list)
    for row, cells in zip(frame.body, lists, strict=True):
        rows_with[cells].append(row)
    written: set[str] = set().union(*rows_with)
    tie_in = _number_goods(frame, rows_with, named)
    tie_in.update((cell, []) for cell in written - named)
    row_of_list: dict[_Cells, int] = {}
    gaps: list[Row] = []
    repeats: list[Row] = []
    try:
        for cells, rows in rows_with.items():
            classes = list(filter(None, map(tie_in.__getitem__, cells)))
            if not all(map(tie_in.__getitem__, cells[: len(classes)])):
                gaps += rows
            if len(set().union(*classes)) < sum(map(len, classes)):
                classes = _first_mentions(classes)
                repeats += rows
            row_of_list[cells] = frame.profile.add_classes("this agent", classes)
        for agent, cells in zip(agents, lists, strict=True):
            frame.profile.add_agent(agent, row_of_list[cells])
    except InputError as error:
        raise placed(frame.table.name, error) from None
    if fillers := sorted(written - named - {""}):
        frame.note(f"{listing(map(quoted, fillers), 'or')} is read as a blank, not as a good.")
    if gaps:
        frame.note(f"later choices move up past a blank in {row_list(gaps)}.")
    if repeats:
        frame.note(f"a good is listed twice in {row_list(repeats)}. Its first mention counts.")
    _note_placeholders(frame, [[c for c in cells if c in named] for cells in rows_with])
    frame.profile.merge_spellings()
    return frame.profile.instance()


def _lists(frame: Frame, choices: Choices) -> tuple[list[_Cells], set[str]]:
    """Each row's choices as written, and a set with those that are not blanks."""
    columns, separator = choices
    if separator is None:
        lists = [tuple(map(row.cells.__getitem__, columns)) for row in frame.body]
        return lists, frame.cells & set().union(*lists)
    cells = (row.cells[columns[0]] for row in frame.body)
    lists = [tuple(split_list(c, separator)) if c in frame.cells else (c,) for c in cells]
    blanks = set(map(folded, frame.options.blanks or ()))
    parts: set[str] = set().union(*lists)
    return lists, {part for part in parts if not is_missing(part) and folded(part) not in blanks}


def _number_goods(
    frame: Frame, rows_with: dict[_Cells, list[Row]], named: set[str]
) -> dict[str, list[int]]:
    """The goods in each cell, numbered as they first appear."""
    # A column of numbers with blanks is saved as 1.0, 2.0, ... beside others saved as 1, 2, ...
    numbered = all(re.fullmatch(r"[0-9]+([.,]0)?", cell) for cell in named)
    tie_in: dict[str, list[int]] = {}
    faults: dict[str, InputError] = {}
    for cell in dict.fromkeys(cell for cells in rows_with for cell in cells if cell in named):
        try:
            names = [re.split("[.,]", cell)[0]] if numbered else _names_in(cell, named)
            tie_in[cell] = [frame.profile.number(frame.name_in(name)) for name in names]
        except LimitError as error:
            raise placed(frame.table.name, error) from None
        except InputError as error:
            faults[cell] = error
    if faults:
        bad = [row for cells, rows in rows_with.items() if faults.keys() & cells for row in rows]
        raise frame.table.fault(bad[0], str(next(iter(faults.values()))), bad)
    return tie_in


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


def _first_mentions(classes: list[list[int]]) -> list[list[int]]:
    seen: set[int] = set()
    kept = []
    for tied in classes:
        kept.append([good for good in dict.fromkeys(tied) if good not in seen])
        seen.update(tied)
    return list(filter(None, kept))


def _note_placeholders(frame: Frame, lists: list[list[str]]) -> None:
    """Point out a word that no other good ever follows, as none follows "no preference"."""
    followed: set[str] = set()
    suspects: dict[str, None] = {}
    lengths = Counter(map(len, lists))
    usual = max(lengths, key=lambda length: (lengths[length], length))
    for cells in filter(None, lists):
        followed.update(folded(cell) for cell in cells if cell != cells[-1])
        stops_early = len(cells) < usual and (len(cells) == 1 or 2 * lengths[usual] > len(lists))
        if stops_early or cells.count(cells[-1]) > 1:
            suspects[cells[-1]] = None
    goods = dict.fromkeys(cell for cells in lists for cell in cells)
    suspects |= dict.fromkeys(outsiders(goods) + list(filter(_NOTHING.fullmatch, goods)))
    if len(lists) > 1 and (found := [word for word in suspects if folded(word) not in followed]):
        frame.note(
            f"{frame.words(found)} only ever {'ends' if len(found) == 1 else 'end'} a list, and "
            f"{'is read as a good' if len(found) == 1 else 'are read as goods'}. "
            "Name a word that means no answer with --blanks."
        )
    first = [cells[0] for cells in lists if len(cells) > usual and frame.table.is_spaced]
    uses = Counter(cell for cells in lists for cell in cells) if first else Counter[str]()
    if parts := [cell for cell in first if uses[cell] == 1]:
        frame.note(
            f"{frame.words(parts)} is read as a good. If it is part of an agent's name, put that "
            "name in double quotes."
        )
