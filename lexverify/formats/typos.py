"""Finding names that are one slip of the keyboard apart, without comparing every pair."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# Shorter words are often one letter from another word, as rug is from mug.
_SHORTEST_CHANGED = 5
_SHORTEST_SWAPPED = 4
# These bound the work for each name.
_LONGEST_WORD = 30
_LONGEST_NAME = 200


class Slip(NamedTuple):
    """Two names, by index. A `doubtful` slip often separates real words, as table and cable."""

    first: int
    second: int
    doubtful: bool


def slips(names: Sequence[str]) -> Iterator[Slip]:
    """Yield the names that differ by one letter of one word: added, changed or swapped."""
    words_in: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for index, name in enumerate(names):
        if len(name) <= _LONGEST_NAME:
            # The capital in "RoomA" is a label, and no part of the word.
            text = re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()
            for match in re.finditer(rf"[^\W\d_]{{{_SHORTEST_SWAPPED},}}", text):
                if _is_spelt(match[0]):
                    words_in[text[: match.start()], text[match.end() :]][match[0]] = index
    for words in words_in.values():
        if len(words) > 1:
            yield from _added_or_swapped(words)
            yield from _changed(words)


def _is_spelt(word: str) -> bool:
    """One character is no slip in a Roman numeral, or in a script without case such as Chinese."""
    return len(word) <= _LONGEST_WORD and word.islower() and bool(word.strip("ivxl"))


def _added_or_swapped(words: dict[str, int]) -> Iterator[Slip]:
    for word, index in words.items():
        for at, letter in enumerate(word):
            before, after = word[:at], word[at + 1 :]
            if after[:1] != letter and before + after in words:
                yield Slip(words[before + after], index, doubtful=at == 0)
            if after[:1] > letter and (swapped := before + after[0] + letter + after[1:]) in words:
                yield Slip(words[swapped], index, doubtful=False)


def _changed(words: dict[str, int]) -> Iterator[Slip]:
    long_words = [word for word in words if len(word) >= _SHORTEST_CHANGED]
    for at in range(max(map(len, long_words), default=0)):
        alike = defaultdict(list)
        for word in long_words:
            if at < len(word):
                alike[word[:at] + word[at + 1 :]].append(words[word])
        # Three that differ in one place are a series, as slota, slotb and slotc.
        for rest, indices in alike.items():
            if len(indices) == 2:
                yield Slip(indices[0], indices[1], doubtful=at in (0, len(rest)))
