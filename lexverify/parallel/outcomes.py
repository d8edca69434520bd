"""A task's result or error, as the bytes that cross from one process to another."""

import pickle
from collections.abc import Callable
from typing import Any

from lexverify.errors import LexverifyError, unexpected


def pack_outcome(work: Callable[[], object]) -> bytes:
    """Run `work`, and return what `unpack_outcome` turns back into its result or its error."""
    try:
        return pickle.dumps((None, work()), pickle.HIGHEST_PROTOCOL)
    except LexverifyError as error:
        return pack_error(error)
    except BaseException as error:
        return pack_error(unexpected(error))


def pack_error(error: LexverifyError) -> bytes:
    return pickle.dumps((error, None))


def unpack_outcome(outcome: bytes) -> Any:
    error, result = pickle.loads(outcome)
    if error is not None:
        raise error
    return result
