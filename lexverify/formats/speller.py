"""Spelling out an instance's rankings for the writers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from lexverify.model.instance import Instance


class Speller:
    """Writes rankings with one label a good. `tie` is what opens, joins and closes a tie."""

    def __init__(
        self, instance: Instance, labels: Sequence[str], separator: str, tie: tuple[str, str, str]
    ) -> None:
        self.instance = instance
        self.labels = np.array(labels, object)
        self.separator = separator
        self.tie = tie

    def ranking(self, group: int, short: bool) -> str:
        """Spell a group's ranking; if `short`, without its last class."""
        ranks = self.instance.ranks[group]
        order = ranks.argsort(kind="stable")
        if short:
            order = order[ranks[order] < self.instance.last_ranks[group]]
        labels = self.labels[order].tolist()
        if not labels or ranks[order[-1]] == len(labels) - 1:
            return self.separator.join(labels)
        opening, joiner, closing = self.tie
        ends = np.bincount(ranks[order]).cumsum().tolist()
        return self.separator.join(
            labels[start]
            if end == start + 1
            else opening + joiner.join(labels[start:end]) + closing
            for start, end in pairwise([0, *ends])
        )

    def rankings(self) -> Iterator[str]:
        """Yield each agent's list, keeping a spelling only while it will be needed again."""
        lists = list_keys(self.instance)
        left = Counter(lists)
        kept: dict[tuple[int, bool], str] = {}
        for key in lists:
            left[key] -= 1
            if key not in kept:
                kept[key] = self.ranking(*key)
            yield kept[key] if left[key] else kept.pop(key)


def list_keys(instance: Instance) -> list[tuple[int, bool]]:
    """For each agent, its group and whether its list is short: together they fix its list."""
    return [(group, agent in instance.short_lists) for agent, group in enumerate(instance.group_of)]
