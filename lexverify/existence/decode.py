"""Reading an outside solver's output back into a checked allocation."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lexverify.answers import Answer
from lexverify.errors import InputError, LimitError
from lexverify.existence.export import EXPORT_FORMATS, MARK, holds
from lexverify.existence.solution import Solution
from lexverify.formats.atomic import PathLike
from lexverify.formats.source import Source, read_text
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property, parse_properties, stored_vocabulary
from lexverify.wording import listing, quoted

_VERDICTS: dict[str, Answer] = {
    **dict.fromkeys(("sat", "satisfiable"), "yes"),
    **dict.fromkeys(("unsat", "unsatisfiable"), "no"),
    **dict.fromkeys(("unknown", "indet", "indeterminate", "timeout", "memout"), "unknown"),
}
# What cvc5, Z3 and CaDiCaL print in place of a verdict when a limit or a signal stops them.
_STOPPED = re.compile(
    r"^[ \t]*(?:(?:cvc5|CVC4) interrupted by .*|unknown \(\w+\)|c raising signal .*"
    r'|\(error "out of memory"\))[ \t]*$',
    re.MULTILINE,
)


@dataclass(frozen=True)
class _Exported:
    instance: Instance
    properties: tuple[Property, ...]
    language: str
    # (agent, good, the variable that says so)
    holdings: list[tuple[str, str, Any]]


def decode(formula: PathLike, solver_output: PathLike) -> Solution:
    """Read a solver's output for a file that `encode` wrote.

    A model must give an allocation that the checkers accept. A "no" is only the solver's word.
    """
    exported, output = _read_header(read_text(formula)), read_text(solver_output)
    answer = _verdict(output)
    names = tuple(wanted.name for wanted in exported.properties)
    backend, read_model = _LANGUAGES[exported.language]
    allocation = None if answer != "yes" else _allocation(exported, read_model(output), output.name)
    method = "an outside solver" + (", whose word is not checked" if answer == "no" else "")
    titles = tuple(wanted.title for wanted in exported.properties)
    return Solution(answer, names, allocation, backend, method, titles=titles)


def _read_header(source: Source) -> _Exported:
    lines = re.findall(rf"^[ \t]*[c;][ \t]+{MARK}[ \t]+(\{{.*)$", source.text, re.MULTILINE)
    if not lines:
        raise InputError(f'{source.name} lacks the comments that "lexverify encode" writes.')
    try:
        head, *rest = map(json.loads, lines)
        if head["format"] not in EXPORT_FORMATS or head["language"] not in _LANGUAGES:
            raise LimitError(f"{source.name} is in a later format. Upgrade lexverify.")
        instance = _ranked_instance(*rest) if head["format"] == 1 else Instance.from_json(rest[0])
        holdings: list[tuple[str, str, Any]]
        if head["language"] == "smtlib":
            holdings = [
                (agent_name, good_name, holds(agent, good))
                for agent, agent_name in enumerate(instance.agents)
                for good, good_name in enumerate(instance.goods)
            ]
        else:
            holdings = [
                (agent, record["good"], int(variable))
                for record in rest
                if "holders" in record
                for agent, variable in record["holders"].items()
            ]
        vocabulary = stored_vocabulary(head.get("definitions"), source.name)
        return _Exported(
            instance, parse_properties(head["properties"], vocabulary), head["language"], holdings
        )
    except LimitError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f'{source.name}: the comments that start with "{MARK}" are damaged. Encode it again.'
        ) from None


def _ranked_instance(agents: Any, goods: Any, *rest: Any) -> Instance:
    rows = [record for record in rest if "ranks" in record]
    row_of = {agent: row for row, record in enumerate(rows) for agent in record["of_agents"]}
    return Instance.from_ranks(
        [[rank - 1 for rank in record["ranks"]] for record in rows],
        agents["agents"],
        goods["goods"],
        row_of=[row_of[agent + 1] for agent in range(len(agents["agents"]))],
        short_lists=[agent - 1 for agent in agents["short_lists"]],
    )


def _verdict(output: Source) -> Answer:
    words = re.findall(r"^[ \t]*(?:[sc][ \t]+(?=UNKNOWN)|s[ \t]+)?(\w+)[ \t]*$", output.text, re.M)
    verdicts = {_VERDICTS[word.lower()] for word in words if word.lower() in _VERDICTS}
    if not verdicts and _STOPPED.search(output.text):
        return "unknown"
    if not output.text.strip():
        raise InputError(
            f"{output.name} is empty, so it has no verdict. A solver that was stopped may say so "
            'only on standard error: add "2>&1" to its command.'
        )
    if len(verdicts) != 1:
        raise InputError(
            f"{output.name} has {'conflicting verdicts' if verdicts else 'no verdict'}. "
            'Expected one line such as "s SATISFIABLE", "s UNSATISFIABLE", "sat" or "unsat".'
        )
    return verdicts.pop()


def _dimacs_model(output: Source) -> set[Any]:
    true = set()
    for number, line in enumerate(output.text.split("\n"), 1):
        words = line.split()
        if words and (words[0] == "v" or re.fullmatch("-?[0-9]+", words[0])):
            for word in words[words[0] == "v" :]:
                if not re.fullmatch("-?[0-9]{1,18}", word):
                    raise InputError(f"{output.name}, line {number}: {quoted(word)} is no literal.")
                true.add(int(word))
    return true


def _smtlib_model(output: Source) -> set[Any]:
    """Read the reply to get-value, or to get-model."""
    return set(re.findall(r"(holds_\d+_\d+)\|?\s+(?:\(\s*\)\s*Bool\s+)?true\b", output.text))


_LANGUAGES: dict[str, tuple[str, Callable[[Source], set[Any]]]] = {
    "dimacs": ("sat", _dimacs_model),
    "smtlib": ("smt", _smtlib_model),
}


def _allocation(exported: _Exported, true: set[Any], name: str) -> Allocation:
    if not true and exported.holdings:
        raise InputError(f"{name} says satisfiable but gives no model. Have the solver print it.")
    bundles: dict[str, list[str]] = {}
    for agent, good, variable in exported.holdings:
        if variable in true:
            bundles.setdefault(agent, []).append(good)
    try:
        allocation = Allocation.from_bundles(exported.instance, bundles)
        if not allocation.is_complete:
            raise InputError(f"Nobody gets {listing(allocation.unallocated)}.")
        for wanted in exported.properties:
            if violation := wanted.find_violation(exported.instance, allocation):
                raise InputError(str(violation))
    except InputError as error:
        raise InputError(
            f"{name} is cut short, or is not a model of this formula. {error}"
        ) from None
    return allocation
