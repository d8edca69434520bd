"""The checks that statements are built from. Each runs one of the toolkit's engines."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, TypeAlias

from lexverify.conjectures.sweep import conjecture
from lexverify.mechanisms.checking import check_mechanism
from lexverify.mechanisms.search import search_mechanisms
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.notions.definitions import Definitions

Size: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Probe:
    """What one check found. `counterexample` has `lines` for people, and data for scripts.

    `command` is given only if it checks all of `scope`.
    """

    holds: bool
    scope: str
    command: str | None = None
    counterexample: dict[str, Any] | None = None


@dataclass(frozen=True)
class Statement:
    """`probes(quick)` yields checks; the statement stands if all of them hold."""

    id: str
    source: str
    text: str
    probes: Callable[[bool], Iterable[Probe]]


def sizes_text(sizes: Iterable[Size]) -> str:
    return ", ".join(f"{n}×{m}" for n, m in sizes)


def profiles(n: int, m: int) -> Iterator[Instance]:
    """Every strict profile, up to renaming the goods."""
    orders = list(permutations(range(m)))
    return map(Instance.from_orders, product(orders[:1], *[orders] * (n - 1)))


def allocations(instance: Instance) -> Iterator[Allocation]:
    owners = product(range(instance.n), repeat=instance.m)
    return (Allocation(instance, one) for one in owners)


def shown(instance: Instance, fault: str, allocation: Allocation | None = None) -> dict[str, Any]:
    """A counterexample that reads as an instance file."""
    lines = [
        f"{name}: " + " > ".join(" ~ ".join(instance.goods[g] for g in tied) for tied in classes)
        for agent, name in enumerate(instance.agents)
        for classes in [instance.classes_of(agent)]
    ]
    data = instance.to_json()
    if allocation is not None:
        data["allocation"] = allocation.to_json()
        bundles = (f"{agent} {{{', '.join(goods)}}}" for agent, goods in allocation.items())
        lines.append(f"Allocation: {', '.join(bundles)}")
    return {**data, "lines": [*lines, fault]}


Fault: TypeAlias = str | tuple[str, Allocation] | None


def on_instances(
    instances: Iterable[Instance], scope: str, find_fault: Callable[[Instance], Fault]
) -> Probe:
    for instance in instances:
        if fault := find_fault(instance):
            parts = (fault, None) if isinstance(fault, str) else fault
            return Probe(False, scope, None, shown(instance, *parts))
    return Probe(True, scope)


def on_every_profile(sizes: Sequence[Size], find_fault: Callable[[Instance], Fault]) -> Probe:
    instances = (instance for size in sizes for instance in profiles(*size))
    return on_instances(instances, f"all profiles at {sizes_text(sizes)}", find_fault)


def claim(text: str, agents: str, goods: str, *, holds: bool = True, ties: bool = False) -> Probe:
    """The claim holds for all these sizes; or, with `holds=False`, has a counterexample."""
    sweep = conjecture(text, agents, goods, ties=ties)
    command = f'lexverify conjecture "{text}" -n {agents} -m {goods}' + " --ties" * ties
    kind = "profiles with ties" if ties else "profiles"
    scope = f"all {kind} with n = {agents}, m = {goods}"
    found = sweep.counterexample
    if found is None:
        nothing = None if holds else {"lines": [f"{text} has no counterexample at these sizes."]}
        return Probe(holds, scope, command, nothing)
    if not holds:
        where = sizes_text([(found.instance.n, found.instance.m)])
        return Probe(True, f"{text} fails at {where}", command)
    return Probe(False, scope, command, shown(found.instance, f"{text} fails.", found.allocation))


def theorem(text: str, define: Definitions | None = None) -> Probe:
    """The claim holds for all sizes, or failing a proof, for those that were tried."""
    sweep = conjecture(text, define=define, all_sizes=True)
    command = None if define else f'lexverify conjecture "{text}" --all-sizes'
    if sweep.all_sizes:
        return Probe(True, f"{text} is proved for all sizes", command)
    scope = f"all profiles at {sizes_text((size.agents, size.goods) for size in sweep.sizes)}"
    found = sweep.counterexample
    if found is None:
        return Probe(True, scope, command)
    return Probe(False, scope, command, shown(found.instance, f"{text} fails.", found.allocation))


def _size_flags(size: Size, partial: bool = False) -> str:
    return f"-n {size[0]} -m {size[1]}" + " --partial" * partial


def _if_only(command: str, sizes: Sequence[Size]) -> str | None:
    """A mechanism command takes one size, so it cannot stand for several."""
    return command if len(sizes) == 1 else None


def violates_only(mechanism: str, axioms: str, sizes: Sequence[Size], only: str | None) -> Probe:
    """At each size the mechanism satisfies all the axioms but `only`, which it violates."""
    scope = f"{mechanism} on all profiles at "
    for size in sizes:
        result = check_mechanism(mechanism, *size, axioms)
        command = f"lexverify mechanism check {mechanism} {_size_flags(size)} -a {axioms}"
        for axiom, breach in result.violations.items():
            if (breach is not None) != (axiom == only):
                verdict = f"violates {axiom}:" if breach else f"satisfies {axiom}."
                lines = [f"At {sizes_text([size])} it {verdict}", *str(breach or "").splitlines()]
                data = {"lines": lines, "violation": breach and breach.to_json()}
                return Probe(False, scope + sizes_text([size]), command, data)
    return Probe(True, scope + sizes_text(sizes), _if_only(command, sizes))


def none_outside(
    axioms: str, sizes: Sequence[Size], family: str | None = "last-takes-rest"
) -> Probe:
    """At no size does a mechanism outside the family satisfy the axioms."""
    for size in sizes:
        found = search_mechanisms(axioms, *size, outside=family).mechanism
        command = f"lexverify mechanism search -a {axioms} {_size_flags(size)}"
        command += f" --outside {family}" if family else ""
        if found is not None:
            count = search_mechanisms(axioms, *size, count=True).count
            lines = [f"At {sizes_text([size])}, {count} mechanisms satisfy {axioms}. One of them:"]
            data = {**found.to_json(), "lines": [*lines, *found.comparison.lines()]}
            return Probe(False, f"all mechanisms at {sizes_text([size])}", command, data)
    return Probe(True, f"all mechanisms at {sizes_text(sizes)}", _if_only(command, sizes))


def some_outside(axioms: str, sizes: Sequence[Size], partial: bool = False) -> Probe:
    """At some size a mechanism other than Algorithm 2 satisfies the axioms."""
    for size in sizes:
        result = search_mechanisms(axioms, *size, outside="last-takes-rest", partial=partial)
        flags = _size_flags(size, partial)
        command = f"lexverify mechanism search -a {axioms} {flags} --outside last-takes-rest"
        if result.answer == "yes":
            return Probe(True, f"{axioms} admits more at {sizes_text([size])}", command)
    scope = f"all mechanisms at {sizes_text(sizes)}" + ", partial ones included" * partial
    lines = [f"At these sizes only the mechanisms of Algorithm 2 satisfy {axioms}."]
    return Probe(False, scope, _if_only(command, sizes), {"axioms": axioms, "lines": lines})
