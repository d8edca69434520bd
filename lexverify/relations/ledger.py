"""What is known of each pair so far, and which pairs are worth asking about next."""

from collections.abc import Sequence
from itertools import permutations

from lexverify.conjectures.results import Counterexample
from lexverify.errors import InternalError
from lexverify.relations.order import Pair, Preorder, generators
from lexverify.relations.results import Relation
from lexverify.relations.tasks import Separation, Setting


class Ledger:
    """A size is begun only once those before it are settled, so each refutation is a smallest."""

    def __init__(self, setting: Setting, sizes: Sequence[tuple[int, int]]) -> None:
        self._setting, self._names = setting, list(setting.notions)
        self.pairs: list[Pair] = list(permutations(self._names, 2))
        self._refuted: dict[Pair, Counterexample] = {}
        self._proofs: dict[Pair, bool] = {}
        self._proved = Preorder(self._names)
        self._holding = {size: Preorder(self._names) for size in sizes}

    def to_check(self, size: tuple[int, int]) -> list[Pair]:
        """If these hold at the size, all that are not refuted do. None are left once it is done."""
        known = Preorder(self._names, [*self._proved, *self._holding[size]])
        return generators([pair for pair in self.pairs if pair not in self._refuted], known)

    def to_prove(self) -> list[Pair]:
        """A pair may have a proof though the steps between have none, so each gets its turn."""
        tried = self._refuted.keys() | self._proofs.keys()
        return generators([pair for pair in self.pairs if pair not in tried], self._proved)

    def record_check(self, pair: Pair, size: tuple[int, int], found: Separation | None) -> None:
        if found is None:
            self._holding[size].add(pair)
        else:
            met = {name: found.meets(formula) for name, formula in self._setting.notions.items()}
            for split in self.pairs:
                if met[split[0]] and not met[split[1]] and split not in self._refuted:
                    self._refuted[split] = found.counterexample(self._setting.part(split))
        self._require_unrefuted(self._holding[size], f"held at {size[0]} × {size[1]}")
        self._require_unrefuted(self._proved, "was proved")

    def record_proof(self, pair: Pair, is_proved: bool) -> None:
        self._proofs[pair] = is_proved
        if is_proved:
            self._proved.add(pair)

    def relations(self) -> tuple[Relation, ...]:
        holding = [Preorder(self._names, [*self._proved, *each]) for each in self._holding.values()]
        chains = {name: self._chains_from(name) for name in self._names}

        def relation(pair: Pair) -> Relation:
            if pair in self._refuted:
                return Relation(*pair, "no", counterexample=self._refuted[pair])
            if chain := chains[pair[0]].get(pair[1]):
                return Relation(*pair, "yes", all_sizes=True, via=chain[1:-1])
            return Relation(*pair, "yes" if all(pair in each for each in holding) else "unknown")

        return tuple(map(relation, self.pairs))

    def _chains_from(self, start: str) -> dict[str, tuple[str, ...]]:
        """A shortest chain of proofs to each notion that one reaches."""
        chains: dict[str, tuple[str, ...]] = {start: (start,)}
        reached = [start]
        for here in reached:
            for name in self._names:
                if name not in chains and self._proofs.get((here, name)):
                    chains[name] = (*chains[here], name)
                    reached.append(name)
        return chains

    def _require_unrefuted(self, believed: Preorder, why: str) -> None:
        for pair in believed:
            if pair in self._refuted:
                raise InternalError(
                    f"{self._setting.part(pair)} {why}, but has the counterexample "
                    f"{self._refuted[pair].to_json()}."
                )
