"""Families of mechanisms, and telling whether a table belongs to one.

Each family consists of picking sequences. Where all agents have ranking 0, the k-th turn takes the
item that they like k-th, so the outcome there spells out the only member that a table can equal.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lexverify.errors import require_choice
from lexverify.mechanisms.cases import Case, agent_name, outcome_text
from lexverify.mechanisms.catalogue import built_in
from lexverify.mechanisms.rankings import by_liking
from lexverify.mechanisms.space import Space
from lexverify.mechanisms.table import MechanismTable, Rule, tabulate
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

    def rule(self, space: Space) -> Rule:
        return built_in(self.family, space.n, space.m, space.domain, dict(self.parameters))

    def table(self, space: Space) -> MechanismTable:
        """Without ties, picking never looks at names, so one profile of each renaming is run."""
        return tabulate(self.rule(space), space.assuming(neutral=True)).over(space)

    def to_json(self) -> dict[str, Any]:
        return {"family": self.family, **self.parameters}

    def __str__(self) -> str:
        options = (f"--{key} {value}" for key, value in self.parameters.items())
        return " ".join([self.family, *options])


def member_for(family: str, space: Space, outcome: int) -> Member | None:
    """The member that gives this outcome where all agents have ranking 0."""
    turns = space.owners[outcome, by_liking(space.reports.rankings[0])].tolist()
    parameters = None if NOBODY in turns else FAMILIES[family](turns, space.n)
    return None if parameters is None else Member(family, parameters)


def narrowest_member(space: Space, outcome: int) -> Member | None:
    return next(filter(None, (member_for(family, space, outcome) for family in FAMILIES)), None)


def members(family: str, space: Space) -> Iterator[Member]:
    """Each distinct mechanism of the family."""
    return filter(None, (member_for(family, space, o) for o in space.outcomes(False).tolist()))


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
        theirs = outcome_text(self.rival_case.owners, len(second.rankings))
        return [
            *lines,
            f"  {first}   (of those, only {self.rival} gives this)",
            f"  {second}   (but that one gives {theirs})",
        ]


def compare(table: MechanismTable, family: str) -> Comparison:
    space = table.space
    first = table.case(space.profiles[0])
    member = member_for(family, space, table.outcomes[0])
    if member is None:
        return Comparison(family, None, (first,))
    theirs = member.table(space)
    differing = np.flatnonzero(theirs.outcomes != table.outcomes)
    if not len(differing):
        return Comparison(family, member)
    profile = space.profiles[differing[0]]
    return Comparison(family, None, (first, table.case(profile)), member, theirs.case(profile))


def describe(table: MechanismTable, unlike: Comparison | None = None) -> Comparison:
    """Name the table if it is a picking sequence. `unlike` sets it apart from a family."""
    if unlike is not None and unlike.rival is not None:
        return unlike
    member = narrowest_member(table.space, table.outcomes[0])
    narrowest = compare(table, member.family if member else "sequence")
    if unlike is not None:
        return replace(unlike, member=narrowest.member)
    # All families agree on the one candidate, so what differs from it is no sequence at all.
    return narrowest if narrowest.member else replace(narrowest, family="sequence")
