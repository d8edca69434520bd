"""Named variables, clauses that simplify constants away, and counting.

The counters are written out here, not taken from PySAT, because a certificate needs the same
clauses from every release.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import TypeAlias

from lexverify.limits import MAX_CLAUSES, require_within

TRUE = 1
FALSE = -1

# A sentence, and the index for each {agent} and {good} in it.
Meaning: TypeAlias = tuple[str, *tuple[int, ...]]
# Entry t - 1 is the literal for "at least t".
Counter: TypeAlias = Sequence[int]

_PAIRWISE_UP_TO = 6
_COUNTING = "auxiliary: counting"


def at_least(counter: Counter, count: int) -> int:
    return TRUE if count <= 0 else counter[count - 1] if count <= len(counter) else FALSE


class Clauses:
    """A CNF under construction. Variable 1 is the constant true."""

    def __init__(self) -> None:
        self.meanings: list[Meaning] = [("true",)]
        self.clauses: list[Sequence[int]] = [(TRUE,)]
        self._extended: dict[tuple[Counter, int, int], Counter] = {}

    def variable(self, meaning: str, *indices: int) -> int:
        self.meanings.append((meaning, *indices))
        if len(self.clauses) > MAX_CLAUSES:
            require_within(len(self.clauses), MAX_CLAUSES, "clauses")
        return len(self.meanings)

    def add(self, *literals: int) -> None:
        if TRUE in literals:
            return
        if FALSE in literals:
            literals = tuple([literal for literal in literals if literal != FALSE])
        # The constant stands in for the empty clause, which some tools cannot read.
        self.clauses.append(literals or (FALSE,))

    def exactly_one(self, literals: Sequence[int]) -> None:
        self.add(*literals)
        self.at_most(1, literals)

    def at_most(self, count: int, literals: Sequence[int], unless: int = FALSE) -> None:
        if len(literals) <= count:
            return
        if count == 1 and len(literals) <= _PAIRWISE_UP_TO:
            for first, second in combinations(literals, 2):
                self.add(-first, -second, unless)
        else:
            self.at_most_so_far(count, [(literal, unless) for literal in literals])

    def at_most_so_far(self, count: int, entries: Sequence[tuple[int, int]]) -> None:
        """Entries are (literal, excuse). A true literal after `count` others needs its excuse."""
        counter: Counter = ()
        for at, (literal, excuse) in enumerate(entries, 1):
            self.add(-literal, -at_least(counter, count), excuse)
            if at < len(entries):
                counter = self._extend(counter, literal, count)

    def _extend(self, counter: Counter, literal: int, height: int) -> Counter:
        """One row of a sequential counter, true when the count says so. Equal rows are shared."""
        key = (counter, literal, height)
        if key not in self._extended:
            row = []
            for count in range(1, min(len(counter) + 1, height) + 1):
                already, nearly = at_least(counter, count), at_least(counter, count - 1)
                if already == TRUE or (already == FALSE and nearly == TRUE):
                    row.append(already if already == TRUE else literal)
                elif already == FALSE and literal == TRUE:
                    row.append(nearly)
                elif literal == nearly == TRUE:
                    row.append(TRUE)
                else:
                    row.append(self.variable(_COUNTING))
                    self.add(-already, row[-1])
                    self.add(-nearly, -literal, row[-1])
            self._extended[key] = tuple(row)
        return self._extended[key]

    def total(self, literals: Sequence[int]) -> Counter:
        """A totalizer: each entry is true exactly when its count is reached."""
        if len(literals) <= 1:
            return literals
        middle = len(literals) // 2
        return self.sum(self.total(literals[:middle]), self.total(literals[middle:]))

    def sum(self, left: Counter, right: Counter) -> Counter:
        sure = [literal for literal in (*left, *right) if literal == TRUE]
        left = [literal for literal in left if literal != TRUE]
        right = [literal for literal in right if literal != TRUE]
        if not left or not right:
            return [*sure, *left, *right]
        both = [self.variable(_COUNTING) for _ in range(len(left) + len(right))]
        for a in range(len(left) + 1):
            for b in range(len(right) + 1):
                self.add(-at_least(left, a), -at_least(right, b), at_least(both, a + b))
                self.add(at_least(left, a + 1), at_least(right, b + 1), -at_least(both, a + b + 1))
        return [*sure, *both]
