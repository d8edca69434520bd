"""Comparing bundles under unknown rankings with ties.

A bundle is seen through its tally: for each good, how many of the bundle's goods the agent likes
at least as much as that one.
"""

from collections.abc import Sequence

from lexverify.logic.circuit import FALSE, UnaryCount
from lexverify.logic.rankings import UnknownRankings


def tally_of(profile: UnknownRankings, agent: int, bundle: Sequence[int]) -> list[UnaryCount]:
    circuit = profile.circuit
    return [
        circuit.count(circuit.both(held, -worse) for held, worse in zip(bundle, row, strict=True))
        for row in profile.better[agent]
    ]


def beats(
    profile: UnknownRankings,
    agent: int,
    theirs: Sequence[int],
    their_tally: Sequence[UnaryCount],
    own: Sequence[int],
    own_tally: Sequence[UnaryCount],
    handicap: int = 0,
) -> int:
    """Their tally is ahead at one of their goods, and behind at no better good of the agent's."""
    circuit, better = profile.circuit, profile.better[agent]
    behind = {
        h: circuit.both(own[h], -circuit.reaches(their_tally[h], own_tally[h], handicap))
        for h in profile.goods
        if own[h] != FALSE
    }
    return circuit.any(
        circuit.all(
            [
                theirs[g],
                circuit.reaches(their_tally[g], own_tally[g], handicap + 1),
                *(-circuit.both(better[h][g], is_behind) for h, is_behind in behind.items()),
            ]
        )
        for g in profile.goods
        if theirs[g] != FALSE
    )
