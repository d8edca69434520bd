"""Running a Python file that a user names, with errors that point into that file."""

import hashlib
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType

from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike
from lexverify.limits import require_within
from lexverify.wording import printable

MAX_CODE_BYTES = 10_000_000


def load_module(path: PathLike) -> ModuleType:
    """Run the file and return its names. It runs with the user's rights, like any script."""
    return run_code(read_code(path), os.fspath(path))


def read_code(path: PathLike) -> bytes:
    """Return the file's bytes, which `run_code` can run on a machine without the file."""
    try:
        with Path(path).open("rb") as stream:
            code = stream.read(MAX_CODE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}.") from None
    require_within(len(code), MAX_CODE_BYTES, "bytes of Python")
    return code


def run_code(code: bytes, filename: str) -> ModuleType:
    """Run Python source as a module; `filename` names it in messages."""
    try:
        compiled = compile(code, filename, "exec", dont_inherit=True)
    except (SyntaxError, ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        place = f"{filename}, line {line}" if line else filename
        cause = printable(str(getattr(error, "msg", error)))
        raise InputError(f"{place}: not valid Python: {cause}.") from None
    module = ModuleType(f"lexverify_user_{hashlib.sha256(code).hexdigest()[:16]}")
    module.__file__ = filename
    # dataclasses and pickle look a class's module up by its name.
    sys.modules[module.__name__] = module
    try:
        exec(compiled, vars(module))
    except (Exception, SystemExit) as error:
        sys.modules.pop(module.__name__, None)
        raise InputError(describe_failure(error, filename)) from None
    return module


def describe_failure(error: BaseException, filename: str | None) -> str:
    """Return "FILE, line N: cause" for what a user's code raised, at its last line in that file."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == filename]
    if isinstance(error, SystemExit):
        cause = "it calls sys.exit, which would end lexverify. Remove the call."
    else:
        cause = printable(f"{type(error).__name__}: {error}".removesuffix(": ")[:300])
    place = f"{filename}, line {lines[-1]}" if lines else filename
    return f"{place}: {cause}" if place else cause
