"""Checking a table against the axioms, on every profile and every misreport.

Nothing here is shared with the encodings, and no axiom is assumed in order to check another.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np

from lexverify.errors import InternalError, LimitError
from lexverify.mechanisms import cases
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP, Axioms
from lexverify.mechanisms.cases import Breach
from lexverify.mechanisms.judge import Judge
from lexverify.mechanisms.space import Space
from lexverify.mechanisms.table import MechanismTable
from lexverify.shortcuts.grid import Array

MAX_COALITION_WORK = 500_000_000


class Inspector:
    """Checks any number of tables of one size against one set of axioms."""

    def __init__(self, axioms: Axioms, space: Space) -> None:
        self._axioms = axioms
        self._judges = {wanted: Judge(space, wanted) for wanted in axioms.properties}

    def inspect(self, table: MechanismTable) -> dict[str, Breach | None]:
        """Return a breach, or None, for each axiom."""
        # A table that has been *found* neutral repeats itself, so one copy is enough.
        found: dict[str, Breach | None] = {NEUTRAL: _find_goods_bias(table)}
        if found[NEUTRAL] is None:
            table = table.folded()
        profiles = table.space.profiles
        for wanted, judge in self._judges.items():
            found[wanted.name], holds = None, judge.holds(profiles, table.outcomes)
            if not holds.all():
                case = table.case(profiles[holds.argmin()])
                found[wanted.name] = _confirmed(cases.bad_outcome(case, wanted))
        return {
            name: found[name] if name in found else _FINDERS[name](table)
            for name in self._axioms.names
        }


def require_checkable(axioms: Axioms, space: Space) -> None:
    work = space.size << space.n
    if GROUP_SP in axioms and work > MAX_COALITION_WORK:
        raise LimitError(
            f"group-sp at {space.n} × {space.m} needs {work:,} pairs of a profile and a "
            f"coalition, and the limit is {MAX_COALITION_WORK:,}."
        )


def _confirmed(breach: Breach | None) -> Breach:
    if breach is None:
        raise InternalError("A violation found in a mechanism's table does not hold up.")
    return breach


def _around(table: MechanismTable, movers: Sequence[int]) -> tuple[Array, Array, Array]:
    """Return profiles, their outcomes, and their *contexts*: a number for what the others report.

    The rows of one context are all that the movers can say against it. A folded table lacks most
    reports of the first agent. If that is a mover, each row is renamed so that the first of the
    others has the plain ranking instead, which again gives one profile of each renaming.
    """
    space = table.space
    others = [agent for agent in range(space.n) if agent not in movers]
    profiles, outcomes = space.profiles, table.outcomes
    if space.folded and others and others[0] != 0:
        profiles, renamings = space.made_plain(profiles[:, others[0]], profiles)
        outcomes = space.renamed[renamings, outcomes]
    # The others' rankings are the digits of the context.
    contexts = np.zeros(len(profiles), int)
    for agent in others:
        contexts = contexts * space.reports.count + profiles[:, agent]
    return profiles, outcomes, contexts


def _gainful_lie(table: MechanismTable, coalition: Sequence[int]) -> tuple[Array, Array] | None:
    """Return a profile and a joint report by which no member loses and one gains.

    Members care only for their *share*: the outcome without the others' bundles. For each share,
    mark the contexts in which some report reaches it, and compare it with what the truth gives at
    every profile of those contexts.
    """
    space, values = table.space, table.space.reports.values
    profiles, outcomes, contexts = _around(table, coalition)
    lies, results, lie_contexts = profiles, outcomes, contexts
    if space.folded and len(coalition) == space.n:
        # There is one context, and everybody together can also reach each renaming of an outcome.
        distinct, first = np.unique(outcomes, return_index=True)
        lies = space.reports.rename[:, profiles[first]].reshape(-1, space.n)
        results = space.renamed[:, distinct].ravel()
        lie_contexts = np.zeros(len(results), int)
    shares = space.number(np.where(np.isin(space.owners, coalition), space.owners, -1))[results]
    rankings = [np.ascontiguousarray(profiles[:, agent]) for agent in coalition]
    own = [values[profiles[:, a], space.bundles[a, outcomes]] for a in coalition]
    for share in np.flatnonzero(np.bincount(shares)):
        reachable = np.zeros(contexts.max() + 1, bool)
        reachable[lie_contexts[shares == share]] = True
        rows = np.flatnonzero(reachable[contexts])
        gain = np.zeros(len(rows), bool)
        # `rows` keeps the profiles at which no member so far loses; `gain` runs beside it.
        for agent, ranking, before in zip(coalition, rankings, own, strict=True):
            new, old = values[:, space.bundles[agent, share]][ranking[rows]], before[rows]
            rows, gain = rows[new >= old], (gain | (new > old))[new >= old]
        if gain.any():
            row = rows[gain.argmax()]
            reaching = (shares == share) & (lie_contexts == contexts[row])
            return profiles[row], lies[reaching.argmax()]
    return None


def _first_lie(
    table: MechanismTable, coalitions: Iterable[Sequence[int]]
) -> tuple[Array, Array] | None:
    return next(filter(None, (_gainful_lie(table, members) for members in coalitions)), None)


def find_joint_lie(table: MechanismTable) -> tuple[Array, Array] | None:
    """Return a profile and a misreport that break group-sp, by a smallest coalition."""
    agents = range(table.agents)
    return _first_lie(table, (c for size in agents for c in combinations(agents, size + 1)))


def _find_manipulation(table: MechanismTable) -> Breach | None:
    pair = _first_lie(table, combinations(range(table.agents), 1))
    return pair and _confirmed(cases.manipulation(*map(table.case, pair)))


def _find_joint_manipulation(table: MechanismTable) -> Breach | None:
    pair = find_joint_lie(table)
    return pair and _confirmed(cases.joint_manipulation(*map(table.case, pair)))


def _find_bossiness(table: MechanismTable) -> Breach | None:
    """Given the others' reports, an agent's bundle must settle the whole outcome."""
    for agent in range(table.agents if table.agents > 1 else 0):
        profiles, outcomes, contexts = _around(table, [agent])
        # A key stands for a context and a bundle. Each row must agree with the first of its key.
        keys = contexts << table.goods | table.space.bundles[agent, outcomes]
        first = np.full(keys.max() + 1, len(keys))
        np.minimum.at(first, keys, np.arange(len(keys)))
        differs = outcomes != outcomes[first[keys]]
        if differs.any():
            row = differs.argmax()
            truth, lie = table.case(profiles[first[keys[row]]]), table.case(profiles[row])
            return _confirmed(cases.bossiness(truth, lie))
    return None


def _find_goods_bias(table: MechanismTable) -> Breach | None:
    """Each renaming of a profile must have the renamed outcome."""
    space, reports = table.space, table.space.reports
    if space.folded:
        return None
    # Without ties, it is enough to undo the one renaming that made the first ranking from a plain
    # one. With ties there may be several, so the renamings that generate all others are undone.
    trials = [reports.anchors[space.profiles[:, 0]]]
    if space.domain.ties:
        trials = [np.full(space.size, renaming) for renaming in reports.neighbour_renamings]
    for renamings in trials:
        before = reports.rename[reports.inverse[renamings][:, None], space.profiles]
        differs = space.renamed[renamings, table.at(before)] != table.outcomes
        if differs.any():
            row = differs.argmax()
            case, other = table.case(before[row]), table.case(space.profiles[row])
            new = reports.renamings[renamings[row]].tolist()
            return _confirmed(cases.goods_bias(case, other, new))
    return None


def _find_agent_bias(table: MechanismTable) -> Breach | None:
    """Trades between neighbours make up every permutation of the agents."""
    space = table.space
    for agent in range(space.n - 1):
        order = [*range(agent), agent + 1, agent, *range(agent + 2, space.n)]
        traded = space.profiles[:, order]
        # Both sides are [row, agent]: the bundle after the trade, and the partner's before it.
        differs = space.bundles.T[table.at(traded)] != space.bundles[order].T[table.outcomes]
        if differs.any():
            row = differs.any(axis=1).argmax()
            case, other = table.case(space.profiles[row]), table.case(traded[row])
            return _confirmed(cases.agent_bias(case, other, agent, agent + 1))
    return None


_FINDERS: dict[str, Callable[[MechanismTable], Breach | None]] = {
    SP: _find_manipulation,
    GROUP_SP: _find_joint_manipulation,
    NON_BOSSY: _find_bossiness,
    ANONYMOUS: _find_agent_bias,
}
