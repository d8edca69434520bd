"""Settling a claim size by size, up to a smallest counterexample."""

import pickle
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace

from lexverify.answers import Answer
from lexverify.certificates.folder import require_free_folder
from lexverify.conjectures.all_sizes import (
    Proof,
    count_small,
    require_options_fit,
    sizes_to_try,
    try_proof,
    within_enumeration,
)
from lexverify.conjectures.backends import BACKENDS, Settled, Task
from lexverify.conjectures.backlog import run_sizes, with_splitting
from lexverify.conjectures.certificate import write_claim_certificate
from lexverify.conjectures.checkpoint import require_apart
from lexverify.conjectures.question import Question, questions_for
from lexverify.conjectures.results import SizeResult, Sweep, SweepInterrupted
from lexverify.errors import InputError, TimedOut, require_choice
from lexverify.formats.atomic import PathLike
from lexverify.logic.unknown import unknown_profile_class
from lexverify.model.domain import checked_domain
from lexverify.properties import DefineLike, Property, load_vocabulary
from lexverify.sizes import SizesLike
from lexverify.solvers.deadline import Deadline, run_bounded
from lexverify.solvers.sat import resolve_solver
from lexverify.wording import quoted


def conjecture(
    claim: str,
    agents: SizesLike | None = None,
    goods: SizesLike | None = None,
    *,
    backend: str = "sat",
    ties: bool = False,
    partial: bool = False,
    count: bool = False,
    define: DefineLike | None = None,
    solver: str | None = None,
    certificate: PathLike | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
    on_size: Callable[[SizeResult], object] | None = None,
    on_progress: Callable[[SizeResult], object] | None = None,
    split_after: float | None = None,
    checkpoint: PathLike | None = None,
    domain: str = "goods",
    additive: bool = False,
    shortcuts: bool = True,
    all_sizes: bool = False,
    effort: int | None = None,
) -> Sweep:
    """Settle a claim such as "forall(efx -> mms)" for every profile of each size.

    Sizes are tried by rising agents × goods, then agents, up to the first counterexample; `goods`
    may depend on n, as in "n..n+2". The `domain` is "goods", "chores" or "mixed". `ties` admits
    rankings with ties, `additive` any additive values, and `partial` allocations that leave items
    out. `define` adds the user's own properties: a .fair file, `Definitions`, a Python file or
    {name: predicate}. Without `shortcuts`, only the definitions are used.

    `backend` is "sat", "smt" or "enumerate". Values always take "smt". To `count` the failing
    profiles of every size, and for Python predicates, "enumerate" is used. `certificate` names a
    folder, which is written only if the claim holds.

    With `all_sizes`, for strict rankings, "yes" takes a proof for every number of agents and items,
    on which at most `effort` is spent. `agents` and `goods` are then optional, and bound the search
    for a counterexample. With neither a proof nor a counterexample the answer is "unknown".

    Sizes run in `jobs` processes (None: one a core) or on the Dask cluster at `scheduler`, with
    the same result. `on_size` gets each settled size, in order. After `timeout` seconds the open
    sizes are "unknown". Ctrl-C raises a KeyboardInterrupt whose `result` is the sweep so far.

    A size that takes a worker `split_after` seconds is cut into cubes, and so is a cube that does.
    `on_progress` gets such a size whenever a cube ends. `checkpoint` names a folder that keeps the
    finished cubes, and from which the same question resumes.
    """
    preferences = checked_domain(domain, ties=ties, additive=additive)
    vocabulary = load_vocabulary(define, shortcuts)
    sizes = sizes_to_try(agents, goods, all_sizes=all_sizes)
    questions = questions_for(claim, vocabulary, sizes, preferences, partial=bool(partial))
    if all_sizes:
        require_options_fit(questions[0], effort, count=count)
    elif effort is not None:
        raise InputError("An effort bounds the search for a proof, so it needs all sizes.")
    certify = certificate is not None
    backend = choose_backend(backend, questions[0], count, certify or solver is not None)
    solver = resolve_solver(solver, proofs=certify)
    if backend == "enumerate" and agents is None and goods is None:
        questions = within_enumeration(questions)
    for question in questions:
        BACKENDS[backend].require_fits(question)
    if scheduler is not None:
        require_portable(questions[0].properties)
    if certificate is not None:
        require_free_folder(certificate)
        require_apart(checkpoint, certificate)

    tasks = [Task(each, backend, solver, count, certify and not all_sizes) for each in questions]
    tasks = with_splitting(tasks, split_after, checkpoint, alone=jobs == 1 and scheduler is None)
    outcomes: dict[int, Settled] = {}
    deadline = Deadline(timeout)
    proof = Proof("The search for a proof did not end.") if all_sizes else None

    def holds_up_to(end: int) -> bool:
        start = len(outcomes)
        if start < end:
            finished = run_sizes(tasks[start:end], jobs, scheduler, deadline.remaining)
            with closing(finished):
                _gather(finished, start, outcomes, count, on_size, on_progress)
        return all(outcome.size.answer == "yes" for outcome in outcomes.values())

    try:
        with suppress(TimedOut):
            if holds_up_to(count_small(questions) if all_sizes else len(tasks)) and all_sizes:
                proof = run_bounded(
                    lambda: try_proof(questions[0], effort, solver, certify=certify),
                    deadline.remaining,
                )
                if proof.obstacle is not None:
                    holds_up_to(len(tasks))
    except KeyboardInterrupt:
        raise SweepInterrupted(_sweep(tasks, outcomes, proof)) from None
    result = _sweep(tasks, outcomes, proof)
    if certificate is not None and proof is not None and proof.evidence is not None:
        proof.evidence.write(certificate)
    elif certificate is not None and result.answer == "yes":
        evidence = [outcomes[index].evidence for index in sorted(outcomes)]
        write_claim_certificate(certificate, claim, questions, [each for each in evidence if each])
    return result


