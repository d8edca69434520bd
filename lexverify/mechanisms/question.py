"""A question about all mechanisms of one size, its clauses, and whether they fit in memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from lexverify.errors import LimitError
from lexverify.limits import MAX_CLAUSES
from lexverify.mechanisms.axioms import NEUTRAL, Axioms
from lexverify.mechanisms.candidates import Sieve
from lexverify.mechanisms.exhaustive import require_checkable
from lexverify.mechanisms.formula import Clause, MechanismFormula
from lexverify.mechanisms.moves import ProfileMove, about_misreports, moves_of, symmetries_of
from lexverify.mechanisms.space import STRICT_GOODS, Space, scope_text, space_of
from lexverify.model.domain import Domain

MAX_VARIABLES = 100_000_000
_BYTES_PER_CLAUSE = 150

# The steps of one search share the verdicts.
_sieve = lru_cache(maxsize=1)(Sieve)


@dataclass(frozen=True)
class MechanismQuestion:
    """Which mechanisms for n agents and m items satisfy the axioms?"""

    axioms: Axioms
    n: int
    m: int
    partial: bool = False
    domain: Domain = STRICT_GOODS

    @property
    def space(self) -> Space:
        return space_of(self.n, self.m, self.domain, NEUTRAL in self.axioms)

    @property
    def sieve(self) -> Sieve:
        return _sieve(self.space, self.axioms.properties, self.partial)

    @property
    def scope(self) -> str:
        return scope_text(self.n, self.m, self.domain, self.partial)

    @property
    def needs_menus(self) -> bool:
        """Whether local changes cannot stand for all misreports, so that links would be many."""
        sp, non_bossy = about_misreports(self.axioms, self.space)
        return self.n > 1 and (self.domain.ties if sp else non_bossy)

    def linked_moves(self, menus: bool) -> list[ProfileMove]:
        """The moves that a solver gets as links, beside the menus or without them."""
        return (symmetries_of if menus else moves_of)(self.axioms, self.space)

    def menu_clauses(self, formula: MechanismFormula) -> Iterator[Clause]:
        return formula.menus(*about_misreports(self.axioms, self.space))

    def clauses_per_variable(self, menus: bool) -> int:
        """An estimate: about a quarter of all bundles are on a menu and better than a choice."""
        sp, non_bossy = about_misreports(self.axioms, self.space)
        each_agent = sp * (1 + (1 << self.m) // 4) + 2 * non_bossy
        return 3 + len(self.linked_moves(menus)) + menus * self.n * each_agent

    def require_affordable(self, *, whole_formula: bool = False, only_links: bool = False) -> None:
        """Refuse at once what cannot fit. Propagation spares most clauses, but only under sp."""
        space = self.space
        require_checkable(self.axioms, space)
        variables = self.sieve.estimate()
        clauses = variables * self.clauses_per_variable(self.needs_menus and not only_links)
        sp, non_bossy = about_misreports(self.axioms, space)
        room: float = MAX_CLAUSES
        if sp and not whole_formula:
            # With non-bossiness too and no ties, one outcome tends to settle all the others.
            room *= np.inf if non_bossy and not self.domain.ties else 10
        if variables > MAX_VARIABLES or clauses > room:
            raise self.too_large(variables, clauses)

    def too_large(self, variables: int, clauses: int, when: str = "") -> LimitError:
        return LimitError(
            f"{self.axioms} at {self.scope} needs about {variables:,} variables, {clauses:,} "
            f"clauses and {clauses * _BYTES_PER_CLAUSE / 1e9:,.0f} GB{when}. The limits are "
            f"{MAX_VARIABLES:,} variables, and {MAX_CLAUSES:,} clauses for the solver. "
            "Try a smaller size or more axioms."
        )
