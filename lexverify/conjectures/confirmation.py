"""Confirming a counterexample by other means than those that found it."""

from lexverify.conjectures.enumeration import unencoded_names
from lexverify.conjectures.question import Candidate, Owners, Question
from lexverify.conjectures.results import Counterexample, Finding
from lexverify.errors import InternalError
from lexverify.existence.solve import solve
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.formulas import Name, Part, conjuncts, names_in, reasons
from lexverify.notions.violation import Violation
from lexverify.properties import Property
from lexverify.properties.kinds import FailedDefinition
from lexverify.wording import listing

# Up to this many allocations, "there is none" is confirmed by trying them all.
MAX_TRIED = 70_000


def confirm(question: Question, candidate: Candidate, backend: str) -> Counterexample:
    """Check each fact that the claim's falsity rests on, or raise InternalError."""
    claim, met = question.claim, candidate.allocations
    if claim.holds(met.__contains__):
        raise InternalError(f"The {backend} back end gave a profile on which the claim holds.")
    findings = []
    for part in reasons(claim.formula, lambda part: (part in met) == part.exists):
        assert isinstance(part, Part)
        if part in met:
            findings.append(_shown(question, candidate.instance, part, met[part]))
        else:
            findings.append(_absent(question, candidate.instance, part, backend))
    return Counterexample(candidate.instance, tuple(findings))


def _shown(question: Question, instance: Instance, part: Part, owners: Owners) -> Finding:
    allocation = Allocation(instance, owners)
    if not (question.meets(allocation, part.goal) and (question.partial or allocation.is_complete)):
        raise _contradiction("the checkers", instance, part)
    violations = {name: _violation(question, allocation, name) for name in names_in(part.body)}
    ways = ["the checkers"]
    held = [question.properties.get(name) for name, found in violations.items() if found is None]
    if allocation.is_complete and held and not unencoded_names(question):
        if solve(instance, [known for known in held if known]).answer != "yes":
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
    allocations = len(question.holders) ** question.m
    if allocations <= MAX_TRIED or backend == "enumerate":
        ways["exhaustive search"] = question.walk_for(instance, part.goal) is None
    elif wanted is None and backend == "sat":
        from lexverify.conjectures.smt_search import find_by_smt

        ways["Z3"] = find_by_smt(question, instance, part) is None
    elif wanted is None:
        from lexverify.conjectures.sat_search import find_by_sat

        ways["a SAT solver"] = find_by_sat(question, instance, part) is None
    for way, agrees in ways.items():
        if not agrees:
            raise _contradiction(way, instance, part)
    reason = f"{'no' if part.exists else 'every'} allocation satisfies {part.body}"
    return Finding(str(part), not part.exists, reason, listing(ways), None, {}, explanation)


def _as_properties(question: Question, part: Part) -> list[Property] | None:
    """The goal as a question for `solve`, which takes properties joined by "and"."""
    demands = list(conjuncts(part.goal))
    names = [leaf.name for leaf, value in demands if value and isinstance(leaf, Name)]
    complete = not question.partial or "po" in names or "rm" in names
    if len(names) < len(demands) or not complete or set(names) & set(unencoded_names(question)):
        return None
    return [question.properties[name] for name in names]


def _violation(question: Question, allocation: Allocation, name: str) -> Violation | None:
    if name in question.properties:
        return question.properties[name].find_violation(allocation.instance, allocation)
    return None if question.has(allocation, name) else FailedDefinition(name)


def _contradiction(judge: str, instance: Instance, part: Part) -> InternalError:
    return InternalError(
        f"A counterexample was not confirmed by {judge}: {part} on {instance.preferences()}."
    )
