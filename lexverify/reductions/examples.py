"""The instances that the paper writes out."""

from collections.abc import Callable

from lexverify.errors import InputError, require_choice
from lexverify.limits import require_instance_size
from lexverify.model.instance import Instance


def _rotated(k: int) -> list[list[int]]:
    require_instance_size(3, k + 2)
    goods = list(range(k + 2))
    return [goods, goods, [*goods[1:], 0]]


_IN_ORDER = [0, 1, 2, 3, 4]

# Examples 1 and 2 share their instance, and only they depend on k.
EXAMPLES: dict[str, Callable[[int], list[list[int]]]] = {
    "efk-rm": _rotated,
    "sp-rm": _rotated,
    "mms-not-efx": lambda k: [_IN_ORDER, _IN_ORDER, [3, 0, 1, 2, 4], [4, 0, 1, 2, 3]],
    "ef1-not-mms": lambda k: [_IN_ORDER] * 4,
    "bossy": lambda k: [[0, 1, 2, 3]] * 2 + [[2, 3, 0, 1]] * 2,
}
_BY_NUMBER = {"1": "sp-rm", "2": "efk-rm"}


def paper_example(name: str = "efk-rm", k: int = 1) -> Instance:
    """Return sp-rm (Example 1), efk-rm (Example 2), mms-not-efx, ef1-not-mms or bossy."""
    name = _BY_NUMBER.get(name, name)
    require_choice(name, EXAMPLES, "example")
    if k < 1 or (k > 1 and EXAMPLES[name] is not _rotated):
        raise InputError("k is a whole number from 1, and only efk-rm and sp-rm take one.")
    return Instance.from_orders(EXAMPLES[name](k))
