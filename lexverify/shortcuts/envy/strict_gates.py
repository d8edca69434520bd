"""One agent's view of envy as a gate, by lemmas that need strict rankings."""

from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings


def is_efk(profile: UnknownRankings, holdings: Holdings, agent: int, k: int = 0) -> int:
    """No rival holds more than k goods that the agent ranks above all of its own."""
    circuit, coveted = profile.circuit, _coveted(profile, holdings, agent)
    return circuit.all(
        -circuit.count(map(circuit.both, theirs, coveted), k + 1)[k + 1]
        for rival, theirs in enumerate(holdings)
        if rival != agent
    )


def is_efx(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """Every rival that the agent envies holds one good."""
    circuit, coveted = profile.circuit, _coveted(profile, holdings, agent)
    return circuit.all(
        circuit.implies(
            circuit.any(map(circuit.both, theirs, coveted)), -circuit.count(theirs, 2)[2]
        )
        for rival, theirs in enumerate(holdings)
        if rival != agent
    )


def _coveted(profile: UnknownRankings, holdings: Holdings, agent: int) -> list[int]:
    """For each good, whether the agent prefers it to every good that it holds."""
    circuit = profile.circuit
    return [
        circuit.all(map(circuit.implies, holdings[agent], row)) for row in profile.better[agent]
    ]
