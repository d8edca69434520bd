"""The tuned clauses, which demand a notion of the allocation of one given instance."""

from collections.abc import Callable
from functools import cache

from lexverify.model.domain import Domain
from lexverify.shortcuts.envy.clauses import require_ef, require_efk, require_efx
from lexverify.shortcuts.maximin.clauses import require_mms
from lexverify.shortcuts.pareto.clauses import require_po
from lexverify.shortcuts.rank_maximal.clauses import require_rm
from lexverify.shortcuts.signed import clauses as signed
from lexverify.shortcuts.table import (
    Shortcut,
    capped,
    capped_rankings,
    lookup,
    ranked,
    ranked_chores,
    ranked_goods,
    strict_chores,
)


def _capped(kind: str) -> Callable[..., None]:
    """These need the compiler's circuit and SciPy, so they load on first use."""

    def require(*arguments: object) -> None:
        from lexverify.shortcuts.capped import clauses

        clauses.CLAUSES[kind](*arguments)

    return require


# Each takes an AllocationFormula; or, with places or caps, a profile, its holdings and agents.
CLAUSES: list[Shortcut[Callable[..., None]]] = [
    Shortcut("ef", ranked_goods, require_ef),
    Shortcut("efx", ranked_goods, require_efx),
    Shortcut("efK", ranked_goods, require_efk),
    Shortcut("mms", ranked_goods, require_mms),
    Shortcut("po", ranked_goods, require_po),
    Shortcut("rm", ranked_goods, require_rm),
    *(Shortcut(kind, capped_rankings, _capped(kind)) for kind in ("ef", "efx", "efK", "po")),
    Shortcut("rm", capped, _capped("rm")),
    Shortcut("ef", strict_chores, signed.require_ef),
    Shortcut("efx", strict_chores, signed.require_efx),
    Shortcut("efK", strict_chores, signed.require_efk),
    Shortcut("mms", ranked, signed.require_mms),
    Shortcut("po", ranked_chores, require_po),
    Shortcut("rm", ranked_chores, require_rm),
]


@cache
def find_clauses(kind: str, domain: Domain) -> Callable[..., None] | None:
    return lookup(CLAUSES, kind, domain)
