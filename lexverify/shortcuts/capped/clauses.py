"""Tuned clauses for places and caps. encodings/places.md says why each is right.

Each takes the agents to whom the notion must be fair, which only those of envy need.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import reduce

from lexverify.errors import LimitError
from lexverify.logic.circuit import FALSE, MAX_GATES, Circuit
from lexverify.logic.known import KnownProfile
from lexverify.logic.numbers import majority
from lexverify.logic.profile import Holdings, Members, sparse
from lexverify.shortcuts.capped.leeway import leeway
from lexverify.shortcuts.table import Shortcut, capped, capped_rankings


def require_rm(profile: KnownProfile, holdings: Holdings, agents: Sequence[int]) -> None:
    """The holdings have only the leeway's pairs, so it remains to fill what must be full."""
    found, (taken, full) = leeway(profile.instance), profile.reaching(holdings, beyond=0)
    for literal in (*(taken[g] for g in found.full_goods), *(full[a] for a in found.full_agents)):
        profile.circuit.require(literal)


def require_po(profile: KnownProfile, holdings: Holdings, agents: Sequence[int]) -> None:
    """Goods have prices, 0 if a place is free, at which no move that helps is affordable."""
    circuit, instance = profile.circuit, profile.instance
    taken, full = profile.reaching(holdings, beyond=0)

    def number() -> list[int]:
        return [circuit.input() for _ in range((instance.m + 1).bit_length())]

    price = [number() for _ in profile.goods]
    for good in profile.goods:
        circuit.require(taken[good], -circuit.any(price[good]))
    for agent, row in enumerate(holdings):
        # What the agent could give up for a better class, each with the literal that says so.
        spare = [(-full[agent], [FALSE] * len(price[0]))]
        later: Sequence[int] | None = None
        for members in reversed(instance.classes_of(agent)):
            tied = [good for good in members if instance.may_hold(agent, good)]
            if not tied:
                continue
            floor = number()
            if later is not None:
                circuit.require(-_exceeds(circuit, later, floor))
            for has, worth in spare:
                circuit.require(-has, _exceeds(circuit, floor, worth))
            for good in tied:
                circuit.require(row[good], -_exceeds(circuit, floor, price[good]))
                circuit.require(-row[good], -_exceeds(circuit, price[good], floor))
            spare, later = [(row[good], price[good]) for good in tied], floor


def require_efk(
    profile: KnownProfile, holdings: Holdings, agents: Sequence[int], k: int = 0
) -> None:
    """No envy is left once the k best goods leave the other's bundle."""
    _require_no_envy(profile, holdings, agents, k, worst=False)


def require_efx(profile: KnownProfile, holdings: Holdings, agents: Sequence[int]) -> None:
    """No envy is left once the worst good leaves the other's bundle."""
    _require_no_envy(profile, holdings, agents, 1, worst=True)


def _require_no_envy(
    profile: KnownProfile, holdings: Holdings, agents: Sequence[int], k: int, worst: bool
) -> None:
    circuit, instance, bundles = profile.circuit, profile.instance, sparse(holdings)

    if max(profile.caps) > k:
        _require_room(profile, bundles, agents)

    def without_first(bundle: Members, order: Sequence[int]) -> Members:
        goods = [good for good in order if good in bundle]
        counts = circuit.counts_before([bundle[good] for good in goods], k)
        kept = {g: circuit.both(bundle[g], had[k]) for g, had in zip(goods, counts, strict=True)}
        return {good: literal for good, literal in kept.items() if literal != FALSE}

    for agent in agents:
        order = [good for good in instance.order_of(agent) if instance.may_hold(agent, good)]
        for other, bundle in enumerate(bundles):
            if other != agent and profile.caps[other] > k:
                left = without_first(bundle, order[::-1] if worst else order)
                circuit.require(-profile.prefers(agent, left, bundles[agent]))


def _require_room(profile: KnownProfile, bundles: Sequence[Members], agents: Sequence[int]) -> None:
    """Refuse at once, and not after minutes, what would pass the limit on gates."""
    instance, gates = profile.instance, 0
    takers = Counter(good for bundle in bundles for good in bundle)
    # Agents with one ranking share most of their gates.
    for agent in {instance.group_of[agent]: agent for agent in agents}.values():
        seen = sum(count for good, count in takers.items() if instance.may_hold(agent, good))
        cap = profile.caps[agent]
        gates += seen * (cap if seen > cap * profile.n else 1)
        if gates > MAX_GATES:
            raise LimitError(
                f"Comparing the bundles of {profile.n:,} agents is past the limit of "
                f"{MAX_GATES:,} gates. Ask for ef1+po, which seldom needs a solver, or for rm."
            )


def _exceeds(circuit: Circuit, first: Sequence[int], second: Sequence[int]) -> int:
    """Compare two numbers, whose lowest bits come first."""
    bits = zip(first, second, strict=True)
    return reduce(lambda so_far, pair: majority(circuit, pair[0], -pair[1], so_far), bits, FALSE)


CAPPED_CLAUSES: list[Shortcut[Callable[..., None]]] = [
    Shortcut("ef", capped_rankings, require_efk),
    Shortcut("efx", capped_rankings, require_efx),
    Shortcut("efK", capped_rankings, require_efk),
    Shortcut("po", capped_rankings, require_po),
    Shortcut("rm", capped, require_rm),
]
