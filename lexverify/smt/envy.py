"""EF, EFX and EFk as inequalities between the values of bundles."""

from lexverify.smt.script import AllocationScript, holds, total


def state_ef(script: AllocationScript) -> None:
    """No agent values another's bundle above its own."""
    for agent, rival in script.pairs(script.instance.m):
        script.require(f"(>= {script.worth(agent, agent)} {script.worth(agent, rival)})")


def state_efx(script: AllocationScript) -> None:
    """The same, after any one good of the other's bundle is removed."""
    for agent, rival in script.pairs(2 * script.instance.m):
        envy = f"(- {script.worth(agent, rival)} {script.worth(agent, agent)})"
        for good, value in enumerate(script.values(agent)):
            script.require(f"(=> {holds(rival, good)} (<= {envy} {value}))")


def state_efk(script: AllocationScript, k: int) -> None:
    """The same, counting only the goods that come after k others of the bundle."""
    if k >= script.instance.m:
        return
    for agent, rival in script.pairs((k + 1) * script.instance.m):
        values = script.values(agent)
        # Entry t says that the rival holds at least t of the goods passed so far.
        passed = ["true"] + ["false"] * k
        kept, bindings = [], []
        for step, good in enumerate(script.instance.order_of(agent)):
            held = holds(rival, good)
            kept.append(f"(ite (and {held} {passed[k]}) {values[good]} 0)")
            counts = range(1, min(k, step + 1) + 1)
            row = (f"(s{step}_{t} (or {passed[t]} (and {held} {passed[t - 1]})))" for t in counts)
            bindings.append(f"(let ({' '.join(row)}) ")
            passed[1 : len(counts) + 1] = [f"s{step}_{t}" for t in counts]
        no_envy = f"(>= {script.worth(agent, agent)} {total(kept)})"
        script.require("".join(bindings) + no_envy + ")" * len(bindings))
