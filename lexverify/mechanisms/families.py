"""Families of mechanisms, and telling whether a table belongs to one.

Each family consists of picking sequences. Where all agents rank the goods a > b > ..., the k-th
turn takes the k-th good, so the outcome there spells out the only member that a table can equal.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexverify.errors import require_choice
from lexverify.mechanisms.cases import Case, agent_name, outcome_text
from lexverify.mechanisms.catalogue import built_in
from lexverify.mechanisms.domain import Domain, domain_of
from lexverify.mechanisms.table import MechanismTable, tabulate
from lexverify.model.allocation import NOBODY

Parameters = dict[str, str]


def _names(agents: Sequence[int]) -> str:
    return ",".join(map(agent_name, agents))


def _order(turns: Sequence[int], n: int) -> list[int]:
    return list(dict.fromkeys([*turns, *range(n)]))


def _last_takes_rest(turns: list[int], n: int) -> Parameters | None:
    order = _order(turns, n)
    fits = turns == (order + order[-1:] * len(turns))[: len(turns)]
    return {"order": _names(order)} if fits else None


def _quota(turns: list[int], n: int) -> Parameters | None:
    order, quotas = _order(turns, n), Counter(turns)
    if turns != list(quotas.elements()):
        return None
    return {"order": _names(order), "quotas": ",".join(str(quotas[agent]) for agent in order)}


# From narrow to wide. Each gives the parameters of the built-in that takes these turns, if any.
FAMILIES: dict[str, Callable[[list[int], int], Parameters | None]] = {
    "last-takes-rest": _last_takes_rest,
    "quota": _quota,
    "sequence": lambda turns, n: {"sequence": _names(turns)},
}


def require_family(name: str) -> str:
    family = str(name).lower()
    require_choice(family, FAMILIES, "family", "families")
    return family


@dataclass(frozen=True)
class Member:
    """A built-in with its parameters. `str()` gives the words that "mechanism check" takes."""

    family: str
    parameters: Parameters

    def table(self, n: int, m: int) -> MechanismTable:
        """Picking never looks at the names of goods, so one profile of each renaming is run."""
        return tabulate(built_in(self.family, n, m, dict(self.parameters)), domain_of(n, m, True))

    def to_json(self) -> dict[str, Any]:
        return {"family": self.family, **self.parameters}

    def __str__(self) -> str:
        options = (f"--{key} {value}" for key, value in self.parameters.items())
        return " ".join([self.family, *options])


def member_for(family: str, domain: Domain, outcome: int) -> Member | None:
    """The member that gives this outcome where all agents have ranking 0."""
    turns = domain.owners[outcome].tolist()
    parameters = None if NOBODY in turns else FAMILIES[family](turns, domain.n)
    return None if parameters is None else Member(family, parameters)


def members(family: str, domain: Domain) -> Iterator[Member]:
    """Each distinct mechanism of the family."""
    return filter(None, (member_for(family, domain, o) for o in domain.outcomes(False).tolist()))


@dataclass(frozen=True)
class Comparison:
    """The `member` that a table equals, and `differences` that no one of the `family` matches.

    `rival` is the one member that matches the first case; `rival_case` is its second.
    """

    family: str
    member: Member | None
    differences: tuple[Case, ...] = ()
    rival: Member | None = None
    rival_case: Case | None = None

    def lines(self) -> list[str]:
        if not self.differences:
            return [f"It is {self.member}."]
        name = f"is {self.member}, and " if self.member else ""
        lines = [f"It {name}differs from every {self.family} mechanism:"]
        if self.rival_case is None:
            return [*lines, f"  {self.differences[0]}   (none of them gives this)"]
        first, second = self.differences
        theirs = outcome_text(self.rival_case.owners, len(second.orders))
        return [
            *lines,
            f"  {first}   (of those, only {self.rival} gives this)",
            f"  {second}   (but that one gives {theirs})",
        ]


def compare(table: MechanismTable, family: str) -> Comparison:
    domain = table.domain
    first = table.case(domain.profiles[0])
    member = member_for(family, domain, table.outcomes[0])
    if member is None:
        return Comparison(family, None, (first,))
    theirs = member.table(domain.n, domain.m)
    differing = np.flatnonzero(theirs.at(domain.profiles) != table.outcomes)
    if not len(differing):
        return Comparison(family, member)
    profile = domain.profiles[differing[0]]
    return Comparison(family, None, (first, table.case(profile)), member, theirs.case(profile))


def describe(table: MechanismTable, unlike: Comparison | None = None) -> Comparison:
    """Name the table if it is a picking sequence. `unlike` sets it apart from a family."""
    if unlike is not None and unlike.rival is not None:
        return unlike
    fitting = (name for name in FAMILIES if member_for(name, table.domain, table.outcomes[0]))
    narrowest = compare(table, next(fitting, "sequence"))
    if unlike is not None:
        return replace(unlike, member=narrowest.member)
    # All families agree on the one candidate, so what differs from it is no sequence at all.
    return narrowest if narrowest.member else replace(narrowest, family="sequence")
