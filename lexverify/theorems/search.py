"""Looking for the steps that refute a sentence.

A SAT model of the steps so far is read as a small structure. The next steps are the instances
of the lowest level that fail in it. A name has the level of the step that brought it in, and an
instance has a level a little above its term's, so every instance gets its turn.

The search is not trusted: only its steps count.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from lexverify.errors import InputError
from lexverify.solvers.sat import SatSolver
from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import AxiomUse
from lexverify.theorems.branch import Branch, Derived, Entry, names_in
from lexverify.theorems.candidates import Candidates
from lexverify.theorems.consistency import Consistency
from lexverify.theorems.grounding import Grounding
from lexverify.theorems.lemmas import Lemma, lemmas_for
from lexverify.theorems.sentences import SET_OF, Form, Node, Sort
from lexverify.theorems.structure import Evaluator, OutOfEffort

_LEVELS = 40
# What a level rises by: for an instance that names a new agent, or anything else that is new,
_NEW_AGENT, _NEW_NAME = 1, 2
# that brings in the preferences of one more agent, which a local claim seldom needs,
_NEW_JUDGE, _NEW_JUDGE_IF_LOCAL = 1, 12
# and for each set or allocation that the same universal has been tried on.
_ANOTHER_TRY = 2
# The work of adding a step, in visits to a node.
_STEP_WORK = 40


class Search:
    def __init__(
        self, facts: Sequence[Node], solver: SatSolver, lemma_kind: str | None, *, is_local: bool
    ) -> None:
        """`facts` are the names to start from, and the formulas to refute together."""
        self.steps: dict[AxiomUse, None] = {}
        self.work, self.is_stuck = 0, False
        # Those that could have been used so far.
        self.lemma_kinds: dict[str, None] = {}
        self.lemma_kind = lemma_kind
        self._solver, self._sent = solver, 0
        self._grounding, self._derived, self._evaluator = Grounding(), Derived(), Evaluator()
        self._new_judge = _NEW_JUDGE_IF_LOCAL if is_local else _NEW_JUDGE
        self._used: set[AxiomUse] = set()
        self._growth = cache(_growth)
        for fact in facts:
            self._derived.always.append(Entry(fact, True, 0))
            if fact.sort is Sort.TRUTH:
                self._grounding.require(fact)

    def is_refuted(self) -> bool:
        clauses = self._grounding.circuit.clauses
        self._solver.add_all(clauses[self._sent :])
        self._sent = len(clauses)
        return not self._solver.solve()

    def extend(self, effort: int) -> None:
        """Add steps against the last model."""
        before = len(self.steps)
        branch = Branch(self._derived, self._grounding.reading(self._solver.true_variables()))
        self.work += branch.work + len(self._grounding.literals) // 16
        for node in branch.unexplained:
            self._explain(node)
        consistency = Consistency(branch)
        for step in consistency.objections:
            formula = self._add(step)
            # These two have atoms of their own, which the structure has to obey.
            if formula is not None and step.axiom in ("disjoint", "strict"):
                self._derived.always.append(Entry(formula, True, _LEVELS, step.args))
        if not branch.unexplained and not consistency.objections:
            world = consistency.structure(effort)
            with suppress(OutOfEffort):
                self._instantiate(branch, Candidates(branch, consistency.leaders, world))
            self.work += effort - world.effort
            if world.effort < 0:
                return
        self.is_stuck = len(self.steps) == before

    def _add(self, step: AxiomUse) -> Node | None:
        """Return its formula, if the step is new."""
        if step in self.steps:
            return None
        formula, known = step.formula(), len(self._grounding.literals)
        self.steps[step] = None
        self._grounding.require(formula)
        self.work += _STEP_WORK + len(self._grounding.literals) - known
        return formula

    def _explain(self, node: Node) -> None:
        if node.form is Form.EXISTS:
            self._add(AxiomUse("witness", (node,)))
            self._derived.witnessed[node] = s.witness(node), s.opened(node, s.witness(node))
        elif node.form is Form.TOP and (axiom := self._add(AxiomUse("top", node.args))) is not None:
            self._derived.tops[node] = axiom, s.member(node, node.args[1])

    def _instantiate(self, branch: Branch, candidates: Candidates) -> None:
        before = len(self.steps)
        lemmas = list(lemmas_for(branch, candidates.judges))
        self.lemma_kinds.update({lemma.kind: None for lemma in lemmas})
        growing = [each for each in branch.universals if self._growth(each).cost]
        # An instance that names nothing new cannot lead the search astray.
        for universal in branch.universals:
            if not self._growth(universal).cost:
                for level in candidates.levels(
                    universal.args[0].sort, branch.universals[universal]
                ):
                    self._try(universal, level, branch, candidates)
        for level in range(_LEVELS):
            if len(self.steps) > before:
                return
            candidates.settle(level - _NEW_NAME)
            for universal in growing:
                self._try(universal, level, branch, candidates)
            for lemma in lemmas:
                if (lemma.kind, lemma.level) == (self.lemma_kind, level):
                    self._use(lemma)

    def _use(self, lemma: Lemma) -> None:
        if lemma.step in self._used:
            return
        self._used.add(lemma.step)
        try:
            formula = lemma.step.formula()
        except InputError:
            # Lemmas are guessed from the shape of formulas, and a guess may be no step.
            return
        if lemma.step.axiom == "top":
            # What matters is the name, which its axiom follows.
            formula = s.top(*lemma.step.args)
            self._explain(formula)
        self._add(lemma.step)
        self._derived.always.append(Entry(formula, True, lemma.level, lemma.names))

    def _try(self, universal: Node, level: int, branch: Branch, candidates: Candidates) -> None:
        """Add the instances of this level that fail. `universal` is an EXISTS that is false."""
        (bound, body), (cost, is_judge) = universal.args, self._growth(universal)
        least, world = branch.universals[universal], candidates.world
        in_use = branch.instances.get(universal, ())
        if bound.sort not in SET_OF:
            level -= _ANOTHER_TRY * len(in_use)
        if level < least:
            return
        fails = self._evaluator[body, True]
        lowest = 0 if level == least else level - cost - self._new_judge
        for simplest in range(lowest, level - cost + 1):
            for candidate in candidates.at(bound.sort, simplest):
                is_new = is_judge and candidate.value not in candidates.judging
                if max(least, simplest + cost + self._new_judge * is_new) != level:
                    continue
                world.variables[bound] = candidate.value
                world.spend(2)
                if not fails(world) or any(
                    fact.level <= level and self._evaluator[term, True](world) == candidate.value
                    for term, fact in in_use
                ):
                    continue
                term = candidate.term()
                if self._add(AxiomUse("instance", (universal, term))) is not None:
                    names = tuple([name for name in names_in(term) if name.form is not Form.ZERO])
                    fact = Entry(s.opened(universal, term), False, level, names, (universal, term))
                    self._derived.instances[universal].append(fact)
                    if bound.sort not in SET_OF:
                        return


class _Growth(NamedTuple):
    """What an instance adds to the level, and whether it reads its agent's preferences."""

    cost: int
    is_judge: bool


def _growth(universal: Node) -> _Growth:
    bound, body = universal.args
    cost, is_judge = int(bound.sort not in SET_OF), False
    pending, seen = [(body, False)], set()
    for node, value in pending:
        if (node, value) in seen or (node.form in (Form.WITNESS, Form.TOP) and not node.free):
            continue
        seen.add((node, value))
        if node.form is Form.TOP:
            cost, is_judge = _NEW_NAME, is_judge or node.args[0] is bound
        elif node.form is Form.EXISTS and value:
            cost = max(cost, _NEW_AGENT if node.args[0].sort is Sort.AGENT else _NEW_NAME)
        values = (True, False) if node.form is Form.SUCH_THAT else (value,)
        pending += [(arg, each != (node.form is Form.NOT)) for arg in node.args for each in values]
    return _Growth(cost, is_judge)
