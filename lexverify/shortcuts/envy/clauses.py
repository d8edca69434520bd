"""EF, EFk and EFX.

Until an agent's ranking reaches a tie that it has a part in, it envies exactly those who hold a
good above all of its own. From that tie on, `tied_envy` compares counts.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from lexverify.cnf.formula import AllocationFormula
from lexverify.cnf.steps import EFX
from lexverify.logic.clauses import FALSE, TRUE
from lexverify.model.bundles import NOTHING
from lexverify.properties import Property
from lexverify.shortcuts.envy.tied_clauses import Removal, first_tie, require_no_envy_in_ties

# A good that may lie above all of an agent's own, with the literal that says it does not.
Coveted = list[tuple[int, int]]


def require_ef(cnf: AllocationFormula) -> None:
    """An agent holds a good at least as good as each good."""

    def forbid(agent: int, coveted: Coveted) -> None:
        for _, content in coveted[:1]:
            cnf.add(content)

    _require(cnf, Property("ef"), Removal(best=0), forbid)


def require_efk(cnf: AllocationFormula, k: int) -> None:
    """No rival holds more than k goods above all of an agent's own."""

    def forbid(agent: int, coveted: Coveted) -> None:
        by_rival: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for good, content in coveted:
            for rival, literal in cnf.holders[good]:
                by_rival[rival].append((literal, content))
        for rival, entries in by_rival.items():
            if rival != agent and len(entries) > k:
                cnf.at_most_so_far(k, entries)

    _require(cnf, Property("efK", k), Removal(best=k), forbid)


def require_efx(cnf: AllocationFormula) -> None:
    """An envied agent holds one good."""
    several: dict[int, int] = {}
    accompanied: dict[int, int] = {}

    def holds_several(agent: int) -> int:
        if agent not in several:
            literals = list(cnf.holds[agent].values())
            if len(literals) <= 1 or literals.count(TRUE) > 1:
                several[agent] = FALSE if len(literals) <= 1 else TRUE
            else:
                several[agent] = cnf.variable("{agent} may hold several goods", agent)
                cnf.at_most(1, literals, unless=several[agent])
        return several[agent]

    def is_accompanied(good: int) -> int:
        if good not in accompanied:
            cases = [(x, holds_several(holder)) for holder, x in cnf.holders[good]]
            if len(cases) == 1:
                accompanied[good] = cases[0][1]
            else:
                accompanied[good] = cnf.variable("{good} may be one of several goods", good)
                for holds, more in cases:
                    cnf.add(-holds, -more, accompanied[good])
        return accompanied[good]

    def forbid(agent: int, coveted: Coveted) -> None:
        for good, content in coveted:
            cnf.add(-is_accompanied(good), content)

    _require(cnf, EFX, Removal(worst=1), forbid)


def _require(
    cnf: AllocationFormula,
    wanted: Property,
    removal: Removal,
    forbid: Callable[[int, Coveted], None],
) -> None:
    if wanted in cnf.presolved.capping:
        _cap_bundles(cnf, removal.count, unless=FALSE)
        return
    may_be_empty = []
    for agent in cnf.agents_under(wanted):
        sure, tie = cnf.sure_rank(agent), first_tie(cnf, agent)
        forbid(agent, list(_coveted(cnf, agent, min(sure, tie))))
        if tie <= sure and tie != NOTHING:
            require_no_envy_in_ties(cnf, agent, tie, removal)
        holds_any = cnf.holds_within(agent, NOTHING) if sure == NOTHING else TRUE
        if holds_any != TRUE:
            may_be_empty.append(holds_any)
    if may_be_empty:
        # One set of clauses serves every empty-handed agent: it accepts only small bundles.
        nobody_empty = cnf.variable("nobody is empty-handed")
        for holds_any in may_be_empty:
            cnf.add(-nobody_empty, holds_any)
        _cap_bundles(cnf, removal.count, unless=nobody_empty)


def _coveted(cnf: AllocationFormula, agent: int, stop: int) -> Iterator[tuple[int, int]]:
    """The goods above rank `stop` that the agent may rank above a bundle that is not empty."""
    rank = cnf.instance.rank_of(agent)
    stop = min(stop, max((rank[good] for good in cnf.holds[agent]), default=0))
    for good in cnf.instance.order_of(agent):
        if rank[good] >= stop:
            return
        yield good, cnf.holds_within(agent, rank[good])


def _cap_bundles(cnf: AllocationFormula, size: int, unless: int) -> None:
    for holdings in cnf.holds:
        cnf.at_most(size, list(holdings.values()), unless)
