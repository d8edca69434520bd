"""The LaTeX of whatever the library returns."""

from collections.abc import Iterator
from typing import cast

import lexverify
from lexverify.errors import InputError
from lexverify.formats.atomic import PathLike, write_atomically
from lexverify.latex import answers, proofs
from lexverify.latex.layout import fragment
from lexverify.latex.profiles import profile_blocks
from lexverify.model.allocation import Allocation
from lexverify.model.instance import InstanceLike, as_instance


def render_latex(subject: object, *, instance: InstanceLike | None = None) -> str:
    """Return a LaTeX fragment that needs no package.

    `subject` is an instance, an Allocation, a Counterexample, or the result of `solve`, `check`,
    `allocate`, `conjecture` or `search_mechanisms`. A no of `solve` needs its `instance`. A no
    comes with its reason or proof if it was asked with `explain=True`.
    """
    return fragment(_blocks(subject, instance))


def write_latex(subject: object, path: PathLike, *, instance: InstanceLike | None = None) -> None:
    """Write what `render_latex` returns."""
    write_atomically(path, render_latex(subject, instance=instance))


def _blocks(subject: object, instance: InstanceLike | None) -> Iterator[str]:
    """Each class of result loads its part of the toolkit, so the commonest are tried first."""
    if isinstance(subject, Allocation):
        return profile_blocks(subject.instance, subject)
    if not hasattr(subject, "answer") and not hasattr(subject, "allocation"):
        return profile_blocks(as_instance(cast(InstanceLike, subject)))
    if getattr(subject, "answer", None) == "unknown":
        raise InputError("The answer is unknown, so there is nothing to write.")
    if isinstance(subject, lexverify.Solution):
        return answers.solution_blocks(subject, None if instance is None else as_instance(instance))
    if isinstance(subject, lexverify.Outcome):
        return answers.outcome_blocks(subject)
    if isinstance(subject, lexverify.Report):
        return answers.report_blocks(subject)
    if isinstance(subject, lexverify.Sweep):
        return answers.sweep_blocks(subject)
    if isinstance(subject, lexverify.Counterexample):
        return answers.counterexample_blocks(subject)
    if isinstance(subject, lexverify.MechanismSearch):
        return proofs.impossibility_blocks(subject)
    raise InputError(f"A {type(subject).__name__} has no LaTeX form.")
