"""Listing the mechanisms that satisfy some axioms: propagate, split into cases, call the solver."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from lexverify.limits import MAX_CLAUSES
from lexverify.mechanisms.axioms import GROUP_SP
from lexverify.mechanisms.candidates import CandidateOutcomes
from lexverify.mechanisms.exhaustive import find_joint_lie
from lexverify.mechanisms.families import member_for
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import JointMisreport, Link, ends_of, moves_of
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.table import MechanismTable
from lexverify.solvers.sat import SatSolver

# A formula with fewer clauses goes to the solver without splitting.
SMALL_FORMULA = 10_000
# Splitting goes on while each case leaves at most this share of the open candidates. It learns
# nothing from a dead end, so it must do better to keep a formula from a solver that could take it.
_PROGRESS, _PROGRESS_IF_SOLVABLE = 0.995, 0.9
_SOLVABLE = 1_000_000
_MAX_DEPTH = 100


class Enumeration:
    """Iterating gives each mechanism once, not yet rechecked."""

    def __init__(
        self, question: MechanismQuestion, solver: str | None = None, small: float = SMALL_FORMULA
    ) -> None:
        self._question, self._solver, self._small = question, solver, small
        self._moves = moves_of(question.axioms, question.space)
        self._menus = question.needs_menus
        # The joint misreports that it took to rule out tables that are not group-sp.
        self.joint_links: list[Link] = []

    def __iter__(self) -> Iterator[MechanismTable]:
        question, space = self._question, self._question.space
        candidates = question.sieve.candidates()
        if candidates.propagate(self._moves, np.arange(space.size)):
            yield from self._split(candidates, np.inf, 0)

    def _split(
        self, candidates: CandidateOutcomes, open_before: float, depth: int
    ) -> Iterator[MechanismTable]:
        undecided = np.flatnonzero(candidates.sizes > 1)
        variables = int(candidates.sizes[undecided].sum())
        clauses = variables * self._question.clauses_per_variable(self._menus)
        progress = _PROGRESS if clauses > _SOLVABLE else _PROGRESS_IF_SOLVABLE
        if clauses > self._small and variables <= progress * open_before and depth < _MAX_DEPTH:
            # Profile 0, where all agree, comes first: it has the most to say about the others.
            profile = int(undecided[0])
            for outcome, *alike in self._cases(candidates, profile):
                case = candidates.fixing(profile, outcome)
                if case.propagate(self._moves, undecided[:1]):
                    for table in self._split(case, variables, depth + 1):
                        yield table
                        yield from (_with_agents_reordered(table, other) for other in alike)
        elif clauses > MAX_CLAUSES:
            raise self._question.too_large(variables, clauses, " even after propagation")
        else:
            yield from self._solve(MechanismFormula(candidates, undecided))

    def _cases(self, candidates: CandidateOutcomes, profile: int) -> list[list[int]]:
        """The profile's candidates, in groups whose mechanisms differ by the order of the agents.

        Reordering agents leaves profile 0 as it is, and keeps every axiom if the properties are
        anonymous. Group-sp is left out, since its evidence needs the joint lies of every case.
        """
        axioms, outcomes = self._question.axioms, candidates.of(profile).tolist()
        if profile != 0 or not axioms.treat_agents_alike or GROUP_SP in axioms:
            return [[outcome] for outcome in outcomes]
        groups = defaultdict(list)
        for outcome in outcomes:
            groups[tuple(sorted(candidates.space.bundles[:, outcome].tolist()))].append(outcome)
        return list(groups.values())

    def _solve(self, formula: MechanismFormula) -> Iterator[MechanismTable]:
        """Links to decided profiles need no clauses, since propagation has enforced them."""
        clauses = formula.clauses(self._question.linked_moves(self._menus))
        with SatSolver(clauses, self._solver) as solver:
            if self._menus:
                solver.add_all(self._question.menu_clauses(formula))
            start = _picking_start(formula)
            while (start and solver.solve(start)) or solver.solve():
                start = []
                table = MechanismTable(formula.space, formula.decode(solver.true_variables()))
                link = self._joint_link(table)
                if link is None:
                    yield table
                    solver.add(formula.excluding(table.outcomes) or [])
                else:
                    self.joint_links.append(link)
                    ends = ends_of([link], formula.space)
                    solver.add(formula.excluding(table.outcomes, ends) or [])

    def _joint_link(self, table: MechanismTable) -> Link | None:
        pair = find_joint_lie(table) if GROUP_SP in self._question.axioms else None
        if pair is None:
            return None
        space, profiles = table.space, np.array(pair)
        if space.folded:
            profiles, _ = space.made_plain(profiles[[0, 0], 0], profiles)
        source = int(profiles[0] @ space.place_values)
        return Link(JointMisreport(tuple(profiles[1].tolist())), source)


def _with_agents_reordered(table: MechanismTable, outcome: int) -> MechanismTable:
    """The mechanism with the agents' roles reordered so that it has this outcome at profile 0."""
    space, players = table.space, np.zeros(table.agents, int)
    # The role that has some bundle there goes to the agent that has it in the outcome.
    players[space.bundles[:, table.outcomes[0]].argsort()] = space.bundles[:, outcome].argsort()
    by_role = table.at(space.profiles[:, players])
    return MechanismTable(space, space.handed_to(players.tolist())[by_role])


def _picking_start(formula: MechanismFormula) -> list[int]:
    """Literals of a picking sequence to try first: a solver goes on near its last model."""
    space = formula.space
    member = member_for("sequence", space, formula.candidates.of(0)[0])
    if member is None or not formula.choices:
        return []
    clause = formula.excluding(member.table(space).outcomes)
    return [-literal for literal in clause or ()]
