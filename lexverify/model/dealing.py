"""Building an allocation from a user's words, and refusing the first good that cannot be given."""

from lexverify.errors import InputError
from lexverify.model.feasible import caps_of, places_of
from lexverify.model.instance import Instance
from lexverify.wording import counted, listing, quoted


class Dealing:
    """The bundles so far, which are always feasible."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.bundles: list[set[int]] = [set() for _ in range(instance.n)]
        self._holders: list[list[int]] = [[] for _ in range(instance.m)]
        self._places, self._caps = places_of(instance), caps_of(instance)

    def give(self, agent: int, good: int) -> None:
        bundle, holders = self.bundles[agent], self._holders[good]
        if (
            good in bundle
            or len(holders) == self._places[good]
            or len(bundle) == self._caps[agent]
            or not self.instance.may_hold(agent, good)
        ):
            raise InputError(self._refusal(agent, good))
        bundle.add(good)
        holders.append(agent)

    def _refusal(self, agent: int, good: int) -> str:
        instance, places, cap = self.instance, self._places[good], self._caps[agent]
        who, what = quoted(instance.agents[agent]), quoted(instance.goods[good])
        holders = [quoted(instance.agents[holder]) for holder in self._holders[good]]
        if good in self.bundles[agent]:
            cure = "An agent holds one place of a good." if places > 1 else "Give each good once."
            return f"{what} is given twice, to {who}. {cure}"
        if places == 0:
            return f"{what} has no places, but is given to {who}."
        if len(holders) == places == 1:
            return f"{what} is given twice, to {holders[0]} and to {who}. Give each good once."
        if len(holders) == places:
            return f"{what} has {places:,} places, but is given to {listing([*holders, who])}."
        if len(self.bundles[agent]) == cap:
            return f"{who} may hold at most {counted(cap, 'good')}, and {what} is one too many."
        return f"{who} is given {what}, which it did not list, and only listed goods may be held."
