"""A question as clauses: tuned ones for the notions that have them, and compiled for the rest."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from lexverify.cnf.demand import RM
from lexverify.cnf.formula import ENCODING_VERSION, AllocationFormula
from lexverify.cnf.steps import Presolved
from lexverify.logic.clauses import FALSE, TRUE, Clauses
from lexverify.logic.engines import Engine, SatEngine, SmtEngine
from lexverify.model.allocation import Allocation
from lexverify.properties import Property
from lexverify.shortcuts.clauses import find_clauses

if TYPE_CHECKING:
    from lexverify.logic.circuit import Model
    from lexverify.logic.known import KnownProfile
    from lexverify.logic.numbers import Arithmetic
    from lexverify.logic.problem import Problem
    from lexverify.logic.profile import Holdings


class StatedQuestion:
    """`holders[good]` lists each agent that may hold the good, with the variable that says so.

    `problem` is None if nothing needs compiling. The compiler loads only when something does.
    """

    def __init__(self, presolved: Presolved, base: AllocationFormula | None = None) -> None:
        """`base` saves building the formula of the same presolve steps again."""
        self.presolved, self.demand = presolved, presolved.question
        self.instance = instance = self.demand.instance
        self.problem: Problem | None = None
        self.encoding = ENCODING_VERSION
        self.cnf = Clauses()
        self.holders: list[list[tuple[int, int]]] = []
        if instance.capacity is None:
            formula = AllocationFormula(presolved) if base is None else base.branch(self.demand)
            self.cnf = formula
            self.holders = formula.holders
            for wanted in self.demand.tuned:
                require = find_clauses(wanted.kind, instance.domain)
                assert require is not None
                require(formula, *wanted.arguments)
        compiled = [p for p in self.demand.properties if p not in self.demand.tuned]
        if compiled or instance.capacity is not None:
            self._compile(compiled)

    def _compile(self, properties: Sequence[Property]) -> None:
        from lexverify.logic import problem
        from lexverify.logic.circuit import Circuit
        from lexverify.logic.known import KnownProfile

        circuit, instance = Circuit(self.cnf), self.instance
        profile = KnownProfile(circuit, instance, theory=self.demand.for_smt)
        self.problem, self.encoding = problem.Problem(profile), problem.ENCODING_VERSION
        if instance.capacity is None:
            holdings = [[FALSE] * instance.m for _ in profile.agents]
            for good, holders in enumerate(self.holders):
                for agent, variable in holders:
                    holdings[agent][good] = circuit.adopt(variable)
        else:
            holdings = self._capped_holdings(profile)
            self.holders = [
                [(agent, circuit.variable(x)) for agent, x in enumerate(column) if x != FALSE]
                for column in zip(*holdings, strict=True)
            ]
        # What compares no bundles is cheap, and often rules out most pairs for what does.
        for wanted in sorted(properties, key=self._compares_bundles):
            gate = circuit.all(self._gates(self.problem, wanted, holdings))
            circuit.require(gate)
            if not self._compares_bundles(wanted):
                self._fold(holdings, circuit.implied(gate))
        self.problem.settle()

    def _capped_holdings(self, profile: "KnownProfile") -> list[list[int]]:
        """Make the variables of a complete allocation, and add the tuned clauses."""
        instance, tuned, pairs = self.instance, self.demand.tuned, None
        if RM in tuned:
            from lexverify.shortcuts.capped.leeway import leeway

            pairs = leeway(instance).pairs
        holdings = profile.any_allocation(pairs=pairs)
        for wanted in tuned:
            require = find_clauses(wanted.kind, instance.domain)
            assert require is not None
            agents = [a for g in self.demand.groups_under(wanted) for a in instance.groups[g]]
            require(profile, holdings, agents, *wanted.arguments)
        return [list(row) for row in holdings]

    def _compares_bundles(self, wanted: Property) -> bool:
        from lexverify.notions.terms import EXPONENTIAL, Op

        return wanted.term(self.instance.domain).uses(Op.PREFERS, Op.VALUE, *EXPONENTIAL)

    def _gates(self, problem: "Problem", wanted: Property, holdings: "Holdings") -> Iterator[int]:
        groups = self.demand.scopes.get(wanted)
        term = wanted.term(self.instance.domain, whole=groups is None)
        agents = [None] if groups is None else [a for g in groups for a in self.instance.groups[g]]
        return (problem.gate(wanted.name, term, holdings, agent) for agent in agents)

    def _fold(self, holdings: list[list[int]], true: set[int]) -> None:
        """Put constants for the holdings that the clauses have settled."""
        for row in holdings:
            row[:] = [TRUE if x in true else FALSE if -x in true else x for x in row]
        for good in range(self.instance.m) if self.instance.capacity is None else ():
            takers = [row for row in holdings if row[good] != FALSE]
            if len(takers) == 1:
                takers[0][good] = TRUE

    @property
    def arithmetic(self) -> "Arithmetic | None":
        return None if self.problem is None else self.problem.profile.arithmetic

    @property
    def needs_refinement(self) -> bool:
        """Whether the clauses alone have models that are no solutions."""
        return self.problem is not None and any(loop.is_denied for loop in self.problem.loops)

    def write_out(self) -> None:
        """Make the clauses alone exact."""
        if self.problem is not None:
            self.problem.write_out()

    def engine(self, solver: str | None, *, proofs: bool = False) -> Engine:
        """A solver whose models are the solutions. The caller closes it."""
        engine: Engine = (
            SmtEngine(self.cnf, self.arithmetic)
            if self.demand.for_smt
            else SatEngine(self.cnf, solver, proofs=proofs)
        )
        if self.problem is None or not self.needs_refinement:
            return engine
        from lexverify.logic.search import Refiner

        return Refiner(self.problem, engine)

    def allocation(self, model: "Model") -> Allocation:
        bundles: list[list[int]] = [[] for _ in range(self.instance.n)]
        for good, holders in enumerate(self.holders):
            for agent, variable in holders:
                if variable == TRUE or variable in model:
                    bundles[agent].append(good)
        return Allocation.from_indices(self.instance, bundles)

    def variables_of(self, allocation: Allocation) -> list[int]:
        """The signed variables that describe this allocation; FALSE if it has been ruled out."""
        variables = [dict(holders) for holders in self.holders]
        pairs = enumerate(allocation.holders)
        return [variables[good].get(agent, FALSE) for good, agents in pairs for agent in agents]
