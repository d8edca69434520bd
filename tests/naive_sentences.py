"""What a node of the logic of proofs is on a real profile, by trying everything."""

import os
from itertools import combinations, product

from lexverify.model.instance import Instance
from lexverify.theorems.sentences import Form, Sort

# LEXVERIFY_THOROUGH=N multiplies the work of the tests of proofs by about N.
THOROUGH = int(os.environ.get("LEXVERIFY_THOROUGH", "1"))


class Profile:
    """Sets are frozensets, and an allocation gives each item's holder or None."""

    def __init__(self, rng, n, m, domain):
        self.rng, self.n, self.m = rng, n, m
        # Equal agents are rare by chance, and notions such as `identical` need them.
        kinds = [self._preference(domain) for _ in range(rng.randint(1, n + 1))]
        self.rankings, self.chores = zip(*[rng.choice(kinds) for _ in range(n)], strict=True)
        self.known = {}

    def _preference(self, domain):
        chance = {"goods": 0, "chores": 1, "mixed": 0.5}[domain]
        chores = [g for g in range(self.m) if self.rng.random() < chance]
        return self.rng.sample(range(self.m), self.m), chores

    def instance(self):
        names = [f"g{item}" for item in range(self.m)]
        return Instance.from_preferences(
            {f"a{i}": [names[g] for g in ranking] for i, ranking in enumerate(self.rankings)},
            names,
            chores={f"a{i}": [names[g] for g in own] for i, own in enumerate(self.chores)},
        )

    def range(self, sort):
        if sort is Sort.ALLOCATION:
            return list(product([None, *range(self.n)], repeat=self.m))
        size = self.n if sort in (Sort.AGENT, Sort.AGENTS) else self.m
        if sort in (Sort.AGENT, Sort.ITEM):
            return range(size)
        return [frozenset(c) for k in range(size + 1) for c in combinations(range(size), k)]

    def value(self, node, scope=None):
        if node.free and node.form is not Form.EXISTS:
            return self._value(node, scope)
        key = node, *[(v, x) for v, x in (scope or {}).items() if v.free <= node.free]
        if key not in self.known:
            self.known[key] = self._value(node, scope or {})
        return self.known[key]

    def _satisfying(self, binder, scope):
        bound, body = binder.args
        return (x for x in self.range(bound.sort) if self.value(body, {**scope, bound: x}))

    def _value(self, node, scope):
        if node.form is Form.VARIABLE:
            return scope[node]
        match node.form:
            case Form.NOT:
                return not self.value(node.args[0], scope)
            case Form.ZERO:
                return False if node.sort is Sort.TRUTH else self.range(node.sort)[0]
            case Form.AND:
                return all(self.value(arg, scope) for arg in node.args)
            case Form.EXISTS:
                return any(True for _ in self._satisfying(node, scope))
            case Form.SUCH_THAT:
                return frozenset(self._satisfying(node, scope))
            case Form.WITNESS:
                return self.rng.choice(
                    [*self._satisfying(node.args[0], {})] or self.range(node.sort)
                )
        match node.form, *[self.value(arg, scope) for arg in node.args]:
            case Form.EQUAL, first, second:
                return first == second
            case Form.MEMBER, element, members:
                return element in members
            case Form.AHEAD, i, g, j, h:
                return self.rankings[i].index(g) < self.rankings[j].index(h)
            case Form.COMPLEMENT, members:
                return frozenset(range(self.n if node.sort is Sort.AGENTS else self.m)) - members
            case Form.INTERSECT, first, second:
                return first & second
            case Form.DIFFER, first, second:
                return first ^ second
            case Form.SINGLE, element:
                return frozenset([element])
            case Form.BUNDLE, holders, agent:
                return frozenset(g for g in range(self.m) if holders[g] == agent)
            case Form.GOODS, agent:
                return frozenset(range(self.m)) - set(self.chores[agent])
            case Form.GIVE, holders, items, agent:
                return tuple(agent if g in items else holders[g] for g in range(self.m))
            case Form.TOP, agent, items:
                return next((g for g in self.rankings[agent] if g in items), 0)
        raise AssertionError(node.form)
