"""Statements about the notions themselves, and about Algorithm 1."""

from collections.abc import Callable, Iterator
from itertools import permutations, product

from lexverify.algorithms import efx_po, picking
from lexverify.audit.probes import (
    Fault,
    Probe,
    Size,
    Statement,
    allocations,
    claim,
    on_every_profile,
    on_instances,
    theorem,
)
from lexverify.existence.check import check
from lexverify.existence.solve import iter_allocations
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.definitions import Definitions
from lexverify.properties import parse_properties, satisfies
from lexverify.reductions.examples import paper_example

_CHARACTERIZATIONS = Definitions("""
def envied_hold_one(A, i):
    return all(len(A[j]) == 1 for j in agents if value(i, A[j]) > value(i, A[i]))

def first_choices(A, i):
    return any(rank(i, g) == 1 for g in A[i])
""")


def enumerable(quick: bool) -> list[Size]:
    return [(2, 3), (3, 2), (3, 3)] if quick else [(2, 3), (2, 5), (3, 2), (3, 3), (3, 4), (4, 3)]


def _sweep(text: str, quick: bool) -> Probe:
    return claim(text, *(("1..3", "1..4") if quick else ("1..5", "1..7")))


def _tied_sweep(text: str, quick: bool) -> Probe:
    return claim(text, *(("2..3", "1..3") if quick else ("2..4", "1..5")), ties=True)


def _characterizes(name: str, sizes: list[Size], test: Callable[[Allocation], bool]) -> Probe:
    wanted = parse_properties(name)

    def find_fault(instance: Instance) -> Fault:
        for allocation in allocations(instance):
            if satisfies(allocation, wanted) != test(allocation):
                return f"The definition of {name} and the characterization differ.", allocation
        return None

    return on_every_profile(sizes, find_fault)


def _top_or_all_the_rest(allocation: Allocation) -> bool:
    order_of, cut = allocation.instance.order_of, allocation.instance.n - 1
    return all(
        set(own) & set(order_of(agent)[:cut]) or set(own) >= set(order_of(agent)[cut:])
        for agent, own in enumerate(allocation.bundles)
    )


def _same_allocations(instance: Instance, produced: set[tuple[int, ...]], names: str) -> Fault:
    wanted = {allocation.owners for allocation in iter_allocations(instance, names)}
    for owners in sorted(produced ^ wanted):
        fault = f"It is {names}, but not produced." if owners in wanted else f"It fails {names}."
        return fault, Allocation(instance, owners)
    return None


def _signature_fault(instance: Instance) -> Fault:
    signatures = {one.owners: one.signature for one in allocations(instance)}
    best = max(signatures.values())
    return _same_allocations(instance, {o for o, s in signatures.items() if s == best}, "rm")


def _algorithm_one_fault(instance: Instance) -> Fault:
    orders, produced = efx_po.orders_of(instance), set()
    for order in permutations(range(instance.n)):
        envied = picking.envied_agents(orders, picking.pick(orders, order))
        unenvied = [agent for agent in order if agent not in envied]
        for sequence in product(unenvied, repeat=max(instance.m - instance.n, 0)):
            produced.add(efx_po.algorithm_one(instance, order, sequence).owners)
    return _same_allocations(instance, produced, "efx+po")


def _sequences_fault(instance: Instance) -> Fault:
    sequences = product(range(instance.n), repeat=instance.m)
    orders = efx_po.orders_of(instance)
    return _same_allocations(instance, {tuple(picking.pick(orders, s)) for s in sequences}, "po")


def _example(name: str, owners: list[int], holds: str, fails: str) -> Probe:
    def find_fault(instance: Instance) -> Fault:
        allocation = Allocation(instance, owners)
        answers = [check(instance, allocation, names).answer for names in (holds, fails)]
        return None if answers == ["yes", "no"] else (f"Not {holds} without {fails}.", allocation)

    return on_instances([paper_example(name)], f"the paper's example {name}", find_fault)


def _efx_implies_mms(quick: bool) -> Iterator[Probe]:
    yield theorem("forall(efx -> mms)")
    yield _example("mms-not-efx", [0, 0, 1, 2, 3], "mms", "efx")


