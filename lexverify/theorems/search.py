"""Looking for the steps that refute a sentence.

A SAT model of the steps so far is read as a small structure. The next steps are the simplest
instances that fail in it. The search is not trusted: only its steps count.
"""

from functools import cache
from typing import NamedTuple

from lexverify.solvers.sat import SatSolver
from lexverify.theorems import sentences as s
from lexverify.theorems.axioms import Step
from lexverify.theorems.branch import Branch, Derived, Fact, names_in
from lexverify.theorems.candidates import Candidates
from lexverify.theorems.consistency import Consistency
from lexverify.theorems.grounding import Grounding
from lexverify.theorems.lemmas import lemmas_for
from lexverify.theorems.sentences import SET_OF, Form, Node, Sort
from lexverify.theorems.structure import Evaluator, Structure

MAX_LEVEL = 24
# Added to an instance's level if it brings in the preferences of one more agent.
NEW_JUDGE = 4


class Universal(NamedTuple):
    """`cost` is what an instance adds to the level: 0 if it leads to no new name."""

    cost: int
    judges: bool


class Search:
    def __init__(self, sentence: Node, solver: SatSolver) -> None:
        self.steps: dict[Step, None] = {}
        self.work = self.rounds = 0
        self._solver, self._sent = solver, 0
        self._grounding, self._derived, self._evaluator = Grounding(), Derived(), Evaluator()
        self._universal = cache(_describe)
        self._grounding.require(sentence)
        self._derived.always.append(Fact(sentence, True, 0))

    def refutes(self, effort: int) -> bool:
        """Go on until the sentence is refuted, no step is left, or `work` reaches the effort."""
        circuit = self._grounding.circuit
        while True:
            self._solver.add_all(circuit.clauses[self._sent :])
            self._sent = len(circuit.clauses)
            if not self._solver.solve():
                return True
            before = len(self.steps)
            if self.work < effort:
                self._extend(effort)
            if len(self.steps) == before:
                return False

    def _extend(self, effort: int) -> None:
        true, literals = self._solver.true_variables(), self._grounding.literals
        is_set = self._grounding.circuit.is_set
        branch = Branch(self._derived, lambda a: a in literals and is_set(literals[a], true))
        self.rounds += 1
        self.work += branch.work + len(true) // 8
        for node in branch.unexplained:
            self._explain(node)
        consistency = Consistency(branch)
        for step in consistency.objections:
            formula = self._add(step)
            if formula is not None and step.axiom in ("disjoint", "strict"):
                self._derived.always.append(Fact(formula, True, MAX_LEVEL, step.args))
        if not branch.unexplained and not consistency.objections:
            world = consistency.structure()
            self._instantiate(branch, Candidates(branch, consistency.leaders, world), world, effort)
            self.work += world.work

    def _add(self, step: Step) -> Node | None:
        """Return its formula, if the step is new."""
        if step in self.steps:
            return None
        formula = step.formula()
        self.steps[step] = None
        self.work += 40
        self._grounding.require(formula)
        return formula

    def _explain(self, node: Node) -> None:
        if node.form is Form.EXISTS:
            self._add(Step("witness", (node,)))
            self._derived.witnessed[node] = s.witness(node), s.opened(node, s.witness(node))
        elif (axiom := self._add(Step("top", node.args))) is not None:
            self._derived.tops[node] = axiom, s.member(node, node.args[1])

    def _instantiate(
        self, branch: Branch, candidates: Candidates, world: Structure, effort: int
    ) -> None:
        before = len(self.steps)
        harmless = [each for each in branch.universals if not self._universal(each).cost]
        for universal in harmless:
            for level in range(MAX_LEVEL):
                self._try(universal, level, branch, candidates, world)
        lemmas = [lemma for lemma in lemmas_for(branch) if lemma.step not in self.steps]
        for level in range(MAX_LEVEL):
            if len(self.steps) > before or self.work + world.work > effort:
                return
            for universal in branch.universals:
                if self._universal(universal).cost:
                    self._try(universal, level, branch, candidates, world)
            for lemma in lemmas:
                if lemma.level == level and (formula := self._add(lemma.step)) is not None:
                    self._derived.always.append(Fact(formula, True, level, lemma.names))

    def _try(
        self, universal: Node, level: int, branch: Branch, candidates: Candidates, world: Structure
    ) -> None:
        """Add the instances of this level that fail. `universal` is an EXISTS that is false."""
        (bound, body), (cost, judges) = universal.args, self._universal(universal)
        least = branch.universals[universal]
        if level < least:
            return
        known, fails = None, self._evaluator[body, True]
        for simplest in range(0 if level == least else level - cost - NEW_JUDGE, level - cost + 1):
            for candidate in candidates.at(bound.sort, simplest):
                is_new = cost and judges and candidate.value not in candidates.judges
                if max(least, simplest + cost + NEW_JUDGE * is_new) != level:
                    continue
                world.variables[bound] = candidate.value
                world.work += 2
                if not fails(world):
                    continue
                if known is None:
                    known = self._tried(universal, branch, world)
                if known.get(candidate.value, MAX_LEVEL) <= level:
                    continue
                term = candidate.term()
                if self._add(Step("instance", (universal, term))) is not None:
                    names = tuple([n for n in names_in(term) if n.form is not Form.ZERO])
                    fact = Fact(s.opened(universal, term), False, level, names, term)
                    self._derived.instances[universal].append(fact)
                    if bound.sort not in SET_OF:
                        return

    def _tried(self, universal: Node, branch: Branch, world: Structure) -> dict[object, int]:
        """The values of the instances that are in use, with their least levels."""
        tried: dict[object, int] = {}
        for fact in self._derived.instances[universal]:
            if fact.term is not None and all(name in branch.names for name in fact.names):
                value = self._evaluator[fact.term, True](world)
                tried[value] = min(fact.level, tried.get(value, MAX_LEVEL))
        return tried


def _describe(universal: Node) -> Universal:
    bound = universal.args[0]
    cost, judges = int(bound.sort not in SET_OF), False
    pending, seen = [(universal.args[1], False)], set()
    for node, value in pending:
        if (node, value) in seen or node.form is Form.WITNESS:
            continue
        seen.add((node, value))
        if node.form is Form.TOP and not node.free:
            continue
        if node.form is Form.TOP or (node.form is Form.EXISTS and value):
            cost = max(
                cost, 1 if node.args[0].sort is Sort.AGENT and node.form is Form.EXISTS else 2
            )
        judges |= node.form is Form.TOP and node.args[0] is bound
        values = (
            (True, False) if node.form is Form.SUCH_THAT else (value != (node.form is Form.NOT),)
        )
        pending += [(arg, each) for arg in node.args for each in values]
    return Universal(cost, judges)
