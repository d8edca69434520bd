"""The table's entries for places and caps. PO and RM need SciPy, which is slow to import."""

from collections.abc import Callable

from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.shortcuts.capped import envy
from lexverify.shortcuts.table import Shortcut, capped, capped_rankings


def _find_po_violation(instance: Instance, allocation: Allocation) -> Violation | None:
    from lexverify.shortcuts.capped.pareto import find_po_violation

    return find_po_violation(instance, allocation)


def _find_rm_violation(instance: Instance, allocation: Allocation) -> Violation | None:
    from lexverify.shortcuts.capped.rank_maximal import find_rm_violation

    return find_rm_violation(instance, allocation)


def _find_unserved(instance: Instance, allocation: Allocation) -> Violation | None:
    from lexverify.shortcuts.capped.violations import Unserved

    return Unserved(tuple(agents)) if (agents := allocation.unserved) else None


CAPPED_CHECKERS: list[Shortcut[Callable[..., Violation | None]]] = [
    Shortcut("ef", capped_rankings, envy.find_ef_violation),
    Shortcut("efx", capped_rankings, envy.find_efx_violation),
    Shortcut("efxg", capped_rankings, envy.find_efx_violation),
    Shortcut("efK", capped_rankings, envy.find_efk_violation),
    Shortcut("po", capped_rankings, _find_po_violation),
    Shortcut("rm", capped, _find_rm_violation),
    Shortcut("served", capped, _find_unserved),
]
