"""A property, and judging an allocation by it. The other kinds are subclasses.

The modules of the language load on first use, so the paper's notions do not wait for them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexverify.errors import InternalError
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.notions.names import FIRST_RELEASE
from lexverify.notions.violation import Violation
from lexverify.shortcuts.checkers import find_checker
from lexverify.wording import listing

if TYPE_CHECKING:
    from lexverify.notions.definitions import Notion
    from lexverify.notions.evaluator import Bindings, Oracle
    from lexverify.notions.terms import Term

# A loop over more subsets, partitions or allocations than this goes to a solver.
PATIENCE = 40_000

_TITLES = {
    "ef": "envy-free",
    "po": "Pareto optimal",
    "rm": "rank-maximal",
    "served": "serving everyone",
}


@dataclass(frozen=True)
class Property:
    """A notion of the catalogue, with its number if it takes one: `Property("efK", 2)` is ef2.

    Without `shortcuts`, everything about it comes from its definition.
    """

    kind: str
    k: int | None = None
    shortcuts: bool = True

    @property
    def name(self) -> str:
        return self.kind if self.k is None else f"{self.kind[:-1]}{self.k}"

    @property
    def title(self) -> str:
        return _TITLES.get(self.kind) or (self.name if self.is_of_profile else self.name.upper())

    @property
    def arguments(self) -> tuple[int, ...]:
        return () if self.k is None else (self.k,)

    @property
    def is_tuned(self) -> bool:
        """Whether a lemma about the catalogue's notion of this `kind` and `name` may be used."""
        return self.shortcuts

    @property
    def is_defined(self) -> bool:
        """Whether it has a definition that a solver can take, which a Python predicate has not."""
        return True

    @property
    def notion(self) -> "Notion":
        from lexverify.notions.definitions import catalogue

        found = catalogue().notion(self.name)
        if found is None:
            raise InternalError(f"{self.name} is not in the catalogue.")
        return found

    @property
    def is_per_agent(self) -> bool:
        """Whether it is said of each agent, so that `holds_for` has a meaning."""
        if self.kind in FIRST_RELEASE:
            return self.kind not in ("po", "rm")
        return len(self.notion.parameters) == 2

    @property
    def is_of_profile(self) -> bool:
        return self.kind not in FIRST_RELEASE and not self.notion.parameters

    @property
    def is_local(self) -> bool:
        """Whether `holds_for` depends on the preferences of that agent alone."""
        return self.is_per_agent if self.kind in FIRST_RELEASE else self.notion.is_local

    @property
    def is_anonymous(self) -> bool:
        """Whether renaming agents keeps it. Renaming items keeps all that `is_defined`."""
        return self.kind in FIRST_RELEASE or self.notion.is_anonymous

    @property
    def definitions_text(self) -> str | None:
        """The .fair file of the user's that it is from."""
        return None

    def without_shortcuts(self) -> "Property":
        return replace(self, shortcuts=False)

    def leaves(self) -> Iterator["Property"]:
        """The named properties that it consists of."""
        yield self

    def term(self, domain: Domain, *, whole: bool = True) -> "Term":
        """Its definition. Unless `whole`, one that is said of each agent is left open in i."""
        return self.notion.term(capped=domain.capped, whole=whole)

    def require_meaning(self, domain: Domain) -> None:
        """Refuse, in one sentence, a domain in which it says nothing."""
        if not (self.kind in FIRST_RELEASE and domain.ranked_goods):
            self.notion.require_meaning(domain)

    def require_definition(self) -> None:
        """Refuse, on behalf of a solver, what is or holds a Python predicate."""

    def find_violation(self, instance: Instance, allocation: Allocation) -> Violation | None:
        checker = self.is_tuned and find_checker(self.kind, instance.domain)
        if checker:
            return checker(instance, allocation, *self.arguments)
        if self.holds(allocation):
            return None
        from lexverify.notions.blame import blame

        term = self.term(instance.domain)
        return blame(self.name, term, self._frame(term, allocation, _ask_solver, PATIENCE))

    def holds(self, allocation: Allocation, patience: int = PATIENCE) -> bool:
        return self.judge(allocation, _ask_solver, patience)[0]

    def holds_for(self, allocation: Allocation, agent: int, patience: int = PATIENCE) -> bool:
        """Whether it holds for one agent, by the definition."""
        from lexverify.notions.evaluator import evaluate
        from lexverify.notions.terms import AGENT

        term = self.term(allocation.instance.domain, whole=False)
        frame = self._frame(term, allocation, _ask_solver, patience)
        frame[AGENT.slot] = agent
        return bool(evaluate(term, frame))

    def judge(
        self, allocation: Allocation, oracle: "Oracle | None" = None, patience: int = PATIENCE
    ) -> tuple[bool, bool]:
        """Whether it holds, and whether that rests on a solver's "there is none"."""
        instance = allocation.instance
        checker = self.is_tuned and find_checker(self.kind, instance.domain)
        if checker:
            return checker(instance, allocation, *self.arguments) is None, False
        from lexverify.notions.evaluator import evaluate

        term = self.term(instance.domain)
        frame = self._frame(term, allocation, oracle or _ask_solver, patience)
        return bool(evaluate(term, frame)), frame.believed_oracle

    def _frame(
        self, term: "Term", allocation: Allocation, oracle: "Oracle", patience: int
    ) -> "Bindings":
        from lexverify.notions.evaluator import Bindings
        from lexverify.notions.terms import ALLOCATION

        instance = allocation.instance
        slots = self.notion.slots_at(instance.domain, instance.n, instance.m)
        frame = Bindings(instance, slots, oracle, patience)
        frame[ALLOCATION.slot] = allocation.masks
        return frame


