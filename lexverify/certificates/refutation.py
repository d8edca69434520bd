"""A refuted formula as two standard files, and the check that they prove what they should."""

from collections.abc import Sequence
from contextlib import suppress

from lexverify.certificates.folder import Rejected, read_file
from lexverify.formats.atomic import PathLike
from lexverify.formats.dimacs import dimacs_body
from lexverify.wording import counted

Clauses = Sequence[Sequence[int]]


def refutation_files(clauses: Clauses, proof: str, suffix: str = "") -> dict[str, str]:
    """Return formula.cnf and proof.drat for `write_certificate`; `suffix` tells pairs apart."""
    return {f"formula{suffix}.cnf": dimacs_body(clauses), f"proof{suffix}.drat": proof}


def check_refutation(folder: PathLike, expected: Clauses, suffix: str = "") -> str:
    """Check that the folder's formula is `expected` and that its proof refutes it.

    `expected` must be rebuilt from the certificate's question. Return what was checked.
    """
    import dratify

    formula_name, proof_name = f"formula{suffix}.cnf", f"proof{suffix}.drat"
    body = dimacs_body(expected)
    stored = (line for line in read_file(folder, formula_name).splitlines() if line[:1] != "c")
    if " ".join(stored).split() != body.split():
        raise Rejected(f"{formula_name} is not the encoding of the certificate's question.")
    try:
        steps = dratify.parse_proof(read_file(folder, proof_name))
    except ValueError as error:
        raise Rejected(f"{proof_name} is not a DRAT proof: {error}.") from None
    if not any(kind == "a" and not clause for kind, clause in steps):
        raise Rejected(f"{proof_name} is empty or cut short: it never derives the empty clause.")
    _use_native_engine()
    try:
        formula = dratify.parse_dimacs(body)
        # Never both at once: dratify keeps a literal true after its reason is deleted, and a RAT
        # step against that literal then "refutes" any formula.
        outcome = dratify.check_proof(formula, steps, check_rat=False, apply_deletions=True)
        if not outcome.ok:
            outcome = dratify.check_proof(formula, steps, check_rat=True, apply_deletions=False)
    except (ValueError, OverflowError) as error:
        raise Rejected(f"{proof_name} is not a DRAT proof: {error}.") from None
    if not (outcome.ok and outcome.reached_empty):
        raise Rejected(f"{proof_name} does not refute {formula_name}: {outcome.reason}.")
    size = f"{counted(len(expected), 'clause')}, {counted(len(steps), 'step')}"
    return f"{proof_name} refutes {formula_name} ({size})."


def _use_native_engine() -> None:
    import dratify

    with suppress(ImportError):
        import cdclkit_native

        dratify.register_native(cdclkit_native)
