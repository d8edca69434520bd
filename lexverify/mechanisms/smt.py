"""The same search put to Z3, straight from the definitions.

Every profile, every misreport and every renaming is stated. Nothing is shared with the CNF: no
adjacent swaps, no fixed first ranking, no filters and no propagation.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import permutations, product

import numpy as np

from lexverify.errors import LimitError
from lexverify.mechanisms.axioms import ANONYMOUS, GROUP_SP, NEUTRAL, NON_BOSSY, SP
from lexverify.mechanisms.cases import Case
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.rankings import Profile, Ranking, classes_of, renamed
from lexverify.mechanisms.reports import count_rankings, reports_of
from lexverify.mechanisms.space import space_of
from lexverify.mechanisms.table import MechanismTable
from lexverify.model.allocation import NOBODY, Allocation
from lexverify.properties import satisfies

MAX_CONSTRAINTS = 500_000


class _Script:
    """The outcome at a profile is a bit vector, whose bit i·m + g says that agent i holds g."""

    def __init__(self, question: MechanismQuestion) -> None:
        self.n, self.m = question.n, question.m
        self.rankings = reports_of(self.m, question.domain).rankings
        self.name = {p: f"p{at}" for at, p in enumerate(product(self.rankings, repeat=self.n))}
        holders = range(NOBODY if question.partial else 0, self.n)
        self.owners_of = {
            sum(1 << (a * self.m + g) for g, a in enumerate(owners) if a != NOBODY): owners
            for owners in product(holders, repeat=self.m)
        }
        self._properties = question.axioms.properties

    def declarations(self) -> Iterator[str]:
        width = self.n * self.m
        for profile, name in self.name.items():
            instance = Case(profile, (NOBODY,) * self.m).allocation.instance
            options = (
                f"(= {name} (_ bv{bits} {width}))"
                for bits, owners in self.owners_of.items()
                if satisfies(Allocation(instance, owners), self._properties)
            )
            yield f"(declare-const {name} (_ BitVec {width}))"
            yield f"(assert (or false {' '.join(options)}))"

    def holds(self, profile: Profile, agent: int, item: int) -> str:
        at = agent * self.m + item
        return f"((_ extract {at} {at}) {self.name[profile]})"

    def bundle(self, profile: Profile, agent: int, items: Iterable[int] | None = None) -> str:
        """A bit for each item, or for each of these."""
        listed = range(self.m) if items is None else items
        return f"(concat #b0 {' '.join(self.holds(profile, agent, item) for item in listed)})"

    def value(self, profile: Profile, agent: int, ranking: Ranking) -> str:
        """A number with a digit for each class: the goods held, or the chores not held."""
        digits = []
        for tied in classes_of(ranking):
            bits = [self.holds(profile, agent, item) for item in tied]
            if ranking[tied[0]] < 0:
                bits = [f"(bvnot {bit})" for bit in bits]
            wide = (f"((_ zero_extend {len(tied).bit_length() - 1}) {bit})" for bit in bits)
            digits.append(f"(bvadd {' '.join(wide)})" if tied[1:] else bits[0])
        return f"(concat #b0 {' '.join(digits)})"

    def _misreports(self) -> Iterator[tuple[Profile, Profile, int]]:
        for truth, agent, ranking in product(self.name, range(self.n), self.rankings):
            if ranking != truth[agent]:
                yield truth, (*truth[:agent], ranking, *truth[agent + 1 :]), agent

    def _compare(self, how: str, truth: Profile, lie: Profile, agent: int) -> str:
        ranking = truth[agent]
        return f"({how} {self.value(lie, agent, ranking)} {self.value(truth, agent, ranking)})"

    def sp(self) -> Iterator[str]:
        return (self._compare("bvule", *misreport) for misreport in self._misreports())

    def non_bossy(self) -> Iterator[str]:
        for truth, lie, agent in self._misreports():
            same = f"(= {self.name[truth]} {self.name[lie]})"
            yield f"(=> (= {self.bundle(truth, agent)} {self.bundle(lie, agent)}) {same})"

    def group_sp(self) -> Iterator[str]:
        """Any agent that gains can join the liars' coalition."""
        agents = range(self.n)
        for truth, lie in permutations(self.name, 2):
            loses = (self._compare("bvult", truth, lie, a) for a in agents if truth[a] != lie[a])
            no_gain = (self._compare("bvule", truth, lie, a) for a in agents)
            yield f"(or {' '.join(loses)} (and true {' '.join(no_gain)}))"

    def neutral(self) -> Iterator[str]:
        for profile, new in product(self.name, permutations(range(self.m))):
            other = tuple(renamed(ranking, new) for ranking in profile)
            for a in range(self.n):
                yield f"(= {self.bundle(profile, a)} {self.bundle(other, a, new)})"

    def anonymous(self) -> Iterator[str]:
        for profile, sources in product(self.name, permutations(range(self.n))):
            moved = tuple(profile[source] for source in sources)
            for a, source in enumerate(sources):
                yield f"(= {self.bundle(profile, source)} {self.bundle(moved, a)})"


# Each axiom's constraints, and their number at one profile for n agents and r rankings.
_AXIOMS: dict[str, tuple[Callable[[_Script], Iterator[str]], Callable[[int, int], int]]] = {
    SP: (_Script.sp, lambda n, r: n * r),
    NON_BOSSY: (_Script.non_bossy, lambda n, r: n * r),
    GROUP_SP: (_Script.group_sp, lambda n, r: n * r**n),
    NEUTRAL: (_Script.neutral, lambda n, r: n * r),
    ANONYMOUS: (_Script.anonymous, lambda n, r: n * math.factorial(n)),
}


def require_smt_size(question: MechanismQuestion) -> None:
    n, rankings = question.n, count_rankings(question.m, question.domain)
    each = sum(size(n, rankings) for name, (_, size) in _AXIOMS.items() if name in question.axioms)
    constraints = rankings**n * (each + (n + question.partial) ** question.m)
    if constraints > MAX_CONSTRAINTS:
        raise LimitError(
            f"The SMT model of {question.axioms} at {question.scope} has about {constraints:,} "
            f"constraints, and the limit is {MAX_CONSTRAINTS:,}. Use the back end sat."
        )


def smt_mechanisms(question: MechanismQuestion) -> Iterator[MechanismTable]:
    """Yield each mechanism once, not yet rechecked."""
    from lexverify.solvers.smt import SmtSolver

    script = _Script(question)
    lines = list(script.declarations())
    for name, (state, _) in _AXIOMS.items():
        if name in question.axioms:
            lines += (f"(assert {constraint})" for constraint in state(script))
    space = space_of(question.n, question.m, question.domain)
    with SmtSolver("QF_FD") as smt:
        smt.add_text("\n".join(lines))
        bits = question.n * question.m
        while smt.check():
            values = {name: int(smt.value(name)) for name in script.name.values()}
            owners = np.array([script.owners_of[value] for value in values.values()])
            yield MechanismTable(space, space.number(owners))
            same = " ".join(f"(= {name} (_ bv{value} {bits}))" for name, value in values.items())
            smt.add_text(f"(assert (not (and {same})))")
