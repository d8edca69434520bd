"""Running Z3 on SMT-LIB text."""

from collections.abc import Iterator, Sequence

import z3

from lexverify.errors import InternalError


def is_satisfiable(solver: z3.Solver) -> bool:
    """Z3's verdict. Having none is never a no."""
    verdict = solver.check()
    if verdict in (z3.sat, z3.unsat):
        return bool(verdict == z3.sat)
    if solver.reason_unknown() in ("canceled", "interrupted from keyboard"):
        raise KeyboardInterrupt
    raise InternalError(f"Z3 stopped without an answer: {solver.reason_unknown()}.")


def models(text: str, booleans: Sequence[str]) -> Iterator[set[str]]:
    """Yield, for each model, the `booleans` that it sets.

    No set is a subset of another, as with allocations, so each is blocked by its true variables.
    There is no deadline here: run it under `run_bounded`.
    """
    context = z3.Context()
    solver = z3.SolverFor("QF_LIA", ctx=context)
    solver.from_string(text)
    variables = {name: z3.Bool(name, context) for name in booleans}
    while is_satisfiable(solver):
        model = solver.model()
        true = {name for name, x in variables.items() if z3.is_true(model.eval(x, True))}
        yield true
        solver.add(z3.Or([z3.Not(variables[name]) for name in sorted(true)]))
