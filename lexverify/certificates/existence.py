"""Certificates for "an allocation with these properties exists", and for "none does"."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

from lexverify.answers import yes_or_no
from lexverify.certificates.folder import MANIFEST, Rejected, field
from lexverify.certificates.loops import check_loops, needs_solver, prove_loops, replay, write_log
from lexverify.certificates.refutation import check_refutation, refutation_files
from lexverify.certificates.verify import Verification
from lexverify.cnf import steps
from lexverify.cnf.demand import Demand
from lexverify.cnf.statement import StatedQuestion
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.limits import MAX_FILE_BYTES, require_within
from lexverify.model.allocation import Allocation
from lexverify.model.feasible import places_of
from lexverify.model.instance import Instance
from lexverify.model.rankings import find_name
from lexverify.notions.names import FIRST_RELEASE
from lexverify.properties import (
    Property,
    definitions_text,
    join_predicates,
    join_titles,
    parse_properties,
    stored_vocabulary,
)
from lexverify.wording import counted, listing, quoted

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


_COMPILER = "The compiler of definitions, which verify runs again (encodings/definitions.md)."

# The manifest's content, and the other files.
Certificate: TypeAlias = tuple[dict[str, Any], dict[str, str]]


def certificate_of_yes(
    allocation: Allocation, properties: Sequence[Property], solver: str | None
) -> Certificate:
    evidence: dict[str, Any] = {"type": "allocation", "allocation": allocation.to_json()}
    files: dict[str, str] = {}
    too_long = [wanted for wanted in properties if needs_solver(wanted, allocation)]
    if too_long:
        evidence["refuted"], files = prove_loops(allocation, too_long, solver)
    return _content(allocation.instance, properties, evidence), files


def certificate_of_no(
    presolved: steps.Presolved, refuted: tuple[StatedQuestion, str] | None
) -> Certificate:
    """Presolve ended in a shortage, or else this statement has this proof."""
    demand, instance = presolved.question, presolved.question.instance
    evidence: dict[str, Any] = {"type": "witness" if refuted is None else "refutation"}
    evidence["presolve"] = [_step_to_json(instance, step) for step in _steps_used(presolved)]
    files: dict[str, str] = {}
    if refuted is not None:
        statement, proof = refuted
        evidence["encoding"] = statement.encoding
        if statement.problem is not None:
            evidence["tuned"] = [wanted.name for wanted in demand.tuned]
            evidence["instances"] = write_log(statement.problem)
        files = refutation_files(statement.cnf.clauses, proof)
    return _content(instance, demand.properties, evidence), files


def certificate_of_crowd(
    instance: Instance, properties: Sequence[Property], agents: Sequence[int]
) -> Certificate:
    """These agents may hold too few places for each to be served."""
    evidence = {"type": "crowd", "agents": [instance.agents[agent] for agent in agents]}
    return _content(instance, properties, evidence), {}


def _content(
    instance: Instance, properties: Sequence[Property], evidence: dict[str, Any]
) -> dict[str, Any]:
    ranking_bytes = sum(len(ascii(good)) + 2 for good in instance.goods)
    require_within(instance.n * ranking_bytes, MAX_FILE_BYTES, "bytes in a certificate")
    content: dict[str, Any] = {
        "answer": yes_or_no(evidence["type"] == "allocation"),
        "properties": [wanted.name for wanted in properties],
        "evidence": evidence,
        "instance": instance.to_json(),
    }
    is_plain = all(wanted.kind in FIRST_RELEASE and wanted.shortcuts for wanted in properties)
    if not (is_plain and instance.domain.ranked_goods):
        shortcuts = all(wanted.shortcuts for wanted in properties)
        content |= {
            "format": 2,
            "definitions": definitions_text(properties),
            "shortcuts": shortcuts,
        }
    return content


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
    field(stated, "goods", list)
    field(stated, "values" if "values" in stated else "preferences", dict)
    instance = Instance.from_json(stated)
    definitions = manifest.get("definitions")
    vocabulary = stored_vocabulary(definitions, MANIFEST, manifest.get("shortcuts") is not False)
    properties = parse_properties(field(manifest, "properties", list), vocabulary)
    for wanted in properties:
        wanted.require_meaning(instance.domain)
    answer, evidence = field(manifest, "answer", str), field(manifest, "evidence", dict)
    proves = "yes" if field(evidence, "type", str) == "allocation" else "no"
    if answer != proves:
        raise Rejected(f'The answer is {quoted(answer)}, but the evidence is for "{proves}".')
    trusted = ["That the instance in certificate.json is the one you mean."]
    if answer == "yes":
        trusted.append("The checkers of the definitions.")
        checked = _check_yes(folder, instance, properties, evidence, trusted)
    elif evidence["type"] == "crowd":
        checked = [_check_crowd(instance, properties, field(evidence, "agents", list))]
    else:
        demand = Demand(instance, _as_stated(properties, evidence))
        checked = _check_no(folder, demand, evidence, trusted)
    items = counted(instance.m, instance.domain.noun)
    statement = (
        f"{'Some' if answer == 'yes' else 'No'} {'complete ' * instance.domain.capped}allocation "
        f"of {items} to {counted(instance.n, 'agent')} "
        f"{join_predicates([wanted.title for wanted in properties])}."
    )
    return Verification("yes", statement, tuple(checked), tuple(trusted), definitions=definitions)


def _as_stated(properties: Sequence[Property], evidence: dict[str, Any]) -> list[Property]:
    """Use tuned clauses only where the writer did, since a later release may have more."""
    tuned = field(evidence, "tuned", list) if "tuned" in evidence else None
    return [p if tuned is None or p.name in tuned else p.without_shortcuts() for p in properties]


def _check_yes(
    folder: PathLike,
    instance: Instance,
    properties: Sequence[Property],
    evidence: dict[str, Any],
    trusted: list[str],
) -> list[str]:
    allocation = Allocation.from_bundles(instance, field(evidence, "allocation", dict))
    if not allocation.is_complete:
        raise Rejected(f"The allocation leaves out {listing(allocation.free_places)}.")
    record = field(evidence, "refuted", dict) if "refuted" in evidence else None
    by_proof = [] if record is None else field(record, "properties", list)
    for wanted in properties:
        if wanted.name in by_proof:
            continue
        if needs_solver(wanted, allocation):
            raise Rejected(f"{wanted.name} has too many cases to try, and there is no proof of it.")
        if wanted.holds(allocation):
            continue
        # A formula's violation reports on all its parts, even those that decide nothing.
        if any(needs_solver(leaf, allocation) for leaf in wanted.leaves()):
            raise Rejected(f"The allocation is not {wanted.title}.")
        violation = wanted.find_violation(instance, allocation)
        raise Rejected(f"The allocation is not {wanted.title}: {violation}")
    checked = [f"The allocation is complete, {join_titles(properties)}, by the definitions."]
    if record is not None:
        proved = [wanted for wanted in properties if wanted.name in by_proof]
        checked.append(f"formula.cnf says that it is not {join_titles(proved)}.")
        checked.append(check_loops(folder, allocation, proved, record))
        trusted += [_COMPILER, "The proof checker, dratify."]
    return checked


def _check_crowd(instance: Instance, properties: Sequence[Property], names: list[Any]) -> str:
    if Property("served") not in properties:
        raise Rejected("The evidence is about served, which is not among the properties.")
    agents = {find_name(name, instance.agent_index, "agent") for name in names}
    places = sum(
        places
        for good, places in enumerate(places_of(instance))
        if any(instance.may_hold(agent, good) for agent in agents)
    )
    count = f"{counted(len(agents), 'agent')} may hold {counted(places, 'place')} in all"
    if places >= len(agents):
        raise Rejected(f"The {count}, which is enough.")
    return f"{count}, too few to serve each."


def _check_no(
    folder: PathLike, question: Demand, evidence: dict[str, Any], trusted: list[str]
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
    encoding = field(evidence, "encoding", int)
    statement = StatedQuestion(state)
    if encoding != statement.encoding:
        raise Rejected(
            f"The formula has encoding {encoding}, and this release knows encoding "
            f"{statement.encoding} for this question. A later release may verify it."
        )
    if statement.problem is not None:
        replay(statement.problem, field(evidence, "instances", list))
        trusted.append(_COMPILER)
    refuted = check_refutation(folder, statement.cnf.clauses)
    if question.tuned:
        trusted.append(
            "That the tuned clauses state the properties (encodings/places.md)."
            if question.instance.capacity
            else "That encoding 1 states the properties (encodings/cnf.md)."
        )
    trusted.append("The proof checker, dratify.")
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
