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
            yield from _at_most_one(range(first, first + size - 1), self.choices)

    def non_bossy(self) -> Iterator[Clause]:
        """What the links of every misreport say, in a linear number of clauses and new variables.

        Given the others' reports, an agent reaches at most one outcome with each of its bundles.
        """
        domain, fresh = self.domain, self.variables + 1
        for agent in range(domain.n if domain.n > 1 else 0):
            others = [other for other in range(domain.n) if other != agent]
            profiles, outcomes = domain.profiles[self._profile], self._outcome
            if domain.neutral:
                anchors = profiles[:, others[0]]
                profiles = domain.seen_by(profiles, anchors)
                outcomes = domain.renamed[domain.inverse[anchors], outcomes]
            contexts = profiles[:, others] @ domain.place_values[others]
            groups = contexts << domain.m | domain.bundles[agent, outcomes]
            reached, back = np.unique(groups * len(domain.owners) + outcomes, return_inverse=True)
            yield from ([-chosen, y] for chosen, y in enumerate((back + fresh).tolist(), 1))
            rivals = np.flatnonzero(np.diff(reached // len(domain.owners)) == 0) + fresh
            yield from _at_most_one(rivals.tolist(), len(reached))
            fresh += 2 * len(reached)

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


def _at_most_one(variables: Iterable[int], offset: int) -> Iterator[Clause]:
    """A sequential counter: each of the variables is in one group with the next number."""
    for chosen in variables:
        taken = chosen + offset
        yield [-chosen, taken]
        yield [-taken, taken + 1]
        yield [-taken, -(chosen + 1)]
