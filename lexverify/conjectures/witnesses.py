"""Witnesses: allocations, and simple procedures that give one on every profile."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations
from typing import Any, TypeAlias

from lexverify.conjectures.question import Owners, Question, masks_of
from lexverify.errors import InputError
from lexverify.logic.circuit import FALSE, TRUE
from lexverify.logic.profile import Holdings, Profile
from lexverify.logic.search import HASTE
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance

_SAMPLE = 24
_MOVES = 400


@dataclass(frozen=True)
class Deal:
    """The first items go to their `owners`, which without `takers` is all of them.

    Each later item goes to the first of the takers to whom it is a good, or else to the last one.
    """

    part: int
    owners: Owners
    takers: tuple[int, ...] = ()

    def to_json(self) -> dict[str, Any]:
        record = {"part": self.part, "owners": list(self.owners)}
        return record | {"takers": list(self.takers)} if self.takers else record

    def redealt(self, n: int) -> Iterator["Deal"]:
        """The same bundles, given to the agents in every order."""
        for order in permutations(range(n)):
            owners = tuple([NOBODY if owner == NOBODY else order[owner] for owner in self.owners])
            yield Deal(self.part, owners, self.takers)

    def holdings(self, profile: Profile) -> Holdings:
        circuit = profile.circuit
        holdings = list(map(list, profile.fixed_allocation(masks_of(self.owners, profile.n))))
        for item in profile.goods[len(self.owners) :]:
            is_free = TRUE
            for place, agent in enumerate(self.takers, 1):
                is_last = place == len(self.takers)
                wants = TRUE if is_last else profile.prefers(agent, {item: TRUE}, {})
                takes = circuit.both(is_free, wants)
                holdings[agent][item] = circuit.either(holdings[agent][item], takes)
                is_free = circuit.both(is_free, -wants)
        return holdings

    def owners_on(self, instance: Instance) -> Owners:
        signs = [(agent, instance.sign_of(agent)) for agent in self.takers]
        later = (
            next((agent for agent, sign in signs if sign[item] > 0), self.takers[-1])
            for item in range(len(self.owners), instance.m)
        )
        return (*self.owners, *later)


@dataclass(frozen=True)
class Picking:
    """In each turn an agent takes its favourite free item: of those below the cut, if any is left.

    Of equal favourites it takes the first.
    """

    part: int
    turns: tuple[int, ...]
    cut: int

    def to_json(self) -> dict[str, Any]:
        return {"part": self.part, "turns": list(self.turns), "cut": self.cut}

    def holdings(self, profile: Profile) -> Holdings:
        circuit, free = profile.circuit, [TRUE] * profile.m
        holdings = [[FALSE] * profile.m for _ in profile.agents]

        def precedes(agent: int, g: int, h: int) -> int:
            if g < h:
                return -profile.prefers(agent, {h: TRUE}, {g: TRUE})
            return profile.prefers(agent, {g: TRUE}, {h: TRUE})

        for turn, agent in enumerate(self.turns):
            pool = self._pool(turn)
            favourites = [
                circuit.all(
                    circuit.implies(free[h], precedes(agent, g, h)) if h != g else free[g]
                    for h in pool
                )
                for g in pool
            ]
            for g, is_taken in zip(pool, favourites, strict=True):
                holdings[agent][g] = circuit.either(holdings[agent][g], is_taken)
                free[g] = circuit.both(free[g], -is_taken)
        return holdings

    def owners_on(self, instance: Instance) -> Owners:
        owners = [NOBODY] * instance.m
        for turn, agent in enumerate(self.turns):
            free = (g for g in self._pool(turn) if owners[g] == NOBODY)
            owners[min(free, key=instance.liking_of(agent).__getitem__)] = agent
        return tuple(owners)

    def _pool(self, turn: int) -> range:
        return range(self.cut) if turn < self.cut else range(self.cut, len(self.turns))


# Its allocation meets the goal of the claim's part with the index `part`, on some profiles.
Witness: TypeAlias = Deal | Picking


def read_witness(question: Question, record: object) -> Witness:
    """Any allocation is a sound witness, so it is enough that this gives one on every profile."""
    fields, m, agents = record if isinstance(record, dict) else {}, question.m, range(question.n)
    part, what = fields.get("part"), f"A witness for {question.size}"
    if type(part) is not int or not 0 <= part < len(question.claim.parts):
        raise InputError(f"{what} names no part of the claim.")
    if "turns" in fields:
        turns, cut = fields["turns"], fields.get("cut")
        if not (_lists(turns, agents) and len(turns) == m and _lists([cut], range(m))):
            raise InputError(f"{what} is not a picking sequence of that size.")
        return Picking(part, tuple(turns), fields["cut"])
    owners, takers = fields.get("owners", ()), fields.get("takers", [])
    is_listed = _lists(owners, question.holders) and _lists(takers, agents)
    if is_listed and (len(owners) < m if takers else len(owners) == m):
        return Deal(part, tuple(owners), tuple(takers))
    kind = "an" if question.partial else "a complete"
    raise InputError(f"{what} is not {kind} allocation of that size.")


def _lists(numbers: object, allowed: range) -> bool:
    return isinstance(numbers, list) and all(type(x) is int and x in allowed for x in numbers)


def learn_sequence(
    question: Question, part: int, served: Sequence[tuple[Instance, Owners]]
) -> Picking | None:
    """Climb from the allocations that served these profiles to one sequence that serves most."""
    rng, goal, m = random.Random(len(served)), question.claim.parts[part].goal, question.m
    sample = rng.sample(served, min(_SAMPLE, len(served)))

    @cache
    def fails(index: int, owners: Owners) -> bool:
        return not question.meets(Allocation(sample[index][0], owners), goal, HASTE)

    def misses(witness: Picking, most: int) -> int:
        """How many profiles it fails, counted only until that is past `most`."""
        count = 0
        for index, (instance, _) in enumerate(sample):
            count += fails(index, witness.owners_on(instance))
            if count > most:
                break
        return count

    def neighbour(witness: Picking) -> Picking:
        turns, first, second = list(witness.turns), rng.randrange(m), rng.randrange(m)
        move = rng.randrange(8)
        if move == 0:
            return replace(witness, cut=first)
        if move < 3:
            turns[first] = rng.randrange(question.n)
        else:
            turns.insert(second, turns.pop(first))
        return replace(witness, turns=tuple(turns))

    starts = [Picking(part, tuple([max(0, a) for a in o]), rng.randrange(m)) for _, o in sample]
    best, fewest = starts[0], len(sample)
    for move in range(_MOVES):
        tried = starts[move] if move < len(starts) else neighbour(best)
        if (count := misses(tried, fewest)) <= fewest:
            best, fewest = tried, count
        if not fewest:
            break
    return best if 2 * fewest < len(sample) else None
