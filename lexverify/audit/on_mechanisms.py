"""Statements about all mechanisms, and about the counter-mechanisms of the appendix."""

from collections.abc import Iterator
from itertools import product

from lexverify.audit.probes import (
    Fault,
    Probe,
    Size,
    Statement,
    none_outside,
    on_instances,
    sizes_text,
    some_outside,
    violates_only,
)
from lexverify.errors import TimedOut
from lexverify.existence.solve import iter_allocations
from lexverify.mechanisms.checking import check_mechanism
from lexverify.mechanisms.minimality import check_minimality
from lexverify.mechanisms.search import search_mechanisms
from lexverify.model.instance import Instance
from lexverify.reductions.examples import paper_example

_QUOTA = "po+sp+non-bossy+neutral"
_EFX = f"efx+{_QUOTA}"
_MMS = f"mms+{_QUOTA}"


def _enough_goods(quick: bool) -> list[Size]:
    return [(2, 2), (2, 3), (3, 3)] + [(2, 4), (2, 5), (3, 4)] * (not quick)


def _any_goods(quick: bool) -> list[Size]:
    return [*_enough_goods(quick), (3, 2)] + [(4, 3)] * (not quick)


def _without(axioms: str, dropped: str) -> str:
    return "+".join(axiom for axiom in axioms.split("+") if axiom != dropped)


def _characterization(axioms: str, sizes: list[Size], larger: bool = False) -> Iterator[Probe]:
    yield violates_only("last-takes-rest", axioms, sizes, None)
    yield none_outside(axioms, sizes + [(3, 5), (4, 4)] * larger)


def _quota_characterization(quick: bool) -> Iterator[Probe]:
    sizes = [(2, 3), (3, 2), (3, 3)] + [(2, 4), (3, 4)] * (not quick)
    yield none_outside(_QUOTA, sizes, "quota")
    failing = [
        f"The quotas {quotas} violate {', '.join(result.failed)}."
        for n, m in sizes
        for quotas in product(range(m + 1), repeat=n)
        if sum(quotas) == m
        and (result := check_mechanism("quota", n, m, _QUOTA, quotas=quotas)).failed
    ]
    yield Probe(not failing, "all quotas there", None, {"lines": failing[:1]} if failing else None)


def _group_strategyproofness(quick: bool) -> Iterator[Probe]:
    sizes = [(2, 2), (2, 3), (3, 2)] + [(2, 4), (3, 3), (3, 4)] * (not quick)
    yield from _characterization(_EFX.replace("+sp", "+group-sp"), sizes)


def _coalitions_gain_nothing(quick: bool) -> Iterator[Probe]:
    """EF1 only keeps the search small: any counterexample refutes the statement."""
    axioms = "ef1+sp+non-bossy+group-sp"
    for n, m in (2, 2), (2, 3), (2, 4):
        result = check_minimality(axioms, n, m, jobs=1)
        scope = f"all EF1 mechanisms at {n}×{m}"
        command = f"lexverify mechanism minimality -a {axioms} -n {n} -m {m}"
        if found := result.counterexamples.get("group-sp"):
            lines = ["One is SP and non-bossy, yet:", *str(found.violation).splitlines()]
            yield Probe(False, scope, command, {**found.to_json(), "lines": lines})
        elif result.necessary["group-sp"] is None:
            raise TimedOut(f"The search at {n}×{m} was not settled.")
        else:
            yield Probe(True, scope, command)


def _minimal(axioms: str, quick: bool) -> Iterator[Probe]:
    for axiom in axioms.split("+"):
        yield some_outside(_without(axioms, axiom), _enough_goods(quick), partial=axiom == "po")


