"""A user's own properties: Python predicates over an instance and an allocation."""

import inspect
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.formats.user_code import describe_failure, read_code, run_code
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.names import NAME, is_reserved
from lexverify.wording import printable, quoted

Predicate: TypeAlias = Callable[[Instance, Allocation], bool]


@dataclass(frozen=True)
class _Guarded:
    """A predicate whose faults become clear errors. `origin` is its file's code and name."""

    name: str
    function: Callable[[Instance, Allocation], object]
    origin: tuple[bytes, str] | None = None

    def __call__(self, instance: Instance, allocation: Allocation) -> bool:
        try:
            verdict = self.function(instance, allocation)
        except (Exception, SystemExit) as error:
            code = getattr(self.function, "__code__", None)
            cause = describe_failure(error, code and code.co_filename)
            if isinstance(error, NameError) and code and code.co_varnames[:2] == ("A", "i"):
                cause += "\nIf this is the language of notions, end the file's name in .fair."
        else:
            if isinstance(verdict, bool | np.bool_):
                return bool(verdict)
            cause = f"It returned {printable(repr(verdict)[:60])}. Return True or False."
        profile = instance.preferences() if instance.domain.ranked_goods else instance.to_json()
        raise InputError(
            f"The property {quoted(self.name)} failed on the profile "
            f"{_brief(profile)} with the allocation "
            f"{_brief(allocation.to_json())}.\n{cause}"
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker gets the code itself, so it needs no shared disk.
        if self.origin is None:
            return _Guarded, (self.name, self.function)
        return _rerun, (self.name, *self.origin)


def load_predicates(source: PathLike | Mapping[str, Predicate]) -> dict[str, Predicate]:
    """Return the properties of a Python file, or of `{name: predicate}`, by lower-case name.

    A file's properties are the names in its `__all__`, or else the functions that it defines
    which take two arguments and whose names do not start with an underscore.
    """
    if isinstance(source, Mapping):
        return _wrap(source, None)
    if not isinstance(source, str | os.PathLike):
        raise InputError("Definitions must be a .fair or Python file, or {name: predicate}.")
    return _from_code(read_code(source), os.fspath(source))


def _from_code(code: bytes, filename: str) -> dict[str, Predicate]:
    module = run_code(code, filename)
    names = vars(module)
    if isinstance(names.get("__all__"), list | tuple):
        functions = {str(name): names.get(str(name)) for name in names["__all__"]}
    else:
        functions = {
            name: value
            for name, value in names.items()
            if not name.startswith("_")
            and getattr(value, "__module__", None) == module.__name__
            and not isinstance(value, type)
            and _takes_two(value)
        }
    if not functions:
        raise InputError(
            f"{filename} defines no property. "
            "Write one as a function: def my_property(instance, allocation): ...\n"
            "If it is in the language of notions, end its name in .fair."
        )
    return _wrap(functions, (code, filename))


def _rerun(name: str, code: bytes, filename: str) -> Predicate:
    return _from_code(code, filename)[name]


def _wrap(functions: Mapping[str, Any], origin: tuple[bytes, str] | None) -> dict[str, Predicate]:
    place = f"{origin[1]}: " if origin else ""
    found: dict[str, Predicate] = {}
    for written, function in functions.items():
        if not isinstance(written, str) or not NAME.fullmatch(written):
            raise InputError(
                f"{place}{quoted(str(written))} cannot name a property. "
                "Use letters, digits and underscores, and start with a letter."
            )
        name = written.lower()
        if is_reserved(name):
            raise InputError(f"{place}{quoted(written)} is a built-in name. Rename your property.")
        if name in found:
            raise InputError(f"{place}{quoted(written)} is defined twice: names ignore case.")
        if not _takes_two(function):
            raise InputError(
                f"{place}{quoted(written)} must be a function of (instance, allocation)."
            )
        wrapped = isinstance(function, _Guarded) and function.name == name
        found[name] = function if wrapped else _Guarded(name, function, origin)
    return found


def _takes_two(function: Any) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True


def _brief(value: object) -> str:
    text = printable(json.dumps(value, ensure_ascii=False))
    return text if len(text) <= 400 else text[:397] + "..."
