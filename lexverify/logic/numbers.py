"""Sums of literals and of unknown values, and the gate that compares one with 0."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate, zip_longest
from math import gcd, lcm
from typing import TypeAlias

from lexverify.logic.circuit import FALSE, TRUE, Circuit

Exact: TypeAlias = int | Fraction
# {(literal, unknown): factor} is the sum of factor × unknown over the literals that hold. The
# unknown ONE is the number 1, and the others are an SMT solver's.
Linear: TypeAlias = dict[tuple[int, int], Exact]
Number: TypeAlias = Exact | Linear
Weighted: TypeAlias = Sequence[tuple[int, int]]

ONE = 0
# A decision diagram propagates best, but past this many nodes adders are used.
_DIAGRAM_NODES = 2_000
_DIAGRAM_LITERALS = 200
_LONG_SUM = 8
_NEAR = 4


def linear(number: Number) -> Linear:
    return number if isinstance(number, dict) else {(TRUE, ONE): number} if number else {}


def total(numbers: Iterable[Number]) -> Number:
    constant: Exact = 0
    terms: Linear = {}
    for number in numbers:
        if isinstance(number, dict):
            for key, factor in number.items():
                terms[key] = terms.get(key, 0) + factor
        else:
            constant += number
    if not terms:
        return constant
    constant += terms.pop((TRUE, ONE), 0)
    terms = {key: factor for key, factor in terms.items() if factor and key[0] != FALSE}
    return terms | linear(constant) if terms else constant


def ones(literals: Iterable[int]) -> Number:
    """How many of the literals hold."""
    return total({(literal, ONE): 1} for literal in literals)


def scaled(factor: Exact, number: Number) -> Number:
    if not isinstance(number, dict):
        return factor * number
    return {key: factor * old for key, old in number.items()} if factor else 0


def most(number: Number) -> Exact:
    """An upper bound on a number without unknowns."""
    return sum(f for (literal, _), f in linear(number).items() if f > 0 or literal == TRUE)


class Arithmetic:
    """Numbers in a circuit. With a `theory`, weighted sums are left to an SMT solver."""

    def __init__(self, circuit: Circuit, *, theory: bool = False) -> None:
        self.circuit = circuit
        self.theory = theory
        # Each of these nodes says that its sum, whose factors are whole, is at least 0.
        self.atoms: dict[int, dict[tuple[int, int], int]] = {}
        # For unknown k, entry k - 1 is 1 if it is at least 0, -1 if it is at most 0, and else 0.
        self.signs: list[int] = []
        # For some literals, a set of them of which the clauses make exactly one hold.
        self.rivals: dict[int, tuple[int, ...]] = {}
        # The sums that have a name: unknown -k stands for entry k - 1.
        self.sums: list[dict[tuple[int, int], int]] = []
        self._recent: dict[int, list[tuple[Linear, Linear]]] = {}
        self._atom_of: dict[frozenset[tuple[tuple[int, int], int]], int] = {}
        self._bits: dict[tuple[tuple[int, int], ...], list[int]] = {}

    def unknown(self, sign: int) -> int:
        self.signs.append(sign)
        return len(self.signs)

    def abridged(self, family: int, number: Number) -> Number:
        """For a theory, write a long sum by the name of a recent one of its family that is near."""
        if not (self.theory and isinstance(number, dict) and len(number) > _LONG_SUM):
            return number
        recent = self._recent.setdefault(family, [])
        for at, (terms, name) in enumerate(recent):
            differing = terms.items() ^ number.items()
            if len(differing) <= _NEAR:
                recent.insert(0, recent.pop(at))
                changes = {key: number.get(key, 0) - terms.get(key, 0) for key, _ in differing}
                return name | dict(sorted(changes.items()))
        if any(abs(literal) in self.circuit.doubtful for literal, _ in number):
            return number
        self.circuit.use(*[sign * literal for literal, _ in number for sign in (1, -1)])
        scale = lcm(*[factor.denominator for factor in number.values()])
        self.sums.append({key: int(factor * scale) for key, factor in number.items()})
        name = {(TRUE, -len(self.sums)): Fraction(1, scale) if scale > 1 else 1}
        recent[:] = [(number, name), *recent[: _NEAR - 1]]
        return name

    def where(self, condition: int, number: Number) -> Number:
        """The number if the literal holds, and else 0."""
        if abs(condition) == TRUE:
            return number if condition == TRUE else 0
        both = self.circuit.both
        return total(
            {(both(condition, x), unknown): f} for (x, unknown), f in linear(number).items()
        )

    def at_least(self, first: Number, second: Number) -> int:
        if not isinstance(first, dict) and not isinstance(second, dict):
            return TRUE if first >= second else FALSE
        difference = total([first, scaled(-1, second)])
        if not isinstance(difference, dict):
            return TRUE if difference >= 0 else FALSE
        scale = lcm(*[factor.denominator for factor in difference.values()])
        terms = {key: int(factor * scale) for key, factor in difference.items()}
        if any(unknown != ONE for _, unknown in terms):
            return self._atom(terms)
        needed = -terms.pop((TRUE, ONE), 0)
        if sum(factor for factor in terms.values() if factor < 0) >= needed:
            return TRUE
        if sum(factor for factor in terms.values() if factor > 0) < needed:
            return FALSE
        unit = gcd(*terms.values())
        weighted = [(literal, factor // unit) for (literal, _), factor in terms.items()]
        needed = -(-needed // unit)
        if all(abs(weight) == 1 for _, weight in weighted):
            return self._by_counting(weighted, needed)
        if self.theory:
            return self._atom({(x, ONE): weight for x, weight in [*weighted, (TRUE, -needed)]})
        return self._by_diagram(weighted, needed) or self._by_adders(weighted, needed)

    def _atom(self, terms: dict[tuple[int, int], int]) -> int:
        unit = gcd(*terms.values())
        terms = {key: factor // unit for key, factor in terms.items() if factor}
        key = frozenset(terms.items())
        if key not in self._atom_of:
            doubtful = any(abs(literal) in self.circuit.doubtful for literal, _ in terms)
            node = self._atom_of[key] = self.circuit.deferred(doubtful=doubtful)
            self.atoms[node] = terms
        return self._atom_of[key]

    def _by_counting(self, weighted: Weighted, needed: int) -> int:
        circuit = self.circuit
        gains = [literal for literal, weight in weighted if weight > 0]
        losses = [literal for literal, weight in weighted if weight < 0]
        if gains and losses:
            return circuit.reaches(circuit.count(gains), circuit.count(losses), needed)
        literals, needed = [*gains, *(-loss for loss in losses)], needed + len(losses)
        too_many_false = len(literals) - needed + 1
        if needed <= too_many_false:
            return circuit.count(literals, needed)[needed]
        return -circuit.count([-x for x in literals], too_many_false)[too_many_false]

    def _by_diagram(self, weighted: Weighted, needed: int) -> int | None:
        needed -= sum(weight for _, weight in weighted if weight < 0)
        order = sorted(((abs(w), x if w > 0 else -x) for x, w in weighted), reverse=True)
        left = [*accumulate((weight for weight, _ in reversed(order)), initial=0)][::-1]
        size = len(order)
        if (
            size > _DIAGRAM_LITERALS
            or sum(min(1 << at, 1 << (size - at), left[at], needed) for at in range(size))
            > _DIAGRAM_NODES
        ):
            return None
        # For each level, the gates made so far, each with the thresholds for which it stands.
        made: list[list[tuple[int, int, int]]] = [[] for _ in order]

        def reaches(at: int, threshold: int) -> tuple[int, int, int]:
            if threshold <= 0 or threshold > left[at]:
                return (-left[0], 0, TRUE) if threshold <= 0 else (left[at] + 1, left[0] + 1, FALSE)
            for known in made[at]:
                if known[0] <= threshold <= known[1]:
                    return known
            weight, literal = order[at]
            taken, skipped = reaches(at + 1, threshold - weight), reaches(at + 1, threshold)
            gate = self.circuit.either(skipped[2], self.circuit.both(literal, taken[2]))
            low, high = max(taken[0] + weight, skipped[0]), min(taken[1] + weight, skipped[1])
            made[at].append((low, high, gate))
            return made[at][-1]

        return reaches(0, needed)[2]

    def _by_adders(self, weighted: Weighted, needed: int) -> int:
        circuit, sides = self.circuit, []
        for sign in (1, -1):
            side = sorted([(x, sign * w) for x, w in weighted if sign * w > 0], key=_node)
            sides.append(self._add(self._sum(tuple(side)), _digits(TRUE, max(0, -sign * needed))))
        reached = TRUE
        for gain, loss in zip_longest(*sides, fillvalue=FALSE):
            reached = majority(circuit, gain, -loss, reached)
        return reached

    def _sum(self, side: tuple[tuple[int, int], ...]) -> list[int]:
        """Split by the nodes' numbers, so that sums which differ in one term share the rest."""
        if len(side) <= 1:
            return _digits(*side[0]) if side else []
        if side not in self._bits:
            shift = max((_node(side[0]) ^ _node(side[-1])).bit_length() - 1, 0)
            cut = sum(_node(term) >> shift < _node(side[-1]) >> shift for term in side) or 1
            width = sum(weight for _, weight in side).bit_length()
            self._bits[side] = self._add(self._sum(side[:cut]), self._sum(side[cut:]))[:width]
        return self._bits[side]

    def _add(self, first: list[int], second: list[int]) -> list[int]:
        circuit, carry, bits = self.circuit, FALSE, []
        for a, b in zip_longest(first, second, fillvalue=FALSE):
            bits.append(circuit.same(circuit.same(a, b), carry))
            carry = majority(circuit, a, b, carry)
        return [*bits, carry]


def majority(circuit: Circuit, a: int, b: int, c: int) -> int:
    return circuit.either(circuit.both(a, b), circuit.both(circuit.either(a, b), c))


def _node(term: tuple[int, int]) -> int:
    return abs(term[0])


def _digits(literal: int, weight: int) -> list[int]:
    """The bits of the weight if the literal holds, and else of 0; the lowest first."""
    return [literal if weight >> at & 1 else FALSE for at in range(weight.bit_length())]
