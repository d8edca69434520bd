"""A CNF and its sums as SMT-LIB 2 text. No user's name enters it, so none is ever code."""

from collections.abc import Iterable, Iterator, Mapping

from lexverify.limits import MAX_SMT_TERMS, require_within
from lexverify.logic.circuit import Circuit
from lexverify.logic.clauses import TRUE, Clauses
from lexverify.logic.numbers import ONE, Arithmetic


class Script:
    """Variable v is called `names[v]`, or else bv. Unknown k is xk, and sum k is sk."""

    def __init__(
        self, cnf: Clauses, arithmetic: Arithmetic | None, names: Mapping[int, str] | None = None
    ) -> None:
        self._cnf, self._arithmetic = cnf, arithmetic
        self._names = {TRUE: "true", **(names or {})}
        self.logic = "QF_LRA" if arithmetic and arithmetic.signs else "QF_LIA"
        self.declared = TRUE
        self._clauses = self._uses = self._unknowns = self._sums = self._terms = 0
        self._stated: set[int] = set()
        self._products: dict[tuple[int, int], str] = {}

    def literal(self, variable: int) -> str:
        name = self._names.get(abs(variable)) or f"b{abs(variable)}"
        return name if variable > 0 else f"(not {name})"

    def new_lines(self) -> Iterator[str]:
        """Yield what has been added since the last call."""
        cnf, literal = self._cnf, self.literal
        for variable in range(self.declared + 1, len(cnf.meanings) + 1):
            yield f"(declare-const {literal(variable)} Bool)"
        self.declared = len(cnf.meanings)
        if self._arithmetic is not None:
            yield from self._new_atoms(self._arithmetic)
        for clause in cnf.clauses[self._clauses :]:
            text = " ".join(map(literal, clause))
            yield f"(assert {text})" if len(clause) == 1 else f"(assert (or {text}))"
        self._clauses = len(cnf.clauses)

    def _new_atoms(self, arithmetic: Arithmetic) -> Iterator[str]:
        circuit = arithmetic.circuit
        for unknown, sign in enumerate(arithmetic.signs[self._unknowns :], self._unknowns + 1):
            yield f"(declare-const x{unknown} Real)"
            if sign:
                yield f"(assert ({'>=' if sign > 0 else '<='} x{unknown} 0.0))"
        for number, terms in enumerate(arithmetic.sums[self._sums :], self._sums + 1):
            gains, losses = self._sides(circuit, terms)
            sort = "Real" if self.logic == "QF_LRA" else "Int"
            yield f"(define-fun s{number} () {sort} (- {gains} {losses}))"
        self._sums = len(arithmetic.sums)
        for node in map(abs, circuit.first_uses[self._uses :]):
            if node in arithmetic.atoms and node not in self._stated:
                self._stated.add(node)
                yield from self._new_products(arithmetic, arithmetic.atoms[node])
                comparison = "(>= {} {})".format(*self._sides(circuit, arithmetic.atoms[node]))
                yield f"(assert (= {self.literal(circuit.variable(node))} {comparison}))"
        self._unknowns, self._uses = len(arithmetic.signs), len(circuit.first_uses)

    def _new_products(
        self, arithmetic: Arithmetic, keys: Iterable[tuple[int, int]]
    ) -> Iterator[str]:
        """Name each "the unknown if the literal holds, and else 0", and state it by bounds.

        Unlike an ite, they let the solver see that it lies between 0 and an unknown of known sign
        before the literal is decided.
        """
        for holds, unknown in keys:
            variable = arithmetic.circuit.variable(holds)
            if unknown <= ONE or variable == TRUE or (variable, unknown) in self._products:
                continue
            y = self._products[variable, unknown] = f"y{len(self._products) + 1}"
            x, sign = f"x{unknown}", arithmetic.signs[unknown - 1]
            yield f"(declare-const {y} Real)"
            for side, relation in ((1, "<="), (-1, ">=")):
                bounds = f"({relation} {y} {x})", f"({relation} 0.0 {y})"
                for guard, bound in zip((variable, -variable), bounds, strict=True):
                    stated = bound if side == sign else f"(=> {self.literal(guard)} {bound})"
                    yield f"(assert {stated})"
            rivals = map(arithmetic.circuit.variable, arithmetic.rivals.get(holds, ()))
            shares = [self._products.get((rival, unknown), "") for rival in rivals]
            if shares and all(shares):
                yield f"(assert (= {x} {self._sum(shares)}))"

    def _sides(self, circuit: Circuit, terms: Mapping[tuple[int, int], int]) -> tuple[str, str]:
        """The sums of the positive and of the negative terms."""
        sides: tuple[list[str], list[str]] = [], []
        for (holds, unknown), factor in terms.items():
            term = self._term(circuit.variable(holds), unknown, abs(factor))
            sides[factor < 0].append(term)
            self._terms += 1 + len(term) // 200
        require_within(self._terms, MAX_SMT_TERMS, "SMT terms")
        return self._sum(sides[0]), self._sum(sides[1])

    def _term(self, variable: int, unknown: int, factor: int) -> str:
        term = self._numeral(factor)
        if unknown != ONE:
            name = f"x{unknown}" if unknown > 0 else f"s{-unknown}"
            if (variable, unknown) in self._products:
                name, variable = self._products[variable, unknown], TRUE
            term = name if factor == 1 else f"(* {term} {name})"
        if variable == TRUE:
            return term
        return f"(ite {self.literal(variable)} {term} {self._numeral(0)})"

    def _sum(self, terms: list[str]) -> str:
        return f"(+ {' '.join(terms)})" if terms[1:] else terms[0] if terms else self._numeral(0)

    def _numeral(self, number: int) -> str:
        return f"{number}.0" if self.logic == "QF_LRA" else str(number)
