"""Writing a question for an outside solver, with all that `decode` needs in its comments."""

import json
import re
from collections.abc import Callable, Iterator, Sequence

from lexverify.cnf.demand import Demand
from lexverify.cnf.presolve import Presolver
from lexverify.cnf.statement import StatedQuestion
from lexverify.cnf.steps import Presolved
from lexverify.errors import InputError
from lexverify.formats.dimacs import dimacs_body
from lexverify.logic.clauses import TRUE, Meaning
from lexverify.model.instance import Instance, InstanceLike, as_instance
from lexverify.notions.names import FIRST_RELEASE
from lexverify.properties import (
    DefineLike,
    PropertiesLike,
    Property,
    definitions_text,
    join_names,
    load_vocabulary,
    parse_properties,
)
from lexverify.solvers.deadline import run_bounded
from lexverify.wording import quoted

# Format 1 states rankings of goods and the paper's notions; format 2 states anything.
EXPORT_FORMATS = (1, 2)
# Starts each comment that decode reads; a JSON object follows.
MARK = "lexverify"


def encode(
    instance: InstanceLike,
    properties: PropertiesLike = "efx+rm",
    *,
    to: str = "dimacs",
    presolve: bool = True,
    timeout: float | None = None,
    define: DefineLike | None = None,
    shortcuts: bool = True,
) -> str:
    """Return a "dimacs" or "smtlib" formula that is satisfiable if an allocation exists.

    Without `presolve`, the CNF's models give all such allocations, as the SMT-LIB ones always do.
    `define` and `shortcuts` are as in `solve`. Raises TimedOut.
    """
    if to not in _WRITERS:
        raise InputError(f"{quoted(to)} is not a formula format. Use dimacs or smtlib.")
    known = as_instance(instance)
    wanted = parse_properties(properties, load_vocabulary(define, shortcuts))
    for each in wanted:
        each.require_meaning(known.domain)
    demand = Demand(known, wanted, for_smt=to == "smtlib")
    return run_bounded(lambda: _WRITERS[to](demand, presolve), timeout)


def holds(agent: int, good: int) -> str:
    """The SMT-LIB name of "agent holds good"; both are numbered from 1."""
    return f"holds_{agent + 1}_{good + 1}"


def _dimacs(demand: Demand, presolve: bool) -> str:
    instance = demand.instance
    statement = StatedQuestion(Presolver(demand).state if presolve else Presolved(demand))
    statement.write_out()
    cnf = statement.cnf
    comments = list(_header(instance, demand.properties, "dimacs"))
    if statement.presolved.ordered:
        comments.append(
            "Agents with equal rankings are ordered: this changes the number of models."
        )
    for good, holders in zip(instance.goods, statement.holders, strict=True):
        variables = {instance.agents[agent]: variable for agent, variable in holders}
        comments.append(f"{MARK} {json.dumps({'good': good, 'holders': variables})}")
    comments += [
        f"var {variable}: {_describe(instance, meaning)}"
        for variable, meaning in enumerate(cnf.meanings, 1)
    ]
    body = dimacs_body(cnf.clauses, len(cnf.meanings))
    return "".join(f"c {line}\n" for line in comments) + body


def _smtlib(demand: Demand, presolve: bool) -> str:
    from lexverify.logic.smtlib import Script

    statement = StatedQuestion(Presolved(demand))
    statement.write_out()
    named = {
        holds(agent, good): variable
        for good, holders in enumerate(statement.holders)
        for agent, variable in holders
    }
    names = {variable: name for name, variable in named.items() if variable != TRUE}
    script = Script(statement.cnf, statement.arithmetic, names)
    comments = [
        *_header(demand.instance, demand.properties, "smtlib"),
        "holds_A_G: the A-th agent holds the G-th good. bK: a gate. sK: the value of a set.",
    ]
    lines = [
        *(f"; {line}" for line in comments),
        "(set-option :produce-models true)",
        f"(set-logic {script.logic})",
        *(f"(declare-const {x} Bool) (assert {x})" for x in named if named[x] == TRUE),
        *script.new_lines(),
        "(check-sat)",
        f"(get-value ({' '.join(named) or 'true'}))",
    ]
    return "\n".join(lines) + "\n"


_WRITERS: dict[str, Callable[[Demand, bool], str]] = {"dimacs": _dimacs, "smtlib": _smtlib}


def _header(instance: Instance, properties: Sequence[Property], language: str) -> Iterator[str]:
    """Names are ASCII JSON strings, so none can end a comment or act on a terminal."""
    names = join_names(properties)
    head: dict[str, object] = {"format": 1, "language": language, "properties": names}
    if not (instance.domain.ranked_goods and all(p.kind in FIRST_RELEASE for p in properties)):
        yield f"Is some allocation {json.dumps(names)}?"
        head |= {"format": 2, "definitions": definitions_text(properties)}
        yield from (f"{MARK} {json.dumps(record)}" for record in (head, instance.to_json()))
        return
    yield f"Is some allocation {names}? Ranks follow the goods, and 1 is best."
    records = [
        head,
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
