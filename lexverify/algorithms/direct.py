"""Which polynomial algorithm, if any, settles a conjunction of properties."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from lexverify.algorithms import efx_po, rank_maximal
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.notions import Property


@dataclass(frozen=True)
class Algorithm:
    """It decides any question that asks for all of `needs`, and for nothing outside `gives`.

    Both sets hold names ("ef1") or kinds ("efK"). It is used only in the domains for which it is
    `argued`.
    """

    title: str
    decide: Callable[[Instance], Allocation | None]
    argued: Callable[[Domain], bool]
    gives: frozenset[str]
    needs: frozenset[str] = frozenset()
    most_agents: int | None = None

    def decides(self, properties: Sequence[Property]) -> bool:
        given = all(p.kind in self.gives or p.name in self.gives for p in properties)
        return given and self.needs <= {p.name for p in properties}

    def takes(self, instance: Instance) -> bool:
        few = self.most_agents is None or instance.n <= self.most_agents
        return few and self.argued(instance.domain)


def any_efx_po(instance: Instance, order: Sequence[int] | None = None) -> Allocation:
    """An EFX and PO allocation, which exists for every instance."""
    order = range(instance.n) if order is None else order
    if instance.is_strict:
        return efx_po.algorithm_one(instance, order)
    from lexverify.algorithms.efx_po_ties import efx_po_with_ties

    return efx_po_with_ties(instance, order)


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _goods(domain: Domain) -> bool:
    return domain.ranked_goods


def _strict_goods(domain: Domain) -> bool:
    return domain.ranked_goods and not domain.ties


ALGORITHMS = (
    Algorithm("Algorithm 1", any_efx_po, _strict_goods, _names("efx efK mms po")),
    Algorithm("picking with trades", any_efx_po, _goods, _names("efx efK po")),
    Algorithm("the rank-maximal rule", rank_maximal.rank_maximal, _goods, _names("rm po")),
    Algorithm(
        "the first-choice test for EF",
        rank_maximal.decide_ef_rm,
        _strict_goods,
        _names("ef efx efK mms po rm"),
        needs=_names("ef"),
    ),
    Algorithm(
        "the matching algorithm for MMS+RM",
        rank_maximal.decide_mms_rm,
        _strict_goods,
        _names("mms po rm"),
        needs=_names("mms rm"),
    ),
    Algorithm(
        "the EF1+RM algorithm for up to three agents",
        rank_maximal.decide_ef1_rm,
        _strict_goods,
        _names("ef1 po rm"),
        needs=_names("ef1 rm"),
        most_agents=3,
    ),
)


def find_algorithm(instance: Instance, properties: Sequence[Property]) -> Algorithm | None:
    return next((one for one in _deciders(tuple(properties)) if one.takes(instance)), None)


@lru_cache(maxsize=256)
def _deciders(properties: tuple[Property, ...]) -> list[Algorithm]:
    return [one for one in ALGORITHMS if one.decides(properties)]
