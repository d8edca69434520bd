"""What a claim's assumptions settle about the unknown profile before any solver runs.

It is read off their gates, so it serves any definition. encodings/claims.md has the argument.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations, product

from lexverify.conjectures.question import Question
from lexverify.logic.circuit import TRUE, Circuit
from lexverify.logic.problem import Problem
from lexverify.logic.profile import Profile
from lexverify.logic.rankings import ALWAYS, Merged, Slot, UnknownRankings
from lexverify.logic.values import UnknownValues
from lexverify.notions.formulas import Name, conjuncts

# With more agents, only swaps of two are tried as symmetries.
_MOST_PERMUTED = 7


class Assumptions:
    """The properties of the profile that have one value in every counterexample."""

    def __init__(self, question: Question) -> None:
        self._question = question
        needed = conjuncts(question.claim.formula, False)
        self._values = {leaf.name: value for leaf, value in needed if isinstance(leaf, Name)}

    @cached_property
    def merged(self) -> Merged:
        """The inputs of the profile that they make constant, equal or opposite."""
        if not (self._values and self._question.domain.ranked):
            return {}
        profile, gates = self._compiled({})
        circuit = profile.circuit
        slot_of = {literal: slot for slot, literal in profile.inputs.items()}
        links: dict[int, int] = {}
        for first, second in _equalities(circuit, circuit.all(gates.values()), slot_of):
            lead, other = sorted((_lead(links, first), _lead(links, second)), key=abs)
            if abs(lead) != abs(other):
                links[other], links[-other] = lead, -lead
        leads = {node: _lead(links, node) for node in links if node > 0}
        return {slot_of[x]: (slot_of[abs(y)], 1 if y > 0 else -1) for x, y in leads.items()}

    @cached_property
    def twins(self) -> dict[int, int]:
        """For each agent that they give the values of an earlier one, the first such."""
        question = self._question
        if not self._values or question.domain.ranked:
            return {}
        profile = UnknownValues(Circuit(), question.n, question.m, question.domain)
        circuit = profile.circuit
        assumed = circuit.implied(circuit.all(self._gates(profile).values()))
        pairs = combinations(profile.agents, 2)
        equal = [(later, first) for first, later in pairs if profile.same(first, later) in assumed]
        return dict(reversed(equal))

    def peers(self) -> list[list[int]]:
        """For each agent, those that a renaming puts in its place while the earlier ones stay."""
        question, n = self._question, self._question.n
        if question.is_anonymous:
            return [list(range(agent + 1, n)) for agent in range(n)]
        peers: list[set[int]] = [set() for _ in range(n)]
        gates = self._compiled(self.merged)[1]
        if all(
            p.is_anonymous or gates.get(name) == TRUE for name, p in question.properties.items()
        ):
            for renaming in _renamings(n):
                first = next(agent for agent in range(n) if renaming[agent] != agent)
                if renaming[first] not in peers[first] and self._is_kept_by(renaming):
                    peers[first].add(renaming[first])
        return list(map(sorted, peers))

    def _compiled(self, merged: Merged) -> tuple[UnknownRankings, dict[str, int]]:
        """A profile of its own, and for each assumption the literal that says that it is met."""
        question = self._question
        profile = UnknownRankings(Circuit(), question.n, question.m, question.domain, merged=merged)
        return profile, self._gates(profile)

    def _gates(self, profile: Profile) -> dict[str, int]:
        problem = Problem(profile)
        return {
            name: self._question.gate(problem, name, ()) * (1 if value else -1)
            for name, value in self._values.items()
        }

    def _is_kept_by(self, renaming: Sequence[int]) -> bool:
        def image(slot: Slot, sign: int) -> tuple[Slot, int]:
            moved = slot if slot == ALWAYS else (renaming[slot[0]], slot[1], slot[2])
            lead, own_sign = self.merged.get(moved, (moved, 1))
            return lead, sign * own_sign

        return all(image(slot, 1) == image(*lead) for slot, lead in self.merged.items())


def _renamings(n: int) -> Iterator[Sequence[int]]:
    agents = tuple(range(n))
    if n <= _MOST_PERMUTED:
        yield from (renaming for renaming in permutations(agents) if renaming != agents)
    else:
        for a, b in combinations(agents, 2):
            yield [{a: b, b: a}.get(agent, agent) for agent in agents]


def _lead(links: Mapping[int, int], literal: int) -> int:
    while literal in links:
        literal = links[literal]
    return literal


def _equalities(
    circuit: Circuit, assumed: int, inputs: Mapping[int, Slot]
) -> Iterator[tuple[int, int]]:
    """Literals that are equal wherever the gate holds, by its conjuncts over two inputs."""
    allowed: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for conjunct in sorted(circuit.implied(assumed) - {TRUE, -TRUE}):
        support = _small_support(circuit, conjunct)
        if support and all(node in inputs for node in support):
            cases = allowed.get(support, list(product((1, -1), repeat=len(support))))
            allowed[support] = [
                case
                for case in cases
                if circuit.computed(
                    conjunct, (), {x: s > 0 for x, s in zip(support, case, strict=True)}
                )
            ]
    for support, cases in allowed.items():
        for first, second in combinations(range(len(support) + 1), 2):
            products = {(1, *case)[first] * (1, *case)[second] for case in cases}
            if len(products) == 1:
                yield (TRUE, *support)[first], (TRUE, *support)[second] * products.pop()


def _small_support(circuit: Circuit, literal: int) -> tuple[int, ...]:
    """The nodes without inputs under a literal, or () if there are more than two."""
    seen, pending, leaves = set(), [abs(literal)], list[int]()
    while pending and len(leaves) <= 2:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            pending += map(abs, circuit.inputs_of(node))
            leaves += [] if circuit.inputs_of(node) else [node]
    return tuple(sorted(leaves)) if len(leaves) <= 2 else ()
