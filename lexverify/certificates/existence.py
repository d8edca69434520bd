"""Certificates for "an allocation with these properties exists", and for "none does"."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from lexverify.answers import yes_or_no
from lexverify.certificates.folder import Rejected, field
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.cnf import steps
from lexverify.cnf.formula import ENCODING_VERSION, AllocationFormula
from lexverify.cnf.question import Question
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.limits import MAX_FILE_BYTES, require_within
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.model.rankings import find_name
from lexverify.properties import Property, join_titles, parse_properties
from lexverify.wording import counted, listing, quoted

if TYPE_CHECKING:
    from lexverify.existence.engines import Decision

_STEPS: dict[str, Any] = {
    step.kind: step
    for step in (
        steps.EligibleOnly,
        steps.EnvyNeed,
        steps.NobodyEmpty,
        steps.ShareNeed,
        steps.SomeoneEmpty,
        steps.Shortage,
        steps.OrderIdentical,
    )
}


def certificate_of(
    instance: Instance, properties: Sequence[Property], decision: "Decision"
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the manifest's content and the other files."""
    ranking_bytes = sum(len(ascii(good)) + 2 for good in instance.goods)
    require_within(instance.n * ranking_bytes, MAX_FILE_BYTES, "bytes in a certificate")
    files: dict[str, str] = {}
    evidence: dict[str, Any] = {}
    if decision.allocation is not None:
        evidence = {"type": "allocation", "allocation": decision.allocation.to_json()}
    elif decision.presolved is not None:
        evidence["type"] = "witness" if decision.refutation is None else "refutation"
        used = _steps_used(decision.presolved)
        evidence["presolve"] = [_step_to_json(instance, step) for step in used]
        if decision.refutation is not None:
            evidence["encoding"] = ENCODING_VERSION
            files = refutation_files(*decision.refutation)
    content = {
        "answer": yes_or_no(decision.allocation is not None),
        "properties": [wanted.name for wanted in properties],
        "evidence": evidence,
        "instance": instance.to_json(),
    }
    return content, files


def _steps_used(state: steps.Presolved) -> list[steps.Step]:
    if state.shortage is None:
        return state.steps
    group_of = state.question.instance.group_of
    reasons = {id(state.needs[group_of[agent]][1]) for agent in state.shortage.agents}
    return [
        step
        for step in state.steps
        if id(step) in reasons or isinstance(step, steps.EligibleOnly | steps.Shortage)
    ]


def verify_existence(folder: PathLike, manifest: Mapping[str, Any]) -> Verification:
    stated = field(manifest, "instance", dict)
    instance = Instance.from_preferences(
        field(stated, "preferences", dict), field(stated, "goods", list)
    )
    properties = parse_properties(field(manifest, "properties", list))
    answer, evidence = field(manifest, "answer", str), field(manifest, "evidence", dict)
    proves = "yes" if field(evidence, "type", str) == "allocation" else "no"
    if answer != proves:
        raise Rejected(f'The answer is {quoted(answer)}, but the evidence is for "{proves}".')
    trusted = ["That the instance in certificate.json is the one you mean."]
    if answer == "yes":
        checked = _check_allocation(instance, properties, field(evidence, "allocation", dict))
        trusted.append("The checkers of the definitions.")
    else:
        checked = _check_no(folder, Question(instance, properties), evidence, trusted)
    statement = (
        f"{'Some' if answer == 'yes' else 'No'} allocation of {counted(instance.m, 'good')} to "
        f"{counted(instance.n, 'agent')} is {join_titles(properties)}."
    )
    return Verification("yes", statement, tuple(checked), tuple(trusted))


def _check_allocation(
    instance: Instance, properties: Sequence[Property], bundles: dict[str, Any]
) -> list[str]:
    allocation = Allocation.from_bundles(instance, bundles)
    if not allocation.is_complete:
        raise Rejected(f"The allocation leaves out {listing(allocation.unallocated)}.")
    for wanted in properties:
        if violation := wanted.find_violation(instance, allocation):
            raise Rejected(f"The allocation is not {wanted.title}: {violation}")
    return [f"The allocation is complete, {join_titles(properties)}, by the definitions."]


