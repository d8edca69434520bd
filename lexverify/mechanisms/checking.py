"""Does this mechanism satisfy these axioms?"""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from lexverify.answers import Answer, Answered, result_json, yes_or_no
from lexverify.errors import InputError, TimedOut
from lexverify.formats.atomic import PathLike
from lexverify.limits import require_instance_size, require_within
from lexverify.mechanisms.axioms import THEOREM_2, Axioms, AxiomsLike, parse_axioms
from lexverify.mechanisms.cases import Breach
from lexverify.mechanisms.catalogue import Listed, built_in, is_built_in, unknown_name
from lexverify.mechanisms.exhaustive import Inspector, require_checkable
from lexverify.mechanisms.sampling import Sampler
from lexverify.mechanisms.space import require_listable, require_size, scope_text, space_of
from lexverify.mechanisms.storage import read_mechanism
from lexverify.mechanisms.table import MechanismTable, Rule, tabulate
from lexverify.mechanisms.user_rules import UserFunction, load_function, user_rule
from lexverify.model.domain import Domain, checked_domain
from lexverify.properties import DefineLike, load_vocabulary
from lexverify.solvers.deadline import run_bounded

MechanismLike: TypeAlias = PathLike | MechanismTable | UserFunction

_MAX_SAMPLED_RANKS = 1_000_000


@dataclass(frozen=True)
class MechanismCheck(Answered):
    """`violations` maps each axiom to its violation, or to None where none was found.

    Unless the check was `exhaustive`, "yes" only says that `profiles` samples showed none.
    `partial` says that some outcome leaves goods unallocated.
    """

    answer: Answer
    mechanism: str
    agents: int
    goods: int
    exhaustive: bool
    profiles: int = 0
    partial: bool = False
    violations: Mapping[str, Breach | None] = field(default_factory=dict)
    domain: str = "goods"
    ties: bool = False

    @property
    def failed(self) -> tuple[str, ...]:
        """The axioms that are violated."""
        return tuple(name for name, breach in self.violations.items() if breach)

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            mechanism=self.mechanism,
            agents=self.agents,
            goods=self.goods,
            domain=self.domain,
            ties=self.ties,
            exhaustive=self.exhaustive,
            profiles=self.profiles,
            partial=self.partial,
            axioms={
                name: {"holds": breach is None, "violation": breach and breach.to_json()}
                for name, breach in self.violations.items()
            },
        )


def check_mechanism(
    mechanism: MechanismLike,
    agents: int,
    goods: int,
    axioms: AxiomsLike = THEOREM_2,
    *,
    domain: str = "goods",
    ties: bool = False,
    define: DefineLike | None = None,
    shortcuts: bool = True,
    order: Listed | None = None,
    quotas: Listed | None = None,
    sequence: Listed | None = None,
    samples: int | None = None,
    seed: int = 0,
    timeout: float | None = None,
) -> MechanismCheck:
    """Test a mechanism on every profile of one size, or on `samples` random ones.

    `mechanism` is a built-in's name, "file.py:function", a table or its path, or a function from
    `{"a1": ["b", "a"], ...}` to `{"a1": ["b"], ...}`. `order`, `quotas` and `sequence` are the
    parameters of built-ins. `domain` is "goods", "chores" or "mixed"; with the last two, a function
    also takes each agent's chores. `ties` lets rankings have ties. `define` is a .fair file with
    properties of your own. Without `shortcuts`, every property is judged by its definition.
    After `timeout` seconds the answer is "unknown".
    """
    kind = checked_domain(domain, ties=ties)
    wanted = parse_axioms(axioms, kind, load_vocabulary(define, shortcuts))
    require_size(agents, goods)
    if samples is not None:
        if type(samples) is not int or samples < 1 or type(seed) is not int:
            raise InputError("The samples must be a whole number from 1, and the seed whole too.")
        require_instance_size(agents, goods)
        require_within(agents * goods, _MAX_SAMPLED_RANKS, "ranks (agents × goods)")
    given = {"order": order, "quotas": quotas, "sequence": sequence}
    parameters = {key: value for key, value in given.items() if value is not None}
    label = _label(mechanism)
    result = MechanismCheck("unknown", label, agents, goods, False, domain=domain, ties=kind.ties)

    def work() -> MechanismCheck:
        subject = _resolve(mechanism, label, agents, goods, kind, parameters)
        if samples is not None:
            rule = Rule(subject.holders) if isinstance(subject, MechanismTable) else subject
            sampler = Sampler(rule, agents, goods, kind, seed)
            found = sampler.inspect(wanted, samples)
            profiles, partial = samples, sampler.saw_partial
        else:
            table = _checkable_table(subject, wanted, agents, goods, kind)
            found = Inspector(wanted, table.space).inspect(table)
            profiles, partial = table.space.reports.count**agents, not table.is_complete
        answer = yes_or_no(not any(found.values()))
        seen = replace(result, exhaustive=samples is None, profiles=profiles, partial=partial)
        return replace(seen, answer=answer, violations=found)

    try:
        return run_bounded(work, timeout)
    except TimedOut:
        return result


def _checkable_table(
    subject: MechanismTable | Rule, axioms: Axioms, agents: int, goods: int, domain: Domain
) -> MechanismTable:
    """Refuse a size that is too large before a rule is run on every profile."""
    if isinstance(subject, MechanismTable):
        require_checkable(axioms, subject.space)
        return subject
    require_listable(agents, goods, domain, False, " Use --samples to try random profiles.")
    space = space_of(agents, goods, domain)
    require_checkable(axioms, space)
    return tabulate(subject, space)


def _label(mechanism: MechanismLike) -> str:
    if isinstance(mechanism, str | os.PathLike):
        return os.fspath(mechanism)
    if not callable(mechanism):
        raise InputError(f"A mechanism is a name, a path or a function, not {mechanism!r:.60}.")
    return str(getattr(mechanism, "__name__", "the mechanism"))


def _resolve(
    mechanism: MechanismLike,
    label: str,
    n: int,
    m: int,
    domain: Domain,
    parameters: dict[str, Listed],
) -> MechanismTable | Rule:
    if isinstance(mechanism, str) and is_built_in(mechanism.lower()):
        return built_in(mechanism.lower(), n, m, domain, parameters)
    subject = _from_file(label) if isinstance(mechanism, str | os.PathLike) else mechanism
    if parameters:
        raise InputError(f"Only built-in mechanisms take the {next(iter(parameters))}.")
    if not isinstance(subject, MechanismTable):
        return user_rule(subject, label, n, m, domain)
    if (subject.agents, subject.goods, subject.domain) != (n, m, domain):
        own = subject.domain
        raise InputError(
            f"{label} is a table for {scope_text(subject.agents, subject.goods, own)}, not "
            f"{scope_text(n, m, domain)}. Check it with -n {subject.agents} -m {subject.goods} "
            f"--domain {own.items}{' --ties' * own.ties}."
        )
    return subject


def _from_file(name: str) -> MechanismTable | UserFunction:
    path, _, function = name.rpartition(":")
    if path.lower().endswith(".py"):
        return load_function(path, function)
    if name.lower().endswith(".py"):
        raise InputError(f"Name the function too, as in {name}:mechanism.")
    if name != "-" and not os.path.lexists(name) and not set(name) & {".", os.sep}:
        raise unknown_name(name)
    return read_mechanism(name)
