"""The part of a SAT model that matters: the atoms that make the denial of the claim true."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from lexverify.theorems.sentences import FALSE, Form, Node, Sort


class Entry(NamedTuple):
    """A formula that has this value in a model, or a name. It matters once the `names` do.

    The `level` says how far from the claim it was derived.
    """

    formula: Node
    value: bool
    level: int
    names: tuple[Node, ...] = ()
    # If it is an instance: of which universal, and at which term.
    origin: tuple[Node, Node] | None = None


@dataclass
class Derived:
    """What the steps so far say, arranged by when it matters."""

    always: list[Entry] = field(default_factory=list)
    # By existential formula: what holds if it is true, and if it is false.
    witnessed: dict[Node, tuple[Node, Node]] = field(default_factory=dict)
    instances: defaultdict[Node, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    # By TOP: its axiom, and the formula that its set is not empty.
    tops: dict[Node, tuple[Node, Node]] = field(default_factory=dict)


def names_in(node: Node) -> tuple[Node, ...]:
    """The witnesses and tops that an atom or a closed term is made of."""
    if node.form in (Form.WITNESS, Form.TOP):
        return () if node.free else (node,)
    if node.form is Form.ZERO and node.sort in (Sort.AGENT, Sort.ITEM):
        return (node,)
    return tuple([name for arg in node.args for name in names_in(arg)])


class Branch:
    def __init__(self, derived: Derived, is_true: Callable[[Node], bool]) -> None:
        self._derived, self._is_true = derived, is_true
        self._values: dict[Node, bool] = {FALSE: False}
        self._seen: set[Node] = {FALSE}
        self._waiting: defaultdict[Node, list[Entry]] = defaultdict(list)
        self._queue: defaultdict[int, list[Entry]] = defaultdict(list)
        self.atoms: dict[Node, bool] = {}
        # Each with its level.
        self.names: dict[Node, int] = {}
        self.universals: dict[Node, int] = {}
        # By universal: the terms and instances that are in use.
        self.instances: dict[Node, list[tuple[Node, Entry]]] = {}
        # True existentials and tops that have no step yet.
        self.unexplained: list[Node] = []
        # The tops of empty sets.
        self.idle: set[Node] = set()
        for fact in derived.always:
            self._offer(fact)
        while self._queue:
            level = min(self._queue)
            for fact in self._queue.pop(level):
                if fact.formula.sort is Sort.TRUTH:
                    self._justify(fact.formula, fact.value, level)
                else:
                    self._use(fact.formula, level)

    @property
    def work(self) -> int:
        return len(self._values) + len(self._seen)

    def _offer(self, fact: Entry) -> None:
        for name in fact.names:
            if name not in self.names:
                self._waiting[name].append(fact)
                return
        self._queue[fact.level].append(fact)
        if fact.origin is not None:
            self.instances.setdefault(fact.origin[0], []).append((fact.origin[1], fact))

    def _value(self, formula: Node) -> bool:
        value = self._values.get(formula)
        if value is None:
            if formula.form is Form.NOT:
                return not self._value(formula.args[0])
            if formula.form is Form.AND:
                value = all(map(self._value, formula.args))
            else:
                value = self._is_true(formula)
            self._values[formula] = value
        return value

    def _justify(self, formula: Node, value: bool, level: int) -> None:
        if formula.form is Form.NOT:
            formula, value = formula.args[0], not value
        if formula in self._seen:
            return
        self._seen.add(formula)
        if formula.form is Form.AND and value:
            for part in formula.args:
                self._justify(part, True, level)
        elif formula.form is Form.AND:
            for part in formula.args:
                if not self._value(part):
                    self._justify(part, False, level)
                    break
        elif formula.form is not Form.EXISTS:
            self.atoms[formula] = value
            for name in names_in(formula):
                self._use(name, level)
        elif not value:
            self.universals[formula] = level
            for fact in self._derived.instances.get(formula, ()):
                self._offer(fact)
        elif formula in self._derived.witnessed:
            name, holds = self._derived.witnessed[formula]
            self._use(name, level)
            self._justify(holds, True, level)
        else:
            self.unexplained.append(formula)

    def _use(self, name: Node, level: int) -> None:
        if name in self.names:
            return
        self.names[name] = level
        for fact in self._waiting.pop(name, ()):
            self._offer(fact)
        if name in self._derived.tops:
            axiom, inhabited = self._derived.tops[name]
            if self._value(inhabited):
                self._justify(inhabited, True, level)
            else:
                self.idle.add(name)
            self._justify(axiom, True, level)
        elif name.form is Form.TOP:
            self.unexplained.append(name)
