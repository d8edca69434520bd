"""Claims in CP-SAT: the rankings are variables, and the first agent's is fixed."""

from collections.abc import Sequence
from itertools import combinations, permutations
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.baselines.cpsat import is_feasible, new_solver


def settle(claim: str, n: int, m: int) -> bool:
    """Whether one of the claims below holds for all n × m profiles, with m ≥ n."""
    profile = _Profile(n, m)
    if claim == "exists(efx & po)":
        return profile.always_has_efx_po()
    premise = {"forall(efx -> mms)": "efx", "forall(ef1 -> mms)": "ef1"}[claim]
    return not profile.can_miss_a_share(premise)


class _Profile:
    def __init__(self, n: int, m: int) -> None:
        self.n, self.m = n, m
        self.model: Any = cp_model.CpModel()
        true = self.model.new_constant(1)
        # above[i][g, h] says that agent i ranks g above h.
        self.above: list[dict[tuple[int, int], Any]] = [{} for _ in range(n)]
        for agent, above in enumerate(self.above):
            for g, h in combinations(range(m), 2):
                above[g, h] = self.flag() if agent else true
                above[h, g] = ~above[g, h]
            for f, g, h in combinations(range(m), 3) if agent else ():
                self.model.add_bool_or([above[f, g], above[g, h], above[h, f]])
                self.model.add_bool_or([above[g, f], above[h, g], above[f, h]])

    def flag(self) -> Any:
        return self.model.new_bool_var("")

    def all_of(self, literals: Sequence[Any]) -> Any:
        """A literal that implies all of these."""
        flag = self.flag()
        self.model.add_bool_and(literals).only_enforce_if(flag)
        return flag

    def can_miss_a_share(self, premise: str) -> bool:
        """By symmetry it is the first agent that misses its share."""
        model, n, m = self.model, self.n, self.m
        holds = [[self.flag() for _ in range(m)] for _ in range(n)]
        for good in range(m):
            model.add_exactly_one(own[good] for own in holds)
        model.add_bool_and([~held for held in holds[0][: n - 1]])
        model.add_bool_or([~held for held in holds[0][n - 1 :]])
        envied = [self.flag() for _ in range(n)]
        for agent, above in enumerate(self.above):
            content = [self.flag() for _ in range(m)]
            for g in range(m):
                better = [self.all_of([holds[agent][h], above[h, g]]) for h in range(m) if h != g]
                model.add_bool_or([~content[g], holds[agent][g], *better])
            model.add(sum(holds[agent]) <= 1).only_enforce_if(envied[agent])
            for rival in (other for other in range(n) if other != agent):
                coveted = [envied[rival] if premise == "efx" else self.flag() for _ in range(m)]
                for g in range(m):
                    model.add_bool_or([~holds[rival][g], content[g], coveted[g]])
                if premise == "ef1":
                    model.add_at_most_one(coveted)
        return is_feasible(model)

    def always_has_efx_po(self) -> bool:
        """Find a profile that no known allocation serves, serve it by Algorithm 2, and repeat."""
        solver = new_solver()
        while is_feasible(self.model, solver):
            free, owners = set(range(self.m)), [self.n - 1] * self.m
            for agent, above in enumerate(self.above[:-1]):
                best = max(
                    free, key=lambda g: sum(solver.boolean_value(above[g, h]) for h in free - {g})
                )
                owners[best] = agent
                free.remove(best)
            self.model.add_bool_or([*self._envy(owners), *self._swaps(owners)])
        return True

    def _envy(self, owners: list[int]) -> list[Any]:
        """Only the last agent can hold several goods, so only envy of it can break EFX."""
        rest = [good for good, owner in enumerate(owners) if owner == self.n - 1]
        singles = [(good, owner) for good, owner in enumerate(owners) if owner != self.n - 1]
        return [self.above[a][other, own] for own, a in singles for other in rest if len(rest) > 1]

    def _swaps(self, owners: list[int]) -> list[Any]:
        """Literals for goods on a cycle along which each holder prefers the next good."""
        on_cycle = [self.flag() for _ in owners]
        steps: list[list[Any]] = [[] for _ in owners]
        for g, h in permutations(range(self.m), 2):
            if owners[g] != owners[h]:
                steps[g].append(self.all_of([on_cycle[h], self.above[owners[g]][h, g]]))
        for here, onward in zip(on_cycle, steps, strict=True):
            self.model.add_bool_or([~here, *onward])
        return on_cycle
