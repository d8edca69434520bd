"""What a worker does with one pair: settle it at one size, or try to prove it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from lexverify.conjectures.backends import Settled, Task, settle
from lexverify.conjectures.question import Question, questions_for
from lexverify.conjectures.results import Counterexample, Finding
from lexverify.conjectures.sweep import choose_backend
from lexverify.errors import InputError, InternalError
from lexverify.limits import require_within
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.notions.formula_parser import parse_formula
from lexverify.notions.formulas import Formula, Joined, Part, evaluate, names_in
from lexverify.notions.violation import Violation
from lexverify.properties import PropertiesLike, Vocabulary, parse_properties, split_names
from lexverify.relations.order import Pair
from lexverify.theorems.prover import prove
from lexverify.wording import listing

MAX_NOTIONS = 60


@dataclass(frozen=True)
class Setting:
    """The notions of a map, each a name or a formula, and what they are compared on."""

    notions: Mapping[str, Formula]
    vocabulary: Vocabulary
    domain: Domain
    partial: bool

    @classmethod
    def read(
        cls, notions: PropertiesLike, vocabulary: Vocabulary, domain: Domain, partial: bool
    ) -> Self:
        written = split_names(notions) if isinstance(notions, str) else notions
        if not hasattr(written, "__iter__"):
            raise InputError(f'The notions must be text, such as "ef,efx", not {notions!r:.60}.')
        texts = [str(getattr(entry, "name", entry)) for entry in written]
        for text in texts:
            # This words a misspelt name as the other commands do.
            parse_properties(text, vocabulary)
        formulas = {str(each): each for each in (parse_formula(text, vocabulary) for text in texts)}
        if len(formulas) < 2:
            raise InputError("Name at least two notions to compare, as in ef,efx,ef1.")
        require_within(len(formulas), MAX_NOTIONS, "notions")
        return cls(formulas, vocabulary, domain, partial)

    def part(self, pair: Pair) -> Part:
        return Part(False, Joined("->", (self.notions[pair[0]], self.notions[pair[1]])))

    def task(self, pair: Pair, size: tuple[int, int]) -> Task:
        claim = str(self.part(pair))
        (asked,) = questions_for(claim, self.vocabulary, [size], self.domain, partial=self.partial)
        return Task(asked, choose_backend("sat", asked, False, False))


@dataclass(frozen=True)
class Separation:
    """An allocation, which refutes each pair whose premise it meets and whose conclusion not.

    `believed` are the properties whose verdict rests on a solver's "there is none".
    """

    allocation: Allocation
    violations: Mapping[str, Violation | None]
    believed: frozenset[str]

    def meets(self, formula: Formula) -> bool:
        return evaluate(formula, lambda leaf: self.violations[leaf.name] is None)

    def counterexample(self, part: Part) -> Counterexample:
        violations = {name: self.violations[name] for name in names_in(part.body)}
        believed = [name for name in violations if name in self.believed]
        caveat = f" (on a SAT solver's word for {listing(believed)})" if believed else ""
        reason, judge = f"this allocation breaks {part.body}", f"the definitions{caveat}"
        finding = Finding(str(part), False, reason, judge, self.allocation, violations)
        return Counterexample(self.allocation.instance, (finding,))


def separate(job: tuple[Setting, Pair, tuple[int, int]]) -> Separation | Settled:
    """Return a counterexample of this size, judged by every notion, or that there is none."""
    setting, pair, size = job
    task = setting.task(pair, size)
    outcome = settle(task)
    found = outcome.counterexample
    if found is None:
        return outcome
    assert found.allocation is not None
    separation = _judged(setting, task.question, found.allocation)
    if separation.meets(setting.part(pair).body):
        raise InternalError(f"The definitions reject a counterexample to {task.question.claim}.")
    return separation


def _judged(setting: Setting, question: Question, allocation: Allocation) -> Separation:
    instance = allocation.instance
    if (instance.n, instance.m) != (question.n, question.m):
        raise InternalError(f"A counterexample at {question.size} has another size.")
    names = [name for formula in setting.notions.values() for name in names_in(formula)]
    violations, believed = {}, set()
    for known in parse_properties(names, setting.vocabulary):
        holds, on_solvers_word = known.without_shortcuts().judge(allocation)
        violations[known.name] = known.find_violation(instance, allocation)
        if holds != (violations[known.name] is None):
            raise InternalError(
                f"The checker and the definition of {known.name} disagree on "
                f"{allocation.to_json()} in {instance.to_json()}."
            )
        if on_solvers_word:
            believed.add(known.name)
    return Separation(allocation, violations, frozenset(believed))


def is_provable(job: tuple[Setting, Pair, int]) -> bool:
    setting, pair, effort = job
    claim = str(setting.part(pair))
    return prove(claim, setting.vocabulary, setting.domain, effort, partial=setting.partial).proved
