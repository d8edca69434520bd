"""A formula over properties, such as `ef1 & !efx`, as one property."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.notions.evaluator import Oracle
from lexverify.notions.formulas import (
    Formula,
    Name,
    Not,
    conjuncts,
    evaluate,
    fold,
    names_in,
    reasons,
)
from lexverify.notions.terms import Kind, Op, Term, negation
from lexverify.notions.violation import Violation
from lexverify.properties.kinds import PATIENCE, Property


@dataclass(frozen=True)
class FailedFormula(Violation):
    """The properties that `hold`, and those that fail, make `formula` false."""

    kind = "formula"
    formula: str
    hold: tuple[str, ...]
    fail: tuple[str, ...]
    causes: tuple[str, ...]

    def __str__(self) -> str:
        failures = zip(self.fail, self.causes, strict=True)
        return " ".join(
            [*(f"{name} holds." for name in self.hold), *(f"{n} fails: {c}" for n, c in failures)]
        )


@dataclass(frozen=True, kw_only=True)
class Compound(Property):
    kind: str = "formula"
    formula: Formula
    parts: tuple[Property, ...]

    @property
    def name(self) -> str:
        return str(self.formula)

    @property
    def title(self) -> str:
        if isinstance(self.formula, Not) and isinstance(self.formula.operand, Name):
            return f"not {self.parts[0].title}"
        return f"({self.formula})"

    @property
    def is_tuned(self) -> bool:
        return False

    is_per_agent = is_of_profile = is_local = is_tuned

    @property
    def is_defined(self) -> bool:
        return all(part.is_defined for part in self.parts)

    @property
    def is_anonymous(self) -> bool:
        return all(part.is_anonymous for part in self.parts)

    def without_shortcuts(self) -> Property:
        parts = tuple([part.without_shortcuts() for part in self.parts])
        return replace(self, shortcuts=False, parts=parts)

    def leaves(self) -> Iterator[Property]:
        return iter(self.parts)

    def term(self, domain: Domain, *, whole: bool = True) -> Term:
        return _term(self.formula, tuple([(p.name, p.term(domain)) for p in self.parts]))

    def require_definition(self) -> None:
        for part in self.parts:
            part.require_definition()

    def require_meaning(self, domain: Domain) -> None:
        for part in self.parts:
            part.require_meaning(domain)

    def find_violation(self, instance: Instance, allocation: Allocation) -> Violation | None:
        if self.holds(allocation):
            return None
        found = {part.name: part.find_violation(instance, allocation) for part in self.parts}
        names = [str(leaf) for leaf in reasons(self.formula, lambda leaf: not found[leaf.name])]
        fail = tuple([name for name in names if found[name]])
        hold = tuple([name for name in names if name not in fail])
        return FailedFormula(self.name, hold, fail, tuple([str(found[name]) for name in fail]))

    def judge(
        self, allocation: Allocation, oracle: Oracle | None = None, patience: int = PATIENCE
    ) -> tuple[bool, bool]:
        named = {part.name: part for part in self.parts}
        verdicts: dict[str, tuple[bool, bool]] = {}

        def holds(leaf: Name) -> bool:
            if leaf.name not in verdicts:
                verdicts[leaf.name] = named[leaf.name].judge(allocation, oracle, patience)
            return verdicts[leaf.name][0]

        return evaluate(self.formula, holds), any(believed for _, believed in verdicts.values())


class _Terms:
    def negate(self, operand: Term, /) -> Term:
        return negation(operand)

    def all(self, operands: Iterable[Term], /) -> Term:
        return Term(Op.AND, Kind.TRUTH, *operands)

    def any(self, operands: Iterable[Term], /) -> Term:
        return Term(Op.OR, Kind.TRUTH, *operands)

    def same(self, first: Term, second: Term, /) -> Term:
        return Term(Op.IF, Kind.TRUTH, first, second, negation(second))


@lru_cache(maxsize=64)
def _term(formula: Formula, parts: tuple[tuple[str, Term], ...]) -> Term:
    """Keyed by the very terms: the compiler shares a loop only between uses of one term."""
    terms = dict(parts)
    return fold(formula, _Terms(), lambda leaf: terms[leaf.name])


def demands(formula: Formula, named: Callable[[str], Property]) -> list[Property]:
    """Split a formula into properties that must all hold, so that each keeps its shortcuts."""
    found = []
    for part, wanted in conjuncts(formula):
        parts = tuple(map(named, names_in(part)))
        if wanted and isinstance(part, Name):
            found.append(parts[0])
        else:
            shortcuts = all(each.shortcuts for each in parts)
            whole = part if wanted else Not(part)
            found.append(Compound(shortcuts=shortcuts, formula=whole, parts=parts))
    return found
