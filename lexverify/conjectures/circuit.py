"""A Boolean circuit that becomes clauses only where, and in the direction that, it is used."""

from collections.abc import Iterable, Sequence

from lexverify.limits import MAX_CLAUSES, require_within

TRUE = 1
FALSE = -1


class Count:
    """A number in unary: `count[t]` is the literal "at least t", for any whole t."""

    def __init__(self, at_least: Sequence[int]) -> None:
        """`at_least` starts with the literal for 1."""
        self._at_least = at_least
        self.most = len(at_least)

    def __getitem__(self, threshold: int) -> int:
        if threshold <= 0:
            return TRUE
        return self._at_least[threshold - 1] if threshold <= self.most else FALSE


class Circuit:
    """Inputs and AND gates, as signed numbers. Constants fold, and equal gates are one gate."""

    def __init__(self) -> None:
        self.clauses: list[list[int]] = [[1]]
        self._inputs_of: list[tuple[int, ...]] = [(), ()]
        self._gate_of: dict[tuple[int, ...], int] = {}
        # Only nodes that reach a clause get a variable.
        self._variable_of = {TRUE: 1, FALSE: -1}
        self._defined: set[int] = set()

    def input(self) -> int:
        self._inputs_of.append(())
        node = len(self._inputs_of) - 1
        self.variable(node)
        return node

    def variable(self, literal: int) -> int:
        """The signed variable that stands for a literal in the clauses."""
        if literal not in self._variable_of:
            number = len(self._variable_of) // 2 + 1
            self._variable_of[abs(literal)], self._variable_of[-abs(literal)] = number, -number
        return self._variable_of[literal]

    def is_set(self, literal: int, true_variables: set[int]) -> bool:
        """The value of an input, or of its negation, in a model."""
        variable = self._variable_of[literal]
        return (abs(variable) in true_variables) == (variable > 0)

    def negate(self, literal: int, /) -> int:
        return -literal

    def all(self, literals: Iterable[int], /) -> int:
        kept = set()
        for literal in literals:
            if literal == FALSE or -literal in kept:
                return FALSE
            if literal != TRUE:
                kept.add(literal)
        if len(kept) <= 1:
            return kept.pop() if kept else TRUE
        return self._gate(tuple(sorted(kept)))

    def any(self, literals: Iterable[int], /) -> int:
        return -self.all(-literal for literal in literals)

    def both(self, first: int, second: int) -> int:
        """`all` for two literals, which is most gates."""
        if FALSE in (first, second) or first == -second:
            return FALSE
        if first in (TRUE, second):
            return second
        if second == TRUE:
            return first
        return self._gate((first, second) if first < second else (second, first))

    def either(self, first: int, second: int) -> int:
        return -self.both(-first, -second)

    def implies(self, first: int, second: int) -> int:
        return -self.both(first, -second)

    def same(self, first: int, second: int, /) -> int:
        return self.both(self.implies(first, second), self.implies(second, first))

    def count(self, literals: Iterable[int], up_to: int | None = None) -> Count:
        """How many of the literals hold. Thresholds past `up_to` must not be read."""
        at_least: list[int] = []
        for literal in literals:
            if literal != FALSE:
                pairs = zip([TRUE, *at_least][:up_to], [*at_least, FALSE], strict=False)
                at_least = [self.either(had, self.both(fewer, literal)) for fewer, had in pairs]
        return Count(at_least)

    def reaches(self, first: Count, second: Count, margin: int = 0) -> int:
        """first >= second + margin."""
        return self.all(self.implies(second[t], first[t + margin]) for t in range(second.most + 1))

    def require(self, *literals: int) -> None:
        """Add a clause, and for each gate under it the clauses by which it implies its meaning."""
        if TRUE in literals:
            return
        pending = [[literal for literal in literals if literal != FALSE] or [FALSE]]
        self.clauses.append([self.variable(literal) for literal in pending[0]])
        while pending:
            for literal in pending.pop():
                inputs = self._inputs_of[abs(literal)]
                if not inputs or literal in self._defined:
                    continue
                self._defined.add(literal)
                guard = -self.variable(literal)
                implied = [each if literal > 0 else -each for each in inputs]
                variables = [self.variable(each) for each in implied]
                if literal > 0:
                    self.clauses += [[guard, variable] for variable in variables]
                else:
                    self.clauses.append([guard, *variables])
                pending.append(implied)
        if len(self.clauses) > MAX_CLAUSES:
            require_within(len(self.clauses), MAX_CLAUSES, "clauses")

    def _gate(self, inputs: tuple[int, ...]) -> int:
        gate = self._gate_of.get(inputs)
        if gate is None:
            gate = self._gate_of[inputs] = len(self._inputs_of)
            self._inputs_of.append(inputs)
        return gate
