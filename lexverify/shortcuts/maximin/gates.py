"""One agent's view of MMS as a gate over unknown rankings."""

from collections import defaultdict

from lexverify.logic.circuit import TRUE, UnaryCount
from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings
from lexverify.shortcuts.tallies import beats, tally_of


def is_strict_mms(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """The agent holds one of its top n - 1 goods, or all the others."""
    circuit, own = profile.circuit, holdings[agent]
    top = [-rank[profile.n - 1] for rank in profile.ranks(agent)]
    return circuit.either(
        circuit.any(map(circuit.both, top, own)), circuit.all(map(circuit.either, top, own))
    )


def is_tied_mms(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """The agent does not prefer the share that greedy dealing gives."""
    own, anywhere = holdings[agent], [TRUE] * profile.m
    share = _share_tally(profile, agent)
    return -beats(profile, agent, anywhere, share, own, tally_of(profile, agent, own))


def _share_tally(profile: UnknownRankings, agent: int) -> list[UnaryCount]:
    """Deal the goods, best first, in rounds to the worst bundles; a full round adds to the share.

    When a class ends in mid-round, the bundles that were served are ahead for good.
    """
    circuit = profile.circuit
    # How many goods lie in each good's class or above it.
    reach = tally_of(profile, agent, [TRUE] * profile.m)
    # (worst bundles, those of them served in this round) -> whether the dealing stands there.
    states = {(profile.n, 0): TRUE}
    completes_round = {}
    for place in range(1, profile.m + 1):
        class_ends = circuit.any(circuit.both(count[place], -count[place + 1]) for count in reach)
        completes_round[place] = circuit.any(
            here for (worst, served), here in states.items() if served + 1 == worst
        )
        ways = defaultdict(list)
        for (worst, served), here in states.items():
            if served + 1 == worst:
                ways[worst, 0].append(here)
            else:
                ways[worst, served + 1].append(circuit.both(here, -class_ends))
                ways[worst - served - 1, 0].append(circuit.both(here, class_ends))
        states = {state: circuit.any(literals) for state, literals in ways.items()}
    return [
        circuit.count(circuit.both(adds, count[place]) for place, adds in completes_round.items())
        for count in reach
    ]
