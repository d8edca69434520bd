"""Telling a shortage, presolve's matching witness, as an argument."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from lexverify.cnf.demand import Demand
from lexverify.cnf.steps import (
    EFX,
    EnvyNeed,
    NobodyEmpty,
    Presolved,
    ShareNeed,
    Shortage,
    tolerance,
)
from lexverify.existence.facts import Fact, blocks, goes_to
from lexverify.model.allocation import names_of
from lexverify.properties import Property
from lexverify.wording import counted, listing, printable

_MOST_PARAGRAPHS = 5
_MOST_PREMISES = 3


@dataclass(frozen=True)
class _Reason:
    """Why an agent needs a good: sentences that set the scene, and the opening of its own."""

    property: str
    premises: tuple[str, ...]
    opening: str


def tell_shortage(state: Presolved, shortage: Shortage) -> tuple[list[Fact], list[str]]:
    """Return one fact for each agent that goes short, and the argument in a few lines."""
    instance = state.question.instance
    facts = []
    paragraphs: dict[tuple[_Reason, str], list[str]] = {}
    told: dict[int, tuple[_Reason, str, tuple[str, ...]]] = {}
    for agent in shortage.agents:
        group, name = instance.group_of[agent], instance.agents[agent]
        if group not in told:
            step = state.needs[group][1]
            goods = names_of(instance.goods, state.needed_goods(group))
            told[group] = _REASONS[type(step)](state.question, step), _need(state, group), goods
        reason, need, goods = told[group]
        text = " ".join([*reason.premises, _sentence(reason, name, need)])
        facts.append(Fact("needs", reason.property, (name,), goods, text))
        paragraphs.setdefault((reason, need), []).append(name)
    lines: dict[str, None] = {}
    shown = list(paragraphs.items())[:_MOST_PARAGRAPHS]
    for (reason, need), (first, *others) in shown:
        lines.update(dict.fromkeys(reason.premises))
        also = f" So {'does' if len(others) == 1 else 'do'} {listing(others)}." if others else ""
        lines[_sentence(reason, first, need) + also] = None
    untold = len(facts) - sum(len(names) for _, names in shown)
    if untold:
        lines[f"Likewise for {counted(untold, 'more agent')}; the JSON result lists them."] = None
    wanted = list(dict.fromkeys(good for fact in facts for good in fact.goods))
    if wanted:
        short = f"{counted(len(facts), 'agent')} for {counted(len(wanted), 'good')}"
        lines[f"That makes {short}: {listing(wanted)}."] = None
    return facts, list(lines)


def _sentence(reason: _Reason, agent: str, need: str) -> str:
    return f"{reason.opening}, {printable(agent)} needs {need}."


def _need(state: Presolved, group: int) -> str:
    """What each member of the group needs, and what RM has taken from its options."""
    instance = state.question.instance
    bound, step = state.needs[group]
    agent = instance.groups[group][0]
    rank = instance.rank_of(agent)
    allowed = state.needed_goods(group)
    good_enough = [good for good in instance.order_of(agent) if rank[good] <= bound]

    def one_of(goods: Sequence[int]) -> str:
        return listing(names_of(instance.goods, goods), "or")

    # The premises have already said where the goods of a witness go.
    explained = set(step.goods) if isinstance(step, EnvyNeed) else set()
    if allowed and set(good_enough) <= explained.union(allowed):
        return one_of(allowed)
    if not good_enough:
        return "more of its best goods than rank-maximality allows it"
    if len(good_enough) == instance.m:
        left = f"only {one_of(allowed)}" if allowed else "none"
        return f"a good, and rank-maximality allows it {left}"
    top = f"one of its top {len(good_enough):,} goods" if good_enough[1:] else one_of(good_enough)
    if not allowed:
        return f"{top}, but others rank {'each' if good_enough[1:] else 'it'} higher"
    return f"{top}, and of those rank-maximality allows it only {one_of(allowed)}"


def _placements(question: Demand, wanted: Property, goods: Sequence[int]) -> list[str]:
    """Where RM sends the goods of a witness, and whom EFX then lets nobody envy."""
    instance = question.instance
    takers = dict.fromkeys(group for good in goods for group in question.takers(good))
    sure = {group: question.sure_goods[group] for group in takers if wanted == EFX}
    # One other good that a taker is sure of is enough to make its bundle too large.
    extra = [own[:2] for own in sure.values() if own and own != list(goods) and question.has_rm]
    found = blocks(question, [*goods, *(good for own in extra for good in own)])
    lines = [goes_to(question, block).text for block in found[:_MOST_PREMISES]]
    if len(found) > _MOST_PREMISES:
        rest = names_of(instance.goods, (g for block in found[_MOST_PREMISES:] for g in block))
        lines.append(f"It limits in the same way who can hold {listing(rest)}.")
    crowded = [instance.agents[instance.groups[g][0]] for g, own in sure.items() if len(own) > 1]
    if crowded:
        lines.append(f"So EFX allows nobody to envy {listing(crowded, 'or')}.")
    return lines


def _envy_reason(question: Demand, step: EnvyNeed) -> _Reason:
    instance, name = question.instance, step.property.name
    if tolerance(step.property) == 0:
        return _Reason(name, (), "To envy nobody")
    premises = tuple(_placements(question, step.property, step.goods))
    takers = question.takers(step.goods[0])
    if step.property == EFX and len(step.goods) == len(takers) == 1 and takers != [step.group]:
        holder = instance.agents[instance.groups[takers[0]][0]]
        return _Reason(name, premises, f"To avoid envying {printable(holder)}")
    goods = listing(names_of(instance.goods, sorted(step.goods)))
    limit = tolerance(step.property) or 0
    outcome = (
        "one of those holders has several goods"
        if step.property == EFX
        else f"someone has {limit + 1} of them"
    )
    case = f"If others hold {goods}, {outcome}"
    if len(step.goods) == 1:
        case = f"Any other holder of {goods} has several goods"
    opening = f"{case}. So for {step.property.title}"
    return _Reason(name, premises, opening)


def _empty_reason(question: Demand, step: NobodyEmpty) -> _Reason:
    goods = listing(names_of(question.instance.goods, sorted(step.goods)))
    limit = tolerance(step.property) or 0
    premises = (
        *_placements(question, step.property, step.goods),
        f"To place {goods}, someone must hold more than {counted(limit, 'good')}.",
    )
    opening = f"Since {step.property.title} then leaves nobody empty-handed"
    return _Reason(step.property.name, premises, opening)


def _share_reason(question: Demand, step: ShareNeed) -> _Reason:
    return _Reason("mms", (), "To reach its maximin share")


_REASONS: dict[type, Callable[[Demand, Any], _Reason]] = {
    EnvyNeed: _envy_reason,
    NobodyEmpty: _empty_reason,
    ShareNeed: _share_reason,
}
