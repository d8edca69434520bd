"""What a filter works on: numbered rankings and numbered outcomes of one size."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
# From [profile, agent]: a ranking's number, to a row for each profile with a bit for each outcome.
Filter: TypeAlias = Callable[[Array], Array]


class Grid(NamedTuple):
    # [ranking, item]: the number of classes of single items that are preferred to it.
    likings: Array
    # [ranking, bundle]: its value, with bit g of the bundle for item g.
    values: Array
    # [agent, outcome]: the bundle. An outcome may be partial; all complete ones are among them.
    bundles: Array

    @property
    def holds(self) -> Array:
        """[agent, item]: a row of bits, for the outcomes in which the agent has the item."""
        items = np.arange(self.likings.shape[1])
        return pack(self.bundles[:, None] >> items[:, None] & 1 == 1)


def pack(flags: Array) -> Array:
    return np.packbits(flags, axis=-1)
