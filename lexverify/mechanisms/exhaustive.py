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
from lexverify.mechanisms.domain import Array, Domain
from lexverify.mechanisms.judge import Judge
from lexverify.mechanisms.table import MechanismTable

MAX_COALITION_WORK = 500_000_000


class Inspector:
    """Checks any number of tables of one size against one set of axioms."""

    def __init__(self, axioms: Axioms, n: int, m: int) -> None:
        self._axioms = axioms
        self._judge = Judge(n, m, axioms.properties)

    def inspect(self, table: MechanismTable) -> dict[str, Breach | None]:
        """Return a breach, or None, for each axiom."""
        # A table that has been *found* neutral repeats itself, so one copy is enough.
        found: dict[str, Breach | None] = {NEUTRAL: _find_goods_bias(table)}
        if found[NEUTRAL] is None:
            table = table.folded()
        profiles = table.domain.profiles
        verdicts = self._judge.holds(profiles, table.outcomes)
        for wanted, holds in zip(self._axioms.properties, verdicts.T, strict=True):
            found[wanted.name] = None
            if not holds.all():
                case = table.case(profiles[holds.argmin()])
                found[wanted.name] = _confirmed(cases.bad_outcome(case, wanted))
        return {
            name: found[name] if name in found else _FINDERS[name](table)
            for name in self._axioms.names
        }


def require_checkable(axioms: Axioms, domain: Domain) -> None:
    work = domain.size << domain.n
    if GROUP_SP in axioms and work > MAX_COALITION_WORK:
        raise LimitError(
            f"group-sp at {domain.n} × {domain.m} needs {work:,} pairs of a profile and a "
            f"coalition, and the limit is {MAX_COALITION_WORK:,}."
        )


def _confirmed(breach: Breach | None) -> Breach:
    if breach is None:
        raise InternalError("A violation found in a mechanism's table does not hold up.")
    return breach


def _around(table: MechanismTable, movers: Sequence[int]) -> tuple[Array, Array, Array]:
    """Return profiles, their outcomes, and a number for what the other agents report.

    Each such report comes with all that the movers can say. A folded table fixes the ranking of
    one of the others, so there must be one.
    """
    domain = table.domain
    others = [agent for agent in range(domain.n) if agent not in movers]
    profiles, outcomes = domain.profiles, table.outcomes
    if domain.neutral and others and others[0] != 0:
        profiles = domain.seen_by(profiles, profiles[:, others[0]])
        outcomes = table.at(profiles)
    return profiles, outcomes, profiles[:, others] @ domain.rankings ** np.arange(len(others))[::-1]


def _gainful_lie(table: MechanismTable, coalition: Sequence[int]) -> tuple[Array, Array] | None:
    """Return a profile and a joint report by which no member loses and one gains."""
    domain = table.domain
    profiles, outcomes, contexts = _around(table, coalition)
    lies, results, lie_contexts = profiles, outcomes, contexts
    if domain.neutral and len(coalition) == domain.n:
        # Everybody together can also reach each renaming of an outcome.
        distinct, first = np.unique(outcomes, return_index=True)
        lies = domain.compose[:, profiles[first]].reshape(-1, domain.n)
        results = domain.renamed[:, distinct].ravel()
        lie_contexts = np.zeros(len(results), int)
    # A share is what an outcome gives to the members.
    held = np.where(np.isin(domain.owners, coalition), domain.owners, -1)
    shares = domain.number(held)[results]
    rankings = [np.ascontiguousarray(profiles[:, agent]) for agent in coalition]
    own = [domain.values[profiles[:, a], domain.bundles[a, outcomes]] for a in coalition]
    for share in np.unique(shares):
        reachable = np.zeros(contexts.max() + 1, bool)
        reachable[lie_contexts[shares == share]] = True
        rows = np.flatnonzero(reachable[contexts])
        gain = np.zeros(len(rows), bool)
        for agent, ranking, before in zip(coalition, rankings, own, strict=True):
            new, old = domain.values[:, domain.bundles[agent, share]][ranking[rows]], before[rows]
            rows, gain = rows[new >= old], (gain | (new > old))[new >= old]
        if gain.any():
            row = rows[gain.argmax()]
            return profiles[row], lies[
                ((shares == share) & (lie_contexts == contexts[row])).argmax()
            ]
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
        keys = contexts << table.goods | table.domain.bundles[agent, outcomes]
        _, first, back = np.unique(keys, return_index=True, return_inverse=True)
        differs = outcomes != outcomes[first[back]]
        if differs.any():
            row = differs.argmax()
            truth, lie = table.case(profiles[first[back[row]]]), table.case(profiles[row])
            return _confirmed(cases.bossiness(truth, lie))
    return None


def _find_goods_bias(table: MechanismTable) -> Breach | None:
    """Each profile is compared with its one renaming in which the first ranking is a > b > ..."""
    domain = table.domain
    if domain.neutral:
        return None
    differs = table.folded().at(domain.profiles) != table.outcomes
    if not differs.any():
        return None
    profile = domain.profiles[differs.argmax()]
    plain = domain.seen_by(profile[None], profile[:1])[0]
    return _confirmed(cases.goods_bias(table.case(plain), table.case(profile)))


def _find_agent_bias(table: MechanismTable) -> Breach | None:
    """Trades between neighbours make up every permutation of the agents."""
    domain = table.domain
    for agent in range(domain.n - 1):
        order = [*range(agent), agent + 1, agent, *range(agent + 2, domain.n)]
        traded = domain.profiles[:, order]
        differs = domain.bundles.T[table.at(traded)] != domain.bundles[order].T[table.outcomes]
        if differs.any():
            row = differs.any(axis=1).argmax()
            case, other = table.case(domain.profiles[row]), table.case(traded[row])
            return _confirmed(cases.agent_bias(case, other, agent, agent + 1))
    return None


_FINDERS: dict[str, Callable[[MechanismTable], Breach | None]] = {
    SP: _find_manipulation,
    GROUP_SP: _find_joint_manipulation,
    NON_BOSSY: _find_bossiness,
    ANONYMOUS: _find_agent_bias,
}
