"""PO as a gate over unknown rankings."""

from lexverify.logic.circuit import FALSE
from lexverify.logic.profile import Holdings
from lexverify.logic.rankings import UnknownRankings


def is_po(profile: UnknownRankings, holdings: Holdings) -> int:
    """Every good is allocated, and no cycle of swaps hurts nobody and helps somebody."""
    circuit, goods, better = profile.circuit, profile.goods, profile.better

    def holder_of(good: int, views: list[int]) -> int:
        return circuit.any(map(circuit.both, (own[good] for own in holdings), views))

    # gains[g][h]: a chain of swaps leads from g to h, hurts nobody and helps somebody.
    gains = [[holder_of(g, [b[h][g] for b in better]) for h in goods] for g in goods]
    # accepts[g][h]: one leads from g to h and hurts nobody. Without ties every swap is a gain.
    accepts = gains
    if profile.ties:
        accepts = [[holder_of(g, [-b[g][h] for b in better]) for h in goods] for g in goods]
    # Remove the goods one by one, joining the chains that ran through each.
    cycles = []
    for via in reversed(goods):
        cycles.append(gains[via][via])
        for g in range(via):
            if accepts[g][via] == FALSE:
                continue
            for h in range(via):
                through = [
                    circuit.both(gains[g][via], accepts[via][h]),
                    circuit.both(accepts[g][via], gains[via][h]),
                ]
                gains[g][h] = circuit.any([gains[g][h], *through])
                if profile.ties:
                    chain = circuit.both(accepts[g][via], accepts[via][h])
                    accepts[g][h] = circuit.either(accepts[g][h], chain)
    return circuit.both(profile.is_complete(holdings), -circuit.any(cycles))
