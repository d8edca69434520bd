"""Closed formulas as clauses. Each atom becomes a variable that knows nothing of its meaning."""

from collections.abc import Callable, Container

from lexverify.errors import InternalError
from lexverify.logic.circuit import FALSE, Circuit
from lexverify.theorems import sentences
from lexverify.theorems.sentences import Form, Node, Sort


class Grounding:
    def __init__(self) -> None:
        self.circuit = Circuit()
        self.literals: dict[Node, int] = {sentences.FALSE: FALSE}

    def require(self, formula: Node, *unless: int) -> None:
        if formula.free or formula.sort is not Sort.TRUTH:
            raise InternalError("Only a closed formula can be required.")
        if formula.form is Form.NOT and formula.args[0].form is Form.AND:
            self.circuit.require(*unless, *[-self._literal(arg) for arg in formula.args[0].args])
        else:
            self.circuit.require(*unless, self._literal(formula))

    def reading(self, model: Container[int]) -> Callable[[Node], bool]:
        """Each atom's value in a model. One that no clause mentions is false."""
        literals, is_set = self.literals, self.circuit.is_set
        return lambda atom: atom in literals and is_set(literals[atom], model)

    def _literal(self, formula: Node) -> int:
        if formula.form is Form.NOT:
            return -self._literal(formula.args[0])
        if formula not in self.literals:
            self.literals[formula] = (
                self.circuit.all([self._literal(arg) for arg in formula.args])
                if formula.form is Form.AND
                else self.circuit.input()
            )
        return self.literals[formula]
