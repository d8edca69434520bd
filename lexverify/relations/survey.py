"""Settling every ordered pair of some notions, in rounds of independent tasks."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal

from lexverify.conjectures.backends import BACKENDS, Settled
from lexverify.conjectures.sweep import require_portable
from lexverify.errors import InputError, TimedOut
from lexverify.formats.atomic import PathLike
from lexverify.model.domain import checked_domain
from lexverify.parallel import run_tasks
from lexverify.properties import DefineLike, PropertiesLike, load_vocabulary
from lexverify.relations.ledger import Ledger
from lexverify.relations.order import Pair
from lexverify.relations.results import RelationMap, RelationsInterrupted
from lexverify.relations.resuming import KeptSizes
from lexverify.relations.tasks import Separation, Setting, is_provable, separate
from lexverify.sizes import SizesLike, size_pairs
from lexverify.solvers.deadline import Deadline

# A second or two for each pair that has no proof.
DEFAULT_EFFORT = 500_000
# Up to this many agents × items, a size costs less than the proofs that its counterexamples spare.
# Past it, the proofs spare more than they cost.
_BEFORE_PROOFS = 16


def map_relations(
    notions: PropertiesLike,
    agents: SizesLike,
    goods: SizesLike,
    *,
    domain: str = "goods",
    ties: bool = False,
    additive: bool = False,
    partial: bool = False,
    define: DefineLike | None = None,
    shortcuts: bool = True,
    effort: int | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    timeout: float | None = None,
    progress: Callable[[int, int], object] | None = None,
    checkpoint: PathLike | None = None,
) -> RelationMap:
    """Settle "forall(a -> b)" for each ordered pair of notions, such as "ef, efx, ef1 & po".

    A pair is proved for all sizes, holds for the given sizes, or has a smallest counterexample
    among them. Proofs need strict rankings; each gets at most `effort`, and with 0 none is tried.
    The other arguments are those of `conjecture`.

    The result is the same for any number of workers. `progress` gets the tasks done and an
    estimate of their total. After `timeout` seconds the open pairs are "unknown". Ctrl-C raises a
    KeyboardInterrupt whose `result` is the map so far. `checkpoint` names a folder that keeps each
    size at which a pair holds, and from which a later run resumes.
    """
    deadline = Deadline(timeout)
    preferences = checked_domain(domain, ties=ties, additive=additive)
    setting = Setting.read(notions, load_vocabulary(define, shortcuts), preferences, bool(partial))
    sizes = size_pairs(agents, goods)
    _require_feasible(setting, sizes, scheduler)
    effort = _effort(effort, setting)
    kept = None if checkpoint is None else KeptSizes(checkpoint, setting, sizes[0])
    survey = _Survey(setting, sizes, effort, jobs, scheduler, deadline, progress, kept)
    try:
        with suppress(TimedOut):
            survey.run()
    except KeyboardInterrupt:
        raise RelationsInterrupted(survey.result()) from None
    return survey.result()


def _effort(effort: int | None, setting: Setting) -> int:
    if effort is None:
        return 0 if setting.domain.ties else DEFAULT_EFFORT
    if type(effort) is not int or effort < 0:
        raise InputError(f"An effort must be a whole number from 0, not {effort!r:.60}.")
    if effort and setting.domain.ties:
        raise InputError(
            f"Proofs for all sizes need strict rankings, and this map is of {setting.domain}. "
            "Leave the effort out."
        )
    return effort


def _require_feasible(
    setting: Setting, sizes: Sequence[tuple[int, int]], scheduler: str | None
) -> None:
    """Refuse now, and not after hours, a notion that cannot be settled at some size."""
    names = list(setting.notions)
    largest = dict(sorted(sizes)).items()
    for pair in zip(names, [*names[1:], names[0]], strict=True):
        for size in largest:
            task = setting.task(pair, size)
            BACKENDS[task.backend].require_fits(task.question)
        if scheduler is not None:
            require_portable(task.question.properties)


@dataclass
class _Survey:
    setting: Setting
    sizes: Sequence[tuple[int, int]]
    effort: int
    jobs: int | None
    scheduler: str | None
    deadline: Deadline
    progress: Callable[[int, int], object] | None
    kept: KeptSizes | None

    def __post_init__(self) -> None:
        self._ledger = Ledger(self.setting, self.sizes)
        self._settled_sizes = self._done = 0
        self._proofs: Literal["none", "unfinished", "finished"]
        self._proofs = "unfinished" if self.effort else "none"

    def run(self) -> None:
        if self.setting.domain.additive:
            # The workers of every round would each load Z3 again.
            import_module("lexverify.solvers.smt")
        small = max(1, sum(n * m <= _BEFORE_PROOFS for n, m in self.sizes))
        for size in self.sizes:
            self._check(size)
            self._settled_sizes += 1
            if self._settled_sizes == small and self.effort:
                self._prove()

    def result(self) -> RelationMap:
        setting, domain = self.setting, self.setting.domain
        return RelationMap(
            tuple(setting.notions),
            self._ledger.relations(),
            tuple(self.sizes),
            self._settled_sizes,
            self._proofs,
            domain.items,
            domain.ties,
            domain.additive,
            setting.partial,
        )

    def _check(self, size: tuple[int, int]) -> None:
        def keep(pair: Pair, found: Separation | Settled) -> None:
            if self.kept is not None and isinstance(found, Settled):
                self.kept.keep(pair, size, found)

        def record(pair: Pair, found: Separation | Settled) -> None:
            self._ledger.record_check(pair, size, found if isinstance(found, Separation) else None)

        while pairs := self._ledger.to_check(size):
            held = {pair for pair in pairs if self.kept and self.kept.holds(pair, size)}
            for pair in held:
                self._ledger.record_check(pair, size, None)
            self._round(separate, [pair for pair in pairs if pair not in held], size, record, keep)

    def _prove(self) -> None:
        while pairs := self._ledger.to_prove():
            self._round(is_provable, pairs, self.effort, self._ledger.record_proof)
        self._proofs = "finished"

    def _round(
        self,
        work: Callable[[Any], Any],
        pairs: Sequence[Pair],
        bound: object,
        record: Callable[[Pair, Any], None],
        keep: Callable[[Pair, Any], None] | None = None,
    ) -> None:
        """Keep each outcome at once, but record in order, so that the first to end wins nothing."""
        tasks, outcomes = [(self.setting, pair, bound) for pair in pairs], {}
        later = len(self.sizes) - self._settled_sizes - 1 + (self._proofs == "unfinished")
        total = self._done + len(tasks) + max(0, later) * len(self.setting.notions)
        running = run_tasks(
            work, tasks, jobs=self.jobs, scheduler=self.scheduler, timeout=self.deadline.remaining
        )
        try:
            with closing(running):
                for index, outcome in running:
                    outcomes[index] = outcome
                    if keep is not None:
                        keep(pairs[index], outcome)
                    self._done += 1
                    if self.progress is not None:
                        self.progress(self._done, total)
        finally:
            for index in sorted(outcomes):
                record(pairs[index], outcomes[index])
