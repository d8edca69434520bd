"""Each property as a gate that is true exactly when the property holds, so it can be negated."""

from collections.abc import Callable

from lexverify.conjectures import strict_gates, tied_gates
from lexverify.conjectures.circuit import FALSE
from lexverify.conjectures.question import Question
from lexverify.conjectures.unknowns import Holdings, Profile
from lexverify.notions.formulas import Formula, fold
from lexverify.properties import Property


def is_rm(profile: Profile, holdings: Holdings) -> int:
    """Every good is allocated, and only to an agent that is eligible for it."""
    circuit = profile.circuit
    placed = (
        circuit.implies(holdings[agent][good], profile.eligible[agent][good])
        for agent in profile.agents
        for good in profile.goods
    )
    return circuit.all([_is_complete(profile, holdings), *placed])


def is_po(profile: Profile, holdings: Holdings) -> int:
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
    return circuit.both(_is_complete(profile, holdings), -circuit.any(cycles))


# The gates for one agent, without ties and with them.
FAIRNESS: dict[str, tuple[Callable[..., int], Callable[..., int]]] = {
    "ef": (strict_gates.is_efk, tied_gates.is_efk),
    "efK": (strict_gates.is_efk, tied_gates.is_efk),
    "efx": (strict_gates.is_efx, tied_gates.is_efx),
    "mms": (strict_gates.is_mms, tied_gates.is_mms),
}
EFFICIENCY = {"po": is_po, "rm": is_rm}


def has_gate(wanted: Property) -> bool:
    return wanted.kind in FAIRNESS or wanted.kind in EFFICIENCY


def fair_to(profile: Profile, holdings: Holdings, wanted: Property, agent: int) -> int:
    return FAIRNESS[wanted.kind][profile.ties](profile, holdings, agent, *wanted.arguments)


def property_gate(profile: Profile, holdings: Holdings, wanted: Property) -> int:
    if wanted.kind in EFFICIENCY:
        return EFFICIENCY[wanted.kind](profile, holdings)
    return profile.circuit.all(fair_to(profile, holdings, wanted, a) for a in profile.agents)


def goal_gate(question: Question, profile: Profile, holdings: Holdings, goal: Formula) -> int:
    return fold(
        goal,
        profile.circuit,
        lambda leaf: property_gate(profile, holdings, question.properties[leaf.name]),
    )


def _is_complete(profile: Profile, holdings: Holdings) -> int:
    held = zip(*holdings, strict=True) if profile.partial else ()
    return profile.circuit.all(map(profile.circuit.any, held))
