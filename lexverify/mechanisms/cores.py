"""Few profiles, and few links between them, that no mechanism can satisfy."""

import random
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from lexverify.errors import InternalError
from lexverify.mechanisms.candidates import CandidateOutcomes
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import Link, about_misreports, moves_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.shortening import Shortener
from lexverify.solvers.sat import SatSolver

# Up to this many clauses, all misreports are stated: one of them can replace a chain of swaps.
_ROOM = 400_000
_ATTEMPTS = 16
# Each further attempt leaves out this share of the profiles, so that the solver finds another core.
_LEFT_OUT = 0.2


def contradictory_profiles(
    question: MechanismQuestion, candidates: CandidateOutcomes, joint_links: Sequence[Link]
) -> list[int]:
    """Some profiles, in rising order, that the links of every misreport refute."""
    if not candidates.sizes.all():
        return [int(candidates.sizes.argmin())]
    with _ProfileSwitches(question, candidates, joint_links) as whole:
        return sorted(whole.any_core(whole.profiles))


def short_core(
    question: MechanismQuestion, candidates: CandidateOutcomes, joint_links: Sequence[Link]
) -> list[Link]:
    """Links on few profiles that contradict each other, and no longer do if one is left out."""
    shortener = Shortener(candidates, *about_misreports(question.axioms, question.space))
    rng, cores = random.Random(0), []
    with _ProfileSwitches(question, candidates, joint_links) as whole:
        found = [whole.any_core(whole.profiles)]
        for _ in range(min(_ATTEMPTS, _ROOM // len(whole.profiles))):
            some = [profile for profile in whole.profiles if rng.random() > _LEFT_OUT]
            found += filter(None, [whole.core(rng.sample(some, len(some)))])
    for core in found:
        with _ProfileSwitches(question, candidates, joint_links, core) as part:
            cores.append(shortener.shorten(part.minimal_core(rng.sample(core, len(core)))))
    profiles = sorted(set(min(cores, key=shortener.cost)))
    return _fewest_links(question, MechanismFormula(candidates, np.array(profiles)), joint_links)


def _fewest_links(
    question: MechanismQuestion, formula: MechanismFormula, joint_links: Sequence[Link]
) -> list[Link]:
    moves = moves_of(question.axioms, question.space, every_misreport=True)
    switches: dict[Link, int] = {}
    with SatSolver(formula.one_outcome_each()) as solver:
        for link, _, clause in formula.linked(moves, joint_links):
            if link not in switches:
                switches[link] = formula.fresh(1)
            solver.add([*clause, -switches[link]])
        if solver.solve(list(switches.values())):
            raise InternalError("The profiles of a short proof do not contradict each other.")
        needed = _minimal(solver, list(switches.values()))
    return [link for link, switch in switches.items() if switch in needed]


class _ProfileSwitches:
    """A solver for the formula about some profiles, in which each can be switched off."""

    def __init__(
        self,
        question: MechanismQuestion,
        candidates: CandidateOutcomes,
        joint_links: Sequence[Link],
        profiles: Sequence[int] | None = None,
    ) -> None:
        formula = MechanismFormula(candidates, None if profiles is None else np.sort(profiles))
        self.profiles: list[int] = formula.profiles.tolist()
        first = formula.fresh(len(self.profiles))
        self._switch = switch = {profile: at for at, profile in enumerate(self.profiles, first)}
        self._first = first
        roomy = profiles or formula.choices * question.clauses_per_variable(True) <= _ROOM
        menus = question.needs_menus or (question.n > 1 and bool(roomy))
        self._solver = solver = SatSolver(formula.one_outcome_each(switches=first))
        linked = formula.linked(question.linked_moves(menus), joint_links)
        solver.add_all([*clause, -switch[target]] for _, target, clause in linked)
        if menus:
            solver.add_all(question.menu_clauses(formula))

    def core(self, profiles: Iterable[int]) -> list[int] | None:
        """Some of these profiles that contradict each other, or None."""
        if self._solver.solve([self._switch[profile] for profile in profiles]):
            return None
        return [self.profiles[switch - self._first] for switch in self._solver.core()]

    def any_core(self, profiles: Iterable[int]) -> list[int]:
        core = self.core(profiles)
        if core is None:
            raise InternalError("The search found no mechanism, but the formula has one.")
        return core

    def minimal_core(self, profiles: Sequence[int]) -> list[int]:
        """Leave out one profile after another, from the last."""
        kept = _minimal(self._solver, [self._switch[profile] for profile in profiles])
        return [self.profiles[switch - self._first] for switch in kept]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.close()


def _minimal(solver: SatSolver, switches: list[int]) -> list[int]:
    """Return switches that contradict each other, and no longer do if one is left out."""
    needed: list[int] = []
    untried = switches[:]
    while untried:
        switch = untried.pop()
        if solver.solve(needed + untried):
            needed.append(switch)
        else:
            core = set(solver.core())
            untried = [other for other in untried if other in core]
    return needed