def _mms_characterization(quick: bool) -> Iterator[Probe]:
    yield _characterizes(
        "mms", [(n, m) for n, m in enumerable(quick) if m >= n], _top_or_all_the_rest
    )
    yield claim("forall(mms)", "5", "1..4")


def _ties_with_mms(quick: bool) -> Iterator[Probe]:
    """Below 3×6, EFX implies MMS, and so nothing would be checked beyond EFX+PO."""
    text = "exists(efx & mms & po)"
    yield claim(text, "2..3", "1..6", ties=True)
    if not quick:
        yield claim(text, "4", "1..5", ties=True)


STATEMENTS = (
    Statement(
        "implications",
        "Preliminaries",
        "EF implies EFX and MMS; EFX implies EF1, which implies EF2.",
        lambda quick: [theorem("forall((ef -> efx & mms) & (efx -> ef1) & (ef1 -> ef2))")],
    ),
    Statement(
        "rm-signature",
        "Preliminaries",
        "A signature is best exactly when each good goes to someone who ranks it highest.",
        lambda quick: [on_every_profile(enumerable(quick), _signature_fault)],
    ),
    Statement(
        "rm-po",
        "Preliminaries",
        "RM implies PO, and PO does not imply RM.",
        lambda quick: [
            theorem("forall(rm -> po)"),
            claim("forall(po -> rm)", "2", "1..3", holds=False),
        ],
    ),
    Statement(
        "proposition-1",
        "Proposition 1",
        "An allocation is EFX exactly when every envied agent holds one good.",
        lambda quick: [theorem("forall(efx <-> envied_hold_one)", _CHARACTERIZATIONS)],
    ),
    Statement(
        "theorem-1",
        "Theorem 1",
        "Algorithm 1 produces exactly the EFX+PO allocations.",
        lambda quick: [on_every_profile(enumerable(quick), _algorithm_one_fault)],
    ),
    Statement(
        "theorem-1-sequences",
        "Theorem 1's proof",
        "Picking sequences produce exactly the PO allocations.",
        lambda quick: [on_every_profile(enumerable(quick), _sequences_fault)],
    ),
    Statement(
        "ef-first-choices",
        "Before Proposition 4",
        "A complete allocation is envy-free exactly when all hold their first choices.",
        lambda quick: [theorem("forall(ef <-> first_choices)", _CHARACTERIZATIONS)],
    ),
    Statement(
        "proposition-6",
        "Proposition 6",
        "EFX implies MMS, and MMS does not imply EFX.",
        _efx_implies_mms,
    ),
    Statement(
        "ef1-mms",
        "After Proposition 6",
        "Neither of EF1 and MMS implies the other.",
        lambda quick: [
            _example("mms-not-efx", [0, 0, 1, 2, 3], "mms", "ef1"),
            _example("ef1-not-mms", [1, 2, 3, 0, 1], "ef1", "mms"),
        ],
    ),
    Statement(
        "proposition-7",
        "Proposition 7",
        "MMS means one of one's top n-1 goods or all the others; for m < n it asks nothing.",
        _mms_characterization,
    ),
    Statement(
        "open-ef1-mms-po",
        "Beyond the paper",
        "An allocation that is EF1, MMS and PO always exists.",
        lambda quick: [_sweep("exists(ef1 & mms & po)", quick)],
    ),
    Statement(
        "open-ties-efx-po",
        "Beyond the paper",
        "With ties, an EFX+PO allocation always exists.",
        lambda quick: [_tied_sweep("exists(efx & po)", quick)],
    ),
    Statement(
        "open-ties-efx-mms-po",
        "Beyond the paper",
        "With ties, an allocation that is EFX, MMS and PO always exists.",
        _ties_with_mms,
    ),
    Statement(
        "open-ties-efx-mms",
        "Beyond the paper",
        "With ties, EFX still implies MMS.",
        lambda quick: [claim("forall(efx -> mms)", "2..3", "1..6", ties=True)],
    ),
)
