"""A user's function as a rule, with errors that name the profile."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from lexverify.errors import InputError, did_you_mean
from lexverify.formats.user_code import describe_failure, load_module
from lexverify.mechanisms.cases import Profile, agent_name, good_names, profile_text
from lexverify.mechanisms.table import Rule
from lexverify.model.allocation import NOBODY
from lexverify.wording import printable, quoted

# Takes {agent: [good, ...]}, best good first, and returns {agent: [good, ...]}.
UserFunction: TypeAlias = Callable[[dict[str, list[str]]], Any]


def load_function(path: str, name: str) -> UserFunction:
    names = vars(load_module(path))
    functions = {key: value for key, value in names.items() if callable(value)}
    if name not in functions:
        raise InputError(f"{path} has no function {quoted(name)}.{did_you_mean(name, functions)}")
    function: UserFunction = functions[name]
    return function


def user_rule(function: UserFunction, label: str, n: int, m: int) -> Rule:
    agents = {agent_name(agent): agent for agent in range(n)}
    names = list(good_names(m))
    goods = {name: good for good, name in enumerate(names)}
    filename = getattr(getattr(function, "__code__", None), "co_filename", None)

    def rule(orders: Profile) -> list[int]:
        # Fresh lists, so that the function may change them.
        preferences = {name: [names[g] for g in orders[a]] for name, a in agents.items()}
        try:
            result = function(preferences)
            try:
                return _owners(result, agents, goods)
            except _NoAllocation as error:
                cause = f"it returned {printable(f'{result!r:.200}')}, {error}"
        except (Exception, SystemExit) as error:
            cause = describe_failure(error, filename)
        raise InputError(
            f"{printable(label)} failed at the profile {profile_text(orders)}: {cause}"
        )

    return rule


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
