"""RM: every good goes to an agent that ranks it as high as anyone does."""

from dataclasses import dataclass

import numpy as np

from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.wording import ordinal, printable


@dataclass(frozen=True)
class MisplacedGood(Violation):
    """`good` is with `holder` (or nobody), but `better_agent` ranks it higher. Ranks start at 1."""

    kind = "misplaced-good"
    good: str
    holder: str | None
    rank: int | None
    better_agent: str
    better_rank: int

    def __str__(self) -> str:
        where = (
            "is not allocated"
            if self.holder is None or self.rank is None
            else f"is with {printable(self.holder)}, who ranks it {ordinal(self.rank)}"
        )
        return (
            f"{printable(self.good)} {where}, "
            f"but {printable(self.better_agent)} ranks it {ordinal(self.better_rank)}."
        )


def find_rm_violation(instance: Instance, allocation: Allocation) -> MisplacedGood | None:
    """Return a good that is unallocated or that another agent ranks higher, if there is one."""
    owners = np.array(allocation.owners)
    held_at = instance.likings[np.array(instance.group_of)[owners], np.arange(instance.m)]
    misplaced = (owners == NOBODY) | (held_at > instance.best_ranks)
    good = int(misplaced.argmax())
    if not misplaced[good]:
        return None
    holder = allocation.owners[good]
    better_agent = instance.groups[int(instance.likings[:, good].argmin())][0]
    return MisplacedGood(
        instance.goods[good],
        None if holder == NOBODY else instance.agents[holder],
        None if holder == NOBODY else int(held_at[good]) + 1,
        instance.agents[better_agent],
        int(instance.best_ranks[good]) + 1,
    )
