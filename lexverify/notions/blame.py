"""Naming why a definition fails: the agent, the loops' witnesses, and the statement that breaks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lexverify.model.instance import Instance
from lexverify.model.valuation import members_of
from lexverify.notions.evaluator import Bindings, evaluate, find_member
from lexverify.notions.terms import AGENT, Kind, Op, Term
from lexverify.notions.violation import Violation
from lexverify.wording import first_few, listing, printable, written_partition, written_set


@dataclass(frozen=True)
class BrokenDefinition(Violation):
    """With the loops' variables at `witness`, `statement` has the wrong truth value.

    In `witness`, a set is a list of names, a partition a list of those, and an allocation maps
    agents to those. `agent` is None for a property that is not said of each agent.
    """

    kind = "definition"
    property: str
    agent: str | None
    witness: Mapping[str, Any]
    statement: str
    detail: str

    def __str__(self) -> str:
        to_whom = "" if self.agent is None else f"for {printable(self.agent)}"
        values = [f"{name} = {_shown(value)}" for name, value in self.witness.items()]
        where = f"{to_whom} with {listing(values, most=9)}".lstrip() if values else to_whom
        told = f"{where}, {self.statement}" if where else self.statement
        return f"{told[0].upper()}{told[1:]}{': ' if self.detail else ''}{self.detail}."


def blame(name: str, term: Term, frame: Bindings) -> BrokenDefinition:
    """Follow a false term down to the one statement that decides it."""
    instance, truth = frame.instance, False
    agent, statement = None, "it does not hold"
    witness: dict[str, Any] = {}
    while True:
        if term.place is not None and term.op is not Op.NOTION:
            statement = f'"{term.place.words}" is {str(truth).lower()}'
        if term.op is Op.ANY and truth:
            find_member(term, frame)
            value = _named(instance, term.data.kind, frame[term.data.slot])
            if term.data == AGENT:
                agent = value
            else:
                witness[_unused(term.data.name, witness)] = value
        step = _decisive(term, truth, frame)
        if step is None:
            return BrokenDefinition(name, agent, witness, statement, _detail(term, frame))
        term, truth = step


def _decisive(term: Term, truth: bool, frame: Bindings) -> tuple[Term, bool] | None:
    """The one operand that gives the term its truth value, with its own, if there is one."""
    args = term.args
    match term.op:
        case Op.NOT:
            return args[0], not truth
        case Op.NOTION:
            return args[0], truth
        case Op.ANY if truth:
            return args[2], True
        case Op.AND | Op.OR if truth == (term.op is Op.OR):
            return next(arg for arg in args if evaluate(arg, frame) == truth), truth
    return None


def _detail(term: Term, frame: Bindings) -> str:
    instance = frame.instance
    if term.op is Op.AT_LEAST:
        low, high = sorted(evaluate(arg, frame) for arg in term.args)
        return f"both sides are {low}" if low == high else f"it compares {low} with {high}"
    if term.op is not Op.PREFERS:
        return ""
    agent, *masks = (evaluate(arg, frame) for arg in term.args)
    masks.sort(key=lambda mask: frame.values[agent, mask], reverse=True)
    better, worse = (_shown(_named(instance, Kind.ITEMS, mask)) for mask in masks)
    who = printable(instance.agents[agent])
    if frame.values[agent, masks[0]] == frame.values[agent, masks[1]]:
        return f"{who} is indifferent between {better} and {worse}"
    return f"{who} prefers {better} to {worse}"


def _unused(name: str, taken: Mapping[str, Any]) -> str:
    return _unused(name + "'", taken) if name in taken else name


def _named(instance: Instance, kind: Kind, value: Any) -> Any:
    names = instance.agents if kind in (Kind.AGENT, Kind.AGENTS) else instance.goods
    if kind in (Kind.AGENT, Kind.ITEM):
        return names[value]
    if kind in (Kind.AGENTS, Kind.ITEMS):
        return tuple([names[member] for member in members_of(value)])
    if kind is Kind.NUMBER:
        return value
    sets = tuple([_named(instance, Kind.ITEMS, mask) for mask in value])
    return sets if kind is Kind.PARTITION else dict(zip(instance.agents, sets, strict=True))


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        entries = [f"{printable(agent)}: {_shown(held)}" for agent, held in value.items()]
        return f"({first_few(entries, '; ')})"
    if not isinstance(value, tuple):
        return printable(str(value))
    return written_partition(value) if value and isinstance(value[0], tuple) else written_set(value)
