"""Sets of implications as preorders: what follows from them, and the few that say it all."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import TypeAlias

# A premise and a conclusion.
Pair: TypeAlias = tuple[str, str]


class Preorder:
    """The reflexive and transitive closure of the pairs added so far."""

    def __init__(self, names: Sequence[str], pairs: Iterable[Pair] = ()) -> None:
        self.names = names
        self._implied = {name: {name} for name in names}
        for pair in pairs:
            self.add(pair)

    def __contains__(self, pair: Pair) -> bool:
        return pair[1] in self._implied[pair[0]]

    def __iter__(self) -> Iterator[Pair]:
        """The pairs of distinct names."""
        return ((a, b) for a in self.names for b in self.names if a != b and (a, b) in self)

    def add(self, pair: Pair) -> None:
        if pair not in self:
            for implied in self._implied.values():
                if pair[0] in implied:
                    implied |= self._implied[pair[1]]

    def between(self, pair: Pair) -> list[str]:
        """The names that the premise implies and that imply the conclusion."""
        return [name for name in self.names if (pair[0], name) in self and (name, pair[1]) in self]

    def classes(self) -> list[tuple[str, ...]]:
        """The classes of equivalent names, each before those that it implies."""
        found = dict.fromkeys(tuple(self.between((name, name))) for name in self.names)
        return sorted(found, key=lambda members: -len(self._implied[members[0]]))

    def covers(self) -> list[Pair]:
        """The arrows of the Hasse diagram, between the first names of the classes."""
        sizes = {members[0]: len(members) for members in self.classes()}
        return [
            (a, b)
            for a in sizes
            for b in sizes
            if a != b and len(self.between((a, b))) == sizes[a] + sizes[b]
        ]


def generators(wanted: Collection[Pair], known: Preorder) -> list[Pair]:
    """Return few of the wanted pairs from which, with the known ones, all of them would follow.

    Those with the least between their ends come first, and a class is gone round in one cycle.
    """
    names = known.names
    hoped, reached = Preorder(names, [*known, *wanted]), Preorder(names, known)

    def span(pair: Pair) -> tuple[int, int, Pair]:
        inner = hoped.between(pair)
        return len(inner), (inner.index(pair[1]) - inner.index(pair[0])) % len(inner), pair

    chosen = []
    for pair in sorted(wanted, key=span):
        if pair not in reached:
            chosen.append(pair)
            reached.add(pair)
    return chosen
