"""Which columns name the agents, and which row counts where one answered more than once."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lexverify.errors import InputError
from lexverify.formats.names import folded
from lexverify.formats.source import placed
from lexverify.formats.tables.advice import Doubt, Remedy
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.table import Row, row_list
from lexverify.wording import listing, quoted

KEEP_REMEDIES = [
    Remedy("an agent's last row counts", {"keep": "last"}),
    Remedy("an agent's first row counts", {"keep": "first"}, is_long_shot=True),
]
# A column with fewer distinct values than this share of the rows sorts agents into classes.
_NAMELIKE = 0.45
_NAME_WORDS = 4
# Only times that begin with the year sort as they are written.
_SORTABLE_TIME = re.compile(r"\d{4}([-/.])\d\d\1\d\d(\.?[ T]\d\d:\d\d[\d:.]*Z?)?")


class Agents(NamedTuple):
    columns: list[int]
    # One for each row of the frame's body.
    names: list[str]


def find_agents(frame: Frame, preferences: Sequence[int]) -> Agents:
    """Name each row's agent, and leave one row for each in the frame's body."""
    others = sorted(set(frame.columns).difference(preferences))
    columns = frame.given_agents
    if columns is None:
        columns = naming_columns(frame, others, min(preferences))
    names = names_in(frame, columns)
    if not frame.is_verbatim:
        require_agent_rows(frame, names)
    if nameless := [row for row, name in zip(frame.body, names, strict=True) if not name]:
        fault = frame.table.fault(nameless[0], "The agent has no name. Fill it in.", nameless)
        raise Doubt(fault, _other_namings(frame, columns, others))
    if len(set(names)) < len(names):
        names = _settle_repeats(frame, Agents(columns, names), preferences, others)
    if not frame.is_verbatim:
        _note_namesakes(frame, names, others)
        _note_hidden_repeats(frame, columns, min(preferences))
    return Agents(columns, checked_names(frame, frame.body, names))


def names_in(frame: Frame, columns: Sequence[int]) -> list[str]:
    if not columns:
        return [f"a{number}" for number in range(1, len(frame.body) + 1)]
    if len(columns) == 1:
        return [row.cells[columns[0]] for row in frame.body]
    return [" ".join(filter(None, (row.cells[c] for c in columns))) for row in frame.body]


def checked_names(frame: Frame, rows: Iterable[Row], cells: Iterable[str]) -> list[str]:
    names = []
    for row, cell in zip(rows, cells, strict=True):
        try:
            names.append(frame.name_in(cell))
        except InputError as error:
            raise placed(frame.table.place(row), error) from None
    return names


def full_name(frame: Frame, columns: Sequence[int]) -> list[int]:
    """The columns of the first and the last name, if both are headed so."""
    first, last, plain = (
        [column for column in columns if means(frame.headings[column], kind)]
        for kind in ("first name", "last name", "either name")
    )
    pair = (first or plain)[:1] + (last or plain)[:1]
    return pair if len(set(pair)) == 2 else []


def naming_columns(frame: Frame, others: list[int], first_preference: int) -> list[int]:
    """Prefer names, then addresses. A time or a serial number never hides a second answer."""
    if frame.is_verbatim:
        return [0]
    filled = [c for c in others if {row.cells[c] for row in frame.body} - {"", "anonymous"}]

    def headed(*kinds: str) -> list[int]:
        return [column for column in filled if means(frame.headings[column], *kinds)]

    def score(columns: list[int]) -> tuple[bool, int]:
        names = names_in(frame, columns)
        return all(names), len(set(names) - {""})

    personal = headed("agent") + headed("name") + headed("email")
    leading = [c for c in filled if c < first_preference and c not in headed("time")]
    words = [c for c in leading if not (frame.holds_figures(c) or frame.holds_moments(c))]
    candidates = [pair] if (pair := full_name(frame, filled)) else []
    candidates += [[column] for column in personal]
    if set(personal) <= set(headed("group")):
        candidates += [[c] for c in words if not frame.holds_addresses(c)] + _joined(frame, words)
    candidates += [[column] for column in filter(frame.holds_addresses, filled)]
    numbers = [column for column in leading or headed("id") if column not in words]
    stamps = [c for c in numbers if frame.holds_moments(c) or frame.is_serial(c)]
    few = min(_NAMELIKE * len(frame.body), len(frame.body) - 1)
    for further in [c for c in numbers if c not in stamps], sorted(stamps, key=frame.holds_moments):
        most = max((score(columns)[1] for columns in candidates), default=0)
        if not most or (most < few and set(personal) <= set(headed("group"))):
            candidates += [[column] for column in further]
    candidates = candidates or [[column] for column in filled if _holds_names(frame, column)]
    return max(candidates, key=score, default=[])


def _holds_names(frame: Frame, column: int) -> bool:
    """Whether a column after the preferences has a few words of its own in each row."""
    is_text = not (frame.holds_figures(column) or frame.holds_moments(column))
    is_short = all(len(cell.split()) <= _NAME_WORDS for cell in frame.counts(column))
    is_remark = means(frame.headings[column], "remark")
    return (
        is_text
        and is_short
        and not is_remark
        and frame.is_distinct(column)
        and bool(frame.body[2:])
    )


def _joined(frame: Frame, words: list[int]) -> list[list[int]]:
    """The columns that look like parts of a name: the two most varied, then three, and so on."""
    varied = sorted(words, key=lambda column: -len(frame.counts(column)))
    most = max((len(frame.counts(column)) for column in words), default=0)
    parts = [column for column in varied if 2 * len(frame.counts(column)) > most]
    parts = [column for column in parts if not frame.holds_addresses(column)]
    return [sorted(parts[:count]) for count in range(2, min(len(parts), 3) + 1)]


def require_agent_rows(frame: Frame, names: list[str]) -> None:
    """Refuse a repeated header, and a last row that may be a footer."""
    body = frame.body
    if again := [row for row in body if row.cells == frame.headings]:
        raise frame.table.fault(again[0], "The header is repeated. Remove this row.", again)
    last_of_block = max((row.number for row in body if row.filled > 1), default=0)
    for index in range(max(0, len(body) - 3), len(body)):
        row, name, above = body[index], names[index], body[index - 1] if index else frame.top
        stands_apart = row.number > above.number + 1 and above.number == last_of_block
        is_prose = ": " in name or len(name.split()) > 5 or not any(map(str.isalnum, name))
        if name and (means(name, "total") or (row.filled == 1 and (stands_apart or is_prose))):
            raise frame.table.fault(
                row,
                f"{quoted(name)} could be an agent or a footer. "
                "Remove the row, or rename the agent and put it with the others.",
            )


def _settle_repeats(
    frame: Frame, agents: Agents, preferences: Sequence[int], others: list[int]
) -> list[str]:
    """Keep one row of each agent, in the place of its first. Return the names that are left."""
    rows_of: dict[str, list[Row]] = defaultdict(list)
    for row, name in zip(frame.body, agents.names, strict=True):
        rows_of[name].append(row)
    repeated = {name: rows for name, rows in rows_of.items() if len(rows) > 1}
    # Namesakes may rank alike, but then their class or address tells them apart.
    compared = [*preferences] + [
        column
        for column in others
        if column < min(preferences)
        and not (frame.holds_moments(column) or frame.is_serial(column))
        and not means(frame.headings[column], "id", "time")
    ]
    differing = {
        name: rows
        for name, rows in repeated.items()
        if len({tuple([row.cells[column] for column in compared]) for row in rows}) > 1
    }
    keep = frame.options.keep
    if differing and keep is None:
        (name, rows), *more = differing.items()
        message = f"The agent {quoted(name)} is given twice, in {row_list(rows)}, which differ."
        message += f" Likewise {_who(more)}." if more else ""
        remedies = KEEP_REMEDIES + _other_namings(frame, agents.columns, others)
        if 2 * len(rows_of) <= len(frame.body) > 3 and all(map(frame.is_numeric, preferences)):
            remedies = _as_bids(frame, agents.columns) + remedies
        raise Doubt(frame.table.fault(rows[1], message), remedies)
    frame.body = [rows[-1 if keep == "last" else 0] for rows in rows_of.values()]
    if equal := [(name, rows) for name, rows in repeated.items() if name not in differing]:
        frame.note(f"equal rows count once, for {_who(equal)}.")
    if differing:
        frame.note(f"only the {keep} row counts for {_who(differing.items())}.")
        _note_times(frame, differing, others)
    return list(rows_of)


def _note_times(frame: Frame, differing: dict[str, list[Row]], others: list[int]) -> None:
    """--keep goes by the order of the file, which in an export may be the newest first."""
    for column in others:
        against = []
        for name, rows in differing.items():
            times = [row.cells[column] for row in rows]
            kept, meant = (times[-1], max) if frame.options.keep == "last" else (times[0], min)
            if all(map(_SORTABLE_TIME.fullmatch, times)) and kept != meant(times):
                against.append((name, rows))
        if against:
            frame.note(
                f"by the times in {frame.describe([column])}, another row is the "
                f"{frame.options.keep} for {_who(against)}. If it counts, sort the rows by time."
            )
            return


def _note_hidden_repeats(frame: Frame, columns: list[int], first_preference: int) -> None:
    """A code may be the answer's and not the agent's. Then a name beside it recurs."""
    if frame.given_agents is not None or len(columns) != 1:
        return
    if not all(re.search(r"\d", cell) and "@" not in cell for cell in frame.counts(columns[0])):
        return
    words = [c for c in range(first_preference) if not re.search(r"\d", "".join(frame.counts(c)))]
    words = [c for c in words if 2 * len(frame.counts(c)) > len(frame.body)]
    rows_of = defaultdict(list)
    for row, name in zip(frame.body, names_in(frame, words), strict=True):
        rows_of[name].append(row)
    if twice := [(name, rows) for name, rows in rows_of.items() if name and len(rows) > 1]:
        frame.note(
            f"different agents are read for {_who(twice)}. If each is one agent, whose last row "
            f"counts, add --agent-columns {frame.letters(words)} --keep last."
        )


def _as_bids(frame: Frame, agents: list[int]) -> list[Remedy]:
    """Where most agents have several rows, each row may be one bid."""
    columns = [c for c in frame.columns if c not in agents and not frame.is_distinct(c)]
    # The column with the most different cells is likelier to name goods than to rank them.
    columns.sort(key=lambda column: (frame.is_numeric(column), -len(frame.counts(column))))
    return [
        Remedy(
            f"each row is a bid for the good in {frame.describe([column])}",
            {"good_column": frame.letters([column]), "agent_columns": frame.letters(agents)},
        )
        for column in columns[:1]
    ]


def _who(agents: Iterable[tuple[str, list[Row]]]) -> str:
    return listing((f"{quoted(name)} ({row_list(rows)})" for name, rows in agents), most=12)


def _other_namings(frame: Frame, columns: list[int], others: list[int]) -> list[Remedy]:
    """The first way to tell all rows apart by one more column, or else by their order."""
    more = [column for column in others if column not in columns and frame.counts(column)]
    more = [column for column in more if not frame.holds_moments(column)]
    letters = "none"
    for wider in (sorted([*columns, column]) for column in more):
        names = names_in(frame, wider)
        if all(names) and len(set(names)) == len(names):
            letters = frame.letters(wider)
            break
    return [Remedy("each row is another agent", {"agent_columns": letters}, is_long_shot=True)]


def _note_namesakes(frame: Frame, names: list[str], others: list[int]) -> None:
    """Point out rows that may be one agent's, though they spell its name differently."""
    keys = [names]
    keys += [[row.cells[c] for row in frame.body] for c in filter(frame.holds_addresses, others)]
    for key in keys:
        rows_of = defaultdict(list)
        for row, cell in zip(frame.body, key, strict=True):
            rows_of[folded(cell)].append(row)
        twice = [(c, rows) for c, rows in rows_of.items() if len(rows) > 1 and re.search(r"\w", c)]
        # An address that most rows share is not the agents' own.
        if twice and 2 * len(rows_of) >= len(key):
            frame.note(f"different agents are read for {_who(twice)}. Spell one agent one way.")
            return
