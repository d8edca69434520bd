"""The one door to Z3: SMT-LIB text goes in, and Python values come out."""

import mmap
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import wraps
from typing import Any, ParamSpec, Self, TypeVar

import z3

from lexverify.errors import InternalError
from lexverify.solvers.interrupts import ctrl_c_deferred, run_cancellably

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Z3 cannot be stopped while it parses, so it gets about this many characters at a time.
_PIECE = 100_000
_SIGNS_OF_NO_MEMORY = ("out of memory", "memout", "max. memory", "bad_alloc")


@contextmanager
def _our_errors() -> Iterator[None]:
    try:
        yield
    except z3.Z3Exception as error:
        text = error.value
        raise _failure(text.decode(errors="replace") if isinstance(text, bytes) else text) from None


def _failure(reason: str) -> Exception:
    if any(sign in reason for sign in _SIGNS_OF_NO_MEMORY):
        return MemoryError("Z3 ran out of memory.")
    return InternalError(f"Z3 stopped without an answer: {reason.strip()}.")


def _require_room_to_parse(text: str) -> None:
    """Z3's parser ends the process if it runs out of memory, so check first that there is room."""
    used = z3.Z3_get_estimated_alloc_size()
    # Its tables double as they grow.
    room = used // 2 + 200 * len(text)
    if 0 < int(z3.get_param("memory_max_size")) * 2**20 < used + room:
        raise _failure("memout")
    try:
        mmap.mmap(-1, room, flags=mmap.MAP_PRIVATE).close()
    except OSError:
        raise _failure("memout") from None


