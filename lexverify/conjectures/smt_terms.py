"""SMT-LIB terms as text, which Z3 reads much faster than its Python objects are built."""

from collections.abc import Iterable


class Terms:
    """Boolean terms, and unsigned numbers of one width."""

    def __init__(self, width: int, *, carries: bool) -> None:
        """Without `carries`, no two amounts of a sum may share a bit, and adding is cheaper."""
        self.width = width
        self._plus = "bvadd" if carries else "bvor"
        self.sort = f"(_ BitVec {width})"
        self.zero = self.number(0)

    def number(self, value: int) -> str:
        return f"(_ bv{value} {self.width})"

    def negate(self, operand: str, /) -> str:
        return f"(not {operand})"

    def all(self, operands: Iterable[str], /) -> str:
        return _applied("and", [term for term in operands if term != "true"], "true")

    def any(self, operands: Iterable[str], /) -> str:
        return _applied("or", [term for term in operands if term != "false"], "false")

    def same(self, first: str, second: str, /) -> str:
        return f"(= {first} {second})"

    def at_least(self, first: str, second: str) -> str:
        return f"(bvuge {first} {second})"

    def total(self, amounts: Iterable[tuple[str, str]]) -> str:
        """The sum of the amounts of (condition, amount) whose conditions hold."""
        counted = [
            amount if condition == "true" else f"(ite {condition} {amount} {self.zero})"
            for condition, amount in amounts
            if condition != "false"
        ]
        return _applied(self._plus, counted, self.zero)


def _applied(operator: str, operands: list[str], neutral: str) -> str:
    if len(operands) <= 1:
        return operands[0] if operands else neutral
    return f"({operator} {' '.join(operands)})"
