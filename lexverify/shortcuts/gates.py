"""The tuned gates over unknown rankings. Each is true exactly when its notion holds."""

from collections.abc import Callable, Sequence

from lexverify.logic.compiler import GateShortcut
from lexverify.logic.profile import Members, Profile, dense
from lexverify.shortcuts.envy import strict_gates, tied_gates
from lexverify.shortcuts.maximin.gates import is_strict_mms, is_tied_mms
from lexverify.shortcuts.pareto.gates import is_po
from lexverify.shortcuts.rank_maximal.gates import is_rm
from lexverify.shortcuts.signed import gates as signed_gates
from lexverify.shortcuts.table import (
    Shortcut,
    lookup,
    ranked_goods,
    strict_goods,
    strict_signed,
    tied_goods,
)

# Each takes the profile, the holdings, and the agent if the notion is said of each.
GATES: list[Shortcut[Callable[..., int]]] = [
    Shortcut("ef", strict_goods, strict_gates.is_efk),
    Shortcut("ef", tied_goods, tied_gates.is_efk),
    Shortcut("efK", strict_goods, strict_gates.is_efk),
    Shortcut("efK", tied_goods, tied_gates.is_efk),
    Shortcut("efx", strict_goods, strict_gates.is_efx),
    Shortcut("efx", tied_goods, tied_gates.is_efx),
    Shortcut("ef", strict_signed, signed_gates.is_efk),
    Shortcut("efK", strict_signed, signed_gates.is_efk),
    Shortcut("efx", strict_signed, signed_gates.is_efx),
    Shortcut("mms", strict_goods, is_strict_mms),
    Shortcut("mms", tied_goods, is_tied_mms),
    Shortcut("po", ranked_goods, is_po),
    Shortcut("rm", ranked_goods, is_rm),
]


def gates_for(profile: Profile) -> GateShortcut:
    def gate(key: tuple[str, int | None], bundles: Sequence[Members], *agent: int) -> int | None:
        kind, k = key
        function = lookup(GATES, kind, profile.domain)
        if function is None:
            return None
        return function(profile, dense(bundles, profile.m), *agent, *([] if k is None else [k]))

    return gate
