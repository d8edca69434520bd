"""A Boolean circuit that becomes clauses only where, and in the direction that, it is used."""

from collections.abc import Container, Iterable, Iterator, Sequence
from typing import TypeAlias

from lexverify.limits import MAX_CLAUSES, require_within
from lexverify.logic.clauses import FALSE as FALSE
from lexverify.logic.clauses import TRUE as TRUE
from lexverify.logic.clauses import Clauses

# The variables that a solver has set.
Model: TypeAlias = Container[int]

MAX_GATES = 20_000_000


class UnaryCount:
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

    def __init__(self, cnf: Clauses | None = None) -> None:
        """Write into `cnf`, beside what it holds."""
        self.cnf = cnf or Clauses()
        self.clauses = self.cnf.clauses
        self._inputs_of: list[tuple[int, ...]] = [(), ()]
        self._gate_of: dict[tuple[int, ...], int] = {}
        # Only nodes that reach a clause get a variable.
        self._variable_of = {TRUE: 1, FALSE: -1}
        self._defined: set[int] = set()
        self._deferred: set[int] = set()
        # Each literal of a deferred node, from the moment that a clause relies on it.
        self.first_uses: list[int] = []
        # The doubtful nodes, whose value a model may have wrong, and all gates above them.
        self.doubtful: set[int] = set()
        self.doubtful_clauses: list[Sequence[int]] = []

    def input(self) -> int:
        return self.adopt(self.cnf.variable("auxiliary: a choice"))

    def adopt(self, variable: int) -> int:
        """Make an input of a variable that the clauses already have."""
        if abs(variable) == TRUE:
            return variable
        node = self._node(())
        self._variable_of[node], self._variable_of[-node] = variable, -variable
        return node

    def deferred(self, *, doubtful: bool) -> int:
        """Make a node whose meaning the caller states once it appears in `first_uses`."""
        node = self._node(())
        self._deferred.add(node)
        if doubtful:
            self.doubtful.add(node)
        return node

    def input_variables(self) -> list[int]:
        """The variables of the inputs made so far."""
        nodes = (x for x, below in enumerate(self._inputs_of) if x > TRUE and not below)
        return [self._variable_of[node] for node in nodes if node not in self._deferred]

    def inputs_of(self, literal: int) -> tuple[int, ...]:
        return self._inputs_of[abs(literal)]

    def variable(self, literal: int) -> int:
        """The signed variable that stands for a literal in the clauses."""
        if literal not in self._variable_of:
            number = self.cnf.variable("auxiliary: a gate")
            self._variable_of[abs(literal)], self._variable_of[-abs(literal)] = number, -number
        return self._variable_of[literal]

    def is_set(self, literal: int, model: Model) -> bool:
        """A literal's variable in a model. A gate that is set has its meaning, if it is in use."""
        variable = self._variable_of.get(literal)
        return literal < 0 if variable is None else (abs(variable) in model) == (variable > 0)

    def computed(self, literal: int, model: Model, known: dict[int, bool]) -> bool:
        """A literal's value as the model's inputs give it. `known` keeps the nodes' values."""
        pending = [abs(literal)]
        while pending:
            node = pending[-1]
            inputs = self._inputs_of[node]
            missing = [] if node in known else [abs(x) for x in inputs if abs(x) not in known]
            if missing:
                pending += missing
                continue
            if node not in known:
                truths = (known[abs(each)] == (each > 0) for each in inputs)
                known[node] = all(truths) if inputs else self.is_set(node, model)
            pending.pop()
        return known[abs(literal)] == (literal > 0)

    def implied(self, literal: int) -> set[int]:
        """Literals that hold whenever this one does, as far as AND gates show it."""
        found, pending = {literal}, [literal]
        for each in pending:
            fresh = set(self._inputs_of[each] if each > 0 else ()) - found
            found |= fresh
            pending += fresh
        return found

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

    def choice(self, condition: int, then: int, otherwise: int) -> int:
        if then == otherwise:
            return then
        return self.either(self.both(condition, then), self.both(-condition, otherwise))

    def count(self, literals: Iterable[int], up_to: int | None = None) -> UnaryCount:
        """How many of the literals hold. Thresholds past `up_to` must not be read."""
        at_least: list[int] = []
        for literal in literals:
            at_least = self._counted(at_least, literal, up_to)
        return UnaryCount(at_least)

    def counts_before(self, literals: Iterable[int], up_to: int) -> Iterator[UnaryCount]:
        """For each literal, the count of those before it."""
        at_least: list[int] = []
        for literal in literals:
            yield UnaryCount(at_least)
            at_least = self._counted(at_least, literal, up_to)

    def _counted(self, at_least: list[int], literal: int, up_to: int | None) -> list[int]:
        if literal == FALSE:
            return at_least
        pairs = zip([TRUE, *at_least][:up_to], [*at_least, FALSE], strict=False)
        return [self.either(had, self.both(fewer, literal)) for fewer, had in pairs]

    def reaches(self, first: UnaryCount, second: UnaryCount, margin: int = 0) -> int:
        """first >= second + margin."""
        return self.all(self.implies(second[t], first[t + margin]) for t in range(second.most + 1))

    def require(self, *literals: int) -> None:
        """Add a clause, and for each gate under it the clauses by which it implies its meaning."""
        if self.doubtful and not self.doubtful.isdisjoint(map(abs, literals)):
            self.doubtful_clauses.append(literals)
        self.define(*literals)

    def define(self, *literals: int) -> None:
        """As `require`, for a clause that only gives a deferred node its meaning."""
        if TRUE not in literals:
            kept = [literal for literal in literals if literal != FALSE] or [FALSE]
            self.clauses.append([self.variable(literal) for literal in kept])
            self.use(*kept)

    def use(self, *literals: int) -> None:
        """Make each of these literals imply its meaning."""
        pending: list[Sequence[int]] = [literals]
        while pending:
            for literal in pending.pop():
                inputs = self._inputs_of[abs(literal)]
                if literal in self._defined or not (inputs or abs(literal) in self._deferred):
                    continue
                self._defined.add(literal)
                if not inputs:
                    self.variable(literal)
                    self.first_uses.append(literal)
                    continue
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
            gate = self._gate_of[inputs] = self._node(inputs)
            if self.doubtful and not self.doubtful.isdisjoint(map(abs, inputs)):
                self.doubtful.add(gate)
        return gate

    def _node(self, inputs: tuple[int, ...]) -> int:
        node = len(self._inputs_of)
        if node > MAX_GATES:
            require_within(node, MAX_GATES, "gates")
        self._inputs_of.append(inputs)
        return node
