"""Counting PO, SP, non-bossy and neutral mechanisms in CP-SAT.

There is a variable for each profile and allowed outcome. Neutrality fixes the first ranking, and
only swaps of adjacent goods are linked.
"""

from collections.abc import Iterator
from itertools import permutations, product
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.baselines.cpsat import new_solver

Profile = tuple[tuple[int, ...], ...]
Owners = tuple[int, ...]


def count(axioms: str, n: int, m: int) -> int:
    """`axioms` is po+sp+non-bossy+neutral, with or without efx; m ≥ n."""
    model: Any = cp_model.CpModel()
    orders = list(permutations(range(m)))
    chosen = {
        profile: {
            owners: model.new_bool_var("") for owners in set(_outcomes(profile, "efx" in axioms))
        }
        for profile in product(orders[:1], *[orders] * (n - 1))
    }
    for profile, here in chosen.items():
        model.add_exactly_one(here.values())
        for agent, at in product(range(n), range(m - 1)):
            order = list(profile[agent])
            up, down = order[at + 1], order[at]
            order[at : at + 2] = up, down
            other = (*profile[:agent], tuple(order), *profile[agent + 1 :])
            if agent == 0:
                # Swapping the two names restores the first ranking.
                renamed = tuple(tuple(order[good] for good in one) for one in other)
                there = {tuple(o[good] for good in order): x for o, x in chosen[renamed].items()}
            else:
                there = chosen[other]
            for owners, literal in here.items():
                fitting = [there[owners]] if owners in there else []
                if owners[down] == agent != owners[up]:
                    # The bundle may also change: it trades the two goods and keeps all above.
                    fitting += [
                        x
                        for o, x in there.items()
                        if o[up] == agent != o[down]
                        and all((o[g] == agent) == (owners[g] == agent) for g in order[:at])
                    ]
                model.add_bool_or([~literal, *fitting])
    solver, tally = new_solver(), _Tally()
    solver.parameters.enumerate_all_solutions = True
    solver.solve(model, tally)
    return tally.solutions


def _outcomes(profile: Profile, efx: bool) -> Iterator[Owners]:
    """Picking sequences give the PO allocations; under EFX all pick once, then the unenvied."""
    n, m = len(profile), len(profile[0])

    def pick(owners: list[int], turns: tuple[int, ...]) -> list[int]:
        owners = list(owners)
        for agent in turns:
            owners[next(good for good in profile[agent] if owners[good] < 0)] = agent
        return owners

    for first_round in permutations(range(n)) if efx else [()]:
        start = pick([-1] * m, first_round)
        envied = {
            start[good]
            for agent in first_round
            for good in profile[agent][: profile[agent].index(start.index(agent))]
        }
        pickers = [agent for agent in range(n) if agent not in envied]
        for turns in product(pickers, repeat=m - len(first_round)):
            yield tuple(pick(start, turns))


class _Tally(cp_model.CpSolverSolutionCallback):
    solutions = 0

    def on_solution_callback(self) -> None:
        self.solutions += 1
