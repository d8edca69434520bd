"""Collecting the rankings that a reader finds into an instance."""

import re
import struct
import unicodedata
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from operator import itemgetter

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.names import folded
from lexverify.formats.source import placed
from lexverify.formats.typos import slips
from lexverify.limits import MAX_AGENTS, MAX_GOODS, require_instance_size, require_within
from lexverify.model.instance import Instance
from lexverify.model.rankings import rank_type
from lexverify.wording import listing, ordinal, quoted

UNRANKED_GOODS = "An agent's unranked goods form its last class, tied below all that it lists."

_MOST_SPELLINGS_NOTED = 5
# A misspelling that several agents share is still this many times rarer than the name.
_RARER = 3


class Profile:
    """Goods, rankings and agents so far. Its reader adds the place to the errors it raises."""

    def __init__(self, name: str, notes: Iterable[str] = ()) -> None:
        self.name = name
        self.notes = list(notes)
        self.goods: dict[str, int] = {}
        self.declared: set[str] = set()
        self.agents: dict[str, None] = {}
        self.row_of: list[int] = []
        # Each row is the goods listed, best first, and their classes unless it is strict.
        self.rows: list[tuple[array[int], array[int] | None]] = []

    def declare(self, goods: Iterable[str]) -> None:
        """Add goods whose names are exact, whether or not anyone ranks them."""
        for good in goods:
            if good in self.declared:
                raise InputError(f"The good {quoted(good)} is given twice. Name each good once.")
            self.declared.add(good)
            self.number(good)

    def number(self, good: str) -> int:
        """The index of a good, which is added if it is new."""
        if good not in self.goods:
            require_within(len(self.goods) + 1, MAX_GOODS, "goods")
            self.goods[good] = len(self.goods)
        return self.goods[good]

    def add_ranking(
        self, who: str, goods: Sequence[int], classes: Sequence[int] | None = None
    ) -> int:
        """Store a ranking of good indices, and return its row. `who` names it in a message."""
        require_instance_size(1, len(self.goods), len(self.rows) + 1)
        listed = _packed(goods)
        if len(set(goods)) < len(goods) if len(goods) < 200 else np.bincount(listed).max() > 1:
            good = Counter(goods).most_common(1)[0][0]
            first = listed.index(good)
            raise InputError(
                f"{quoted(list(self.goods)[good])} is both the {ordinal(first + 1)} and the "
                f"{ordinal(listed.index(good, first + 1) + 1)} choice of {who}. "
                "List each good once."
            )
        self.rows.append((listed, None if classes is None else _packed(classes)))
        return len(self.rows) - 1

    def add_classes(self, who: str, classes: Sequence[Sequence[int]]) -> int:
        """Store a ranking that is given as its indifference classes."""
        return self.add_runs(who, list(chain.from_iterable(classes)), list(map(len, classes)))

    def add_runs(self, who: str, goods: Sequence[int], sizes: Sequence[int]) -> int:
        """Store a ranking that is given as its goods and the size of each class in turn."""
        if sizes.count(1) == len(sizes):
            return self.add_ranking(who, goods)
        classes = np.arange(len(sizes), dtype=np.intc).repeat(_packed(sizes))
        return self.add_ranking(who, goods, array("i", classes.tobytes()))

    def add_agent(self, agent: str, row: int) -> None:
        if agent in self.agents:
            raise InputError(f"The agent {quoted(agent)} is given twice. Keep one of its rankings.")
        require_within(len(self.agents) + 1, MAX_AGENTS, "agents")
        self.agents[agent] = None
        self.row_of.append(row)

    def merge_spellings(self) -> dict[str, str]:
        """Make one good of spellings that differ in case or spacing, unless a ranking has both.

        Return the name that is kept for each such spelling.
        """
        kept_for: dict[str, str] = {}
        notes = []
        for names, is_apart in self._alike(folded):
            shown = listing(map(quoted, names))
            if is_apart:
                notes.append(f"{shown} are different goods, since they are listed side by side.")
            else:
                kept_for.update(dict.fromkeys(names, names[0]))
                notes.append(f"{shown} are read as one good, {quoted(names[0])}.")
        if kept_for:
            self._renumber([], kept_for)
        self._note_spellings(notes)
        self.note_lookalikes()
        self._note_typos()
        return kept_for

    def put_first(self, goods: list[str]) -> None:
        """Number these goods first, in this order."""
        if list(self.goods)[: len(goods)] != goods:
            self._renumber(goods, {})

    def _renumber(self, first: list[str], kept_for: dict[str, str]) -> None:
        old, self.goods = self.goods, {name: good for good, name in enumerate(first)}
        new = [self.number(kept_for.get(name, name)) for name in old]
        self.rows = [(_packed([new[good] for good in row]), ranks) for row, ranks in self.rows]

    def note_lookalikes(self) -> None:
        """Point out names that may be misspellings of one another."""
        self._note_spellings(
            [
                f"{listing(map(quoted, names))} look alike, but are read as different goods."
                for names, is_apart in self._alike(_letters)
                if not is_apart
            ]
        )

    def _note_typos(self) -> None:
        """Point out a rare name that is one slip from another, if no ranking lists both."""
        names = list(self.goods)
        if self.declared.issuperset(names) or any(len(row) == len(names) for row, _ in self.rows):
            return
        found = list(slips(names))
        rows_with: dict[int, set[int]] = {good: set() for slip in found for good in slip[:2]}
        holders = Counter(self.row_of if found else ())
        for row in holders:
            for good in rows_with.keys() & self.rows[row][0]:
                rows_with[good].add(row)
        uses = {good: sum(map(holders.__getitem__, rows)) for good, rows in rows_with.items()}
        notes = []
        for *pair, doubtful in found:
            rare, usual = sorted(pair, key=lambda g: (names[g] in self.declared, uses[g], -g))
            is_rare = uses[rare] == 1 or _RARER * uses[rare] <= uses[usual]
            takes_its_place = uses[usual] > 1 and uses[rare] + uses[usual] == len(self.row_of)
            if (
                is_rare
                and (takes_its_place or not doubtful)
                and names[rare] not in self.declared
                and rows_with[rare].isdisjoint(rows_with[usual])
                # Lookalikes have their own note.
                and _letters(names[rare]) != _letters(names[usual])
            ):
                notes.append(
                    f"{quoted(names[rare])} may be a misspelling of {quoted(names[usual])}, "
                    "but they are read as different goods."
                )
        self._note_spellings(notes)

    def _note_spellings(self, notes: list[str]) -> None:
        if more := len(notes[_MOST_SPELLINGS_NOTED:]):
            notes[_MOST_SPELLINGS_NOTED:] = [f"{more:,} more names have several spellings."]
        self.notes += [f"{self.name}: {note}" for note in notes]

    def _alike(self, key: Callable[[str], str]) -> list[tuple[list[str], bool]]:
        """Each set of names with one key, the commonest first, and whether a list has two."""
        spellings = defaultdict(list)
        for name in self.goods:
            spellings[key(name)].append(name)
        alike = [names for names in spellings.values() if len(names) > 1]
        alike = [names for names in alike if not self.declared.issuperset(names)]
        kind_of = {self.goods[name]: kind for kind, names in enumerate(alike) for name in names}
        uses: Counter[int] = Counter()
        apart = {k for k, names in enumerate(alike) if len(self.declared.intersection(names)) > 1}
        for row, holders in Counter(self.row_of if alike else ()).items():
            listed = kind_of.keys() & self.rows[row][0]
            uses.update(dict.fromkeys(listed, holders))
            kinds = Counter(kind_of[good] for good in listed)
            apart.update(kind for kind, count in kinds.items() if count > 1)
        for names in alike:
            names.sort(key=lambda name: (name not in self.declared, -uses[self.goods[name]]))
        return [(names, kind in apart) for kind, names in enumerate(alike)]

    def instance(self) -> Instance:
        """Build the instance. Agents that were given no names are a1, a2, ..."""
        try:
            return self._build()
        except InputError as error:
            raise placed(self.name, error) from None

    def _build(self) -> Instance:
        m = len(self.goods)
        if not self.row_of:
            raise InputError("There are no agents. Give at least one ranking.")
        if not m:
            raise InputError("There are no goods. Rank at least one.")
        require_instance_size(len(self.row_of), m, len(self.rows))
        ranks = np.empty((len(self.rows), m), rank_type(m))
        positions = np.arange(m, dtype=ranks.dtype)
        for row, (listed, classes) in zip(ranks, self.rows, strict=True):
            if len(listed) < m:
                row[:] = classes[-1] + 1 if classes else len(listed)
            row.put(listed, classes or positions[: len(listed)])
        short = [len(listed) < m for listed, _ in self.rows]
        short_lists = [agent for agent, row in enumerate(self.row_of) if short[row]]
        if short_lists:
            self.notes.append(self._unranked_note(short_lists))
        return Instance.from_ranks(
            ranks,
            list(self.agents) or None,
            list(self.goods),
            row_of=self.row_of,
            short_lists=short_lists,
            notes=self.notes,
        )

    def _unranked_note(self, short_lists: list[int]) -> str:
        count, n = len(short_lists), len(self.row_of)
        who = f"{count:,} of {n:,} agents {'leaves' if count == 1 else 'leave'}"
        note = f"{who if n > 1 else 'The agent leaves'} goods unranked."
        note += f" {UNRANKED_GOODS}"
        # A stray line reads as an agent without a list, so such agents are named.
        agents = zip(self.agents, self.row_of, strict=False)
        if silent := [quoted(agent) for agent, row in agents if not self.rows[row][0]]:
            note += f" Nothing is ranked by {listing(silent)}."
        return note


def _packed(numbers: Sequence[int]) -> "array[int]":
    """struct converts in half the time that array takes."""
    if isinstance(numbers, array):
        return numbers
    return array("i", struct.pack(f"{len(numbers)}i", *numbers))


def _letters(name: str) -> str:
    """The name without its case, accents, spaces, list number, padding zeros and punctuation."""
    plain = unicodedata.normalize("NFKD", name).casefold().strip(".!*'\"")
    plain = re.sub(r"^[0-9]+[.)] ", "", plain)
    plain = re.sub(r"(?<![0-9.,])0+(?=[0-9])", "", plain)
    plain = re.sub(r"^([0-9]+)[.,]0$", r"\1", plain)
    return "".join(char for char in plain if not (unicodedata.combining(char) or char in " _"))


def look_up(index: dict[str, int], keys: Sequence[str]) -> Sequence[int] | None:
    """Return each key's entry, or None if one is missing. This is every reader's fast path."""
    try:
        found: Sequence[int] = (
            itemgetter(*keys)(index) if len(keys) > 1 else [index[key] for key in keys]
        )
    except (KeyError, TypeError):
        return None
    return found
