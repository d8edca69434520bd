"""Whether a name is of a kind with others, as "Mon am" is with "Mon pm" and "Tue am"."""

import re
from collections import Counter
from collections.abc import Collection


def traits(name: str) -> set[str]:
    """The name's words, with all numbers alike."""
    return set(re.findall(r"[^\W\d_]+|0", re.sub(r"\d+", "0", name.lower())))


def outsiders(names: Collection[str]) -> list[str]:
    """The few names that share no word with another, lack a capital or ask, as most do not."""
    of_name = {name: traits(name) for name in names}
    uses = Counter(trait for found in of_name.values() for trait in found)
    alone = [name for name, found in of_name.items() if all(uses[trait] == 1 for trait in found)]
    small = [name for name in names if name[:1].islower()]
    questions = [name for name in names if name.endswith(("?", "\uff1f"))]
    for odd in alone, small, questions:
        if odd and len(names) - len(odd) >= max(3, 2 * len(odd)):
            return odd
    return []
