"""Witnesses against PO, RM and served where there are places or caps."""

from collections.abc import Sequence
from dataclasses import dataclass

from lexverify.notions.violation import Violation
from lexverify.wording import listing, ordinal, printable


@dataclass(frozen=True)
class PlaceSwap:
    """`agent` gives up its place of `gives` and takes one of `gets`. Either may be None."""

    agent: str
    gives: str | None
    gets: str | None

    def __str__(self) -> str:
        if self.gives is None or self.gets is None:
            verb = "takes" if self.gives is None else "gives up"
            return printable(f"{self.agent} {verb} {self.gives or self.gets}")
        return printable(f"{self.agent} gives {self.gives} for {self.gets}")


@dataclass(frozen=True)
class ImprovingSwaps(Violation):
    """Moves that together are feasible, hurt nobody and help somebody."""

    kind = "improving-trade"
    swaps: tuple[PlaceSwap, ...]

    def __str__(self) -> str:
        return f"Somebody gains and nobody loses if {_told(self.swaps)}."


@dataclass(frozen=True)
class BetterSignature(Violation):
    """Feasible moves that give more goods at `rank`, from 1, and as many at each better rank."""

    kind = "better-signature"
    rank: int
    swaps: tuple[PlaceSwap, ...]

    def __str__(self) -> str:
        cost = ", and no fewer better ones," if self.rank > 1 else ""
        return f"More {ordinal(self.rank)} choices are given{cost} if {_told(self.swaps)}."


@dataclass(frozen=True)
class Unserved(Violation):
    """The agents that hold nothing."""

    kind = "unserved"
    agents: tuple[str, ...]

    def __str__(self) -> str:
        return f"Nothing goes to {listing(self.agents)}."


def _told(moves: Sequence[PlaceSwap]) -> str:
    steps = [str(move) for move in moves]
    if len(steps) > 6:
        steps[5:] = [f"and {len(steps) - 5:,} more moves"]
    return "; ".join(steps)
