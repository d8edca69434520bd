"""Minimal sets of links that no mechanism can satisfy."""

import random
from collections.abc import Sequence

import numpy as np

from lexverify.errors import InternalError
from lexverify.mechanisms.candidates import Candidates
from lexverify.mechanisms.enumeration import Question
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import Link, ends_of, moves_of
from lexverify.solvers.sat import SatSolver

# Up to this many clauses, all misreports are stated: one of them can replace a chain of swaps.
_ROOM = 200_000
_ATTEMPTS = 40


def minimal_cores(
    question: Question, candidates: Candidates, joint_links: Sequence[Link]
) -> list[list[Link]]:
    """Return sets of links that contradict each other, and no longer do if one is left out."""
    domain, formula = question.domain, MechanismFormula(candidates)
    moves = moves_of(question.axioms, domain, every_misreport=True)
    if formula.choices * len(moves) > _ROOM:
        moves = moves_of(question.axioms, domain)
    groups = [(move, formula.profiles) for move in moves]
    groups += [(move, np.array([source])) for move, source in joint_links]
    selector_of: dict[Link, int] = {}
    with SatSolver(formula.one_outcome_each()) as solver:
        for move, sources in groups:
            for source, clause in formula.supports(move, sources):
                fresh = formula.variables + len(selector_of) + 1
                solver.add([*clause, -selector_of.setdefault(Link(move, source), fresh)])
        links = {selector: link for link, selector in selector_of.items()}
        selectors, shuffler, cores = list(links), random.Random(0), []
        # Minimal sets differ much in size, so a few are tried.
        for _ in range(max(1, min(_ATTEMPTS, 2 * _ROOM // max(1, len(selectors))))):
            if solver.solve(selectors):
                raise InternalError("The search found no mechanism, but the formula has one.")
            cores.append(_shrink(candidates, [links[selector] for selector in solver.core()]))
            shuffler.shuffle(selectors)
    return cores


def _shrink(candidates: Candidates, links: list[Link]) -> list[Link]:
    """Leave out one link after another, in a formula about their profiles alone."""
    formula = MechanismFormula(candidates, np.array(ends_of(links, candidates.domain), int))
    link_of = dict(enumerate(links, formula.variables + 1))
    with SatSolver(formula.one_outcome_each()) as solver:
        for selector, (move, source) in link_of.items():
            solver.add_all([*c, -selector] for _, c in formula.supports(move, np.array([source])))
        needed: list[int] = []
        untried = list(link_of)
        while untried:
            selector = untried.pop()
            if solver.solve(needed + untried):
                needed.append(selector)
            else:
                core = set(solver.core())
                untried = [other for other in untried if other in core]
    return [link_of[selector] for selector in needed]
