"""The facts that an explanation consists of, each as data and as a sentence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from lexverify.cnf.demand import Demand
from lexverify.model.allocation import names_of
from lexverify.wording import listing


@dataclass(frozen=True)
class Fact:
    """Something true of every allocation with the properties.

    "needs": the one agent holds at least one of `goods`. "goes-to": each of `goods` is with one
    of `agents`. "fair-to": `property` holds from the point of view of `agents`. "holds":
    `property` holds as a whole. "too-few-places": `agents` may hold only `goods`, which have
    fewer places than that.
    """

    kind: str
    property: str
    agents: tuple[str, ...]
    goods: tuple[str, ...]
    text: str

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "property": self.property,
            "agents": list(self.agents),
            "goods": list(self.goods),
            "text": self.text,
        }


def blocks(question: Demand, goods: Iterable[int]) -> list[list[int]]:
    """Group goods by who is eligible for them, leaving out those open to all."""
    by_takers: dict[tuple[int, ...], list[int]] = {}
    for good in sorted(set(goods)):
        if len(question.takers(good)) < len(question.instance.groups):
            by_takers.setdefault(tuple(question.takers(good)), []).append(good)
    return list(by_takers.values())


def goes_to(question: Demand, block: Sequence[int]) -> Fact:
    instance = question.instance
    takers = sorted(a for group in question.takers(block[0]) for a in instance.groups[group])
    agents, goods = names_of(instance.agents, takers), names_of(instance.goods, block)
    text = (
        f"Rank-maximality gives {listing(goods)} to {listing(agents, 'or')}: "
        f"nobody else ranks {'it' if len(goods) == 1 else 'them'} as high."
    )
    return Fact("goes-to", "rm", agents, goods, text)
