"""Definitions stated over a profile, with their large quantifiers left open.

"Some subset, partition or allocation satisfies this" is one literal. Where the clauses need it to
be true, it gets fresh variables for a witness. Where they need it to be false, each *instance*
says so of one candidate. Any instance is a true consequence, so a certificate only lists them.
encodings/definitions.md has the argument. Nothing here runs a solver.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from math import floor
from operator import or_
from typing import Any, TypeAlias

from lexverify.errors import InputError, LimitError
from lexverify.logic.circuit import FALSE, TRUE
from lexverify.logic.compiler import Compiler, GateShortcut, Scope, fixed_set
from lexverify.logic.numbers import most
from lexverify.logic.profile import Holdings, Members, Profile, dense, sparse
from lexverify.model.valuation import mask_of
from lexverify.notions import ranges
from lexverify.notions.expansion import MAX_COMPILED, require_expansion_fits
from lexverify.notions.terms import AGENT, ALLOCATION, Kind, Op, Term, Variable

# Certificates rebuild these clauses. Any change to them, also by a change to the catalogue, needs
# a new version beside this one.
ENCODING_VERSION = 2
MAX_WRITTEN_OUT = 50_000

# Masks: one for a subset; one a part for a partition of all items; for an allocation, one an agent
# and then one for the items that stay where the loop's `base` has them.
Candidate: TypeAlias = tuple[int, ...]
# A variable that a term reads, with the variable by which it is indexed if that is all it reads.
_Port: TypeAlias = tuple[Variable, Variable | None]


@dataclass
class Loop:
    """One lazy "any", with the values of the variables around it."""

    number: int
    term: Term
    scope: Scope
    literal: int
    # The fresh variables, and the literal that says that they are a witness.
    member: Any = None
    witnessed: int = FALSE
    is_denied: bool = False
    # For each candidate, the literal that says that it is no witness.
    instances: dict[Candidate, int] = field(default_factory=dict)

    @property
    def agent(self) -> int | None:
        """The outermost agent that it speaks of, whose view is likely to matter."""
        slots = [each.slot for each in self.term.free if each.kind is Kind.AGENT]
        return self.scope[min(slots)] if slots else None

    @property
    def base(self) -> Variable | None:
        """An allocation around it of which it reads every bundle."""
        ports = _ports(self.term)
        return next((v for v, index in ports if v.kind is Kind.ALLOCATION and not index), None)

    def context(self) -> Iterator[int]:
        """The literals in the sets around it."""
        for variable in sorted(self.term.free, key=lambda each: each.slot):
            yield from _literals(variable.kind, self.scope[variable.slot])


class Problem:
    def __init__(self, profile: Profile, shortcut: GateShortcut | None = None) -> None:
        self.profile, self.circuit = profile, profile.circuit
        self.compiler = Compiler(profile, self._lazily, shortcut)
        self.loops: list[Loop] = []
        self.loop_at: dict[int, Loop] = {}
        # The instances, in the order in which they were added.
        self.log: list[tuple[int, Candidate]] = []
        self._loop_for: dict[object, Loop] = {}
        self._settled = 0

    def gate(self, name: str, term: Term, holdings: Holdings, agent: int | None = None) -> int:
        """The literal for a property of these holdings. Call `settle` once it is required."""
        require_expansion_fits(name, term, self.profile.n, self.profile.m, MAX_COMPILED)
        scope = {ALLOCATION.slot: sparse(holdings), AGENT.slot: agent}
        literal: int = self.compiler.compile(term, scope)
        return literal

    def settle(self) -> None:
        """Give a meaning to each deferred literal that the clauses have come to rely on."""
        circuit, atoms = self.circuit, self.profile.arithmetic.atoms
        while self._settled < len(circuit.first_uses):
            literal = circuit.first_uses[self._settled]
            self._settled += 1
            loop = self.loop_at.get(abs(literal))
            if loop is None:
                circuit.use(*[sign * x for x, _ in atoms[abs(literal)] for sign in (1, -1)])
            elif literal > 0:
                loop.member, loop.witnessed = self.witness(loop)
                circuit.define(-literal, loop.witnessed)
            else:
                loop.is_denied = True
                doubtful = [x for x in loop.context() if abs(x) in circuit.doubtful]
                circuit.use(*doubtful, *[-x for x in doubtful])

    def witness(self, loop: Loop) -> tuple[Any, int]:
        """Fresh variables for a member, and the literal that says that it is a witness."""
        circuit, collection = self.circuit, loop.term.args[0]
        member: Any
        fits = TRUE
        if collection.op is Op.ALLOCATIONS:
            member = sparse(self.profile.any_allocation())
        else:
            whole, count = (self.compiler.compile(arg, loop.scope) for arg in collection.args)
            if collection.op is Op.SUBSETS:
                member = {g: circuit.both(whole[g], circuit.input()) for g in sorted(whole)}
            else:
                ordered, sets = self._any_split(whole, max(1, floor(most(count))), loop.agent)
                fits, member = self.compiler.parts(sets, count)
                fits = circuit.both(fits, ordered)
        return member, circuit.both(fits, self.compiler.satisfied_by(loop.term, loop.scope, member))

    def _any_split(
        self, whole: Members, count: int, agent: int | None
    ) -> tuple[int, list[Members]]:
        """Split the set. No definition sees the order of parts, so they open one after another."""
        circuit = self.circuit
        order = self.profile.goods if agent is None else self.profile.by_importance(agent)
        sets: list[Members] = [{} for _ in range(count)]
        opened, in_order = [FALSE] * count, []
        for seen, item in enumerate([item for item in order if item in whole]):
            rest, last = whole[item], min(seen, count - 1)
            for part in range(last + 1):
                here = TRUE if part == last else circuit.input()
                sets[part][item], rest = circuit.both(rest, here), circuit.both(rest, -here)
                if part:
                    in_order.append(circuit.implies(sets[part][item], opened[part - 1]))
            opened = [
                circuit.either(was, s.get(item, FALSE)) for was, s in zip(opened, sets, strict=True)
            ]
        return circuit.all(in_order), sets

    def add_instance(self, number: int, candidate: Candidate) -> None:
        """Say that the loop holds wherever this candidate is a witness."""
        if not 0 <= number < len(self.loops) or min(candidate, default=-1) < 0:
            raise InputError("An instance names no quantifier of the definitions.")
        loop = self.loops[number]
        fits, member = self._member(loop, candidate)
        if fits != FALSE:
            satisfied = self.compiler.satisfied_by(loop.term, loop.scope, member)
            fits = self.circuit.both(fits, satisfied)
        loop.instances[candidate] = -fits
        self.circuit.define(loop.literal, -fits)
        self.log.append((number, candidate))
        self.settle()

    def _member(self, loop: Loop, candidate: Candidate) -> tuple[int, Any]:
        """What the candidate stands for, after the literal that says that the loop visits it."""
        profile, collection = self.profile, loop.term.args[0]
        every = (1 << profile.m) - 1
        if collection.op is not Op.ALLOCATIONS:
            whole, count = (self.compiler.compile(arg, loop.scope) for arg in collection.args)
            sets = [{g: x for g, x in whole.items() if mask >> g & 1} for mask in candidate]
            if collection.op is Op.SUBSETS:
                return TRUE, sets[0]
            _require_split(candidate, every)
            return self.compiler.parts(sets, count)
        *masks, kept = candidate
        if len(masks) != profile.n or max(candidate) > every or (kept and loop.base is None):
            raise InputError("An instance is no allocation of this size.")
        base = loop.scope[loop.base.slot] if loop.base else [{}] * profile.n
        bundles = tuple(
            fixed_set(mask & ~kept) | {g: x for g, x in held.items() if kept >> g & 1}
            for mask, held in zip(masks, base, strict=True)
        )
        if not profile.domain.capped:
            _require_split(masks, every)
        holdings = dense(bundles, profile.m)
        feasible = profile.is_feasible(holdings) if profile.domain.capped else TRUE
        return self.circuit.both(feasible, profile.is_complete(holdings)), bundles

    def try_allocations_at_hand(self, exhibits: Iterable[Holdings]) -> None:
        """Offer these, and the same agent's witnesses, to each denied loop over allocations.

        Often one of them is a witness on every profile, which would else take hundreds of
        instances. No certificate can list these clauses.
        """
        loops = [loop for loop in self.loops if loop.term.args[0].op is Op.ALLOCATIONS]
        shown = list(map(sparse, exhibits))
        for loop in [loop for loop in loops if loop.is_denied]:
            found = [
                x.member for x in loops if x.member and x is not loop and x.agent == loop.agent
            ]
            for bundles in (*shown, *found):
                complete = self.profile.is_complete(dense(bundles, self.profile.m))
                satisfied = self.compiler.satisfied_by(loop.term, loop.scope, bundles)
                self.circuit.define(loop.literal, -complete, -satisfied)
        self.settle()

    def write_out(self) -> None:
        """Add every instance, for a formula that must stand on its own."""
        self.settle()
        done: set[int] = set()
        while waiting := [x for x in self.loops if x.is_denied and x.number not in done]:
            for loop in waiting:
                done.add(loop.number)
                for candidate in self._every_candidate(loop):
                    if len(self.log) >= MAX_WRITTEN_OUT:
                        raise LimitError(
                            f"Writing out the loop over {loop.term.data.name} passes the limit of "
                            f'{MAX_WRITTEN_OUT:,} cases. "lexverify solve" needs only a few, and '
                            "its --certificate holds them."
                        )
                    self.add_instance(loop.number, candidate)

    def _every_candidate(self, loop: Loop) -> Iterator[Candidate]:
        collection = loop.term.args[0]
        if collection.op is Op.ALLOCATIONS:
            return ((*masks, 0) for masks in self.profile.every_allocation())
        whole, count = (self.compiler.compile(arg, loop.scope) for arg in collection.args)
        possible, bound = mask_of(whole), floor(most(count))
        if collection.op is Op.SUBSETS:
            return ((mask,) for mask in ranges.subsets(possible, bound))
        others = (1 << self.profile.m) - 1 - possible
        splits = ranges.unordered_partitions(possible, max(1, bound))
        return ((first | others, *rest) for first, *rest in splits)

    def _lazily(self, term: Term, scope: Scope) -> int:
        key = term, *(_read(port, scope) for port in _ports(term))
        if key not in self._loop_for:
            own = {variable.slot: scope[variable.slot] for variable in term.free}
            loop = Loop(len(self.loops), term, own, self.circuit.deferred(doubtful=True))
            self._loop_for[key] = self.loop_at[loop.literal] = loop
            self.loops.append(loop)
        return self._loop_for[key].literal


def _require_split(masks: Sequence[int], every: int) -> None:
    if not sum(masks) == reduce(or_, masks, 0) == every:
        raise InputError("An instance does not give out each item once.")


@lru_cache(maxsize=1024)
def _ports(term: Term) -> tuple[_Port, ...]:
    """What the term reads. Two loops that read the same are one, whatever else differs."""
    found: dict[_Port, None] = {}
    pending = [term]
    while pending:
        below = pending.pop()
        if below.op is Op.BUNDLE and all(arg.data in term.free for arg in below.args):
            found[below.args[0].data, below.args[1].data] = None
        elif below.op is Op.VARIABLE and below.data in term.free:
            found[below.data, None] = None
        else:
            # A notion's arguments only repeat what its body reads.
            pending += below.args[:1] if below.op is Op.NOTION else below.args
    return tuple(found)


def _read(port: _Port, scope: Scope) -> object:
    variable, index = port
    value = scope[variable.slot]
    return _frozen(value if index is None else value[scope[index.slot]])


def _frozen(value: Any) -> object:
    if isinstance(value, dict):
        return frozenset(value.items())
    return tuple(map(_frozen, value)) if isinstance(value, tuple) else value


def _literals(kind: Kind, value: Any) -> Iterator[int]:
    if kind in (Kind.ITEMS, Kind.AGENTS):
        yield from value.values()
    elif kind is Kind.ALLOCATION:
        yield from (literal for bundle in value for literal in bundle.values())
    elif kind is Kind.PARTITION:
        yield from (literal for there, part in value for literal in (there, *part.values()))
