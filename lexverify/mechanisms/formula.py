"""The CNF: one variable for each profile and candidate outcome. See encodings/mechanisms.md.

Certificates rebuild this formula, so a change to its clauses or their order needs a new version.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from lexverify.mechanisms.candidates import BATCH, Candidates, spread
from lexverify.mechanisms.domain import Array
from lexverify.mechanisms.moves import End, Link, Move

ENCODING_VERSION = 1

Clause = list[int]


class MechanismFormula:
    """The clauses about some `profiles` (by default all); links that leave them are ignored."""

    def __init__(self, candidates: Candidates, profiles: Array | None = None) -> None:
        self.candidates = candidates
        self.domain = candidates.domain
        self.profiles = np.arange(self.domain.size) if profiles is None else profiles
        self._sizes = np.zeros(self.domain.size, int)
        self._sizes[self.profiles] = candidates.sizes[self.profiles]
        self._first = np.cumsum(self._sizes) - self._sizes + 1
        # Variable v says that profile `_profile[v - 1]` gets `_outcome[v - 1]`.
        self._profile, self._place = spread(self._sizes)
        self._outcome = candidates.outcomes[candidates.starts[self._profile] + self._place]
        self.choices = len(self._profile)
        self.variables = 2 * self.choices

    def clauses(self, moves: Iterable[Move], links: Iterable[Link] = ()) -> Iterator[Clause]:
        yield from self.one_outcome_each()
        for move in moves:
            yield from (clause for _, clause in self.supports(move, self.profiles))
        for move, source in links:
            yield from (clause for _, clause in self.supports(move, np.array([source])))

    def one_outcome_each(self) -> Iterator[Clause]:
        """Variable v + choices says that v or an earlier candidate of its profile is chosen."""
        firsts, sizes = self._first[self.profiles].tolist(), self._sizes[self.profiles].tolist()
        for first, size in zip(firsts, sizes, strict=True):
            yield list(range(first, first + size))
            for chosen in range(first, first + size - 1):
                taken = chosen + self.choices
                yield [-chosen, taken]
                yield [-taken, taken + 1]
                yield [-taken, -(chosen + 1)]

    def supports(self, move: Move, sources: Array) -> Iterator[tuple[int, Clause]]:
        """Yield (source, clause): an outcome there needs one that goes with it after the move."""
        step = max(1, BATCH // int(self._sizes.max(initial=1)) ** 2)
        for start in range(0, len(sources), step):
            yield from self._supports(move, sources[start : start + step])

    def _supports(self, move: Move, sources: Array) -> Iterator[tuple[int, Clause]]:
        domain = self.domain
        profiles = domain.profiles[sources]
        moved = move.apply(domain, profiles)
        targets, renamings = domain.locate(moved)
        links, places = spread(self._sizes[sources])
        heads, widths = self._first[sources][links] + places, self._sizes[targets][links]
        clauses, places = spread(widths)
        rows = links[clauses]
        tails = self._first[targets][rows] + places
        here = End(profiles, rows, self._outcome[heads - 1][clauses])
        there = End(moved, rows, domain.renamed[renamings[rows], self._outcome[tails - 1]])
        allowed = move.allows(domain, here, there)
        lengths = np.bincount(clauses[allowed], minlength=len(heads))
        needed = lengths < widths
        lengths = lengths[needed]
        literals = np.insert(
            tails[allowed & needed[clauses]], np.cumsum(lengths) - lengths, -heads[needed]
        ).tolist()
        bounds = pairwise([0, *np.cumsum(lengths + 1).tolist()])
        return zip(sources[links[needed]].tolist(), (literals[a:b] for a, b in bounds), strict=True)

    def excluding(self, outcomes: Array, only: list[int] | None = None) -> Clause | None:
        """The clause that forbids a table, or `only` its outcomes at some profiles.

        None if the table's outcomes are not all candidates, so that it is excluded already.
        """
        chosen = np.flatnonzero(self._outcome == outcomes[self._profile])
        if len(chosen) < len(self.profiles):
            return None
        if only is not None:
            chosen = chosen[np.isin(self._profile[chosen], only)]
        return [-index - 1 for index in chosen.tolist()]

    def decode(self, true_variables: set[int]) -> Array:
        """The outcome at every profile; those outside the formula get their first candidate."""
        outcomes = self.candidates.outcomes[self.candidates.starts]
        chosen = np.fromiter(true_variables, int)
        chosen = chosen[chosen <= self.choices] - 1
        outcomes[self._profile[chosen]] = self._outcome[chosen]
        return np.asarray(outcomes)
