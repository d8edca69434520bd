"""Looking for violations on random profiles, at sizes too large to list."""

import random
from collections.abc import Callable, Iterator

from lexverify.mechanisms import cases
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.cases import Breach, Case, Profile
from lexverify.mechanisms.table import Rule

_LIES_PER_PROFILE = 8

Order = tuple[int, ...]


class Sampler:
    """Tries each axiom at random profiles, with a few misreports or renamings at each."""

    def __init__(self, rule: Rule, n: int, m: int, seed: int) -> None:
        self._rule, self._n, self._m = rule, n, m
        self._random = random.Random(seed)
        self.saw_partial = False

    def inspect(self, axioms: Axioms, samples: int) -> dict[str, Breach | None]:
        found: dict[str, Breach | None] = dict.fromkeys(axioms.names)
        properties = {wanted.name: wanted for wanted in axioms.properties}
        for _ in range(samples):
            unbroken = [name for name, breach in found.items() if breach is None]
            if not unbroken:
                break
            case = self._run(self._profile())
            for name in unbroken:
                if name in properties:
                    found[name] = cases.bad_outcome(case, properties[name])
                else:
                    found[name] = next(filter(None, _TRIALS[name](self, case)), None)
        return found

    def _run(self, orders: Profile) -> Case:
        case = Case(orders, tuple(self._rule(orders)))
        self.saw_partial |= min(case.owners) < 0
        return case

    def _shuffled(self) -> Order:
        return tuple(self._random.sample(range(self._m), self._m))

    def _variant(self, order: Order) -> Order:
        """Move one good, most often a good near the top by a few places."""
        rng, moved = self._random, list(order)
        reach = rng.choice([min(self._m, self._n + 1), self._m])
        good = moved.pop(at := rng.randrange(reach))
        moved.insert(rng.choice([0, at + 1, rng.randrange(reach)]), good)
        return tuple(moved)

    def _profile(self) -> Profile:
        """Rankings are often equal or close, since that is where agents compete."""
        rng, orders = self._random, [self._shuffled()]
        alike = rng.random()
        while len(orders) < self._n:
            near = rng.choice(orders)
            close = rng.choice([near, self._variant(near), self._variant(self._variant(near))])
            orders.append(close if rng.random() < alike else self._shuffled())
        return tuple(orders)

    def _lies(self, case: Case, most_liars: int) -> Iterator[Case]:
        rng = self._random
        for _ in range(_LIES_PER_PROFILE):
            orders = list(case.orders)
            size = min(self._n, rng.choice([1, min(2, most_liars), rng.randint(1, most_liars)]))
            for liar in rng.sample(range(self._n), size):
                near = self._variant(orders[liar])
                orders[liar] = rng.choice([near, near, rng.choice(orders), self._shuffled()])
            if tuple(orders) != case.orders:
                yield self._run(tuple(orders))

    def _sp(self, case: Case) -> Iterator[Breach | None]:
        for lie in self._lies(case, 1):
            yield cases.manipulation(case, lie) or cases.manipulation(lie, case)

    def _group_sp(self, case: Case) -> Iterator[Breach | None]:
        for lie in self._lies(case, self._n):
            yield cases.joint_manipulation(case, lie) or cases.joint_manipulation(lie, case)

    def _non_bossy(self, case: Case) -> Iterator[Breach | None]:
        return (cases.bossiness(case, lie) for lie in self._lies(case, 1))

    def _neutral(self, case: Case) -> Iterator[Breach | None]:
        new = self._shuffled()
        renamed = tuple(tuple(new[good] for good in order) for order in case.orders)
        yield cases.goods_bias(case, self._run(renamed))

    def _anonymous(self, case: Case) -> Iterator[Breach | None]:
        if self._n > 1:
            first, second = sorted(self._random.sample(range(self._n), 2))
            orders = list(case.orders)
            orders[first], orders[second] = orders[second], orders[first]
            yield cases.agent_bias(case, self._run(tuple(orders)), first, second)


_TRIALS: dict[str, Callable[[Sampler, Case], Iterator[Breach | None]]] = {
    SP: Sampler._sp,
    GROUP_SP: Sampler._group_sp,
    NON_BOSSY: Sampler._non_bossy,
    NEUTRAL: Sampler._neutral,
    ANONYMOUS: Sampler._anonymous,
}
