"""The CNF: one variable for each profile and candidate outcome. See encodings/mechanisms.md.

Certificates rebuild `clauses`, so a change to those or their order needs a new version.
"""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from lexverify.mechanisms.candidates import BATCH, CandidateOutcomes, spread
from lexverify.mechanisms.moves import End, Link, ProfileMove
from lexverify.shortcuts.grid import Array

Clause = list[int]


class MechanismFormula:
    """The clauses about some `profiles` (by default all); links that leave them are ignored."""

    def __init__(self, candidates: CandidateOutcomes, profiles: Array | None = None) -> None:
        self.candidates = candidates
        self.space = candidates.space
        self.profiles = np.arange(self.space.size) if profiles is None else profiles
        self._sizes = np.zeros(self.space.size, int)
        self._sizes[self.profiles] = candidates.sizes[self.profiles]
        self._first = np.cumsum(self._sizes) - self._sizes + 1
        # Variable v says that profile `_profile[v - 1]` gets `_outcome[v - 1]`.
        self._profile, self._place = spread(self._sizes)
        self._outcome = candidates.outcomes[candidates.starts[self._profile] + self._place]
        self.choices = len(self._profile)
        self.variables = 2 * self.choices
        self._step = max(1, BATCH // int(self._sizes.max(initial=1)) ** 2)

    def clauses(self, moves: Iterable[ProfileMove], links: Iterable[Link] = ()) -> Iterator[Clause]:
        yield from self.one_outcome_each()
        for move in moves:
            yield from (clause for _, _, clause in self.supports(move, self.profiles))
        for move, source in links:
            yield from (clause for _, _, clause in self.supports(move, np.array([source])))

    def linked(
        self, moves: Iterable[ProfileMove], links: Iterable[Link]
    ) -> Iterator[tuple[Link, int, Clause]]:
        """The clauses of `clauses` that join profiles, each with its link and the link's target."""
        groups = [(move, self.profiles) for move in moves]
        for move, sources in [*groups, *((move, np.array([source])) for move, source in links)]:
            for source, target, clause in self.supports(move, sources):
                yield Link(move, source), target, clause

    def one_outcome_each(self, switches: int | None = None) -> Iterator[Clause]:
        """Variable v + choices says that v or an earlier candidate of its profile is chosen.

        With `switches`, the k-th profile needs an outcome only if variable `switches + k` holds.
        """
        firsts, sizes = self._first[self.profiles].tolist(), self._sizes[self.profiles].tolist()
        for k, (first, size) in enumerate(zip(firsts, sizes, strict=True)):
            yield [*range(first, first + size), *([] if switches is None else [-switches - k])]
            yield from _at_most_one(range(first, first + size - 1), self.choices)

    def fresh(self, count: int) -> int:
        """Make this many new variables, and return the first."""
        self.variables += count
        return self.variables - count + 1

    def menus(self, sp: bool, non_bossy: bool) -> Iterator[Clause]:
        """What the links of every misreport say, in far fewer clauses.

        An agent's *menu* is what it can reach against one context: one report of the others.
        """
        space = self.space
        for agent in range(space.n):
            others = [other for other in range(space.n) if other != agent]
            profiles, outcomes = space.profiles_at(self._profile), self._outcome
            if space.folded:
                profiles, renamings = space.made_plain(profiles[:, others[0]], profiles)
                outcomes = space.renamed[renamings, outcomes]
            contexts = profiles[:, others] @ space.place_values[others]
            bundles = space.bundles[agent, outcomes]
            if sp:
                yield from self._none_better(contexts, profiles[:, agent], bundles)
            if non_bossy:
                yield from self._one_outcome_a_bundle(contexts << space.m | bundles, outcomes)

    def _on_menu(self, entries: Array) -> tuple[Array, int, Iterator[Clause]]:
        """Return the distinct entries, their first variable, and that each choice sets its own."""
        distinct, back = np.unique(entries, return_inverse=True)
        first = self.fresh(len(distinct))
        return distinct, first, ([-x, y] for x, y in enumerate((back + first).tolist(), 1))

    def _none_better(self, contexts: Array, rankings: Array, bundles: Array) -> Iterator[Clause]:
        m, values = self.space.m, self.space.reports.values
        entries, first, clauses = self._on_menu(contexts << m | bundles)
        yield from clauses
        # The entries of one context stand together.
        starts, ends = (
            np.searchsorted(entries, context << m) for context in (contexts, contexts + 1)
        )
        for start in range(0, self.choices, BATCH >> m):
            choices, places = spread((ends - starts)[start : start + (BATCH >> m)])
            choices += start
            rivals, ranking = starts[choices] + places, rankings[choices]
            better = values[ranking, entries[rivals] % (1 << m)] > values[ranking, bundles[choices]]
            yield from (-np.stack([choices[better] + 1, rivals[better] + first], 1)).tolist()

    def _one_outcome_a_bundle(self, groups: Array, outcomes: Array) -> Iterator[Clause]:
        entries, first, clauses = self._on_menu(groups * len(self.space.owners) + outcomes)
        yield from clauses
        rivals = np.flatnonzero(np.diff(entries // len(self.space.owners)) == 0) + first
        yield from _at_most_one(rivals.tolist(), self.fresh(len(entries)) - first)

    def supports(self, move: ProfileMove, sources: Array) -> Iterator[tuple[int, int, Clause]]:
        """Yield (source, target, clause): an outcome needs one that goes with it after the move."""
        for start in range(0, len(sources), self._step):
            yield from self._supports(move, sources[start : start + self._step])

    def _supports(self, move: ProfileMove, sources: Array) -> Iterator[tuple[int, int, Clause]]:
        space = self.space
        profiles = space.profiles_at(sources)
        moved = move.apply(space, profiles)
        targets, renamings = space.locate(moved)
        if not self._sizes[targets].any():
            return iter(())
        links, places = spread(self._sizes[sources])
        heads, widths = self._first[sources][links] + places, self._sizes[targets][links]
        clauses, places = spread(widths)
        rows = links[clauses]
        tails = self._first[targets][rows] + places
        here = End(profiles, rows, self._outcome[heads - 1][clauses])
        there = End(moved, rows, space.renamed[renamings[rows], self._outcome[tails - 1]])
        allowed = move.allows(space, here, there)
        lengths = np.bincount(clauses[allowed], minlength=len(heads))
        needed = lengths < widths
        lengths = lengths[needed]
        literals = np.insert(
            tails[allowed & needed[clauses]], np.cumsum(lengths) - lengths, -heads[needed]
        ).tolist()
        bounds = pairwise([0, *np.cumsum(lengths + 1).tolist()])
        ends = sources[links[needed]].tolist(), targets[links[needed]].tolist()
        return zip(*ends, (literals[a:b] for a, b in bounds), strict=True)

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