def _brief(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """For short calls. Z3's finalizers and ctypes' conversions would swallow a Ctrl-C."""

    @wraps(method)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with ctrl_c_deferred(), _our_errors():
            return method(*arguments, **options)

    return guarded


class SmtSolver:
    """An incremental solver in a context of its own. Any thread may use it, one at a time.

        with SmtSolver("QF_LRA") as smt:
            smt.add_text("(declare-const x Real) (declare-const p Bool)")
            smt.add_text("(assert (=> p (= (* 3 x) 1)))")
            if smt.check(["p"]):
                return smt.value("x"), smt.holds("(> x 0)")  # Fraction(1, 3), True

    A term is any SMT-LIB term over what was declared or defined. Ctrl-C stops every method; after
    it, only close the solver. A lack of memory is a MemoryError, and bad text or a check without a
    verdict an InternalError. It has no deadline of its own: run it under `run_bounded`.
    """

    @_brief
    def __init__(self, logic: str | None = None) -> None:
        self._context: Any = _Context()
        self._parser: Any = z3.ParserContext(self._context)
        self._solver = _solver_for(logic, self._context)
        # Z3's handler is the whole process's, and drops a Ctrl-C that comes with a verdict.
        self._solver.set("ctrl_c", False)
        self._terms: dict[str, Any] = {}
        self._assumed: dict[str, Any] = {}
        self._verdict: bool | None = None
        self._model: Any = None

    def add_text(self, text: str) -> None:
        """Add declarations, definitions and assertions, which may use those of earlier text."""
        start = 0
        while start < len(text):
            end = text.find("\n(assert ", start + _PIECE)
            end = len(text) if end < 0 else end
            self._add_piece(text[start:end])
            start = end

    def check(self, assumptions: Iterable[str] = ()) -> bool:
        """Whether the assertions and these Bool terms can all hold. No verdict is never a no."""
        self._prepare(assumptions)
        with _our_errors():
            self._verdict = run_cancellably(self._decide, self._interrupt)
        return self._verdict

    @_brief
    def holds(self, term: str) -> bool:
        """A Bool term's value in the model of the last check, which must have said yes."""
        value = self._evaluate(term)
        truth = z3.Z3_get_bool_value(self._context.ref(), value.as_ast())
        if truth == z3.Z3_L_UNDEF:
            raise InternalError(f"Z3 gives {term} the value {value}, which is no truth value.")
        return bool(truth == z3.Z3_L_TRUE)

    @_brief
    def value(self, term: str) -> Fraction:
        """Likewise, the exact value of a Real, Int or unsigned bit-vector term."""
        value = self._evaluate(term)
        if not isinstance(value, z3.RatNumRef | z3.IntNumRef | z3.BitVecNumRef):
            raise InternalError(f"Z3 gives {term} the value {value}, which is no rational number.")
        return Fraction(value.as_string())

    @_brief
    def core(self) -> list[str]:
        """Assumptions that were enough for the last check's no."""
        if self._verdict is not False:
            raise InternalError("Only a check that said no has a core.")
        needed = {term.get_id() for term in self._solver.unsat_core()}
        return [text for text, term in self._assumed.items() if term.get_id() in needed]

    @_brief
    def close(self) -> None:
        self._terms, self._assumed = {}, {}
        self._verdict = self._model = self._solver = self._parser = self._context = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @_brief
    def _add_piece(self, text: str) -> None:
        if self._verdict and self._model is None:
            # The model stays readable while constraints are added.
            self._model = self._solver.model()
        assertions = self._parse(text)
        # `Solver.add` would wrap and type-check each one in Python.
        context = self._context.ref()
        for index in range(len(assertions)):
            assertion = z3.Z3_ast_vector_get(context, assertions.vector, index)
            z3.Z3_solver_assert(context, self._solver.solver, assertion)

    def _parse(self, text: str) -> Any:
        _require_room_to_parse(text)
        return self._parser.from_string(text)

    def _term(self, text: str) -> Any:
        if text not in self._terms:
            self._terms[text] = self._parse(f"(assert (= {text} {text}))")[0].arg(0)
        return self._terms[text]

    @_brief
    def _prepare(self, assumptions: Iterable[str]) -> None:
        self._verdict = self._model = None
        self._assumed = {text: self._term(text) for text in assumptions}

    def _decide(self) -> bool:
        verdict = self._solver.check(*self._assumed.values())
        if verdict == z3.unknown:
            raise _failure(self._solver.reason_unknown())
        return bool(verdict == z3.sat)

    @_brief
    def _interrupt(self) -> None:
        self._context.interrupt()

    def _evaluate(self, term: str) -> Any:
        if not self._verdict:
            raise InternalError("Only a check that said yes has a model.")
        if self._model is None:
            self._model = self._solver.model()
        return self._model.eval(self._term(term), True)


class _Context(z3.Context):  # type: ignore[misc]
    """`z3.Context()` crashes the process if there is no memory for it."""

    def __init__(self) -> None:
        self.owner = False
        config = z3.Z3_mk_config()
        if not config:
            raise MemoryError
        self.ctx = z3.Z3_mk_context_rc(config)
        z3.Z3_del_config(config)
        if not self.ctx:
            raise MemoryError
        self.owner = True
        # Without a handler, Z3 ends the process on an error.
        self.eh = z3.Z3_set_error_handler(self.ctx, z3.z3_error_handler)
        z3.Z3_set_ast_print_mode(self.ctx, z3.Z3_PRINT_SMTLIB2_COMPLIANT)


def _solver_for(logic: str | None, context: z3.Context) -> Any:
    """`z3.SolverFor` names the logic in the global context, which threads must not share."""
    if logic is None:
        return z3.Solver(ctx=context)
    made = z3.Z3_mk_solver_for_logic(context.ref(), z3.to_symbol(logic, context))
    return z3.Solver(made, context)


def pass_global_locks() -> None:
    """Take and release the locks that all contexts share; hang if one is held.

    They guard the memory count, the parameters, the resource limits, the table of powers of two,
    and the names, which are spread by hash over two tables for each core.
    """
    with SmtSolver("QF_BV") as smt:
        names = [f"lock{number}" for number in range(32 * (os.cpu_count() or 1))]
        smt.add_text("".join(f"(declare-const {name} (_ BitVec 2))" for name in names))
        smt.add_text("(assert (bvult (bvadd lock0 lock1) lock2))")
        smt.check()
