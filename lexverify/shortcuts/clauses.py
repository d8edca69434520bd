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
    lookup,
    ranked,
    ranked_chores,
    ranked_goods,
    strict_chores,
)

# Each takes an AllocationFormula.
CLAUSES: list[Shortcut[Callable[..., None]]] = [
    Shortcut("ef", ranked_goods, require_ef),
    Shortcut("efx", ranked_goods, require_efx),
    Shortcut("efK", ranked_goods, require_efk),
    Shortcut("mms", ranked_goods, require_mms),
    Shortcut("po", ranked_goods, require_po),
    Shortcut("rm", ranked_goods, require_rm),
    Shortcut("ef", strict_chores, signed.require_ef),
    Shortcut("efx", strict_chores, signed.require_efx),
    Shortcut("efK", strict_chores, signed.require_efk),
    Shortcut("mms", ranked, signed.require_mms),
    Shortcut("po", ranked_chores, require_po),
    Shortcut("rm", ranked_chores, require_rm),
]


@cache
def find_clauses(kind: str, domain: Domain) -> Callable[..., None] | None:
    if domain.capped:
        # These need the compiler's circuit and SciPy, which are slow to import.
        from lexverify.shortcuts.capped.clauses import CAPPED_CLAUSES

        return lookup(CAPPED_CLAUSES, kind, domain)
    return lookup(CLAUSES, kind, domain)
