"""The search for presolve steps. Certificates record its findings and never rerun it."""

from collections.abc import Callable, Iterable, Sequence

from lexverify.algorithms.matching import Matching
from lexverify.cnf.demand import Demand
from lexverify.cnf.steps import (
    MMS,
    EligibleOnly,
    EnvyNeed,
    NobodyEmpty,
    OrderIdentical,
    Presolved,
    ShareNeed,
    Shortage,
    SomeoneEmpty,
    harmless_takers,
    tolerance,
)
from lexverify.model.instance import Instance
from lexverify.properties import Property
from lexverify.shortcuts.maximin.checker import maximin_share


class Presolver:
    """Runs every step that applies, and keeps the matchings that it found on the way."""

    def __init__(self, question: Demand, *, break_symmetry: bool = True, patience: int = 0) -> None:
        """`patience` looks that many ranks further, for witnesses that are easier to tell."""
        instance = question.instance
        self._patience = patience
        self.question = question
        self.state = Presolved(question)
        # Goods placed with groups so that no bundle need be large, where that can be done.
        self.spreads: list[Matching] = []
        if question.has_rm:
            self.state.record(EligibleOnly(instance.best_ranks.tolist()))
        for wanted in question.presolvable:
            limit = tolerance(wanted)
            if limit is not None:
                self._find_envy_needs(wanted, limit)
            elif wanted == MMS:
                self._find_share_needs()
        needed = {group: self.state.needed_goods(group) for group in self.state.needs}
        # Groups placed with goods that meet their needs.
        self.matching = Matching(needed.__getitem__)
        # The choosiest go first, which tends to give the smallest witness.
        short = _unmatched(instance, self.matching, sorted(needed, key=lambda g: len(needed[g])))
        if short:
            self.state.record(Shortage(short))
        elif break_symmetry and len(instance.groups) < instance.n and question.is_symmetric:
            self.state.record(OrderIdentical([g for g in instance.groups if len(g) > 1]))

    def _find_envy_needs(self, wanted: Property, limit: int) -> None:
        question, instance = self.question, self.question.instance
        groups = question.groups_under(wanted)
        known: dict[int, list[int]] = {}

        def takers(good: int) -> list[int]:
            if good not in known:
                known[good] = harmless_takers(question, wanted, good)
            return known[good]

        # With more agents than goods someone is empty-handed, and single needs add nothing.
        crowded = instance.n > instance.m and wanted not in question.scopes and not self._patience
        some_may_be_empty = crowded
        for group in () if crowded else groups:
            goods = self._too_many_for_others(group, limit, takers)
            if goods:
                self.state.record(EnvyNeed(wanted, group, goods))
            else:
                some_may_be_empty = True
        if not some_may_be_empty:
            return
        spread = Matching(takers, lambda group: limit * len(instance.groups[group]))
        crowd = next(filter(None, map(spread.add, range(instance.m))), None)
        if crowd:
            self.state.record(NobodyEmpty(wanted, crowd))
            return
        self.spreads.append(spread)
        short = _unmatched(instance, Matching(question.candidates), groups)
        if short:
            self.state.record(SomeoneEmpty(wanted, short))

    def _too_many_for_others(
        self, group: int, limit: int, takers: Callable[[int], Sequence[int]]
    ) -> Sequence[int] | None:
        """Go down the group's ranking until the other agents cannot hold all the goods passed."""
        question, groups = self.question, self.question.instance.groups
        order = question.instance.order_of(groups[group][0])
        if limit == 0 or not question.has_rm:
            room = limit * (question.instance.n - 1)
            return list(order[: room + 1]) if room < len(order) else None
        if len(groups[group]) == 1 and question.takers(order[0]) == [group]:
            return [order[0]]
        candidates = question.candidates(group)
        # Past the last candidate, all there is to learn is that the bundle is not empty.
        rank = question.instance.rank_of(groups[group][0])
        worst = (rank[candidates[-1]] if candidates else -1) + self._patience
        others = Matching(takers, lambda other: limit * (len(groups[other]) - (other == group)))
        for good in order:
            if rank[good] > worst:
                break
            if crowd := others.add(good):
                return crowd
        return None

    def _find_share_needs(self) -> None:
        instance = self.question.instance
        for group in self.question.groups_under(MMS):
            agent = instance.groups[group][0]
            share = maximin_share(instance, agent)
            if share:
                rank = instance.rank_of(agent)[share[0]]
                stronger = ShareNeed(group, rank - 1)
                self.state.record(
                    ShareNeed(group, rank) if stronger.fault(self.state) else stronger
                )


def _unmatched(instance: Instance, matching: Matching, groups: Iterable[int]) -> list[int] | None:
    """Place every member of these groups, or return a minimal set of agents that cannot be."""
    for group in groups:
        for _ in instance.groups[group]:
            stuck = matching.add(group)
            if stuck:
                members = {other: iter(instance.groups[other]) for other in set(stuck)}
                return sorted(next(members[other]) for other in stuck)
    return None
