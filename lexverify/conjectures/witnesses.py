"""Witnesses: an allocation, or a picking sequence that gives one on every profile."""

import random
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from lexverify.conjectures.question import Owners, Question, masks_of
from lexverify.errors import InputError
from lexverify.logic.circuit import FALSE, TRUE
from lexverify.logic.profile import Holdings, Profile
from lexverify.logic.search import HASTE
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance

_SAMPLE = 24
_MOVES = 400


class Witness(NamedTuple):
    """It meets the goal of the claim's part with this index on some profiles.

    Without a `cut`, `agents` are the items' holders. With one they are turns, in each of which an
    agent takes its favourite free item: of those below the cut, while any is left.
    """

    part: int
    agents: tuple[int, ...]
    cut: int | None = None

    def to_json(self) -> dict[str, Any]:
        if self.cut is None:
            return {"part": self.part, "owners": list(self.agents)}
        return {"part": self.part, "turns": list(self.agents), "cut": self.cut}

    @classmethod
    def from_json(cls, question: Question, record: object) -> "Witness":
        """Any allocation is a sound witness, so it is enough that this is or gives one."""
        fields = record if isinstance(record, dict) else {}
        part, cut, what = fields.get("part"), fields.get("cut"), f"A witness for {question.size}"
        if type(part) is not int or not 0 <= part < len(question.claim.parts):
            raise InputError(f"{what} names no part of the claim.")
        agents = fields.get("owners" if cut is None else "turns")
        allowed = question.holders if cut is None else range(question.n)
        if (
            isinstance(agents, list)
            and len(agents) == question.m
            and all(type(agent) is int and agent in allowed for agent in agents)
            and (cut is None or (type(cut) is int and 0 <= cut < question.m))
        ):
            return cls(part, tuple(agents), cut)
        kind = "an" if question.partial else "a complete"
        wanted = f"{kind} allocation" if cut is None else "a picking sequence"
        raise InputError(f"{what} is not {wanted} of that size.")

    def holdings(self, profile: Profile) -> Holdings:
        """Its allocation on an unknown profile. Of equal favourites, the first is taken."""
        if self.cut is None:
            return profile.fixed_allocation(masks_of(self.agents, profile.n))
        circuit, free = profile.circuit, [TRUE] * profile.m
        holdings = [[FALSE] * profile.m for _ in profile.agents]

        def precedes(agent: int, g: int, h: int) -> int:
            if g < h:
                return -profile.prefers(agent, {h: TRUE}, {g: TRUE})
            return profile.prefers(agent, {g: TRUE}, {h: TRUE})

        for turn, agent in enumerate(self.agents):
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
        if self.cut is None:
            return self.agents
        owners = [NOBODY] * instance.m
        for turn, agent in enumerate(self.agents):
            free = (g for g in self._pool(turn) if owners[g] == NOBODY)
            owners[min(free, key=instance.liking_of(agent).__getitem__)] = agent
        return tuple(owners)

    def _pool(self, turn: int) -> range:
        cut = self.cut or 0
        return range(cut) if turn < cut else range(cut, len(self.agents))


def learn_sequence(
    question: Question, part: int, served: Sequence[tuple[Instance, Owners]]
) -> Witness | None:
    """Climb from the allocations that served these profiles to one sequence that serves most."""
    rng, goal, m = random.Random(len(served)), question.claim.parts[part].goal, question.m
    sample = rng.sample(served, min(_SAMPLE, len(served)))

    @cache
    def fails(index: int, owners: Owners) -> bool:
        return not question.meets(Allocation(sample[index][0], owners), goal, HASTE)

    def misses(witness: Witness, most: int) -> int:
        """How many profiles it fails, counted only until that is past `most`."""
        count = 0
        for index, (instance, _) in enumerate(sample):
            count += fails(index, witness.owners_on(instance))
            if count > most:
                break
        return count

    def neighbour(witness: Witness) -> Witness:
        turns, first, second = list(witness.agents), rng.randrange(m), rng.randrange(m)
        move = rng.randrange(8)
        if move == 0:
            return witness._replace(cut=first)
        if move < 3:
            turns[first] = rng.randrange(question.n)
        else:
            turns.insert(second, turns.pop(first))
        return witness._replace(agents=tuple(turns))

    starts = [Witness(part, tuple([max(0, a) for a in o]), rng.randrange(m)) for _, o in sample]
    best, fewest = starts[0], len(sample)
    for move in range(_MOVES):
        tried = starts[move] if move < len(starts) else neighbour(best)
        if (count := misses(tried, fewest)) <= fewest:
            best, fewest = tried, count
        if not fewest:
            break
    return best if 2 * fewest < len(sample) else None
