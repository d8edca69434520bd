"""A no for `served` that needs no solver: some agents together may hold too few places."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from lexverify.existence.facts import Fact
from lexverify.model.allocation import names_of
from lexverify.model.instance import Instance
from lexverify.properties import Property
from lexverify.wording import counted, listing

if TYPE_CHECKING:
    from lexverify.algorithms.capped.shortage import Crowd

SERVED = Property("served")
_MOST_CROWDS = 10
_MOST_NAMES = 20


def crowds_of(instance: Instance, properties: Sequence[Property]) -> "list[Crowd]":
    """None, unless everyone is to be served and cannot be."""
    if SERVED not in properties or (instance.capacity is None and instance.n <= instance.m):
        return []
    from lexverify.algorithms.capped.shortage import find_crowds

    return find_crowds(instance)


def tell_crowds(instance: Instance, crowds: "Sequence[Crowd]") -> tuple[list[Fact], list[str]]:
    """Return a fact for each crowd, and the same in a few lines."""
    facts = [_fact(instance, crowd) for crowd in crowds]
    lines = [fact.text for fact in facts[:_MOST_CROWDS]]
    if len(facts) > _MOST_CROWDS:
        lines.append(f"... and {len(facts) - _MOST_CROWDS:,} more; the JSON result lists them.")
    most = instance.n - sum(len(crowd.agents) - crowd.places for crowd in crowds)
    who = f"At most {most:,} of {counted(instance.n, 'agent')}" if most else "Nobody"
    return facts, [*lines, f"{who} can be served."]


def _fact(instance: Instance, crowd: "Crowd") -> Fact:
    agents, goods = names_of(instance.agents, crowd.agents), names_of(instance.goods, crowd.goods)
    text = listing(agents, most=_MOST_NAMES)
    if goods:
        short = f"{counted(crowd.places, 'place')} for {counted(len(agents), 'agent')}"
        text += f" may hold only {listing(goods, 'or', _MOST_NAMES)}: {short}."
    elif instance.capacity and instance.capacity.at_most[crowd.agents[0]] == 0:
        text += " has a cap of 0."
    elif instance.capacity and instance.capacity.listed_only:
        text += " lists no good that has a place."
    else:
        text += " can hold nothing, since no good has a place."
    return Fact("too-few-places", SERVED.name, agents, goods, text)
