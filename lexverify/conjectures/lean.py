"""Version 3 of the encoding: witnesses for mixed items, with few variables of their own.

A solver's time goes into propagating through the gates of hundreds of witnesses, not into search.
"""

from collections.abc import Iterator, Sequence

from lexverify.logic.circuit import FALSE, TRUE, Circuit
from lexverify.logic.compiler import GateShortcut
from lexverify.logic.profile import Holdings, Members, dense
from lexverify.logic.rankings import UnknownRankings

# A deal's gates lie no deeper above a sign, unless many agents are in line.
_DEPTH = 4


def with_lean_efx(profile: UnknownRankings, others: GateShortcut) -> GateShortcut:
    def gate(key: tuple[str, int | None], bundles: Sequence[Members], *agent: int) -> int | None:
        if key[0] != "efx":
            return others(key, bundles, *agent)
        return _is_efx(profile, dense(bundles, profile.m), *agent)

    return gate


def _is_efx(profile: UnknownRankings, holdings: Holdings, agent: int) -> int:
    """Against no rival are there two grievances, and above each comfort a grievance.

    The terms are those of shortcuts/signed/gates.py. In this form a violation is a list of
    clauses, over gates that witnesses share.
    """
    circuit, own, chores = profile.circuit, holdings[agent], profile.chore[agent]
    better, items = profile.better[agent], profile.goods

    def by_sign(chore: int, if_chore: int, if_good: int) -> int:
        return circuit.choice(
            chore, _given(circuit, if_chore, chore), _given(circuit, if_good, -chore)
        )

    def is_wronged(theirs: Sequence[int]) -> int:
        grievances = list(map(by_sign, chores, own, theirs))
        comforts = list(map(by_sign, chores, theirs, own))
        possible = [g for g in items if grievances[g] != FALSE]
        has_two = [circuit.any(grievances[h] for h in possible if h != g) for g in possible]
        outweighed = [
            circuit.any(
                [-comforts[h], *(circuit.both(grievances[g], better[g][h]) for g in possible)]
            )
            for h in items
        ]
        return circuit.all([*has_two, *outweighed]) if possible else FALSE

    return -circuit.any(is_wronged(held) for rival, held in enumerate(holdings) if rival != agent)


def _given(circuit: Circuit, literal: int, known: int, depth: int = _DEPTH) -> int:
    """A literal that equals this one wherever `known` holds."""
    if abs(literal) == abs(known) != TRUE:
        return TRUE if literal == known else FALSE
    inputs = circuit.inputs_of(literal)
    if not (inputs and depth):
        return literal
    gate = circuit.all([_given(circuit, each, known, depth - 1) for each in inputs])
    return gate if literal > 0 else -gate


class FlatClauses:
    """Requires a disjunction of conjunctions of clauses with one variable for each conjunction."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._switches: dict[int, int] = {}

    def require(self, *literals: int) -> None:
        self._circuit.require(*[self._switch(x) for each in literals for x in self._cases(each)])

    def _cases(self, literal: int) -> Iterator[int]:
        """Literals of which one holds exactly when this one does, none of them a disjunction."""
        inputs = self._circuit.inputs_of(literal) if literal < 0 else ()
        yield from (x for each in inputs for x in self._cases(-each)) if inputs else [literal]

    def _switch(self, literal: int) -> int:
        """A variable that can be set exactly where the literal holds."""
        circuit = self._circuit
        if not circuit.inputs_of(literal):
            return literal
        if literal not in self._switches:
            switch = self._switches[literal] = circuit.input()
            for conjunct in circuit.inputs_of(literal):
                below = circuit.inputs_of(conjunct) if conjunct < 0 else ()
                circuit.require(-switch, *([-each for each in below] or [conjunct]))
        return self._switches[literal]
