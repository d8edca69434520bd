"""One agent's view of envy as a gate, for strict rankings of chores or mixed items.

An item is a *grievance* against a rival if it is a good in the rival's bundle or a chore in one's
own, and a *comfort* if it is a chore there or a good here. The most important of them decides.
"""

from collections.abc import Iterator

from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings


def is_efk(profile: UnknownRankings, holdings: Holdings, agent: int, k: int = 0) -> int:
    """Against each rival, at most k grievances matter more than every comfort."""
    circuit = profile.circuit
    return circuit.all(
        -circuit.count(pressing, k + 1)[k + 1]
        for _, pressing in _grievances(profile, holdings, agent)
    )


def is_efx(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """Against each rival that the agent envies, it has only one grievance."""
    circuit = profile.circuit
    return circuit.all(
        circuit.implies(circuit.any(pressing), -circuit.count(grievances, 2)[2])
        for grievances, pressing in _grievances(profile, holdings, agent)
    )


def _grievances(
    profile: UnknownRankings, holdings: Holdings, agent: int
) -> Iterator[tuple[list[int], list[int]]]:
    """For each rival, the grievances, and those of them that matter more than every comfort."""
    circuit, own, chore = profile.circuit, holdings[agent], profile.chore[agent]
    for rival, theirs in enumerate(holdings):
        if rival != agent:
            grievances = list(map(circuit.choice, chore, own, theirs))
            comforts = list(map(circuit.choice, chore, theirs, own))
            pressing = [
                circuit.all([grievance, *map(circuit.implies, comforts, row)])
                for grievance, row in zip(grievances, profile.better[agent], strict=True)
            ]
            yield grievances, pressing