def _ask_solver(loop: "Term", frame: "Bindings") -> Any:
    from lexverify.logic.search import find_by_solver

    return find_by_solver(loop, frame)


def join_names(properties: Iterable[Property]) -> str:
    """Return "efx+rm", which reads back as the same properties."""
    return "+".join(f"({p.name})" if " " in p.name else p.name for p in properties)


def join_predicates(titles: Sequence[str], plural: bool = False) -> str:
    """Return "is EFX and rank-maximal", or "serves everyone and is Pareto optimal"."""
    others = [title for title in titles if title != _TITLES["served"]]
    parts = ["serve everyone" if plural else "serves everyone"] * (len(others) < len(titles))
    parts += [f"{'are' if plural else 'is'} {listing(others, most=20)}"] * bool(others or not parts)
    return " and ".join(parts)


def join_titles(properties: Iterable[Property]) -> str:
    """Return "EFX and rank-maximal"."""
    return listing((wanted.title for wanted in properties), most=20)


def satisfies(allocation: Allocation, properties: Iterable[Property]) -> bool:
    """Whether the trusted checkers accept the allocation for all these properties."""
    return all(wanted.holds(allocation) for wanted in properties)


def recheck(allocation: Allocation, properties: Iterable[Property], source: str) -> tuple[str, ...]:
    """Raise unless the allocation that `source` found is complete and has the properties.

    Return the names of those for which that rests on a solver's "there is none".
    """
    if not allocation.is_complete:
        raise InternalError(f"{source} left goods unallocated.")
    on_solvers_word = []
    for wanted in properties:
        holds, believed = wanted.judge(allocation)
        if not holds:
            violation = wanted.find_violation(allocation.instance, allocation)
            raise InternalError(
                f"{source} gave an allocation that fails {wanted.name}: {violation}"
            )
        on_solvers_word += [wanted.name] * believed
    return tuple(on_solvers_word)


def confirmed(allocation: Allocation, properties: Iterable[Property], source: str) -> Allocation:
    """Return the allocation once it has passed `recheck`."""
    recheck(allocation, properties, source)
    return allocation
