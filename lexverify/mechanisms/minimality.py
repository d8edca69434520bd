"""Do the axioms characterize a family, and is each of them needed for that?"""

from collections.abc import Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any

from lexverify.answers import Answer, Answered, result_json
from lexverify.errors import TimedOut
from lexverify.mechanisms.axioms import Axioms, AxiomsLike, parse_axioms
from lexverify.mechanisms.cases import Breach
from lexverify.mechanisms.domain import require_listable
from lexverify.mechanisms.enumeration import Enumeration, Question
from lexverify.mechanisms.exhaustive import Inspector
from lexverify.mechanisms.families import describe, members, require_family
from lexverify.mechanisms.search import FoundMechanism, Search, rechecked
from lexverify.mechanisms.table import MechanismTable
from lexverify.parallel import run_tasks

_PATIENCE = 1_000


@dataclass(frozen=True)
class Counterexample:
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
    obstacle: Counterexample | None
    necessary: Mapping[str, bool | None]
    counterexamples: Mapping[str, Counterexample]

    def to_json(self) -> dict[str, Any]:
        keys = ("axioms", "agents", "goods", "partial", "family", "characterizes")
        return result_json(
            self.answer,
            **{key: getattr(self, key) for key in keys},
            obstacle=self.obstacle and self.obstacle.to_json(),
            necessary=dict(self.necessary),
            counterexamples={name: one.to_json() for name, one in self.counterexamples.items()},
        )


@dataclass(frozen=True)
class _Task:
    question: Question
    family: str
    dropped: str | None = None


def check_minimality(
    axioms: AxiomsLike,
    agents: int,
    goods: int,
    *,
    family: str = "last-takes-rest",
    partial: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
) -> Minimality:
    """Check that the axioms characterize the family at one size, then drop each in turn.

    `family` is "last-takes-rest" (Algorithm 2), "quota" or "sequence". The searches run in `jobs`
    local processes (by default one a core), or on the Dask cluster at `scheduler`.
    """
    question = Question(parse_axioms(axioms), agents, goods, bool(partial))
    family, names = require_family(family), question.axioms.names
    require_listable(agents, goods, False)
    tasks = [_Task(question, family)]
    tasks += [_Task(replace(question, axioms=question.axioms.without(n)), family, n) for n in names]
    for task in tasks:
        task.question.require_affordable()
    settled: dict[str | None, Counterexample | None] = {}
    results = run_tasks(_settle, tasks, jobs=jobs, scheduler=scheduler, timeout=timeout)
    with suppress(TimedOut), closing(results):
        for index, (done, found) in results:
            if done:
                settled[tasks[index].dropped] = found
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
    )


def _settle(task: _Task) -> tuple[bool, Counterexample | None]:
    """Return whether the task is settled, and the mechanism that it looks for, if there is one."""
    question = task.question
    if task.dropped is not None:
        return _violator(question, task.dropped)
    if failing := _failing_member(question, task.family):
        return True, failing
    *_, result = Search(question, task.family).run()
    found = result.mechanism
    return True, None if found is None else Counterexample(_described(found.table))


def _violator(others: Question, axiom: str) -> tuple[bool, Counterexample | None]:
    """Go through the mechanisms with the other axioms. Those with all axioms are passed over."""
    inspector = Inspector(Axioms((axiom,)), others.n, others.m)
    for seen, table in enumerate(Enumeration(others)):
        if breach := inspector.inspect(table)[axiom]:
            (table,) = rechecked(others, [table])
            return True, Counterexample(_described(table), axiom, breach)
        # No family has that many members, so the answer is "no" whatever this axiom's verdict.
        if seen > others.n**others.m + _PATIENCE:
            return False, None
    return True, None


def _described(table: MechanismTable) -> FoundMechanism:
    return FoundMechanism(table, describe(table))


def _failing_member(question: Question, family: str) -> Counterexample | None:
    inspector = Inspector(question.axioms, question.n, question.m)
    for member in members(family, question.domain):
        table = member.table(question.n, question.m)
        for axiom, breach in inspector.inspect(table).items():
            if breach is not None:
                return Counterexample(_described(table), axiom, breach)
    return None
