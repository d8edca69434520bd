"""Which polynomial algorithm, if any, settles a conjunction of properties."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from lexverify.algorithms import chores, efx_po, mixed, rank_maximal
from lexverify.algorithms.capped import picking, routes
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.model.feasible import caps_of
from lexverify.model.instance import Instance
from lexverify.properties import Property
from lexverify.shortcuts.table import (
    capped,
    capped_rankings,
    of_one_sign,
    ranked,
    ranked_chores,
    ranked_goods,
    strict_chores,
    strict_goods,
    uncapped,
    values,
)

_Decide: TypeAlias = Callable[[Instance], Allocation | None]

# In a ranking no item is worth 0, so EFX implies all its variants.
_EFX = "efx efxg efxc efx0"


@dataclass(frozen=True)
class Algorithm:
    """It decides any question that asks for all of `needs`, and for nothing outside `gives`.

    Both sets hold names ("ef1") or kinds ("efK"). It is used only in the domains for which it is
    `argued`.
    """

    title: str
    decide: _Decide
    argued: Callable[[Domain], bool]
    gives: frozenset[str]
    needs: frozenset[str] = frozenset()
    only_if: Callable[[Instance], bool] = lambda instance: True

    def decides(self, properties: Sequence[Property]) -> bool:
        given = all(p.kind in self.gives or p.name in self.gives for p in properties)
        given = given and all(p.is_tuned for p in properties)
        return given and self.needs <= {p.name for p in properties}

    def takes(self, instance: Instance) -> bool:
        return self.argued(instance.domain) and self.only_if(instance)


def any_efx_po(instance: Instance, order: Sequence[int] | None = None) -> Allocation:
    """An EFX and PO allocation, which exists for every instance."""
    order = range(instance.n) if order is None else order
    if instance.is_strict:
        return efx_po.algorithm_one(instance, order)
    from lexverify.algorithms.efx_po_ties import efx_po_with_ties

    return efx_po_with_ties(instance, order)


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _strict_mixed(domain: Domain) -> bool:
    return domain.ranked and domain.items == "mixed" and not domain.ties


def _capped(title: str, decide: _Decide, gives: str, needs: str = "") -> Iterator[Algorithm]:
    """Where nobody holds two goods, no envy survives a removal."""
    yield Algorithm(title, decide, capped_rankings, _names(gives), _names(needs))
    yield Algorithm(
        title,
        decide,
        capped_rankings,
        _names(f"{gives} efx efxg efx0 efK"),
        _names(needs),
        only_if=lambda instance: max(caps_of(instance)) <= 1,
    )


ALGORITHMS = (
    Algorithm("Algorithm 1", any_efx_po, strict_goods, _names(f"{_EFX} efK mms po")),
    Algorithm("picking with trades", any_efx_po, ranked_goods, _names(f"{_EFX} efK po")),
    Algorithm("the rank-maximal rule", rank_maximal.rank_maximal, ranked_goods, _names("rm po")),
    Algorithm(
        "the first-choice test for EF",
        rank_maximal.decide_ef_rm,
        strict_goods,
        _names(f"ef {_EFX} efK mms po rm"),
        needs=_names("ef"),
    ),
    Algorithm(
        "the matching algorithm for MMS+RM",
        rank_maximal.decide_mms_rm,
        strict_goods,
        _names("mms po rm"),
        needs=_names("mms rm"),
    ),
    Algorithm(
        "the EF1+RM algorithm for up to three agents",
        rank_maximal.decide_ef1_rm,
        strict_goods,
        _names("ef1 po rm"),
        needs=_names("ef1 rm"),
        only_if=lambda instance: instance.n <= 3,
    ),
    Algorithm(
        "giving one agent its lightest chores",
        chores.lightest_to_one,
        strict_chores,
        _names(f"{_EFX} efK mms po"),
    ),
    Algorithm("round robin with trades", chores.round_robin, ranked_chores, _names("efK po")),
    Algorithm(
        "picking for maximin shares", chores.pick_for_shares, ranked_chores, _names("mms po")
    ),
    Algorithm("the rank-maximal rule", rank_maximal.rank_maximal, ranked_chores, _names("rm po")),
    Algorithm(
        "the worst-chore test for MMS+RM",
        chores.decide_mms_rm,
        strict_chores,
        _names("mms po rm"),
        needs=_names("mms rm"),
    ),
    Algorithm("the rank-maximal rule", rank_maximal.rank_maximal, of_one_sign, _names("rm")),
    Algorithm(
        "picking one good each",
        mixed.one_good_each,
        _strict_mixed,
        _names(f"{_EFX} efK mms po"),
        only_if=mixed.can_lead,
    ),
    Algorithm(
        "sparing one agent its worst chore",
        mixed.spare_worst_chore,
        _strict_mixed,
        _names("mms"),
        only_if=lambda instance: not mixed.can_lead(instance),
    ),
    Algorithm("double round robin", mixed.double_round_robin, uncapped, _names("efK")),
    Algorithm("serial dictatorship", mixed.dictators_in_turn, ranked, _names("po")),
    Algorithm("the highest values", mixed.highest_values, values, _names("po")),
    *_capped("picking in rounds", picking.pick_worst_off_first, "po"),
    *_capped("flows, rank by rank", routes.rank_maximal, "rm po"),
    *_capped("flows that serve everyone first", routes.decide_served_po, "served po", "served"),
    *_capped("flows, rank by rank", routes.decide_served_rm, "served rm po", "served rm"),
    Algorithm(
        "flows, rank by rank",
        routes.decide_served_rm,
        capped,
        _names("served rm"),
        _names("served rm"),
    ),
    Algorithm("flows, rank by rank", routes.rank_maximal, capped, _names("rm")),
    Algorithm("flows that serve everyone first", routes.decide_served_po, capped, _names("served")),
)


def find_algorithm(instance: Instance, properties: Sequence[Property]) -> Algorithm | None:
    return next((one for one in _deciders(tuple(properties)) if one.takes(instance)), None)


@lru_cache(maxsize=256)
def _deciders(properties: tuple[Property, ...]) -> list[Algorithm]:
    return [one for one in ALGORITHMS if one.decides(properties)]
