"""The table of checkers for chores, mixed items and values."""

from collections.abc import Callable
from functools import partial

from lexverify.notions.violation import Violation
from lexverify.shortcuts.rank_maximal.checker import find_rm_violation
from lexverify.shortcuts.signed import envy, maximin, pareto
from lexverify.shortcuts.table import Shortcut, of_one_sign, ranked, uncapped, values

SIGNED_CHECKERS: list[Shortcut[Callable[..., Violation | None]]] = [
    Shortcut("ef", uncapped, envy.find_ef_violation),
    Shortcut("efK", uncapped, envy.find_efk_violation),
    Shortcut("efx", uncapped, envy.find_efx_violation),
    Shortcut("efxg", uncapped, partial(envy.find_efx_violation, chores=False)),
    Shortcut("efxc", uncapped, partial(envy.find_efx_violation, goods=False)),
    Shortcut("efx0", uncapped, partial(envy.find_efx_violation, zeros=True)),
    Shortcut("mms", ranked, maximin.find_ranked_violation),
    Shortcut("mms", values, maximin.find_additive_violation),
    Shortcut("po", uncapped, pareto.find_po_violation),
    Shortcut("rm", of_one_sign, find_rm_violation),
]
