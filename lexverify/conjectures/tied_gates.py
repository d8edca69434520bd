"""One agent's view of fairness as a gate, for rankings with ties.

A bundle is seen through its tally: for each good, how many of the bundle's goods the agent likes
at least as much as that one.
"""

from collections import defaultdict
from collections.abc import Sequence

from lexverify.conjectures.circuit import FALSE, TRUE, Count
from lexverify.conjectures.unknowns import Holdings, Profile


def is_efk(profile: Profile, holdings: Holdings, agent: int, k: int = 0) -> int:
    """Removing a rival's k best goods lowers its whole tally by k."""
    own = holdings[agent]
    mine = _tally(profile, agent, own)
    return profile.circuit.all(
        -_beats(profile, agent, theirs, _tally(profile, agent, theirs), own, mine, k)
        for rival, theirs in enumerate(holdings)
        if rival != agent
    )


def is_efx(profile: Profile, holdings: Holdings, agent: int) -> int:
    """Removing a rival's worst good caps its tally at its size less one."""
    circuit, own = profile.circuit, holdings[agent]
    mine = _tally(profile, agent, own)
    content = []
    for rival, theirs in enumerate(holdings):
        if rival != agent:
            size = circuit.count(theirs)
            capped = [
                Count([circuit.both(count[t], size[t + 1]) for t in range(1, size.most)])
                for count in _tally(profile, agent, theirs)
            ]
            content.append(-_beats(profile, agent, theirs, capped, own, mine))
    return circuit.all(content)


def is_mms(profile: Profile, holdings: Holdings, agent: int) -> int:
    """The agent does not prefer the share that greedy dealing gives."""
    own, anywhere = holdings[agent], [TRUE] * profile.m
    share = _share_tally(profile, agent)
    return -_beats(profile, agent, anywhere, share, own, _tally(profile, agent, own))


def _tally(profile: Profile, agent: int, bundle: Sequence[int]) -> list[Count]:
    circuit = profile.circuit
    return [
        circuit.count(circuit.both(held, -worse) for held, worse in zip(bundle, row, strict=True))
        for row in profile.better[agent]
    ]


def _beats(
    profile: Profile,
    agent: int,
    theirs: Sequence[int],
    their_tally: Sequence[Count],
    own: Sequence[int],
    own_tally: Sequence[Count],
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


def _share_tally(profile: Profile, agent: int) -> list[Count]:
    """Deal the goods, best first, in rounds to the worst bundles; a full round adds to the share.

    When a class ends in mid-round, the bundles that were served are ahead for good.
    """
    circuit = profile.circuit
    # How many goods lie in each good's class or above it.
    reach = _tally(profile, agent, [TRUE] * profile.m)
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
