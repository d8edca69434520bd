"""Writing a question for an outside solver, with all that `decode` needs in its comments."""

import json
import re
from collections.abc import Callable, Iterator, Sequence

from lexverify.cnf.clauses import Meaning
from lexverify.cnf.formula import AllocationFormula
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.question import Question
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError
from lexverify.formats.dimacs import dimacs_body
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.properties import PropertiesLike, Property, join_names, parse_properties
from lexverify.smt.script import AllocationScript
from lexverify.solvers.deadline import run_bounded
from lexverify.wording import quoted

EXPORT_FORMAT = 1
# Starts each comment that decode reads; a JSON object follows.
MARK = "lexverify"


def encode(
    instance: InstanceLike,
    properties: PropertiesLike = "efx+rm",
    *,
    to: str = "dimacs",
    presolve: bool = True,
    timeout: float | None = None,
) -> str:
    """Return a "dimacs" or "smtlib" formula that is satisfiable if an allocation exists.

    Without `presolve`, the CNF's models give all such allocations, as the SMT-LIB ones always do.
    Raises TimedOut.
    """
    if to not in _WRITERS:
        raise InputError(f"{quoted(to)} is not a formula format. Use dimacs or smtlib.")
    question = Question(as_instance(instance), parse_properties(properties))
    return run_bounded(lambda: _WRITERS[to](question, presolve), timeout)


def _dimacs(question: Question, presolve: bool) -> str:
    instance = question.instance
    formula = AllocationFormula(Presolver(question).state if presolve else Presolved(question))
    comments = list(_header(instance, question.properties, "dimacs"))
    if formula.presolved.ordered:
        comments.append(
            "Agents with equal rankings are ordered: this changes the number of models."
        )
    for good, holders in zip(instance.goods, formula.holders, strict=True):
        variables = {instance.agents[agent]: variable for agent, variable in holders}
        comments.append(f"{MARK} {json.dumps({'good': good, 'holders': variables})}")
    comments += [
        f"var {variable}: {_describe(instance, meaning)}"
        for variable, meaning in enumerate(formula.meanings, 1)
    ]
    body = dimacs_body(formula.clauses, len(formula.meanings))
    return "".join(f"c {line}\n" for line in comments) + body


def _smtlib(question: Question, presolve: bool) -> str:
    script = AllocationScript(question.instance, question.properties)
    comments = [
        *_header(question.instance, question.properties, "smtlib"),
        "holds_A_G: the A-th agent holds the G-th good. worth_A_B: A's value for B's bundle.",
    ]
    lines = [
        *(f"; {line}" for line in comments),
        "(set-option :produce-models true)",
        "(set-logic QF_LIA)",
        *script.lines,
        "(check-sat)",
        f"(get-value ({' '.join(script.variables())}))",
    ]
    return "\n".join(lines) + "\n"


_WRITERS: dict[str, Callable[[Question, bool], str]] = {"dimacs": _dimacs, "smtlib": _smtlib}


def _header(instance: Instance, properties: Sequence[Property], language: str) -> Iterator[str]:
    """Names are ASCII JSON strings, so none can end a comment or act on a terminal."""
    yield f"Is some allocation {join_names(properties)}? Ranks follow the goods, and 1 is best."
    records = [
        {"format": EXPORT_FORMAT, "language": language, "properties": join_names(properties)},
        {"agents": instance.agents, "short_lists": sorted(a + 1 for a in instance.short_lists)},
        {"goods": instance.goods},
        *(
            {"of_agents": [agent + 1 for agent in members], "ranks": (row + 1).tolist()}
            for members, row in zip(instance.groups, instance.ranks, strict=True)
        ),
    ]
    yield from (f"{MARK} {json.dumps(record)}" for record in records)


def _describe(instance: Instance, meaning: Meaning) -> str:
    names = {"{agent}": instance.agents, "{good}": instance.goods}
    indices = iter(meaning[1:])
    return re.sub("{agent}|{good}", lambda at: json.dumps(names[at[0]][next(indices)]), meaning[0])
