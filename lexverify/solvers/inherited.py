"""What a fork inherits from other threads: their locks, which nobody is left to release.

Python and the C library renew their own locks. Those of imports, of `cached_property` and of Z3
remain.
"""

import sys
import threading
from functools import cached_property
from typing import Any

# What a child may import. Other imports are not waited for, since they may never end: a program
# can do all its work, threads and all, while one of its modules is being imported.
_NEEDED = sys.stdlib_module_names | {
    *("lexverify", "numpy", "scipy", "networkx", "openpyxl"),
    *("pysat", "pysolvers", "pycard", "pycryptosat", "z3", "dratify", "cdclkit_native"),
}


def import_under_way() -> bool:
    """Whether another thread is importing a module that a child may need."""
    return any(
        lock.owner is not None and name.partition(".")[0] in _NEEDED
        for name, lock in _others_import_locks().items()
    )


def recover() -> bool:
    """In a new child, free what can be freed, and say whether the process is fit for work.

    It hangs if one of Z3's locks is held, so the parent must not wait for ever.
    """
    if import_under_way():
        return False
    for name in _others_import_locks():
        _import_locks().pop(name, None)
    if sys.version_info < (3, 12):
        _renew_property_locks()
    if "z3" in sys.modules:
        from lexverify.solvers.smt import pass_global_locks

        pass_global_locks()
    return True


def _import_locks() -> dict[str, Any]:
    """Weak references to the locks of the imports in progress. No public function lists them."""
    return getattr(sys.modules["_frozen_importlib"], "_module_locks", {})


def _others_import_locks() -> dict[str, Any]:
    locks = {name: reference() for name, reference in _import_locks().copy().items()}
    return {
        name: lock
        for name, lock in locks.items()
        if lock is not None and lock.owner != threading.get_ident()
    }


def _renew_property_locks() -> None:
    """In Python 3.11 a cached property has one lock for all objects, held while it computes."""
    for name, module in list(sys.modules.items()):
        if module is not None and name.startswith(("lexverify", "networkx.classes")):
            for kind in vars(module).values():
                if isinstance(kind, type) and kind.__module__ == name:
                    for member in vars(kind).values():
                        if isinstance(member, cached_property):
                            vars(member)["lock"] = threading.RLock()
