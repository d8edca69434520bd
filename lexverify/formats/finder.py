"""Finding the agents and goods that a second file, or a `#!` line, names."""

import re
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from lexverify.formats.names import NO_GOODS, folded, trimmed
from lexverify.formats.source import composed
from lexverify.model.rankings import find_name


class NameFinder:
    """Finds an instance's agent or good. A typed name may differ in case, if only one fits."""

    def __init__(self, index: Mapping[str, int], what: str, typed: bool) -> None:
        self.index = index
        self.what = what
        self.typed = typed

    @cached_property
    def by_spelling(self) -> dict[str, list[int]]:
        by_spelling = defaultdict(list)
        for name, number in self.index.items():
            by_spelling[self._spelling(name)].append(number)
        return by_spelling

    def knows(self, name: str) -> bool:
        return self._spelling(name) in self.by_spelling

    def find(self, name: str) -> int:
        if name not in self.index:
            alike = self.by_spelling.get(self._spelling(name), [])
            if len(alike) == 1:
                return alike[0]
        return find_name(name, self.index, self.what)

    def find_all(self, entry: str) -> list[int]:
        """A typed entry that is no name may say "none", or list several names in one cell."""
        if self.typed and entry not in self.index and folded(entry) not in self.by_spelling:
            if folded(entry) in NO_GOODS:
                return []
            parts = [trimmed(part) for part in re.split("[,;]", entry)]
            if all(folded(part) in self.by_spelling for part in parts):
                return [self.find(part) for part in parts]
        return [self.find(entry)]

    def _spelling(self, name: str) -> str:
        name = composed(name, "A name")
        return folded(name) if self.typed else name
