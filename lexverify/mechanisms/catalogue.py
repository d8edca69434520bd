"""The built-in mechanisms: picking rules, and the counter-mechanisms of the paper's appendix.

At its turn an agent takes the free item that it likes most; of tied ones, the first by name.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, cycle
from typing import Any, TypeAlias

from lexverify.algorithms import picking
from lexverify.algorithms.picking import Orders
from lexverify.errors import InputError, did_you_mean
from lexverify.mechanisms.cases import agent_name
from lexverify.mechanisms.rankings import Ranking, by_liking
from lexverify.mechanisms.table import Rule
from lexverify.model.allocation import NOBODY
from lexverify.model.domain import Domain
from lexverify.wording import counted, quoted

Listed: TypeAlias = str | Iterable[str] | Iterable[int]
_Run: TypeAlias = Callable[[Orders], Sequence[int]]


@dataclass(frozen=True)
class RuleSettings:
    """The size, and the parameters as indices."""

    n: int
    m: int
    order: Sequence[int]
    quotas: Sequence[int] | None = None
    sequence: Sequence[int] | None = None


def _quota(given: RuleSettings) -> _Run:
    quotas = given.quotas
    if quotas is None or len(quotas) != given.n:
        raise InputError(f"The mechanism quota needs {counted(given.n, 'quota')}, one an agent.")
    if sum(quotas) != given.m:
        raise InputError(
            f"The quotas add up to {sum(quotas):,}. They must add up to {given.m:,}, "
            "the number of goods."
        )
    return lambda orders: picking.quota_dictatorship(orders, given.order, quotas)


def _likings(ranking: Ranking) -> list[int]:
    """Each item's rank from the most liked class, where all items have one sign."""
    first = min(ranking)
    return [level - first for level in ranking]


def _rank_maximal(likings: Sequence[Sequence[int]]) -> list[int]:
    return [ranks.index(min(ranks)) for ranks in zip(*likings, strict=True)]


def _first_takes_two(orders: Orders) -> list[int]:
    return picking.last_takes_rest(orders, [0, *range(len(orders))])


def _bossy(orders: Orders) -> list[int]:
    return picking.last_takes_rest(orders, (0, 1, 2, 3) if orders[0] == orders[1] else (0, 1, 3, 2))


def _non_neutral(orders: Orders) -> list[int]:
    others = range(1, len(orders))
    return picking.last_takes_rest(orders, [0, *(others if orders[0][0] == 0 else others[::-1])])


def _last_envies(orders: Orders, owners: list[int]) -> bool:
    """Whether, after one round, agent n envies agent n - 1."""
    last = len(orders) - 1
    return next((owners[g] for g in orders[last] if owners[g] >= last - 1), None) == last - 1


def _last_got_nth(orders: Orders, owners: list[int]) -> bool:
    """Whether, after one round, agent n holds its n-th choice."""
    last = len(orders) - 1
    return last < len(owners) and owners[orders[last][last]] == last


def _conditional(
    takes_rest: Callable[[Orders, list[int]], bool], turns: Sequence[int], given: RuleSettings
) -> _Run:
    """One round; then the last agent takes the rest, or else `turns` (from the end) repeat."""
    agents = range(given.n)
    otherwise = [agents[turn] for turn in turns]

    def rule(orders: Orders) -> list[int]:
        if takes_rest(orders, picking.pick(orders, agents)):
            return picking.last_takes_rest(orders, agents)
        return picking.pick(orders, chain(agents, cycle(otherwise)))

    return rule


@dataclass(frozen=True)
class BuiltIn:
    """A built-in mechanism, and the parameters that it takes."""

    name: str
    summary: str
    parameters: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "summary": self.summary, "parameters": list(self.parameters)}


@dataclass(frozen=True)
class _Recipe:
    summary: str
    build: Callable[[RuleSettings], _Run]
    takes: tuple[str, ...] = ()
    fewest_agents: int = 1
    most_agents: float = float("inf")
    # The counter-mechanisms are stated for the paper's setting only.
    fits: Callable[[Domain], bool] = lambda domain: domain == Domain()
    read: Callable[[Ranking], Sequence[int]] = by_liking