def choose_backend(backend: str, question: Question, count: bool, needs_sat: bool) -> str:
    require_choice(backend, BACKENDS, "back end")
    predicates = [name for name, known in question.properties.items() if not known.is_defined]
    walkers = [*map(quoted, predicates), *(["a count"] if count else [])]
    if unknown_profile_class(question.domain).needs_theory:
        if walkers or backend == "enumerate":
            cause = f", which {walkers[0]} needs" if walkers else ""
            raise InputError(f"Additive values are too many for enumeration{cause}.")
        if needs_sat:
            raise InputError(
                "A claim about additive values rests on Z3's word: it has no certificate, and "
                "takes no SAT solver."
            )
        return "smt"
    if needs_sat and (walkers or backend != "sat"):
        cause = f"{walkers[0]} needs enumeration" if walkers else f"this is {backend}"
        raise InputError(
            f"Only the sat back end writes a certificate or takes a solver, but {cause}."
        )
    return "enumerate" if walkers else backend


def require_portable(properties: Mapping[str, Property]) -> None:
    for name, wanted in properties.items():
        try:
            pickle.dumps(wanted)
        except (pickle.PicklingError, AttributeError, TypeError):
            raise InputError(
                f"{quoted(name)} cannot be sent to a cluster. Put it in a file, and name that."
            ) from None


def _gather(
    finished: Generator[tuple[int, Settled], None, None],
    start: int,
    outcomes: dict[int, Settled],
    count: bool,
    on_size: Callable[[SizeResult], object] | None,
    on_progress: Callable[[SizeResult], object] | None,
) -> None:
    """Fill `outcomes` until a size fails and every size before it is known to hold."""
    reported = start
    for index, outcome in finished:
        outcomes[start + index] = outcome
        if outcome.size.answer == "unknown" and on_progress is not None:
            on_progress(outcome.size)
        while reported in outcomes and outcomes[reported].size.answer != "unknown":
            size = outcomes[reported].size
            if on_size is not None:
                on_size(size)
            if size.answer == "no" and not count:
                return
            reported += 1


def _sweep(tasks: Sequence[Task], outcomes: Mapping[int, Settled], proof: Proof | None) -> Sweep:
    """`proof` is None unless all sizes were asked for."""
    sizes = [
        outcomes[index].size
        if index in outcomes
        else SizeResult(task.question.n, task.question.m, "unknown")
        for index, task in enumerate(tasks)
    ]
    answers = [size.answer for size in sizes]
    answer: Answer = "no" if "no" in answers else "unknown" if "unknown" in answers else "yes"
    counterexample, smallest = None, None
    if answer == "no":
        first = answers.index("no")
        counterexample, smallest = outcomes[first].counterexample, "unknown" not in answers[:first]
        sizes = sizes if tasks[0].count else sizes[: first + 1]
    asked = tasks[0].question
    settings = str(asked.claim), tasks[0].backend, asked.domain.ties, asked.partial
    domain = asked.domain.items, asked.domain.additive
    sweep = Sweep(answer, *settings, tuple(sizes), counterexample, smallest, *domain)
    if proof is None or answer == "no":
        return sweep
    if proof.obstacle is not None:
        return replace(sweep, answer="unknown", no_proof=proof.obstacle)
    return replace(sweep, answer="yes", sizes=sweep.sizes[: len(outcomes)], all_sizes=True)
