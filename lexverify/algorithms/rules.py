"""Allocation rules by name, with their parameters in the user's own names."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass
from itertools import cycle
from typing import Any, TypeAlias

from lexverify.algorithms import picking
from lexverify.algorithms.capped import routes
from lexverify.algorithms.capped.picking import pick_all_at_once, pick_in_rounds
from lexverify.algorithms.direct import any_efx_po
from lexverify.algorithms.efx_po import algorithm_one, orders_of
from lexverify.algorithms.rank_maximal import rank_maximal
from lexverify.answers import Answer, result_json
from lexverify.errors import InputError, require_choice
from lexverify.model.allocation import Allocation
from lexverify.model.feasible import caps_of
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.model.rankings import find_name
from lexverify.properties import confirmed, parse_properties
from lexverify.wording import counted, listing, quoted


@dataclass(frozen=True)
class Outcome:
    """What a rule gave, and the properties that it guarantees, each rechecked."""

    rule: str
    allocation: Allocation
    properties: tuple[str, ...]
    answer: Answer = "yes"

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            rule=self.rule,
            properties=list(self.properties),
            allocation=self.allocation.to_json(),
            **self.allocation.summary_json(),
        )


@dataclass(frozen=True)
class _Parameters:
    order: Sequence[int]
    quotas: Sequence[int] | None
    sequence: Sequence[int] | None


def _efx_po(instance: Instance, given: _Parameters) -> Allocation:
    if given.sequence is None:
        return any_efx_po(instance, given.order)
    instance.require_strict("Algorithm 1 with a picking sequence")
    return algorithm_one(instance, given.order, given.sequence)


def _last_takes_rest(instance: Instance, given: _Parameters) -> Allocation:
    return Allocation(instance, picking.last_takes_rest(orders_of(instance), given.order))


def _quota(instance: Instance, given: _Parameters) -> Allocation:
    quotas = given.quotas
    if not isinstance(quotas, Sized) or len(quotas) != instance.n:
        raise InputError(f"The rule quota needs {counted(instance.n, 'quota')}, one an agent.")
    if not all(type(quota) is int and quota >= 0 for quota in quotas):
        raise InputError("Quotas must be whole numbers from 0.")
    if sum(quotas) != instance.m:
        raise InputError(
            f"The quotas add up to {sum(quotas):,}. They must add up to {instance.m:,}, "
            "the number of goods."
        )
    return Allocation(
        instance, picking.quota_dictatorship(orders_of(instance), given.order, quotas)
    )


def _sequence(instance: Instance, given: _Parameters) -> Allocation:
    turns = cycle(given.sequence or range(instance.n))
    return Allocation(instance, picking.pick(orders_of(instance), turns))


def _capped_efx_po(instance: Instance, given: _Parameters) -> Allocation:
    """With one good each, every allocation is EFX."""
    if max(caps_of(instance)) > 1:
        raise InputError(
            "With places or caps, the rule efx-po needs a cap of 1 for all: "
            "use the rule sequence or rank-maximal, or solve for ef1+po."
        )
    return pick_all_at_once(instance, given.order)


def _capped_quota(instance: Instance, given: _Parameters) -> Allocation:
    if given.quotas is not None:
        raise InputError("With places or caps, the caps are the quotas: give no others.")
    return pick_all_at_once(instance, given.order)


def _capped_sequence(instance: Instance, given: _Parameters) -> Allocation:
    return pick_in_rounds(instance, given.sequence or ())


_Run: TypeAlias = Callable[[Instance, _Parameters], Allocation]


@dataclass(frozen=True)
class _Rule:
    """`capped` runs in place of `run` where there are places or caps, and always takes ties."""

    run: _Run
    guarantees: str
    takes: tuple[str, ...]
    capped: _Run | None = None
    ties: bool = False
    chores: bool = False

    def for_instance(self, instance: Instance, what: str) -> _Run:
        domain = instance.domain
        if self.capped is not None and domain.capped and not domain.additive:
            return self.capped
        if not (self.chores and domain.ranked and domain.items == "chores"):
            instance.require_ranked_goods(what)
        if not self.ties:
            instance.require_strict(what)
        return self.run


RULES = {
    "efx-po": _Rule(_efx_po, "efx+po", ("order", "sequence"), _capped_efx_po, ties=True),
    "last-takes-rest": _Rule(_last_takes_rest, "efx+po", ("order",)),
    "quota": _Rule(_quota, "po", ("order", "quotas"), _capped_quota),
    "sequence": _Rule(_sequence, "po", ("sequence",), _capped_sequence),
    "rank-maximal": _Rule(
        lambda instance, _: rank_maximal(instance),
        "rm+po",
        (),
        lambda instance, _: routes.rank_maximal(instance),
        ties=True,
        chores=True,
    ),
}


def allocate(
    instance: InstanceLike,
    rule: str = "efx-po",
    *,
    order: Sequence[str] | None = None,
    quotas: Sequence[int] | None = None,
    sequence: Sequence[str] | None = None,
) -> Outcome:
    """Run efx-po (Algorithm 1), last-takes-rest (Algorithm 2), quota, sequence or rank-maximal.

    `order` names every agent once and defaults to the instance's order. `quotas` follow `order`.
    `sequence` names agents and repeats until no good is left. With places or caps, the caps are the
    quotas, and all agents take turns once the sequence can take no more.
    """
    instance = as_instance(instance)
    require_choice(rule, RULES, "rule")
    chosen = RULES[rule]
    for name, value in {"order": order, "quotas": quotas, "sequence": sequence}.items():
        if value is not None and name not in chosen.takes:
            raise InputError(f"The rule {rule} takes no {name}.")
    run = chosen.for_instance(instance, f"The rule {rule}")
    given = _Parameters(
        range(instance.n) if order is None else _permutation(instance, order),
        quotas,
        _agents(instance, sequence) if sequence else None,
    )
    guaranteed = parse_properties(chosen.guarantees)
    allocation = confirmed(run(instance, given), guaranteed, f"The rule {rule}")
    return Outcome(rule, allocation, tuple(wanted.name for wanted in guaranteed))


def _agents(instance: Instance, names: Sequence[str]) -> list[int]:
    if isinstance(names, str):
        raise InputError("Give agents as a list of names, not as one string.")
    return [find_name(name, instance.agent_index, "agent") for name in names]


def _permutation(instance: Instance, names: Sequence[str]) -> list[int]:
    order = _agents(instance, names)
    named = set(order)
    if len(named) < len(order):
        twice = next(agent for agent in order if order.count(agent) > 1)
        raise InputError(f"The order names {quoted(instance.agents[twice])} twice.")
    if len(named) < instance.n:
        missing = (name for agent, name in enumerate(instance.agents) if agent not in named)
        raise InputError(f"The order must name every agent, but lacks {listing(missing)}.")
    return order
