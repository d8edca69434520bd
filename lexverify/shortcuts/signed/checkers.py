"""The table's entries for chores, mixed items and values. They load on first use."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

from lexverify.notions.violation import Violation
from lexverify.shortcuts.rank_maximal.checker import find_rm_violation
from lexverify.shortcuts.table import Shortcut, of_one_sign, ranked, uncapped, values

_Checker: TypeAlias = Callable[..., Violation | None]


def _lazily(module: str, name: str, **options: Any) -> _Checker:
    @cache
    def load() -> _Checker:
        found: _Checker = getattr(import_module(f"{__package__}.{module}"), name)
        return found

    return lambda *arguments: load()(*arguments, **options)


SIGNED_CHECKERS: list[Shortcut[_Checker]] = [
    Shortcut("ef", uncapped, _lazily("envy", "find_ef_violation")),
    Shortcut("efK", uncapped, _lazily("envy", "find_efk_violation")),
    Shortcut("efx", uncapped, _lazily("envy", "find_efx_violation")),
    Shortcut("efxg", uncapped, _lazily("envy", "find_efx_violation", chores=False)),
    Shortcut("efxc", uncapped, _lazily("envy", "find_efx_violation", goods=False)),
    Shortcut("efx0", uncapped, _lazily("envy", "find_efx_violation", zeros=True)),
    Shortcut("mms", ranked, _lazily("maximin", "find_ranked_violation")),
    Shortcut("mms", values, _lazily("maximin", "find_additive_violation")),
    Shortcut("po", uncapped, _lazily("pareto", "find_po_violation")),
    Shortcut("rm", of_one_sign, find_rm_violation),
]
