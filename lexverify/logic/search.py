"""Solving a problem by refinement: each model that denies a loop wrongly adds an instance."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from fractions import Fraction
from functools import cached_property
from typing import Any

from lexverify.errors import InternalError
from lexverify.logic.circuit import TRUE, Circuit, Model
from lexverify.logic.compiler import fixed_set
from lexverify.logic.engines import Engine, SatEngine
from lexverify.logic.known import KnownProfile
from lexverify.logic.problem import Candidate, Loop, Problem
from lexverify.model.instance import Instance
from lexverify.model.valuation import mask_of, members_of
from lexverify.notions.evaluator import Bindings, find_member
from lexverify.notions.terms import Kind, Op, Term, slots_in

# Past this many candidates, a solver finds a witness sooner than trying them does.
HASTE = 300


class Refiner:
    """An engine whose models are true to the definitions."""

    def __init__(self, problem: Problem, engine: Engine) -> None:
        self.problem, self.engine = problem, engine
        self.title = engine.title

    def solve(self, assumptions: Sequence[int] = ()) -> Model | None:
        self.problem.settle()
        while (model := self.engine.solve(assumptions)) is not None:
            found = list(_Audit(self.problem, model, self.engine.number).missing_instances())
            if not found:
                return model
            for loop, candidate in found:
                self.problem.add_instance(loop.number, candidate)
        return None

    def number(self, unknown: int) -> Fraction:
        return self.engine.number(unknown)

    def close(self) -> None:
        self.engine.close()


class _Audit:
    """Follows the reasons for which one model satisfies the clauses, down to the loops."""

    def __init__(self, problem: Problem, model: Model, numbers: Callable[[int], Fraction]) -> None:
        self._problem, self._circuit = problem, problem.circuit
        self._model, self._numbers = model, numbers
        self._computed: dict[int, bool] = {}

    @cached_property
    def _instance(self) -> Instance:
        return self._problem.profile.read_instance(self._model, self._numbers)

    def missing_instances(self) -> Iterator[tuple[Loop, Candidate]]:
        circuit, problem = self._circuit, self._problem
        pending = [self._reason(clause) for clause in circuit.doubtful_clauses]
        seen: set[int] = set()
        lies = found = 0
        while pending:
            literal = pending.pop()
            if abs(literal) not in circuit.doubtful or literal in seen:
                continue
            seen.add(literal)
            inputs, loop = circuit.inputs_of(literal), problem.loop_at.get(abs(literal))
            if inputs:
                pending += inputs if literal > 0 else [self._reason([-each for each in inputs])]
            elif loop is None:
                terms = problem.profile.arithmetic.atoms[abs(literal)]
                pending += [self._reason((each, -each)) for each, _ in terms]
            elif literal > 0:
                pending.append(loop.witnessed)
            else:
                doubtful = (each for each in loop.context() if abs(each) in circuit.doubtful)
                pending += [self._reason((each, -each)) for each in doubtful]
                candidate = self._witness(loop)
                lies += candidate is not None
                if candidate in loop.instances:
                    # The clauses know this one, so the model is wrong about a loop inside it.
                    pending.append(loop.instances[candidate])
                elif candidate is not None:
                    found += 1
                    yield loop, candidate
        if lies and not found:
            raise InternalError("Refinement made no progress: a gate and its definition differ.")

    def _reason(self, clause: Sequence[int]) -> int:
        """A literal that satisfies the clause; if possible one that is beyond doubt."""
        circuit = self._circuit
        true = [literal for literal in clause if circuit.is_set(literal, self._model)]
        return next((x for x in true if abs(x) not in circuit.doubtful), true[0])

    def _witness(self, loop: Loop) -> Candidate | None:
        term, collection = loop.term, loop.term.args[0]
        frame = Bindings(self._instance, slots_in(term), find_by_solver, HASTE)
        for variable in term.free:
            frame[variable.slot] = _read(variable.kind, loop.scope[variable.slot], self._holds)
        base = loop.base if collection.op is Op.ALLOCATIONS else None
        if base is not None and any(set(b.values()) - {TRUE} for b in loop.scope[base.slot]):
            # A witness that moves few items is a witness for many allocations.
            masks = find_by_solver(term, frame, near=frame[base.slot])
            if masks is None:
                return None
            moved = {
                g for a, b in zip(masks, frame[base.slot], strict=True) for g in members_of(a ^ b)
            }
            return (*masks, (1 << self._instance.m) - 1 - mask_of(moved))
        if not find_member(term, frame):
            return None
        member = frame[term.data.slot]
        if collection.op is Op.PARTITIONS:
            return _with_other_items(member, frame, loop.agent)
        return (member,) if collection.op is Op.SUBSETS else (*member, 0)

    def _holds(self, literal: int) -> bool:
        return literal == TRUE or self._circuit.computed(literal, self._model, self._computed)


def _with_other_items(parts: Sequence[int], frame: Bindings, agent: int | None) -> Candidate:
    """Also deal out the items that the partition leaves out, keeping the parts level."""
    dealt = list(parts) or [0]
    others = members_of((1 << frame.instance.m) - 1 - sum(dealt))
    view, values = agent or 0, frame.values
    for item in sorted(others, key=lambda g: -abs(values[view, 1 << g])):
        pick = min if values[view, 1 << item] >= 0 else max
        dealt[pick(range(len(dealt)), key=lambda at: values[view, dealt[at]])] |= 1 << item
    return tuple(dealt)


def find_by_solver(term: Term, frame: Bindings, near: Sequence[int] | None = None) -> Any:
    """A member that satisfies an ANY on the frame's instance, or None.

    With `near`, an allocation that differs from those bundles in few items.
    """
    profile = KnownProfile(Circuit(), frame.instance, partial=True)
    problem = Problem(profile)
    scope = {each.slot: _fixed(each.kind, frame[each.slot]) for each in term.free}
    member, is_witness = problem.witness(Loop(-1, term, scope, TRUE))
    if is_witness == -TRUE:
        return None
    circuit = problem.circuit
    circuit.require(is_witness)
    with closing(Refiner(problem, SatEngine(circuit.cnf))) as refiner:
        model = refiner.solve()
        if model is None:
            return None
        staying: list[int] = []
        for item in profile.goods if near else ():
            places = [
                circuit.variable(bundle[item] if mask >> item & 1 else -bundle[item])
                for bundle, mask in zip(member, near or (), strict=True)
                if item in bundle
            ]
            stays = all((abs(x) in model) == (x > 0) for x in places)
            closer = model if stays else refiner.solve([*staying, *places])
            if closer is not None:
                model, staying = closer, [*staying, *places]
    final, known = model, dict[int, bool]()
    return _read(term.data.kind, member, lambda literal: circuit.computed(literal, final, known))


def _read(kind: Kind, value: Any, holds: Callable[[int], bool]) -> Any:
    """The evaluator's form of a compiler's value."""
    if kind in (Kind.ITEMS, Kind.AGENTS):
        return mask_of(member for member, literal in value.items() if holds(literal))
    if kind is Kind.ALLOCATION:
        return tuple([_read(Kind.ITEMS, bundle, holds) for bundle in value])
    if kind is Kind.PARTITION:
        return tuple([_read(Kind.ITEMS, part, holds) for there, part in value if holds(there)])
    return value


def _fixed(kind: Kind, value: Any) -> Any:
    """The compiler's form of an evaluator's value."""
    if kind in (Kind.ITEMS, Kind.AGENTS):
        return fixed_set(value)
    if kind is Kind.ALLOCATION:
        return tuple(map(fixed_set, value))
    return tuple([(TRUE, fixed_set(part)) for part in value]) if kind is Kind.PARTITION else value