_CATALOGUE = {
    "last-takes-rest": _Recipe(
        "Algorithm 2: one pick each, and the last agent takes the rest",
        lambda given: lambda orders: picking.last_takes_rest(orders, given.order),
        ("order",),
        fits=lambda _: True,
    ),
    "quota": _Recipe(
        "each agent in turn takes its quota of goods",
        _quota,
        ("order", "quotas"),
        fits=lambda _: True,
    ),
    "sequence": _Recipe(
        "a picking sequence that repeats; by default round robin",
        lambda given: lambda orders: picking.pick(orders, cycle(given.sequence or given.order)),
        ("sequence",),
        fits=lambda _: True,
    ),
    "rank-maximal": _Recipe(
        "each good goes to the first agent that ranks it highest",
        lambda _: _rank_maximal,
        fits=lambda domain: domain.items != "mixed",
        read=_likings,
    ),
    "without-efx": _Recipe(
        "Algorithm 2, but a1 takes two goods (also the case for MMS)", lambda _: _first_takes_two
    ),
    "without-po": _Recipe("allocates nothing", lambda given: lambda _: [NOBODY] * given.m),
    "without-non-bossy": _Recipe(
        "four agents: a4 picks before a3 unless a1 and a2 rank alike",
        lambda _: _bossy,
        fewest_agents=4,
        most_agents=4,
    ),
    "without-neutral": _Recipe(
        "the agents after a1 pick in reverse unless a1 picks good a", lambda _: _non_neutral
    ),
    "without-sp": _Recipe(
        "agent n takes the rest if it envies n-1; else they alternate, n-1 first",
        partial(_conditional, _last_envies, (-2, -1)),
        fewest_agents=2,
    ),
    "without-sp-last-first": _Recipe(
        "as without-sp, but agent n starts the alternation",
        partial(_conditional, _last_envies, (-1, -2)),
        fewest_agents=2,
    ),
    "mms-without-po": _Recipe(
        "agent n takes the rest if it picked its n-th choice; else nobody does",
        partial(_conditional, _last_got_nth, ()),
    ),
    "mms-without-sp": _Recipe(
        "as mms-without-po, but else n-1 and n alternate, n-1 first",
        partial(_conditional, _last_got_nth, (-2, -1)),
        fewest_agents=2,
    ),
    "mms-without-sp-last-first": _Recipe(
        "as mms-without-sp, but agent n starts the alternation",
        partial(_conditional, _last_got_nth, (-1, -2)),
        fewest_agents=2,
    ),
}


def list_mechanisms() -> tuple[BuiltIn, ...]:
    """The built-in mechanisms. Those named "without-..." are the paper's counter-mechanisms."""
    return tuple(BuiltIn(name, entry.summary, entry.takes) for name, entry in _CATALOGUE.items())


def is_built_in(name: str) -> bool:
    return name in _CATALOGUE


def unknown_name(name: str) -> InputError:
    hint = did_you_mean("sequence" if "robin" in name.lower() else name, _CATALOGUE)
    return InputError(
        f"{quoted(name)} is not a built-in mechanism or a file.{hint} "
        'Name one from "lexverify mechanism list", a saved table, or FILE.py:FUNCTION.'
    )


def built_in(name: str, n: int, m: int, domain: Domain, parameters: dict[str, Listed]) -> Rule:
    """Return the rule. `parameters` may hold an order, quotas and a sequence."""
    entry = _CATALOGUE[name]
    if not entry.fits(domain):
        raise InputError(f"The mechanism {name} is not defined for {domain}.")
    for parameter in parameters:
        if parameter not in entry.takes:
            raise InputError(f"The mechanism {name} takes no {parameter}.")
    if not entry.fewest_agents <= n <= entry.most_agents:
        bound = "exactly" if entry.fewest_agents == entry.most_agents else "at least"
        raise InputError(f"The mechanism {name} needs {bound} {entry.fewest_agents} agents.")
    read = {
        key: _quotas(_entries(value, key)) if key == "quotas" else _agents(_entries(value, key), n)
        for key, value in parameters.items()
    }
    order = read.get("order", range(n))
    if sorted(order) != list(range(n)):
        raise InputError(f"The order must name each of the agents a1 to a{n} once.")
    settings = RuleSettings(n, m, order, read.get("quotas"), read.get("sequence"))
    return Rule(entry.build(settings), entry.read)


def _entries(value: Listed, what: str) -> list[str]:
    listed = value.split(",") if isinstance(value, str) else value
    entries = [str(entry).strip() for entry in listed] if isinstance(listed, Iterable) else []
    if not entries:
        raise InputError(f"The {what} must be a list with at least one entry.")
    return entries


def _quotas(entries: list[str]) -> list[int]:
    if not all(entry.isascii() and entry.isdigit() and len(entry) < 10 for entry in entries):
        raise InputError("Quotas must be whole numbers from 0, as in 2,1,1.")
    return list(map(int, entries))


def _agents(names: list[str], n: int) -> list[int]:
    index = {agent_name(agent): agent for agent in range(n)}
    for name in names:
        if name not in index:
            raise InputError(f"There is no agent {quoted(name)}. The agents are a1 to a{n}.")
    return [index[name] for name in names]
