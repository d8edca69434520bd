"""The same search put to Z3, straight from the definitions.

Every profile, every misreport and every renaming is stated. Nothing is shared with the CNF: no
adjacent swaps, no fixed first ranking, no filters and no propagation.
"""

import math
from collections.abc import Callable, Iterator
from itertools import permutations, product

import numpy as np

from lexverify.errors import LimitError
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP
from lexverify.mechanisms.cases import Profile
from lexverify.mechanisms.domain import domain_of
from lexverify.mechanisms.enumeration import Question
from lexverify.mechanisms.table import MechanismTable
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.model.instance import Instance
from lexverify.properties import satisfies

MAX_CONSTRAINTS = 500_000


class _Script:
    """The outcome at a profile is a bit vector, whose bit i·m + g says that agent i holds g."""

    def __init__(self, question: Question) -> None:
        self.n, self.m = question.n, question.m
        self.orders = list(permutations(range(self.m)))
        self.name = {p: f"p{at}" for at, p in enumerate(product(self.orders, repeat=self.n))}
        holders = range(NOBODY if question.partial else 0, self.n)
        self.owners_of = {
            sum(1 << (a * self.m + g) for g, a in enumerate(owners) if a != NOBODY): owners
            for owners in product(holders, repeat=self.m)
        }
        self._properties = question.axioms.properties

    def declarations(self) -> Iterator[str]:
        width = self.n * self.m
        for profile, name in self.name.items():
            instance = Instance.from_orders(profile)
            options = (
                f"(= {name} (_ bv{bits} {width}))"
                for bits, owners in self.owners_of.items()
                if satisfies(Allocation(instance, owners), self._properties)
            )
            yield f"(declare-const {name} (_ BitVec {width}))"
            yield f"(assert (or false {' '.join(options)}))"

    def value(self, profile: Profile, agent: int, order: tuple[int, ...]) -> str:
        """The agent's bundle as a binary number, whose first digit is the first good of `order`."""
        places = (agent * self.m + good for good in order)
        digits = " ".join(f"((_ extract {at} {at}) {self.name[profile]})" for at in places)
        return f"(concat #b0 {digits})"

    def _misreports(self) -> Iterator[tuple[Profile, Profile, int]]:
        for truth, agent, order in product(self.name, range(self.n), self.orders):
            if order != truth[agent]:
                yield truth, (*truth[:agent], order, *truth[agent + 1 :]), agent

    def _compare(self, how: str, truth: Profile, lie: Profile, agent: int) -> str:
        order = truth[agent]
        return f"({how} {self.value(lie, agent, order)} {self.value(truth, agent, order)})"

    def sp(self) -> Iterator[str]:
        return (self._compare("bvule", *misreport) for misreport in self._misreports())

    def non_bossy(self) -> Iterator[str]:
        for truth, lie, agent in self._misreports():
            same = f"(= {self.name[truth]} {self.name[lie]})"
            yield f"(=> {self._compare('=', truth, lie, agent)} {same})"

    def group_sp(self) -> Iterator[str]:
        """Any agent that gains can join the liars' coalition."""
        agents = range(self.n)
        for truth, lie in permutations(self.name, 2):
            loses = (self._compare("bvult", truth, lie, a) for a in agents if truth[a] != lie[a])
            no_gain = (self._compare("bvule", truth, lie, a) for a in agents)
            yield f"(or {' '.join(loses)} (and true {' '.join(no_gain)}))"

    def neutral(self) -> Iterator[str]:
        for profile, new in product(self.name, self.orders):
            renamed = tuple(tuple(new[good] for good in order) for order in profile)
            for a in range(self.n):
                before = self.value(profile, a, profile[a])
                yield f"(= {before} {self.value(renamed, a, renamed[a])})"

    def anonymous(self) -> Iterator[str]:
        for profile, sources in product(self.name, permutations(range(self.n))):
            moved = tuple(profile[source] for source in sources)
            for a, source in enumerate(sources):
                before = self.value(profile, source, moved[a])
                yield f"(= {before} {self.value(moved, a, moved[a])})"


# Each axiom's constraints, and their number at one profile for n agents and r rankings.
_AXIOMS: dict[str, tuple[Callable[[_Script], Iterator[str]], Callable[[int, int], int]]] = {
    SP: (_Script.sp, lambda n, r: n * r),
    NON_BOSSY: (_Script.non_bossy, lambda n, r: n * r),
    GROUP_SP: (_Script.group_sp, lambda n, r: n * r**n),
    NEUTRAL: (_Script.neutral, lambda n, r: n * r),
    ANONYMOUS: (_Script.anonymous, lambda n, r: n * math.factorial(n)),
}


def require_smt_size(question: Question) -> None:
    n, rankings = question.n, math.factorial(question.m)
    each = sum(size(n, rankings) for name, (_, size) in _AXIOMS.items() if name in question.axioms)
    constraints = rankings**n * (each + (n + question.partial) ** question.m)
    if constraints > MAX_CONSTRAINTS:
        raise LimitError(
            f"The SMT model of {question.axioms} at {question.scope} has about {constraints:,} "
            f"constraints, and the limit is {MAX_CONSTRAINTS:,}. Use the back end sat."
        )


def smt_mechanisms(question: Question) -> Iterator[MechanismTable]:
    """Yield each mechanism once, not yet rechecked."""
    from lexverify.solvers.smt import SmtSolver

    script = _Script(question)
    lines = list(script.declarations())
    for name, (state, _) in _AXIOMS.items():
        if name in question.axioms:
            lines += (f"(assert {constraint})" for constraint in state(script))
    domain = domain_of(question.n, question.m, False)
    with SmtSolver("QF_FD") as smt:
        smt.add_text("\n".join(lines))
        bits = question.n * question.m
        while smt.check():
            values = {name: int(smt.value(name)) for name in script.name.values()}
            owners = np.array([script.owners_of[value] for value in values.values()])
            yield MechanismTable(domain, domain.number(owners))
            same = " ".join(f"(= {name} (_ bv{value} {bits}))" for name, value in values.items())
            smt.add_text(f"(assert (not (and {same})))")
