"""Confirming a counterexample by other means than those that found it."""

from lexverify.conjectures.finding import find_by_definitions
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.results import Counterexample, Finding
from lexverify.errors import InternalError
from lexverify.existence.solve import solve
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.expansion import Expansion
from lexverify.notions.formulas import Leaf, Name, Part, conjuncts, names_in, reasons
from lexverify.properties import Property
from lexverify.shortcuts.checkers import find_checker
from lexverify.wording import listing

# Up to this many allocations, and steps of definitions, "there is none" is confirmed by trying all.
MAX_TRIED = 70_000
_MAX_STEPS = 10**8


def confirm(question: Question, candidate: Candidate, backend: str) -> Counterexample:
    """Check each fact that the claim's falsity rests on, or raise InternalError."""
    instance, met = candidate.instance, candidate.allocations
    if question.holds(instance, met.__contains__):
        raise InternalError(f"The {backend} back end gave a profile on which the claim holds.")

    def truth(leaf: Leaf) -> bool:
        return question.truth(instance, leaf, met.__contains__)

    findings = []
    for leaf in reasons(question.claim.formula, truth):
        if isinstance(leaf, Name):
            reason = f"this profile {'has' if truth(leaf) else 'lacks'} the property"
            findings.append(Finding(leaf.name, truth(leaf), reason, "its definition", None, {}))
        elif leaf in met:
            findings.append(_shown(question, instance, leaf, met[leaf]))
        else:
            findings.append(_absent(question, instance, leaf, backend))
    return Counterexample(instance, tuple(findings))


def _shown(question: Question, instance: Instance, part: Part, owners: Owners) -> Finding:
    allocation = Allocation(instance, owners)
    if not (question.meets(allocation, part.goal) and (question.partial or allocation.is_complete)):
        raise _contradiction("the checkers", instance, part)
    named = {name: question.properties[name] for name in names_in(part.body)}
    violations = {name: known.find_violation(instance, allocation) for name, known in named.items()}
    ways = ["the checkers"]
    believed = [name for name, known in named.items() if known.judge(allocation)[1]]
    if believed:
        ways = [f"the checkers (on a SAT solver's word for {listing(believed)})"]
    held = [known for name, known in named.items() if violations[name] is None]
    if allocation.is_complete and held and all(known.is_defined for known in named.values()):
        if solve(instance, held).answer != "yes":
            raise _contradiction("solve", instance, part)
        ways.append("solve")
    reason = f"this allocation {'satisfies' if part.exists else 'breaks'} {part.body}"
    return Finding(str(part), part.exists, reason, listing(ways), allocation, violations)


def _absent(question: Question, instance: Instance, part: Part, backend: str) -> Finding:
    ways: dict[str, bool] = {}
    explanation: tuple[str, ...] = ()
    wanted = _as_properties(question, part)
    if wanted is not None:
        solution = solve(instance, wanted, explain=True)
        ways["solve"] = solution.answer == "no"
        explanation = tuple(solution.explanation.lines) if solution.explanation else ()
    if backend == "enumerate" or _can_try_all(question, instance, part):
        ways["exhaustive search"] = question.walk_for(instance, part.goal) is None
    elif wanted is None or not all(known.is_tuned for known in wanted):
        other, title = ("smt", "Z3") if backend == "sat" else ("sat", "a SAT solver")
        ways[title] = find_by_definitions(question, instance, part, other) is None
    for way, agrees in ways.items():
        if not agrees:
            raise _contradiction(way, instance, part)
    reason = f"{'no' if part.exists else 'every'} allocation satisfies {part.body}"
    return Finding(str(part), not part.exists, reason, listing(ways), None, {}, explanation)


def _can_try_all(question: Question, instance: Instance, part: Part) -> bool:
    allocations = len(question.holders) ** question.m
    expansion = Expansion(question.n, question.m, lazily=False)
    steps = sum(
        expansion.steps(known.term(question.domain))
        for known in map(question.properties.__getitem__, names_in(part.goal))
        if not (known.is_tuned and find_checker(known.kind, instance.domain))
    )
    return bool(allocations <= MAX_TRIED and allocations * steps <= _MAX_STEPS)


def _as_properties(question: Question, part: Part) -> list[Property] | None:
    """The goal as properties joined by "and", whose conflict `solve` can put into words."""
    demands = list(conjuncts(part.goal))
    names = [leaf.name for leaf, value in demands if value and isinstance(leaf, Name)]
    wanted = [question.properties[name] for name in names]
    complete = not question.partial or "po" in names or "rm" in names
    if len(names) < len(demands) or not complete or not all(p.is_defined for p in wanted):
        return None
    return wanted


def _contradiction(judge: str, instance: Instance, part: Part) -> InternalError:
    return InternalError(
        f"A counterexample was not confirmed by {judge}: {part} on {instance.to_json()}."
    )
