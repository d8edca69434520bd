"""Verifying a certificate of any kind. No solver runs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from lexverify.answers import Answer, Answered, result_json
from lexverify.certificates.folder import Rejected, field, read_manifest
from lexverify.errors import InputError, LimitError, TimedOut
from lexverify.formats.atomic import PathLike
from lexverify.solvers.deadline import run_bounded
from lexverify.wording import quoted

# It returns a Verification of "yes", or raises Rejected.
Verifier: TypeAlias = Callable[[PathLike, Mapping[str, Any]], "Verification"]


def _existence() -> Verifier:
    from lexverify.certificates.existence import verify_existence

    return verify_existence


def _claim() -> Verifier:
    from lexverify.conjectures.certificate import verify_claim

    return verify_claim


def _mechanism() -> Verifier:
    from lexverify.mechanisms.certificate import verify_mechanism

    return verify_mechanism


def _theorem() -> Verifier:
    from lexverify.theorems.certificate import verify_theorem

    return verify_theorem


_VERIFIERS = {
    "existence": _existence,
    "claim": _claim,
    "mechanism": _mechanism,
    "theorem": _theorem,
}


@dataclass(frozen=True)
class Verification(Answered):
    """Whether a certificate proves its `statement`: "yes", "no" with a `cause`, or "unknown"."""

    answer: Answer
    statement: str | None = None
    checked: tuple[str, ...] = ()
    trusted: tuple[str, ...] = ()
    cause: str | None = None
    # The .fair text of the user's own notions, on which the statement's meaning depends.
    definitions: str | None = None

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            statement=self.statement,
            checked=list(self.checked),
            trusted=list(self.trusted),
            cause=self.cause,
            definitions=self.definitions,
        )


def verify(folder: PathLike, *, timeout: float | None = None) -> Verification:
    """Check the certificate in `folder`, and say what was checked and what is still trusted."""
    try:
        return run_bounded(lambda: _verify(folder), timeout)
    except TimedOut:
        return Verification("unknown")
    except Rejected as rejection:
        return Verification("no", cause=str(rejection))


def _verify(folder: PathLike) -> Verification:
    manifest = read_manifest(folder)
    kind = field(manifest, "kind", str)
    if kind not in _VERIFIERS:
        raise Rejected(f"{quoted(kind)} is not a kind of certificate.")
    try:
        verification = _VERIFIERS[kind]()(folder, manifest)
    except LimitError:
        raise
    except InputError as error:
        raise Rejected(f"The certificate is malformed: {error}") from None
    return verification
