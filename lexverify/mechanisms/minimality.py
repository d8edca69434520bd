"""Do the axioms characterize a family, and is each of them needed for that?"""

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any

from lexverify.answers import Answer, Answered, result_json
from lexverify.errors import TimedOut
from lexverify.mechanisms.axioms import Axioms, AxiomsLike, parse_axioms
from lexverify.mechanisms.cases import Breach
from lexverify.mechanisms.enumeration import Enumeration
from lexverify.mechanisms.exhaustive import Inspector
from lexverify.mechanisms.families import describe, members, require_family
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.search import FoundMechanism, SearchJob, rechecked
from lexverify.mechanisms.space import require_listable
from lexverify.mechanisms.table import MechanismTable
from lexverify.model.domain import checked_domain
from lexverify.parallel import run_tasks
from lexverify.properties import DefineLike, load_vocabulary

_PATIENCE = 1_000


@dataclass(frozen=True)
class CounterMechanism:
    """A mechanism that spoils a characterization, with its `violation` of `axiom`, if any."""

    mechanism: FoundMechanism
    axiom: str | None = None
    violation: Breach | None = None

    def to_json(self) -> dict[str, Any]:
        violation = self.violation and self.violation.to_json()
        return {**self.mechanism.to_json(), "axiom": self.axiom, "violation": violation}


@dataclass(frozen=True)
class Minimality(Answered):
    """The answer is "yes" if the axioms characterize the family and each is `necessary`.

    An axiom is necessary if some mechanism, in `counterexamples`, violates it and satisfies all
    the others. `obstacle` is why the axioms do not characterize the family: a member that fails
    one, or another mechanism with them all. None stands for what was not settled.
    """

    answer: Answer
    axioms: str
    agents: int
    goods: int
    partial: bool
    family: str
    characterizes: bool | None
    obstacle: CounterMechanism | None
    necessary: Mapping[str, bool | None]
    counterexamples: Mapping[str, CounterMechanism]
    domain: str = "goods"
    ties: bool = False

    def to_json(self) -> dict[str, Any]:
        keys = ("axioms", "agents", "goods", "domain", "ties", "partial", "family", "characterizes")
        return result_json(
            self.answer,
            **{key: getattr(self, key) for key in keys},
            obstacle=self.obstacle and self.obstacle.to_json(),
            necessary=dict(self.necessary),
            counterexamples={name: one.to_json() for name, one in self.counterexamples.items()},
        )


@dataclass(frozen=True)
class _AxiomTask:
    question: MechanismQuestion
    family: str
    dropped: Axioms | None = None


def check_minimality(
    axioms: AxiomsLike,
    agents: int,
    goods: int,
    *,
    domain: str = "goods",
    ties: bool = False,
    define: DefineLike | None = None,
    shortcuts: bool = True,
    family: str = "last-takes-rest",
    partial: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Minimality:
    """Check that the axioms characterize the family at one size, then drop each in turn.

    `family` is "last-takes-rest" (Algorithm 2), "quota" or "sequence". The searches run in `jobs`
    local processes (by default one a core), or on the Dask cluster at `scheduler`. `domain`,
    `ties`, `define` and `shortcuts` are as for `search_mechanisms`.
    """
    kind = checked_domain(domain, ties=ties)
    wanted = parse_axioms(axioms, kind, load_vocabulary(define, shortcuts))
    question = MechanismQuestion(wanted, agents, goods, bool(partial), kind)
    family, names = require_family(family), question.axioms.names
    require_listable(agents, goods, kind, False)
    tasks = [_AxiomTask(question, family)]
    tasks += [
        _AxiomTask(replace(question, axioms=question.axioms.without(n)), family, wanted.only(n))
        for n in names
    ]
    for task in tasks:
        task.question.require_affordable()
    settled: dict[str | None, CounterMechanism | None] = {}
    results = run_tasks(_settle, tasks, jobs=jobs, scheduler=scheduler, timeout=timeout)
    with suppress(TimedOut), closing(results):
        for index, (done, found) in results:
            if done:
                settled[(None, *names)[index]] = found
    characterizes = settled[None] is None if None in settled else None
    necessary = {name: settled[name] is not None if name in settled else None for name in names}
    verdicts = [characterizes, *necessary.values()]
    return Minimality(
        "no" if False in verdicts else "unknown" if None in verdicts else "yes",
        str(question.axioms),
        agents,
        goods,
        question.partial,
        family,
        characterizes,
        settled.get(None),
        necessary,
        {name: found for name in names if (found := settled.get(name))},
        domain,
        kind.ties,
    )


def _settle(task: _AxiomTask) -> tuple[bool, CounterMechanism | None]:
    """Return whether the task is settled, and the mechanism that it looks for, if there is one."""
    question = task.question
    if task.dropped is not None:
        return _violator(question, task.dropped)
    if failing := _failing_member(question, task.family):
        return True, failing
    *_, result = SearchJob(question, task.family).run()
    found = result.mechanism
    return True, None if found is None else CounterMechanism(_described(found.table))


def _violator(others: MechanismQuestion, axiom: Axioms) -> tuple[bool, CounterMechanism | None]:
    """Go through the mechanisms with the other axioms. Those with all axioms are passed over."""
    inspector = Inspector(axiom, others.space)
    for seen, table in enumerate(Enumeration(others)):
        ((name, breach),) = inspector.inspect(table).items()
        if breach:
            (table,) = rechecked(others, [table])
            return True, CounterMechanism(_described(table), name, breach)
        # No family has that many members, so the answer is "no" whatever this axiom's verdict.
        if seen > others.n**others.m + _PATIENCE:
            return False, None
    return True, None


def _described(table: MechanismTable) -> FoundMechanism:
    return FoundMechanism(table, describe(table))


def _failing_member(question: MechanismQuestion, family: str) -> CounterMechanism | None:
    inspector = Inspector(question.axioms, question.space)
    for member in members(family, question.space):
        table = member.table(question.space.assuming(neutral=True))
        for axiom, breach in inspector.inspect(table).items():
            if breach is not None:
                return CounterMechanism(_described(table), axiom, breach)
    return None
