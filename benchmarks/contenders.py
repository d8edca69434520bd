"""lexverify's side of each comparison, with the same arguments and answers as its baselines."""

import subprocess
import sys
from collections.abc import Sequence
from itertools import permutations
from pathlib import Path

import lexverify

_COPIES = Path(__file__).with_name("copies.fair")


def decide(instance: "lexverify.Instance", fairness: str) -> bool:
    return lexverify.solve(instance, f"{fairness}+rm").answer == "yes"


def decide_values(instance: "lexverify.Instance", names: str) -> bool:
    return lexverify.solve(instance, names).answer == "yes"


def signature(instance: "lexverify.Instance") -> list[int] | None:
    allocation = lexverify.solve(instance, "rm").allocation
    return None if allocation is None else allocation.signature


def verify_no(folder: str) -> bool:
    """False, which is the certificate's own answer, once it has been verified."""
    return lexverify.verify(folder).answer != "yes"


def settle_for_values(claim: str, n: int, m: int) -> bool:
    return lexverify.conjecture(claim, n, m, jobs=1, additive=True).answer == "yes"


def sweep_values(claim: str, domain: str, n: int, m: int) -> bool:
    sizes = f"2..{n}", f"1..{m}"
    return lexverify.conjecture(claim, *sizes, jobs=1, domain=domain, additive=True).answer == "yes"


def settle_own(claim: str, n: int, m: int) -> bool:
    return lexverify.conjecture(claim, n, m, jobs=1, define=_COPIES).answer == "yes"


def decide_own(instance: "lexverify.Instance", names: str) -> bool:
    return lexverify.solve(instance, names, define=_COPIES).answer == "yes"


def first_failures(
    notions: Sequence[str], agents: str, goods: str, domain: str
) -> list[list[int] | None]:
    found = lexverify.map_relations(notions, agents, goods, domain=domain, effort=0)
    return [[r.agents, r.goods] if r.agents and r.goods else None for r in found.relations]


def first_failures_by_pairs(
    notions: Sequence[str], agents: str, goods: str, domain: str
) -> list[list[int] | None]:
    sweeps = (
        lexverify.conjecture(f"forall({a} -> {b})", agents, goods, domain=domain)
        for a, b in permutations(notions, 2)
    )
    return [None if s else [s.sizes[-1].agents, s.sizes[-1].goods] for s in sweeps]


def count(axioms: str, n: int, m: int) -> int | None:
    return lexverify.search_mechanisms(axioms, n, m, count=True).count


def python(arguments: Sequence[str]) -> bool:
    """Run a whole Python process, whose exit code must be that of a yes or a no."""
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    if done.returncode not in (0, 1) or "Traceback" in done.stderr:
        raise RuntimeError(done.stderr)
    return done.returncode == 0
