"""Looking for violations on random profiles, at sizes too large to list."""

import random
from collections.abc import Callable, Iterator

from lexverify.mechanisms import cases
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.cases import Breach, Case
from lexverify.mechanisms.rankings import Profile, Ranking, by_importance, renamed
from lexverify.mechanisms.reports import SIGNS
from lexverify.mechanisms.table import Rule
from lexverify.model.domain import Domain

_LIES_PER_PROFILE = 8


class Sampler:
    """Tries each axiom at random profiles, with a few misreports or renamings at each."""

    def __init__(self, rule: Rule, n: int, m: int, domain: Domain, seed: int) -> None:
        self._rule, self._n, self._m, self._domain = rule, n, m, domain
        self._random = random.Random(seed)
        self.saw_partial = False

    def inspect(self, axioms: Axioms, samples: int) -> dict[str, Breach | None]:
        """Return the first breach of each axiom, or None."""
        return dict.fromkeys(axioms.names) | dict(self._breaches(axioms, samples))

    def passes(self, axioms: Axioms, samples: int) -> bool:
        return next(self._breaches(axioms, samples), None) is None

    def _breaches(self, axioms: Axioms, samples: int) -> Iterator[tuple[str, Breach]]:
        properties, unbroken = {wanted.name: wanted for wanted in axioms.properties}, axioms.names
        for _ in range(samples):
            if not unbroken:
                break
            case = self._run(self._profile())
            for name in unbroken:
                if name in properties:
                    breach = cases.bad_outcome(case, properties[name])
                else:
                    breach = next(filter(None, _TRIALS[name](self, case)), None)
                if breach:
                    unbroken = tuple(other for other in unbroken if other != name)
                    yield name, breach

    def _run(self, profile: Profile) -> Case:
        case = Case(profile, tuple(self._rule(profile)))
        self.saw_partial |= min(case.owners) < 0
        return case

    def _shuffled(self) -> Ranking:
        rng, signs = self._random, SIGNS[self._domain.items]
        order = rng.sample(range(self._m), self._m)
        return self._ranking(order, [rng.choice(signs) if signs[1:] else signs[0] for _ in order])

    def _variant(self, ranking: Ranking) -> Ranking:
        """Move one item, most often one near the top by a few places. A mixed one may flip."""
        rng, moved = self._random, list(by_importance(ranking))
        reach = rng.choice([min(self._m, self._n + 1), self._m])
        item = moved.pop(at := rng.randrange(reach))
        moved.insert(rng.choice([0, at + 1, rng.randrange(reach)]), item)
        signs = [1 if level > 0 else -1 for level in ranking]
        if self._domain.items == "mixed":
            signs[item] = rng.choice([1, -1])
        return self._ranking(moved, signs)

    def _ranking(self, order: list[int], signs: list[int]) -> Ranking:
        """Where the domain has ties, neighbours of one sign are tied at random."""
        rng, ties = self._random, self._domain.ties
        chance, levels, level = rng.random() if ties else 0, [0] * self._m, 0
        for item in order:
            if not (ties and level * signs[item] > 0 and rng.random() < chance):
                level = (abs(level) + 1) * signs[item]
            levels[item] = level
        return tuple(levels)

    def _profile(self) -> Profile:
        """Rankings are often equal or close, since that is where agents compete."""
        rng, profile = self._random, [self._shuffled()]
        alike = rng.random()
        while len(profile) < self._n:
            near = rng.choice(profile)
            close = rng.choice([near, self._variant(near), self._variant(self._variant(near))])
            profile.append(close if rng.random() < alike else self._shuffled())
        return tuple(profile)

    def _lies(self, case: Case, most_liars: int) -> Iterator[Case]:
        rng = self._random
        for _ in range(_LIES_PER_PROFILE):
            profile = list(case.rankings)
            size = min(self._n, rng.choice([1, min(2, most_liars), rng.randint(1, most_liars)]))
            for liar in rng.sample(range(self._n), size):
                near = self._variant(profile[liar])
                profile[liar] = rng.choice([near, near, rng.choice(profile), self._shuffled()])
            if tuple(profile) != case.rankings:
                yield self._run(tuple(profile))

    def _sp(self, case: Case) -> Iterator[Breach | None]:
        for lie in self._lies(case, 1):
            yield cases.manipulation(case, lie) or cases.manipulation(lie, case)

    def _group_sp(self, case: Case) -> Iterator[Breach | None]:
        for lie in self._lies(case, self._n):
            yield cases.joint_manipulation(case, lie) or cases.joint_manipulation(lie, case)

    def _non_bossy(self, case: Case) -> Iterator[Breach | None]:
        return (cases.bossiness(case, lie) for lie in self._lies(case, 1))

    def _neutral(self, case: Case) -> Iterator[Breach | None]:
        new = self._random.sample(range(self._m), self._m)
        other = self._run(tuple(renamed(ranking, new) for ranking in case.rankings))
        yield cases.goods_bias(case, other, new)

    def _anonymous(self, case: Case) -> Iterator[Breach | None]:
        if self._n > 1:
            first, second = sorted(self._random.sample(range(self._n), 2))
            profile = list(case.rankings)
            profile[first], profile[second] = profile[second], profile[first]
            yield cases.agent_bias(case, self._run(tuple(profile)), first, second)


_TRIALS: dict[str, Callable[[Sampler, Case], Iterator[Breach | None]]] = {
    SP: Sampler._sp,
    GROUP_SP: Sampler._group_sp,
    NON_BOSSY: Sampler._non_bossy,
    NEUTRAL: Sampler._neutral,
    ANONYMOUS: Sampler._anonymous,
}
