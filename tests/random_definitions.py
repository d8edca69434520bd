"""Seeded random .fair files and instances, and what such a file means when run as plain Python.

Only the tests ever execute a definition. `as_python` shares nothing with the evaluator.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations, product

import naive


class _Writer:
    """Writes well-typed expressions over the variables that are in scope."""

    def __init__(self, rng, numbers, large_loops, by_number):
        self.rng, self.numbers, self.by_number = rng, numbers, by_number
        self.large_loops, self.made = large_loops, 0

    def one(self, *options):
        return self.rng.choice([option for option in options if option])()

    def agent(self, scope):
        numbered = ["0", "n - 1"] if self.by_number else []
        return self.rng.choice(scope["agent"] * 3 + numbered)

    def items(self, scope, depth):
        def bundle():
            return f"{self.rng.choice(scope['allocation'])}[{self.agent(scope)}]"

        def joined():
            sign = self.rng.choice("|&--")
            return f"({self.items(scope, depth - 1)} {sign} {self.items(scope, depth - 1)})"

        def filtered():
            name, inner = self.bind(scope, "item")
            source = self.items(scope, depth - 1)
            return f"{{{name} for {name} in {source} if {self.truth(inner, depth - 1)}}}"

        def chosen():
            then, otherwise = self.items(scope, depth - 1), self.items(scope, depth - 1)
            return f"({then} if {self.truth(scope, depth - 1)} else {otherwise})"

        def united():
            loop, inner = self.loop(scope, depth, large=False)
            return f"union({self.items(inner, depth - 1)} {loop})"

        return self.one(
            *[bundle] * 4,
            lambda: self.rng.choice(["items", "set()"]),
            *[scope["item"] and (lambda: f"{{{self.rng.choice(scope['item'])}}}")] * 2,
            *[scope["items"] and (lambda: self.rng.choice(scope["items"]))] * 5,
            *([joined] * 4 + [filtered, chosen, united] if depth > 0 else []),
        )

    def number(self, scope, depth):
        def summed():
            loop, inner = self.loop(scope, depth, large=self.rng.random() < 0.2)
            body = self.rng.choice([self.number, self.truth])(inner, depth - 1)
            return f"sum({body} {loop})"

        def combined():
            sign = self.rng.choice("+-")
            return f"({self.number(scope, depth - 1)} {sign} {self.number(scope, depth - 1)})"

        def times():
            factor = self.rng.choice(["2", "n", "-3", "0.5", "(m - 1)"])
            return f"{factor} * {self.number(scope, depth - 1)}"

        def chosen():
            then, otherwise = self.number(scope, depth - 1), self.number(scope, depth - 1)
            return f"({then} if {self.truth(scope, depth - 1)} else {otherwise})"

        def value():
            return f"value({self.agent(scope)}, {self.items(scope, depth - 1)})"

        def rank():
            return f"rank({self.agent(scope)}, {self.rng.choice(scope['item'])})"

        return self.one(
            lambda: self.rng.choice(["0", "1", "2", "n"]),
            *[lambda: f"len({self.items(scope, depth - 1)})"] * 2,
            *[scope["item"] and rank] * 2,
            *[self.numbers and value] * 4,
            *([summed, combined, times, chosen] if depth > 0 else []),
        )

    def truth(self, scope, depth):
        sign = self.rng.choice(["<", "<=", "==", "!=", ">=", ">=", ">"])

        def values():
            agent = self.agent(scope)
            sides = [f"value({agent}, {self.items(scope, depth - 1)})" for _ in range(2)]
            return f"({sides[0]} {sign} {self.rng.choice([sides[1]] * 5 + ['0'])})"

        def of_item():
            item, agent = self.rng.choice(scope["item"]), self.agent(scope)
            member = f"({item} {self.rng.choice(['in', 'not in'])} {self.items(scope, depth - 1)})"
            equal = f"({item} != {self.rng.choice(scope['item'])})"
            signs = [f"is_good({agent}, {item})", f"is_chore({agent}, {item})"]
            return self.rng.choice([member, member, equal, *signs])

        def of_agents():
            first, second = self.agent(scope), self.agent(scope)
            order = sign if self.by_number else "!="
            return self.rng.choice([f"same({first}, {second})", f"({first} {order} {second})"])

        def looped():
            loop, inner = self.loop(scope, depth, large=self.rng.random() < 0.5)
            return f"{self.rng.choice(['all', 'any'])}({self.truth(inner, depth - 1)} {loop})"

        def joined():
            word = self.rng.choice(["and", "or", "and not", "=="])
            return f"({self.truth(scope, depth - 1)} {word} {self.truth(scope, depth - 1)})"

        def compared(side):
            return lambda: f"({side(scope, depth - 1)} {sign} {side(scope, depth - 1)})"

        return self.one(
            *[values] * 4,
            compared(self.number),
            compared(self.number),
            compared(self.items),
            *[scope["item"] and of_item] * 2,
            of_agents,
            *([looped] * 6 * depth + [joined] * 2 * depth),
        )

    def bind(self, scope, kind):
        self.made += 1
        name = f"{kind[0]}{self.made}"
        return name, scope | {kind: [*scope[kind], name, name]}

    def loop(self, scope, depth, large):
        over = self.items(scope, min(depth - 1, 1))
        if large and self.large_loops:
            self.large_loops -= 1
            parts = self.rng.choice(["2", "2", "n", "1", f"len({self.items(scope, 0)}) - 1"])
            options = [
                ("items", f"subsets({over})"),
                ("partition", f"partitions({over}, {parts})"),
                ("allocation", "allocations()"),
            ]
        else:
            options = [("agent", "agents"), ("item", over)]
            options += [("items", partition) for partition in scope["partition"] * 2]
        kind, collection = self.rng.choice(options)
        name, inner = self.bind(scope, kind)
        text = f"for {name} in {collection}"
        if kind == "items" and self.rng.random() < 0.2:
            text += f" if len({name}) <= {self.rng.choice('12')}"
        elif self.rng.random() < 0.25:
            text += f" if {self.truth(inner, 0)}"
        if kind == "partition" and self.rng.random() < 0.5:
            part, inner = self.bind(inner, "items")
            text += f" for {part} in {name}"
        return text, inner


def random_definition(rng, name="mine", *, numbers=False, large_loops=2, by_number=None):
    """The text of a property of (A, i). `numbers` lets it do arithmetic on values."""
    by_number = rng.random() < 0.15 if by_number is None else by_number
    scope = {"agent": ["i"], "allocation": ["A"], "item": [], "items": [], "partition": []}
    body = _Writer(rng, numbers, large_loops, by_number).truth(scope, rng.choice([2, 3, 3]))
    return f"def {name}(A, i):\n    return {body}\n"


def random_stated(rng, n, m, items="goods", ties=False, additive=False):
    """An instance as a JSON object, and each agent's value for each item."""
    names = [f"g{item}" for item in range(m)]
    signs = {"goods": [1], "chores": [-1], "mixed": [1, -1]}[items]
    if additive:
        sizes = [0, 1, 1, 2, 3, 5, Fraction(1, 3), 700]
        rows = [[rng.choice(signs) * rng.choice(sizes) for _ in names] for _ in range(n)]
        rows[-1] = rng.choice(rows)
        values = {f"a{a}": dict(zip(names, row, strict=True)) for a, row in enumerate(rows)}
        return {"goods": names, "values": values}, rows
    stated, rows = {"goods": names, "preferences": {}, "chores": {}}, []
    for agent, ranks in enumerate(naive.random_profile(rng, n, m, ties)):
        sign = [rng.choice(signs) for _ in range(m)]
        classes = [[g for g in range(m) if ranks[g] == rank] for rank in sorted(set(ranks))]
        stated["preferences"][f"a{agent}"] = [[names[g] for g in tied] for tied in classes]
        stated["chores"][f"a{agent}"] = [names[g] for g in range(m) if sign[ranks[g]] < 0]
        rows.append([sign[rank] * (m + 1) ** (m - rank) for rank in ranks])
    return stated, rows


