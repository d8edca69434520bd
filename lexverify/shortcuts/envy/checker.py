"""EF, EFk and EFX: envy that survives the removal of goods."""

from collections.abc import Iterator
from dataclasses import dataclass

from lexverify.model.allocation import NOBODY, Allocation, names_of
from lexverify.model.bundles import Standing, standing
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.wording import listing, printable


@dataclass(frozen=True)
class Envy(Violation):
    """`agent`, holding `own`, prefers `goods`: the bundle of `envied` without `removed`."""

    kind = "envy"
    agent: str
    envied: str
    own: tuple[str, ...]
    goods: tuple[str, ...]
    removed: tuple[str, ...]

    def __str__(self) -> str:
        without = f" even without {listing(self.removed)}" if self.removed else ""
        return (
            f"{printable(self.agent)} envies {printable(self.envied)}{without}: "
            f"it prefers {listing(self.goods)} to {listing(self.own)}."
        )


def find_ef_violation(instance: Instance, allocation: Allocation) -> Envy | None:
    """Return a pair with any envy, if there is one."""
    return find_efk_violation(instance, allocation, 0)


def find_efk_violation(instance: Instance, allocation: Allocation, k: int) -> Envy | None:
    """Return a pair whose envy survives the removal of the k best goods, if there is one."""
    for agent, own, rival in _suspects(instance, allocation, k):
        if standing(instance.rank_of(agent), allocation.bundles[rival])[k:] < own:
            return _envy(instance, allocation, agent, rival, slice(k))
    return None


def find_efx_violation(instance: Instance, allocation: Allocation) -> Envy | None:
    """Return a pair whose envy survives the removal of some good, if there is one."""
    for agent, own, rival in _suspects(instance, allocation, 1):
        theirs = standing(instance.rank_of(agent), allocation.bundles[rival])
        # If envy survives any removal, it survives that of the worst good.
        del theirs[-2]
        if theirs < own:
            return _envy(instance, allocation, agent, rival, slice(-1, None))
    return None


def _suspects(
    instance: Instance, allocation: Allocation, removed: int
) -> Iterator[tuple[int, Standing, int]]:
    """Yield (agent, its standing, rival) for every pair that needs comparing.

    Among agents with one ranking, the worst off envies whatever another does. A rival can be
    envied only if it has goods left after the removal, and one as good as the agent's best.
    """
    bundles = allocation.bundles
    large = {agent for agent, bundle in enumerate(bundles) if len(bundle) > removed}
    if not large:
        return
    for members in instance.groups:
        rank = instance.rank_of(members[0])
        own, agent = max([(standing(rank, bundles[member]), member) for member in members])
        seen = {agent, NOBODY}
        for good in instance.order_of(agent):
            if rank[good] > own[0]:
                break
            rival = allocation.owners[good]
            if rival in large and rival not in seen:
                seen.add(rival)
                yield agent, own, rival


def _envy(instance: Instance, allocation: Allocation, agent: int, rival: int, cut: slice) -> Envy:
    kept = sorted(allocation.bundles[rival], key=instance.rank_of(agent).__getitem__)
    removed = kept[cut]
    del kept[cut]
    return Envy(
        instance.agents[agent],
        instance.agents[rival],
        names_of(instance.goods, allocation.best_first(agent)),
        names_of(instance.goods, kept),
        names_of(instance.goods, removed),
    )
