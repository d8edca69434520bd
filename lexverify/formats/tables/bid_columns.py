"""Recognising a table with one bid a row: an agent, a good, and mostly a rank or a score."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

from lexverify.formats.tables.advice import Remedy
from lexverify.formats.tables.agents import full_name, names_in
from lexverify.formats.tables.cells import number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import choice_positions, means, numbered_series
from lexverify.formats.tables.letters import columns_at
from lexverify.formats.tables.levels import (
    MOST_LEVELS,
    counts_from_one,
    is_choice_label,
    number_of_label,
)

# A wider table is not searched, since every three columns would be tried.
_MOST_COLUMNS = 12


class Bids(NamedTuple):
    agent: list[int]
    good: int
    # None where the order of the rows is all there is.
    mark: int | None


class _Evidence(NamedTuple):
    """What speaks for a reading, the weightiest first."""

    has_mark: bool
    counts_from_one: bool
    has_no_ties: bool
    distinct_pairs: int
    headings: int
    is_numeric: bool
    agents_are_together: bool


def find_bids(frame: Frame) -> Bids | None:
    """Return None if each row is an agent."""
    good = _given_good(frame)
    choices = choice_positions(frame.headings)
    is_wide = frame.is_verbatim or numbered_series(frame.headings) or len(choices) > 1
    is_wide = is_wide or not all(map(frame.is_numeric, choices))
    if good is None and (is_wide or len(frame.given_columns or frame.columns) > _MOST_COLUMNS):
        return None
    if good is None and _has_shared_words(frame):
        return None
    found = list(_candidates(frame, good))
    if not found:
        if good is not None and frame.given_agents == []:
            raise frame.fault("Each bid needs its agent. Give --agent-columns a column, not none.")
        if good is not None:
            raise frame.fault("Cannot tell which column names the agents. Add --agent-columns.")
        return None
    best = max(evidence for evidence, _ in found)
    first, *rivals = [bids for evidence, bids in found if evidence == best]
    # Numbered goods and ranks may each count from 1, and a rank may stand beside a score.
    rivals = [b for b in rivals if b.agent == first.agent and not _say_the_same(frame, first, b)]
    if rivals:
        raise frame.doubt(
            "Each row is one bid, but which column names the good, and which ranks it?",
            *(
                Remedy(
                    f"{frame.label(good)} names it and {frame.label(mark)} ranks it",
                    {"good_column": frame.letters([good]), "columns": frame.letters([mark])},
                )
                for _, good, mark in [first, *rivals]
                if mark is not None
            ),
        )
    is_said = frame.given_agents is not None or good is not None
    if not (is_said or best.counts_from_one or best.headings > 1):
        frame.note(
            f"if {frame.describe([first.good])} names the agents and not the goods, add "
            f"--agent-columns {frame.letters([first.good])} "
            f"--good-column {frame.letters(first.agent[:1])}."
        )
    return first


def _has_shared_words(frame: Frame) -> bool:
    """Choices share their goods, and grades their scale. The columns of a bid share nothing."""
    words = [column for column in frame.free_columns if not frame.is_numeric(column)]
    pools = frame.pools(column for column in words if not frame.holds_moments(column))
    rows = frame.body
    return any(row.cells[p[0]] != row.cells[p[-1]] for p in pools if len(p) > 1 for row in rows)


def _given_good(frame: Frame) -> int | None:
    if frame.options.good_column is None:
        return None
    good, *more = columns_at(frame.table, frame.options.good_column, "--good-column")
    if more or good in (frame.given_agents or ()):
        raise frame.fault("--good-column takes one column, and none that names the agents.")
    return good


def _candidates(frame: Frame, given: int | None) -> Iterator[tuple[_Evidence, Bids]]:
    rows, is_given = len(frame.body), given is not None
    full = [c for c in frame.columns if is_given or 10 * frame.filled(c) >= 9 * rows]
    repeating = [c for c in full if 1 < len(frame.counts(c)) <= (9 * rows) // 10]
    repeating.sort(key=frame.is_numeric)
    # The user may name the good's column and the mark's, or only the mark's.
    is_among = len(frame.free_columns) > 1
    goods = [c for c in repeating if (c in frame.free_columns) == is_among]
    goods = goods if given is None else [given]
    for agent in _agent_keys(frame, full, is_given):
        names = names_in(frame, agent)
        if not is_given and 3 * len(set(names)) > 2 * rows:
            continue
        is_together = len(list(groupby(names))) == len(set(names))
        for good in (column for column in goods if column not in agent):
            cells = [row.cells[good] for row in frame.body]
            pairs = len(set(zip(names, cells, strict=True)))
            if not is_given and (4 * pairs < 3 * rows or pairs == len(set(names))):
                continue
            rest = [c for c in frame.free_columns if c != good and c not in agent]
            if frame.given_columns is None:
                rest = [c for c in rest if _varies(frame, c, names, cells)]
            marks: list[int | None] = [c for c in rest if _may_be_mark(frame, c)]
            for mark in marks or [None]:
                bids = Bids(agent, good, mark)
                evidence = _weigh(frame, bids, names, pairs, is_together)
                if is_given or _is_plausible(frame, bids, evidence, rest):
                    yield evidence, bids


def _agent_keys(frame: Frame, full: list[int], is_given: bool) -> list[list[int]]:
    if frame.given_agents is not None:
        return [frame.given_agents] if frame.given_agents else []
    free = [c for c in full if c not in (frame.given_columns or ()) and not frame.holds_moments(c)]
    free = [c for c in free if is_given or 3 * len(frame.counts(c)) <= 2 * len(frame.body)]
    words = [column for column in free if not frame.holds_figures(column)]
    singles = sorted(free, key=frame.holds_figures)
    pairs = [list(pair) for pair in pairwise(words) if not _is_same(frame, *pair)]
    named = [pair] if (pair := full_name(frame, words)) else []
    return [*named, *([column] for column in singles), *pairs]


def _varies(frame: Frame, column: int, names: list[str], goods: list[str]) -> bool:
    """Whether the column says something about the bid, and not just about its agent or good."""
    if not frame.counts(column) or frame.holds_moments(column) or frame.is_serial(column):
        return False
    cells = [row.cells[column] for row in frame.body]
    is_of_agent = len(set(zip(names, cells, strict=True))) == len(set(names))
    # All agents may agree on the ranks.
    is_of_good = len(set(zip(goods, cells, strict=True))) == len(set(goods))
    return not is_of_agent and (not is_of_good or frame.is_numeric(column))


def _may_be_mark(frame: Frame, column: int) -> bool:
    words = len(frame.counts(column))
    is_level = words <= MOST_LEVELS and 3 * words <= 2 * frame.filled(column)
    return frame.is_numeric(column) or is_level or frame.given_columns is not None


def _is_same(frame: Frame, first: int, second: int) -> bool:
    """Whether the columns differ only in spelling, as a number and a name do."""
    pairs = {(row.cells[first], row.cells[second]) for row in frame.body}
    return len(pairs) == len({a for a, _ in pairs}) == len({b for _, b in pairs})


def _say_the_same(frame: Frame, first: Bids, second: Bids) -> bool:
    if first.mark is None or second.mark is None:
        return True
    return _is_same(frame, first.good, second.good) and _is_same(frame, first.mark, second.mark)


def _weigh(frame: Frame, bids: Bids, names: list[str], pairs: int, is_together: bool) -> _Evidence:
    agent, good, mark = bids
    ranks: dict[str, dict[str, float]] = defaultdict(dict)
    are_labels = mark is not None and any(map(is_choice_label, frame.counts(mark)))
    is_numeric = mark is not None and (frame.is_numeric(mark) or are_labels)
    if mark is not None and is_numeric:
        read = number_of_label if are_labels else number_in
        number_of = {cell: float(read(cell) or are_labels) for cell in frame.counts(mark)}
        for name, row in zip(names, frame.body, strict=True):
            if row.cells[mark] in number_of:
                ranks[name][row.cells[good]] = number_of[row.cells[mark]]

    def most_count(ties: bool) -> bool:
        fitting = sum(counts_from_one(one.values(), ties=ties) for one in ranks.values())
        return 0 < 3 * len(ranks) <= 4 * fitting and frame.options.layout in (None, "ranks")

    headings = frame.headings
    said = [
        any(means(headings[c], "agent", "name", "email", "last name") for c in agent),
        means(headings[good], "goods"),
        mark is not None and means(headings[mark], "place"),
    ]
    has_mark = mark is not None
    evidence = has_mark, most_count(True), most_count(False), pairs, sum(said), is_numeric
    return _Evidence(*evidence, is_together)


def _is_plausible(frame: Frame, bids: Bids, evidence: _Evidence, varying: list[int]) -> bool:
    """Rule out a table with one agent a row, in which a class or a second answer repeats."""
    agent, good, mark = bids
    rest = [column for column in varying if column != mark]
    is_ranked = evidence.has_no_ties and len(frame.body) >= 4
    is_headed = evidence.headings > 1
    if len(frame.body) < 4 and not (is_headed or (evidence.has_no_ties and frame.header)):
        return False
    # A column that tells all rows apart numbers the bids, or else names the agents.
    keys = [c for c in frame.columns if frame.is_distinct(c) and not frame.holds_moments(c)]
    is_long = is_ranked and evidence.agents_are_together and len(frame.body) > 5
    if set(keys) - {mark} and not (is_headed or is_long or frame.given_agents):
        return False
    full = [column for column in rest if 2 * frame.filled(column) > len(frame.body)]
    if len(full) > (is_ranked or is_headed):
        return False
    if not any(map(frame.is_numeric, [good, *agent])):
        return True
    graded = [c for c in frame.columns if frame.is_numeric(c) and not frame.is_serial(c)]
    lists = ([float(number_in(c) or 0) for c in frame.said(row, graded)] for row in frame.body)
    if mark is not None and all(map(counts_from_one, lists)):
        return False
    is_grouped = evidence.agents_are_together or bool(frame.given_agents)
    return is_ranked or is_headed or (is_grouped and len(frame.body) > 4)