def _check_no(
    folder: PathLike, question: Question, evidence: dict[str, Any], trusted: list[str]
) -> list[str]:
    state = steps.Presolved(question)
    for number, record in enumerate(field(evidence, "presolve", list), 1):
        step = _step_from_json(question.instance, record)
        if fault := step.fault(state):
            raise Rejected(f"The witness of presolve step {number} ({step.kind}) fails: {fault}.")
        state.record(step)
    checked = []
    if state.steps:
        kinds = listing(dict.fromkeys(step.kind for step in state.steps), most=len(_STEPS))
        checked.append(f"The witnesses of {counted(len(state.steps), 'presolve step')}: {kinds}.")
        trusted.append("The arguments for those steps (encodings/presolve.md).")
    if evidence["type"] == "witness":
        if state.shortage is None:
            raise Rejected("The witness shows no shortage of goods.")
        short = counted(len(state.shortage.agents), "agent")
        return [*checked, f"There are too few goods to meet the needs of {short}."]
    if evidence["type"] != "refutation":
        raise Rejected(f"{quoted(evidence['type'])} is not a type of evidence.")
    if field(evidence, "encoding", int) != ENCODING_VERSION:
        raise Rejected(
            f"The formula has encoding {evidence['encoding']}, and this release knows encoding "
            f"{ENCODING_VERSION}. A later release may verify it."
        )
    refuted = check_refutation(folder, AllocationFormula(state).clauses)
    trusted += [
        f"That encoding {ENCODING_VERSION} states the properties (encodings/cnf.md).",
        "The proof checker, dratify.",
    ]
    return [*checked, "formula.cnf is the encoding of this instance and these properties.", refuted]


def _step_to_json(instance: Instance, step: Any) -> dict[str, Any]:
    """Agents and goods go by name, a group by its first member, and ranks from 1."""
    agents = instance.agents
    write: dict[str, Callable[[Any], object]] = {
        "property": lambda wanted: wanted.name,
        "group": lambda group: agents[instance.groups[group][0]],
        "groups": lambda groups: [[agents[agent] for agent in members] for members in groups],
        "agents": lambda some: [agents[agent] for agent in some],
        "goods": lambda some: [instance.goods[good] for good in some],
        "rank": lambda rank: rank + 1,
        "best_ranks": lambda ranks: [rank + 1 for rank in ranks],
    }
    return {"step": step.kind} | {
        f.name: write[f.name](getattr(step, f.name)) for f in fields(step)
    }


def _step_from_json(instance: Instance, record: object) -> steps.Step:
    def agent(name: object) -> int:
        return find_name(name, instance.agent_index, "agent")

    read: dict[str, tuple[type, Callable[[Any], object]]] = {
        "property": (str, lambda name: parse_properties(name)[0]),
        "group": (str, lambda name: instance.group_of[agent(name)]),
        "groups": (list, lambda groups: [[agent(name) for name in names] for names in groups]),
        "agents": (list, lambda names: [agent(name) for name in names]),
        "goods": (list, lambda names: [find_name(g, instance.good_index, "good") for g in names]),
        "rank": (int, lambda rank: rank - 1),
        "best_ranks": (list, lambda ranks: [rank - 1 for rank in ranks]),
    }
    kind = field(record, "step", str)
    if kind not in _STEPS:
        raise Rejected(f"{quoted(kind)} is not a presolve step.")
    values = {}
    for name in (entry.name for entry in fields(_STEPS[kind])):
        expected, convert = read[name]
        try:
            values[name] = convert(field(record, name, expected))
        except TypeError:
            raise InputError(f'"{name}" of a step {kind} has the wrong shape.') from None
    step: steps.Step = _STEPS[kind](**values)
    return step
