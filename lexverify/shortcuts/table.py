"""A shortcut's entry in a table: the notion that it stands for, and where it is argued."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from lexverify.model.domain import Domain

Function = TypeVar("Function")


@dataclass(frozen=True)
class Shortcut(Generic[Function]):
    """A `kind` that ends in K takes a number, which `function` gets as its last argument."""

    kind: str
    argued_for: Callable[[Domain], bool]
    function: Function


def lookup(table: Iterable[Shortcut[Function]], kind: str, domain: Domain) -> Function | None:
    return next((s.function for s in table if s.kind == kind and s.argued_for(domain)), None)


def ranked_goods(domain: Domain) -> bool:
    return domain.ranked_goods


def tied_goods(domain: Domain) -> bool:
    return domain.ranked_goods and domain.ties


def strict_goods(domain: Domain) -> bool:
    return domain.ranked_goods and not domain.ties


def strict_signed(domain: Domain) -> bool:
    return domain.ranked and domain.items != "goods" and not domain.ties


def ranked(domain: Domain) -> bool:
    return domain.ranked


def ranked_chores(domain: Domain) -> bool:
    return domain.ranked and domain.items == "chores"


def strict_chores(domain: Domain) -> bool:
    return ranked_chores(domain) and not domain.ties


def values(domain: Domain) -> bool:
    return domain.additive and not domain.capped


def uncapped(domain: Domain) -> bool:
    return not domain.capped


def of_one_sign(domain: Domain) -> bool:
    return domain.items != "mixed" and not domain.capped


def capped(domain: Domain) -> bool:
    return domain.capped


def capped_rankings(domain: Domain) -> bool:
    return domain.capped and not domain.additive