def _no_strategyproof_rm(quick: bool) -> Iterator[Probe]:
    def find_fault(instance: Instance) -> Fault:
        """One of a1 and a2 gets nothing, and would surely get g3 by reporting it first."""
        for truthful in iter_allocations(instance, "rm"):
            liar = next((agent for agent in ("a1", "a2") if not truthful[agent]), None)
            if liar is None:
                return "Neither a1 nor a2 is empty-handed.", truthful
            lie = ["g3", *(good for good in instance.goods if good != "g3")]
            for outcome in iter_allocations(instance.preferences() | {liar: lie}, "rm"):
                if "g3" not in outcome[liar]:
                    return f"{liar} need not gain by reporting g3 first.", truthful
        return None

    yield none_outside("rm+sp", [(2, 3), (3, 2)] + [(3, 3)] * (not quick), None)
    examples = (paper_example("sp-rm", k) for k in range(1, 6))
    yield on_instances(examples, "the paper's instance for k = 1..5", find_fault)


def _with_ties(axioms: str, size: Size, exists: bool) -> Probe:
    """With ties, some mechanism of this size satisfies the axioms; or none does."""
    found = search_mechanisms(axioms, *size, ties=True).mechanism
    scope = f"{axioms} for all mechanisms with ties at {sizes_text([size])}"
    command = f"lexverify mechanism search -a {axioms} -n {size[0]} -m {size[1]} --ties"
    if (found is not None) == exists:
        return Probe(True, scope, command + " --explain" * (not exists))
    lines = [f"{'A' if found else 'No'} mechanism satisfies {axioms} at {sizes_text([size])}."]
    return Probe(False, scope, command, {**(found.to_json() if found else {}), "lines": lines})


def _shared_counter_mechanisms(axioms: str, quick: bool) -> Iterator[Probe]:
    sizes = [(3, 3)] + [(3, 4)] * (not quick)
    yield violates_only("without-efx", axioms, [(2, 3), *sizes], axioms.split("+")[0])
    yield violates_only("without-neutral", axioms, sizes, "neutral")
    yield violates_only("without-non-bossy", axioms, [(4, 3) if quick else (4, 4)], "non-bossy")


def _more_goods(quick: bool) -> list[Size]:
    return [(2, 3), (2, 4)] + [(2, 5), (3, 4)] * (not quick)


