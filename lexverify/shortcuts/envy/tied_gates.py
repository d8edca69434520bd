"""One agent's view of envy as a gate, for rankings with ties."""

from lexverify.logic.circuit import UnaryCount
from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings
from lexverify.shortcuts.tallies import beats, tally_of


def is_efk(profile: UnknownRankings, holdings: Holdings, agent: int, k: int = 0) -> int:
    """Removing a rival's k best goods lowers its whole tally by k."""
    own = holdings[agent]
    mine = tally_of(profile, agent, own)
    return profile.circuit.all(
        -beats(profile, agent, theirs, tally_of(profile, agent, theirs), own, mine, k)
        for rival, theirs in enumerate(holdings)
        if rival != agent
    )


def is_efx(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """Removing a rival's worst good caps its tally at its size less one."""
    circuit, own = profile.circuit, holdings[agent]
    mine = tally_of(profile, agent, own)
    content = []
    for rival, theirs in enumerate(holdings):
        if rival != agent:
            size = circuit.count(theirs)
            capped = [
                UnaryCount([circuit.both(count[t], size[t + 1]) for t in range(1, size.most)])
                for count in tally_of(profile, agent, theirs)
            ]
            content.append(-beats(profile, agent, theirs, capped, own, mine))
    return circuit.all(content)
