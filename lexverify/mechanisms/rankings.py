"""One agent's report, in any domain of rankings, and its short text."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from string import ascii_lowercase
from typing import TypeAlias

# For each item, the number of its class by importance, from 1; negated for a chore.
Ranking: TypeAlias = tuple[int, ...]
Profile: TypeAlias = tuple[Ranking, ...]
Order: TypeAlias = tuple[int, ...]


def item_names(m: int) -> Sequence[str]:
    """Items are letters, as long as those last."""
    return ascii_lowercase[:m] if m <= 26 else [f"g{item + 1}" for item in range(m)]


def items_text(items: Iterable[int], m: int) -> str:
    names = item_names(m)
    return ("" if m <= 26 else ",").join(names[item] for item in items)


def renamed(ranking: Sequence[int], new: Sequence[int]) -> tuple[int, ...]:
    """Any list by item, once each item g is called `new[g]`."""
    result = [0] * len(new)
    for entry, item in zip(ranking, new, strict=True):
        result[item] = entry
    return tuple(result)


def by_importance(ranking: Ranking) -> Order:
    """The items, most important first. Tied ones stand in alphabetical order."""
    return tuple(sorted(range(len(ranking)), key=list(map(abs, ranking)).__getitem__))


# A sample's misreports leave most rankings as they are.
@lru_cache(maxsize=32)
def by_liking(ranking: Ranking) -> Order:
    """The best good first and the worst chore last. Tied items stand in alphabetical order."""
    return tuple(sorted(range(len(ranking)), key=lambda item: (ranking[item] < 0, ranking[item])))


def classes_of(ranking: Ranking) -> list[list[int]]:
    """The indifference classes, most important first."""
    return [list(tied) for _, tied in groupby(by_importance(ranking), ranking.__getitem__)]


def prefers(ranking: Ranking, first: Iterable[int], second: Iterable[int]) -> bool:
    """The most important class in which the bundles' counts differ decides, by its sign."""
    surplus = {0: 0}
    for bundle, count in (first, 1), (second, -1):
        for item in bundle:
            surplus[ranking[item]] = surplus.get(ranking[item], 0) + count
    deciding = min((level for level in surplus if surplus[level]), key=abs, default=0)
    return deciding * surplus[deciding] > 0


def ranking_text(ranking: Ranking) -> str:
    """Return "a(bc)" where b and c tie. A ranking with a chore shows all signs: "-a+(bc)"."""
    m, signed, parts = len(ranking), min(ranking) < 0, []
    for tied in classes_of(ranking):
        sign = "-" if ranking[tied[0]] < 0 else "+" * signed
        parts.append(sign + (f"({items_text(tied, m)})" if tied[1:] else items_text(tied, m)))
    return ("" if m <= 26 else ",").join(parts)


def profile_text(profile: Iterable[Ranking]) -> str:
    return " ".join(map(ranking_text, profile))
