"""Listing the mechanisms that satisfy some axioms: propagate, split into cases, call the solver."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lexverify.errors import LimitError
from lexverify.limits import MAX_CLAUSES
from lexverify.mechanisms.axioms import GROUP_SP, NEUTRAL, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.candidates import Candidates, estimate_variables, find_candidates
from lexverify.mechanisms.domain import Domain, domain_of
from lexverify.mechanisms.exhaustive import find_joint_lie, require_checkable
from lexverify.mechanisms.families import member_for
from lexverify.mechanisms.formula import MechanismFormula
from lexverify.mechanisms.moves import JointMisreport, Link, Move, ends_of, moves_of
from lexverify.mechanisms.table import MechanismTable
from lexverify.solvers.sat import SatSolver

MAX_VARIABLES = 100_000_000
# A formula with fewer clauses goes to the solver without splitting.
SMALL_FORMULA = 10_000
# Splitting goes on while each case leaves at most this share of the open candidates.
_PROGRESS = 0.995
_MAX_DEPTH = 100
_BYTES_PER_CLAUSE = 150


@dataclass(frozen=True)
class Question:
    """Which mechanisms for n agents and m goods satisfy the axioms?"""

    axioms: Axioms
    n: int
    m: int
    partial: bool = False

    @property
    def domain(self) -> Domain:
        return domain_of(self.n, self.m, NEUTRAL in self.axioms)

    @property
    def scope(self) -> str:
        """The size, as in "3 × 4 with partial allocations"."""
        return f"{self.n} × {self.m}{' with partial allocations' if self.partial else ''}"

    @property
    def strategyproof(self) -> bool:
        return SP in self.axioms or GROUP_SP in self.axioms

    @property
    def only_non_bossy(self) -> bool:
        """Whether non-bossiness has to be stated without the help of adjacent swaps."""
        return NON_BOSSY in self.axioms and not self.strategyproof

    def solver_moves(self) -> list[Move]:
        """The moves that the solver gets as links; `MechanismFormula.non_bossy` does the rest."""
        axioms = self.axioms.without(NON_BOSSY) if self.only_non_bossy else self.axioms
        return moves_of(axioms, self.domain)

    def clauses_per_variable(self) -> int:
        return 3 + len(self.solver_moves()) + 2 * self.n * self.only_non_bossy

    def require_affordable(self, *, whole_formula: bool = False) -> None:
        """Refuse at once what cannot fit. Propagation spares most clauses, but only under sp."""
        domain = self.domain
        require_checkable(self.axioms, domain)
        variables = estimate_variables(domain, self.axioms.properties, self.partial)
        whole = 3 + len(moves_of(self.axioms, domain))
        clauses = variables * (whole if whole_formula else self.clauses_per_variable())
        room: float = MAX_CLAUSES
        if not whole_formula and self.strategyproof:
            # With non-bossiness too, one outcome tends to settle all the others.
            room *= np.inf if NON_BOSSY in self.axioms or GROUP_SP in self.axioms else 10
        if variables > MAX_VARIABLES or clauses > room:
            raise self.too_large(variables, clauses)

    def too_large(self, variables: int, clauses: int, when: str = "") -> LimitError:
        return LimitError(
            f"{self.axioms} at {self.scope} needs about {variables:,} variables, {clauses:,} "
            f"clauses and {clauses * _BYTES_PER_CLAUSE / 1e9:,.0f} GB{when}. The limits are "
            f"{MAX_VARIABLES:,} variables, and {MAX_CLAUSES:,} clauses for the solver. "
            "Try a smaller size or more axioms."
        )


class Enumeration:
    """Iterating gives each mechanism once, not yet rechecked."""

    def __init__(
        self, question: Question, solver: str | None = None, small: float = SMALL_FORMULA
    ) -> None:
        self._question, self._solver, self._small = question, solver, small
        self._moves = moves_of(question.axioms, question.domain)
        # The joint misreports that it took to rule out tables that are not group-sp.
        self.joint_links: list[Link] = []

    def __iter__(self) -> Iterator[MechanismTable]:
        question, domain = self._question, self._question.domain
        candidates = find_candidates(domain, question.axioms.properties, question.partial)
        if candidates.propagate(self._moves, np.arange(domain.size)):
            yield from self._split(candidates, np.inf, 0)

    def _split(
        self, candidates: Candidates, open_before: float, depth: int
    ) -> Iterator[MechanismTable]:
        undecided = np.flatnonzero(candidates.sizes > 1)
        variables = int(candidates.sizes[undecided].sum())
        clauses = variables * self._question.clauses_per_variable()
        if clauses > self._small and variables <= _PROGRESS * open_before and depth < _MAX_DEPTH:
            # Profile 0, where all agree, comes first: it has the most to say about the others.
            profile = int(undecided[0])
            for outcome in candidates.of(profile).tolist():
                case = candidates.fixing(profile, outcome)
                if case.propagate(self._moves, undecided[:1]):
                    yield from self._split(case, variables, depth + 1)
        elif clauses > MAX_CLAUSES:
            raise self._question.too_large(variables, clauses, " even after propagation")
        else:
            yield from self._solve(MechanismFormula(candidates, undecided))

    def _solve(self, formula: MechanismFormula) -> Iterator[MechanismTable]:
        """Links to decided profiles need no clauses, since propagation has enforced them."""
        with SatSolver(formula.clauses(self._question.solver_moves()), self._solver) as solver:
            if self._question.only_non_bossy:
                solver.add_all(formula.non_bossy())
            start = _picking_start(formula)
            while (start and solver.solve(start)) or solver.solve():
                start = []
                table = MechanismTable(formula.domain, formula.decode(solver.true_variables()))
                link = self._joint_link(table)
                if link is None:
                    yield table
                    solver.add(formula.excluding(table.outcomes) or [])
                else:
                    self.joint_links.append(link)
                    ends = ends_of([link], formula.domain)
                    solver.add(formula.excluding(table.outcomes, ends) or [])

    def _joint_link(self, table: MechanismTable) -> Link | None:
        pair = find_joint_lie(table) if GROUP_SP in self._question.axioms else None
        if pair is None:
            return None
        domain, profiles = table.domain, np.array(pair)
        if domain.neutral:
            profiles = domain.seen_by(profiles, profiles[[0, 0], 0])
        source = int(profiles[0] @ domain.place_values)
        return Link(JointMisreport(tuple(profiles[1].tolist())), source)


def _picking_start(formula: MechanismFormula) -> list[int]:
    """Literals of a picking sequence to try first: a solver goes on near its last model."""
    domain = formula.domain
    member = member_for("sequence", domain, formula.candidates.of(0)[0])
    if member is None or not formula.choices:
        return []
    clause = formula.excluding(member.table(domain.n, domain.m).at(domain.profiles))
    return [-literal for literal in clause or ()]
