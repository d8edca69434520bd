"""The fast checkers. Large instances need them, so they are part of the trusted core."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TypeAlias

from lexverify.model.domain import Domain
from lexverify.notions.violation import Violation
from lexverify.shortcuts.envy.checker import (
    find_ef_violation,
    find_efk_violation,
    find_efx_violation,
)
from lexverify.shortcuts.maximin.checker import find_mms_violation
from lexverify.shortcuts.pareto.checker import find_po_violation
from lexverify.shortcuts.rank_maximal.checker import find_rm_violation
from lexverify.shortcuts.table import Shortcut, lookup, ranked_goods

# It takes an instance and an allocation, which may be partial.
Checker: TypeAlias = Callable[..., Violation | None]

_FOR_GOODS: list[Shortcut[Checker]] = [
    Shortcut("ef", ranked_goods, find_ef_violation),
    Shortcut("efx", ranked_goods, find_efx_violation),
    Shortcut("efK", ranked_goods, find_efk_violation),
    Shortcut("mms", ranked_goods, find_mms_violation),
    Shortcut("po", ranked_goods, find_po_violation),
    Shortcut("rm", ranked_goods, find_rm_violation),
]


def all_checkers() -> Iterator[Shortcut[Checker]]:
    """A table is loaded only if those before it had no checker."""
    yield from _FOR_GOODS
    from lexverify.shortcuts.signed.checkers import SIGNED_CHECKERS

    yield from SIGNED_CHECKERS
    from lexverify.shortcuts.capped.checkers import CAPPED_CHECKERS

    yield from CAPPED_CHECKERS


@cache
def find_checker(kind: str, domain: Domain) -> Checker | None:
    return lookup(all_checkers(), kind, domain)
