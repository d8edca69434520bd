"""Each property as an SMT term, stated from its definition over additive values."""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import combinations, permutations

from lexverify.conjectures.smt_model import Holds, SmtModel
from lexverify.model.allocation import Allocation
from lexverify.notions.formulas import Formula, Name, fold, signs
from lexverify.shortcuts.pareto.checker import find_po_violation

# The truth values of a property that its context can profit from.
Uses = Collection[bool]


def state_efk(model: SmtModel, holds: Holds, uses: Uses, k: int = 0) -> str:
    """For every pair, removing some k goods, where the rival has them, ends the envy."""
    removals = list(combinations(model.goods, min(k, len(model.goods))))
    return model.terms.all(
        model.terms.any(_content(model, holds, agent, rival, removed) for removed in removals)
        for agent, rival in permutations(model.agents, 2)
    )


def state_efx(model: SmtModel, holds: Holds, uses: Uses) -> str:
    """For every pair, removing any one of the rival's goods ends the envy."""
    return model.terms.all(
        f"(=> {holds[rival][good]} {_content(model, holds, agent, rival, (good,))})"
        for agent, rival in permutations(model.agents, 2)
        for good in model.goods
        if holds[rival][good] != "false"
    )


def state_mms(model: SmtModel, holds: Holds, uses: Uses) -> str:
    return model.terms.all(
        model.terms.at_least(model.utility(agent, holds[agent]), share)
        for agent, share in enumerate(model.shares)
    )


def state_rm(model: SmtModel, holds: Holds, uses: Uses) -> str:
    """Every good has a holder that values it, and so ranks it, as high as anyone does."""
    terms, value = model.terms, model.value
    return terms.all(
        terms.any(
            terms.all([held[good], *(terms.at_least(mine[good], other[good]) for other in value)])
            for held, mine in zip(holds, value, strict=True)
            if held[good] != "false"
        )
        for good in model.goods
    )


def state_po(model: SmtModel, holds: Holds, uses: Uses) -> str:
    """A flag: where it is off, some allocation dominates this one, and where it is on, none."""
    optimal = model.declare("Bool")

    def broken_cases() -> Iterator[str]:
        if not model.read_truth(optimal):
            return
        instance = model.read_instance()
        trade = find_po_violation(instance, Allocation(instance, model.read_owners(holds)))
        if trade is not None:
            # The checker only suggests which allocation to compare with.
            traded = [list(bundle) for bundle in holds]
            for swap in trade.swaps:
                for name, bundle in zip(instance.agents, traded, strict=True):
                    bundle[instance.good_index[swap.gets]] = str(name == swap.agent).lower()
            yield f"(not (and {optimal} {_dominates(model, traded, holds)}))"

    if False in uses:
        rival = model.any_allocation(partial=False)
        model.require(f"(or {optimal} {_dominates(model, rival, holds)})")
    if True in uses:
        model.watchers.append(broken_cases)
    return optimal


STATEMENTS: dict[str, Callable[..., str]] = {
    "ef": state_efk,
    "efK": state_efk,
    "efx": state_efx,
    "mms": state_mms,
    "po": state_po,
    "rm": state_rm,
}


def state_goal(model: SmtModel, holds: Holds, goal: Formula, wanted: bool) -> str:
    """Return a term that can take the `wanted` value exactly when the goal has it."""
    stated = {}
    for leaf, uses in signs(goal, wanted).items():
        assert isinstance(leaf, Name)
        known = model.question.properties[leaf.name]
        term = STATEMENTS[known.kind](model, holds, uses, *known.arguments)
        stated[leaf] = model.named(term, "Bool")
    return fold(goal, model.terms, stated.__getitem__)


def _content(model: SmtModel, holds: Holds, agent: int, rival: int, removed: Iterable[int]) -> str:
    rest = list(holds[rival])
    for good in removed:
        rest[good] = "false"
    return model.terms.at_least(model.utility(agent, holds[agent]), model.utility(agent, rest))


def _dominates(model: SmtModel, new: Holds, old: Holds) -> str:
    terms = model.terms
    pairs = [(model.utility(a, new[a]), model.utility(a, old[a])) for a in model.agents]
    nobody_loses = terms.all(terms.at_least(after, before) for after, before in pairs)
    return terms.all([nobody_loses, terms.any(f"(bvugt {a} {b})" for a, b in pairs)])
