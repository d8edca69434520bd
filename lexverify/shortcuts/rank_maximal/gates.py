"""RM as a gate over unknown rankings."""

from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings


def is_rm(profile: UnknownRankings, holdings: Holdings) -> int:
    """Every good is allocated, and only to an agent that is eligible for it."""
    circuit = profile.circuit
    placed = (
        circuit.implies(holdings[agent][good], profile.eligible[agent][good])
        for agent in profile.agents
        for good in profile.goods
    )
    return circuit.all([profile.is_complete(holdings), *placed])
