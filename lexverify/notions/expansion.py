"""How large a definition grows at a size, so that too much is refused before any work."""

from functools import lru_cache
from math import comb, log2

from lexverify.errors import LimitError
from lexverify.notions.terms import EXPONENTIAL, LOOPS, Kind, Op, Term

# Terms visited, with every loop written out except those that a solver takes.
MAX_EVALUATED = 10**11
MAX_COMPILED = 10**8
_HUGE = 1e30


@lru_cache(maxsize=256)
def require_expansion_fits(name: str, term: Term, n: int, m: int, limit: int) -> None:
    steps = Expansion(n, m, lazily=True).steps(term)
    if steps > limit:
        about = f"about {steps:.0e}" if steps < _HUGE else f"over {_HUGE:.0e}"
        raise LimitError(
            f"At {n:,} × {m:,} the definition of {name} expands to {about} terms, past the limit "
            f"of {limit:.0e}. Ask for a smaller size, or nest fewer loops. A sum or union over "
            "subsets, partitions or allocations is written out in full."
        )


class Expansion:
    """Upper bounds. `lazily` counts one visit for all and any over an exponential collection."""

    def __init__(self, n: int, m: int, *, lazily: bool) -> None:
        self._n, self._m, self._lazily = n, m, lazily
        # For each loop variable: how large a number it is, or how many parts it has.
        self._extent: dict[int, float] = {}

    def steps(self, term: Term) -> float:
        if term.op not in LOOPS:
            return min(_HUGE, 1 + sum(map(self.steps, term.args)))
        collection, condition, body = term.args
        rounds = self._rounds(term)
        if self._lazily and term.op is Op.ANY and collection.op in EXPONENTIAL:
            rounds = self._extent[term.data.slot] * self._m
            return min(
                _HUGE, self.steps(collection) + rounds + self.steps(condition) + self.steps(body)
            )
        each = self.steps(condition) + self.steps(body)
        return min(_HUGE, self.steps(collection) + rounds * each)

    def _rounds(self, loop: Term) -> float:
        collection, slot = loop.args[0], loop.data.slot
        self._extent[slot] = 1
        match collection.op:
            case Op.SUBSETS:
                size, most = self._members(collection.args[0]), self._largest(collection.args[1])
                if most >= min(size, 30):
                    return _power(2, size)
                return min(_HUGE, sum(comb(size, k) for k in range(int(most) + 1)))
            case Op.PARTITIONS:
                self._extent[slot] = max(1, self._largest(collection.args[1]))
                return _power(self._extent[slot], self._m)
            case Op.ALLOCATIONS:
                return _power(self._n, self._m)
            case Op.RANGE:
                self._extent[slot] = sum(map(self._largest, collection.args))
                return self._extent[slot]
        if collection.kind is Kind.PARTITION:
            return self._extent.get(collection.data.slot, self._n)
        return self._n if collection.kind is Kind.ALLOCATION else self._members(collection)

    def _members(self, collection: Term) -> int:
        return self._n if collection.kind is Kind.AGENTS else self._m

    def _largest(self, number: Term) -> float:
        """A bound on the absolute value of a number that holds no additive value."""
        args = number.args
        match number.op:
            case Op.CONSTANT:
                return float(min(_HUGE, abs(number.data)))
            case Op.VARIABLE:
                return self._extent.get(number.data.slot, _HUGE)
            case Op.SIZE:
                return self._members(args[0])
            case Op.NUMBER_OF:
                return self._n
            case Op.ADD:
                return min(_HUGE, self._largest(args[0]) + self._largest(args[1]))
            case Op.TIMES:
                return min(_HUGE, self._largest(args[0]) * self._largest(args[1]))
            case Op.IF:
                return max(map(self._largest, args[1:]))
            case Op.SUM:
                return min(_HUGE, self._rounds(number) * self._largest(args[2]))
        return self._m


def _power(base: float, exponent: int) -> float:
    return _HUGE if exponent * log2(base) > log2(_HUGE) else float(base**exponent)
