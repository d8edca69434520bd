"""A user's function as a rule, with errors that name the profile."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.user_code import describe_failure, load_module
from lexverify.mechanisms.cases import agent_name
from lexverify.mechanisms.rankings import Ranking, classes_of, item_names, profile_text
from lexverify.mechanisms.table import Rule
from lexverify.model.allocation import NOBODY
from lexverify.model.domain import Domain
from lexverify.wording import printable, quoted

# Takes {agent: [item, ...]}, most important first, with a nested list for a tie. Where there may be
# chores it also takes {agent: [chore, ...]}. It returns {agent: [item, ...]}.
UserFunction: TypeAlias = Callable[..., Any]


class _NamedRanking(NamedTuple):
    ranking: Ranking
    entries: list[str | list[str]]
    chores: list[str]


def load_function(path: str, name: str) -> UserFunction:
    names = vars(load_module(path))
    functions = {key: value for key, value in names.items() if callable(value)}
    if name not in functions:
        raise InputError(f"{path} has no function {quoted(name)}.{did_you_mean(name, functions)}")
    function: UserFunction = functions[name]
    return function


def user_rule(function: UserFunction, label: str, n: int, m: int, domain: Domain) -> Rule:
    agents = {agent_name(agent): agent for agent in range(n)}
    names = list(item_names(m))
    goods = {name: good for good, name in enumerate(names)}
    filename = getattr(getattr(function, "__code__", None), "co_filename", None)
    signed = domain.items != "goods"
    if signed:
        _require_two_parameters(function, label)

    def read(ranking: Ranking) -> _NamedRanking:
        classes = classes_of(ranking)
        return _NamedRanking(
            ranking,
            [[names[g] for g in tied] if tied[1:] else names[tied[0]] for tied in classes],
            [names[g] for tied in classes for g in tied if ranking[g] < 0],
        )

    def fresh(entries: list[str | list[str]]) -> list[str | list[str]]:
        """The function may change its arguments."""
        return [entry[:] for entry in entries] if domain.ties else entries[:]

    def run(profile: tuple[_NamedRanking, ...]) -> list[int]:
        arguments: list[Any] = [{name: fresh(profile[a].entries) for name, a in agents.items()}]
        if signed:
            arguments.append({name: profile[a].chores[:] for name, a in agents.items()})
        try:
            result = function(*arguments)
            try:
                return _owners(result, agents, goods)
            except _NoAllocation as error:
                cause = f"it returned {printable(f'{result!r:.200}')}, {error}"
        except (Exception, SystemExit) as error:
            cause = describe_failure(error, filename)
        raise InputError(
            f"{printable(label)} failed at the profile "
            f"{profile_text(one.ranking for one in profile)}: {cause}"
        )

    return Rule(run, read)


def _require_two_parameters(function: UserFunction, label: str) -> None:
    """A function written for goods would read the worst chore as the best good."""
    signature = None
    with suppress(TypeError, ValueError):
        signature = inspect.signature(function)
    try:
        if signature is not None:
            signature.bind({}, {})
    except TypeError:
        raise InputError(
            f"With chores, {printable(label)} must take two arguments: the rankings, most "
            "important item first, and {agent: [chore, ...]}."
        ) from None


class _NoAllocation(Exception):
    """The message says what is wrong with a function's result."""


def _owners(result: Any, agents: dict[str, int], goods: dict[str, int]) -> list[int]:
    if type(result) is not dict and not isinstance(result, Mapping):
        raise _NoAllocation("which is not of the form {agent: [good, ...]}.")
    owners = [NOBODY] * len(goods)
    for agent, bundle in result.items():
        if agent not in agents:
            raise _NoAllocation(f"but the agents are a1 to a{len(agents)}.")
        if type(bundle) is not list and not isinstance(bundle, list | tuple | set | frozenset):
            raise _NoAllocation(f"but the bundle of {agent} must be a list of goods.")
        for name in bundle:
            good = goods.get(name) if isinstance(name, str) else None
            if good is None:
                raise _NoAllocation(f"but there is no good {quoted(str(name))}.")
            if owners[good] != NOBODY:
                raise _NoAllocation(f"which gives {name} twice.")
            owners[good] = agents[agent]
    return owners
