"""Reading a long JSON list of known names without making a Python string of each."""

import re
from array import array
from collections.abc import Mapping

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

_LONGEST_NAME = 64
# Fibonacci hashing: the top bits of the product depend on all bits of the name.
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class ListScanner:
    """A hash table over the names' bytes. Every hit is compared in full, so it is exact."""

    def __init__(self, index: Mapping[str, int]) -> None:
        """`index` numbers the names 0, 1, 2, ... in its own order."""
        self.index = index
        self.size = len(index)
        names = [name.encode(errors="surrogatepass") for name in index]
        self.lengths = np.array([len(name) for name in names])
        self.width = min(_LONGEST_NAME, -(-int(self.lengths.max()) // 8) * 8)
        self.words = np.array(names, f"S{self.width}").view(np.uint64).reshape(self.size, -1)
        masks = np.tri(self.width + 1, self.width, -1, np.uint8) * np.uint8(255)
        self.masks = masks.view(np.uint64)
        self.bits = self.size.bit_length() + 5
        self.slots = np.zeros(1 << self.bits, np.intc)
        self.slots[self._slots_of(self.words)] = np.arange(self.size)

    def scan(self, text: str) -> "array[int] | None":
        """Return the numbers of `["a", "b", ...]`, or None if the text is anything else."""
        raw = text.encode()
        padded = np.frombuffer(raw + bytes(self.width), np.uint8)
        quotes = np.flatnonzero(padded == ord('"'))
        if b"\\" in raw or len(quotes) < 4 or len(quotes) % 2:
            return None
        starts, ends = quotes[0::2] + 1, quotes[1::2]
        gap = raw[ends[0] : starts[1]]
        outline = raw[: starts[0]] + gap + raw[ends[-1] :]
        lengths = ends - starts
        if (
            not re.fullmatch(rb'\[[ \t\n]*""[ \t\n]*,[ \t\n]*""[ \t\n]*\]', outline)
            or (starts[1:] - ends[:-1] != len(gap)).any()
            or any((padded[ends[:-1] + at] != gap[at]).any() for at in range(1, len(gap) - 1))
            or lengths.max() > self.width
        ):
            return None
        words = sliding_window_view(padded, self.width)[starts].view(np.uint64)
        words &= self.masks.take(lengths, axis=0)
        numbers = self.slots[self._slots_of(words)]
        differs = (self.words.take(numbers, axis=0) != words).any(axis=1)
        # A few names lose their slot to another.
        for miss in np.flatnonzero(differs | (self.lengths[numbers] != lengths)).tolist():
            number = self.index.get(raw[starts[miss] : ends[miss]].decode())
            if number is None:
                return None
            numbers[miss] = number
        return array("i", numbers.tobytes())

    def _slots_of(self, words: NDArray[np.uint64]) -> NDArray[np.uint64]:
        hashes = np.zeros(len(words), np.uint64)
        for column in words.T:
            hashes = (hashes ^ column ^ (column >> np.uint64(29))) * _MULTIPLIER
        return hashes >> np.uint64(64 - self.bits)