STATEMENTS = (
    Statement(
        "proposition-2",
        "Proposition 2",
        "PO, SP, non-bossy and neutral mechanisms are exactly the quota dictatorships.",
        _quota_characterization,
    ),
    Statement(
        "theorem-2",
        "Theorem 2",
        "EFX, PO, SP, non-bossiness and neutrality characterize Algorithm 2.",
        lambda quick: _characterization(_EFX, _any_goods(quick), larger=not quick),
    ),
    Statement(
        "remark-1",
        "Remark 1",
        "Group-SP may replace SP in Theorem 2.",
        _group_strategyproofness,
    ),
    Statement(
        "remark-1-implication",
        "Remark 1",
        "Every mechanism that is SP and non-bossy is group-SP.",
        _coalitions_gain_nothing,
    ),
    Statement(
        "proposition-3",
        "Proposition 3",
        "Each axiom of Theorem 2 is needed at some size, if goods may stay unallocated.",
        lambda quick: _minimal(_EFX, quick),
    ),
    Statement(
        "proposition-3-complete",
        "Proposition 3",
        "PO is needed at one of the small sizes, if mechanisms must allocate every good.",
        lambda quick: [some_outside(_without(_EFX, "po"), _enough_goods(quick))],
    ),
    Statement(
        "proposition-3-sizes",
        "Proposition 3",
        "Non-bossiness is needed at 3×3, but not at 3×4.",
        lambda quick: [
            some_outside(_without(_EFX, "non-bossy"), [(3, 3)]),
            none_outside(_without(_EFX, "non-bossy"), [(3, 4)]),
        ],
    ),
    Statement(
        "proposition-3-mechanisms",
        "Proposition 3's proof",
        "The mechanisms for EFX, neutrality, non-bossiness and PO each violate just that axiom.",
        lambda quick: [
            *_shared_counter_mechanisms(_EFX, quick),
            violates_only("without-po", _EFX, [(2, 3), (3, 3)], "po"),
        ],
    ),
    Statement(
        "proposition-3-neutral",
        "Proposition 3's proof",
        "The non-neutral mechanism needs three agents: with two it satisfies every axiom.",
        lambda quick: [violates_only("without-neutral", _EFX, [(2, 2), (2, 3), (2, 4)], None)],
    ),
    Statement(
        "proposition-3-sp",
        "Proposition 3's proof",
        "The mechanism for SP violates just SP if m > n and agent n-1 picks first; none if m = n.",
        lambda quick: [
            violates_only("without-sp", _EFX, _more_goods(quick), "sp"),
            violates_only("without-sp", _EFX, [(2, 2), (3, 3)], None),
        ],
    ),
    Statement(
        "proposition-3-sp-last-first",
        "Proposition 3's proof",
        "The same holds for every m > n if agent n picks first.",
        lambda quick: [violates_only("without-sp-last-first", _EFX, _more_goods(quick), "sp")],
    ),
    Statement(
        "example-1",
        "Example 1",
        "No rank-maximal mechanism is strategyproof.",
        _no_strategyproof_rm,
    ),
    Statement(
        "theorem-6",
        "Theorem 6",
        "MMS, PO, SP, non-bossiness and neutrality characterize Algorithm 2.",
        lambda quick: _characterization(_MMS, _any_goods(quick)),
    ),
    Statement(
        "theorem-6-enough-goods",
        "Theorem 6",
        "They do so when m ≥ n.",
        lambda quick: _characterization(_MMS, _enough_goods(quick), larger=not quick),
    ),
    Statement(
        "theorem-7",
        "Theorem 7",
        "Each axiom of Theorem 6 is needed at one of the small sizes with m ≥ n.",
        lambda quick: _minimal(_MMS, quick),
    ),
    Statement(
        "theorem-7-mechanisms",
        "Theorem 7's proof",
        "The mechanisms for MMS, neutrality and non-bossiness each violate just that axiom.",
        lambda quick: _shared_counter_mechanisms(_MMS, quick),
    ),
    Statement(
        "theorem-7-po",
        "Theorem 7's proof",
        "The mechanism for PO violates just PO.",
        lambda quick: [violates_only("mms-without-po", _MMS, _more_goods(quick), "po")],
    ),
    Statement(
        "theorem-7-sp",
        "Theorem 7's proof",
        "The mechanism for SP violates just SP, if m > n and agent n-1 picks first.",
        lambda quick: [violates_only("mms-without-sp", _MMS, _more_goods(quick), "sp")],
    ),
    Statement(
        "open-ef1-mechanisms",
        "Beyond the paper",
        "Theorem 2 holds with EF1 in place of EFX, but not with EF2.",
        lambda quick: [
            *_characterization(f"ef1+{_QUOTA}", _any_goods(quick), larger=not quick),
            # With two goods every allocation is EF2, so more mechanisms there would show nothing.
            *(some_outside(f"ef2+{_QUOTA}", [size]) for size in ((2, 3), (3, 4))),
        ],
    ),
    Statement(
        "open-ties-mechanisms",
        "Beyond the paper",
        "With ties, no mechanism at 2×4 is strategyproof, PO and EF1.",
        lambda quick: [_with_ties("ef1+po+sp", (2, 4), False)],
    ),
    Statement(
        "open-ties-mechanisms-mms",
        "Beyond the paper",
        "With ties, no mechanism at 2×4 is strategyproof, PO and MMS.",
        lambda quick: [_with_ties("mms+po+sp", (2, 4), False)],
    ),
    Statement(
        "open-ties-mechanisms-three-goods",
        "Beyond the paper",
        "With ties, some mechanism at 2×3, and some at 3×3, is strategyproof, PO and EFX.",
        lambda quick: [_with_ties("efx+po+sp", (n, 3), True) for n in (2, 3)],
    ),
)