def as_python(text, rows):
    """Run the file, with the language's words defined over these rows of values."""
    n, m = len(rows), len(rows[0])

    def partitions(whole, parts):
        members = sorted(whole)
        for labels in product(range(parts), repeat=len(members)):
            pairs = list(zip(members, labels, strict=True))
            yield [frozenset(g for g, label in pairs if label == part) for part in range(parts)]

    def subsets(whole):
        return [frozenset(c) for size in range(len(whole) + 1) for c in combinations(whole, size)]

    words = {
        "agents": frozenset(range(n)),
        "items": frozenset(range(m)),
        "n": n,
        "m": m,
        "capped": False,
        "value": lambda i, bundle: sum(rows[i][g] for g in bundle),
        "rank": lambda i, g: 1 + len({value for value in rows[i] if value > rows[i][g]}),
        "is_good": lambda i, g: rows[i][g] > 0,
        "is_chore": lambda i, g: rows[i][g] < 0,
        "same": lambda i, j: rows[i] == rows[j],
        "complete": lambda bundles: sum(map(len, bundles)) == m,
        "union": lambda sets: frozenset().union(*sets),
        "subsets": subsets,
        "partitions": partitions,
        "allocations": cache(lambda: list(partitions(range(m), n))),
    }
    # Python's own half would round when it meets a third.
    exec(text.replace("0.5", "HALF"), words := words | {"HALF": Fraction(1, 2)})
    return words


def bundles_of(owners, n):
    return [frozenset(naive.bundle(owners, agent)) for agent in range(n)]


def solutions_in_python(text, name, rows, partial=False):
    """The owners in every allocation that has the property."""
    function, n = as_python(text, rows)[name], len(rows)
    arguments = [[()], [(agent,) for agent in range(n)]][function.__code__.co_argcount - 1]
    return [
        owners
        for owners in naive.allocations(n, len(rows[0]), partial)
        if all(function(bundles_of(owners, n), *more) for more in arguments)
    ]
