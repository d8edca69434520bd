"""Claims about additive goods as one would write them for Z3, with every case written out.

The first agent's values are sorted, and it is the agent to which a conclusion fails.
"""

import re
from collections.abc import Sequence
from itertools import pairwise, product
from typing import Any

import z3

# For each item, whether the bundle has it: True, False or a Z3 term.
Bundle = Sequence[Any]


def _worth(row: Sequence[Any], bundle: Bundle) -> Any:
    pairs = [(held, value) for held, value in zip(bundle, row, strict=True) if held is not False]
    return z3.Sum([z3.RealVal(0), *(v if held is True else z3.If(held, v, 0) for held, v in pairs)])


def _any_allocation(solver: Any, name: str, n: int, m: int) -> list[Bundle]:
    bundles: list[Bundle] = [z3.BoolVector(f"{name}{agent}", m) for agent in range(n)]
    solver.add([z3.PbEq([(x, 1) for x in holders], 1) for holders in zip(*bundles, strict=True)])
    return bundles


def _fair(notion: str, row: Sequence[Any], bundles: Sequence[Bundle], agent: int) -> Any:
    own, n, whole = _worth(row, bundles[agent]), len(bundles), z3.Sum(row)
    others = [
        [(held, value, own + value >= worth) for held, value in zip(bundle, row, strict=True)]
        + [(True, z3.RealVal(0), own >= worth)]
        for rival, bundle in enumerate(bundles)
        if rival != agent
        for worth in [_worth(row, bundle)]
    ]
    steps = [step for steps in others for step in steps if step[0] is not False]
    if notion == "efx":
        return z3.And([z3.Implies(z3.And(held, value > 0), ends) for held, value, ends in steps])
    if notion == "ef1":
        return z3.And([z3.Or([z3.And(held, ends) for held, _, ends in each]) for each in others])
    if notion == "prop1":
        return z3.Or([z3.And(held, n * (own + value) >= whole) for held, value, _ in steps])
    return {"prop": n * own >= whole}[notion]


def settle(claim: str, n: int, m: int) -> bool:
    """Take "exists(X)" or "forall(X -> Y)" for efx, ef1, prop and prop1. Y may be mms."""
    quantifier, first, *conclusion = re.findall(r"\w+", claim)
    solver, rows = z3.Solver(), [z3.RealVector(f"v{agent}", m) for agent in range(n)]
    solver.add([value >= 0 for row in rows for value in row])
    solver.add([earlier >= later for earlier, later in pairwise(rows[0])])

    def fair_to_all(bundles: Sequence[Bundle]) -> Any:
        return z3.And([_fair(first, row, bundles, agent) for agent, row in enumerate(rows)])

    if quantifier == "exists":
        for owners in product(range(n), repeat=m):
            solver.add(z3.Not(fair_to_all([[o == agent for o in owners] for agent in range(n)])))
    else:
        bundles = _any_allocation(solver, "holds", n, m)
        solver.add(fair_to_all(bundles))
        if conclusion == ["mms"]:
            parts, own = _any_allocation(solver, "part", n, m), _worth(rows[0], bundles[0])
            solver.add([_worth(rows[0], part) > own for part in parts])
        else:
            solver.add(z3.Not(_fair(conclusion[0], rows[0], bundles, 0)))
    return bool(solver.check() == z3.unsat)
