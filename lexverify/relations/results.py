"""What `map_relations` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from lexverify.answers import Answer, Answered, result_json
from lexverify.conjectures.results import Counterexample, describe_setting
from lexverify.model.domain import checked_domain
from lexverify.relations.order import Pair, Preorder
from lexverify.wording import listing


@dataclass(frozen=True)
class Relation(Answered):
    """Whether each allocation that meets the premise meets the conclusion.

    A yes is for the map's sizes, or for `all_sizes`: then by one proof, or by a chain of proofs
    `via` other notions. A no has a smallest counterexample among the map's sizes.
    """

    premise: str
    conclusion: str
    answer: Answer
    all_sizes: bool = False
    via: tuple[str, ...] = ()
    counterexample: Counterexample | None = None

    @property
    def agents(self) -> int | None:
        return self.counterexample.instance.n if self.counterexample else None

    @property
    def goods(self) -> int | None:
        return self.counterexample.instance.m if self.counterexample else None

    def to_json(self) -> dict[str, Any]:
        return {
            "premise": self.premise,
            "conclusion": self.conclusion,
            "answer": self.answer,
            "all_sizes": self.all_sizes,
            "via": list(self.via),
            "agents": self.agents,
            "goods": self.goods,
            "counterexample": self.counterexample and self.counterexample.to_json(),
        }


class Arrow(NamedTuple):
    """An implication that the map shows. Unless for `all_sizes`, it is one between two classes."""

    premise: str
    conclusion: str
    all_sizes: bool


@dataclass(frozen=True)
class RelationMap(Answered):
    """A relation for each ordered pair. The answer is "yes" if none of them is unknown.

    The first `settled_sizes` of the `sizes` are settled for every pair. `proofs` says how far the
    search for proofs got.
    """

    notions: tuple[str, ...]
    relations: tuple[Relation, ...]
    sizes: tuple[tuple[int, int], ...]
    settled_sizes: int
    proofs: Literal["none", "unfinished", "finished"]
    domain: str
    ties: bool
    additive: bool
    partial: bool

    @property
    def answer(self) -> Answer:
        return "unknown" if any(each.answer == "unknown" for each in self.relations) else "yes"

    def __getitem__(self, pair: Pair) -> Relation:
        return self._by_pair[pair]

    @cached_property
    def _by_pair(self) -> dict[Pair, Relation]:
        return {(each.premise, each.conclusion): each for each in self.relations}

    @cached_property
    def _holding(self) -> Preorder:
        return Preorder(self.notions, (p for p, r in self._by_pair.items() if r.answer == "yes"))

    @cached_property
    def _proved(self) -> Preorder:
        return Preorder(self.notions, (p for p, r in self._by_pair.items() if r.all_sizes))

    @property
    def classes(self) -> list[tuple[str, ...]]:
        """The notions that are equivalent within the sizes, the stronger classes first."""
        return self._holding.classes()

    @property
    def proved_classes(self) -> list[tuple[str, ...]]:
        """The notions that are proved equivalent for all sizes. Each lies within a class."""
        return self._proved.classes()

    @property
    def arrows(self) -> list[Arrow]:
        """The fewest arrows from which, with the classes, every yes and every proof follows."""
        class_of = {name: members[0] for members in self.classes for name in members}
        proved = self._proved.covers()
        joined = {(class_of[premise], class_of[conclusion]) for premise, conclusion in proved}
        arrows = [Arrow(*pair, True) for pair in proved]
        arrows += (Arrow(*pair, False) for pair in self._holding.covers() if pair not in joined)
        place = list(class_of).index
        return sorted(arrows, key=lambda arrow: (place(arrow.premise), place(arrow.conclusion)))

    @property
    def setting(self) -> str:
        """What was ranged over, as in "with strict rankings and complete allocations"."""
        domain = checked_domain(self.domain, ties=self.ties, additive=self.additive)
        return describe_setting(domain, partial=self.partial)

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            notions=list(self.notions),
            domain=self.domain,
            ties=self.ties,
            additive=self.additive,
            partial=self.partial,
            sizes=[
                {"agents": n, "goods": m, "settled": place < self.settled_sizes}
                for place, (n, m) in enumerate(self.sizes)
            ],
            proofs=self.proofs,
            classes=list(map(list, self.classes)),
            proved_classes=list(map(list, self.proved_classes)),
            arrows=[arrow._asdict() for arrow in self.arrows],
            relations=[relation.to_json() for relation in self.relations],
        )


class RelationsInterrupted(KeyboardInterrupt):
    """Ctrl-C while mapping. `result` keeps the pairs that were settled."""

    def __init__(self, result: RelationMap) -> None:
        super().__init__()
        self.result = result


def describe_sizes(sizes: Sequence[tuple[int, int]]) -> str:
    """Return "2–4 agents and 1–6 items", or "3 agents and n to n+2 items", or else a list."""
    agents = sorted({n for n, _ in sizes})
    items = [[m for n, m in sorted(sizes) if n == each] for each in agents]
    extra = [[m - n for m in row] for n, row in zip(agents, items, strict=True)]
    if all(row == items[0] for row in items):
        return f"{_span(agents, 'agent')} and {_span(items[0], 'item')}"
    if all(row == extra[0] for row in extra) and _is_run(extra[0]):
        ends = dict.fromkeys(f"n{more:+}" if more else "n" for more in (extra[0][0], extra[0][-1]))
        return f"n = {_span(agents, 'agent')} and {' to '.join(ends)} items"
    rows = zip(agents, items, strict=True)
    return listing((f"{n} × {_span(row)}" for n, row in rows), most=len(agents))


def _is_run(numbers: Sequence[int]) -> bool:
    return numbers[-1] - numbers[0] == len(numbers) - 1


def _span(numbers: Sequence[int], noun: str = "") -> str:
    if len(numbers) > 1 and _is_run(numbers):
        text = f"{numbers[0]}–{numbers[-1]}"
    else:
        text = "/".join(map(str, numbers))
    return f"{text} {noun}{'s' * (text != '1')}" if noun else text
