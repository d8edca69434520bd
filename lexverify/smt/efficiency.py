"""PO and RM over integers."""

from lexverify.smt.script import AllocationScript, holds


def state_po(script: AllocationScript) -> None:
    """There are prices at which no holder can swap a good for a better one, or save by a swap."""
    script.reserve(script.instance.n * script.instance.m**2 // 2)
    price = [f"price_{good + 1}" for good in script.goods]
    script.lines += [f"(declare-const {name} Int)" for name in price]
    for agent in script.agents:
        values = script.values(agent)
        for good in script.goods:
            dearer = [
                f"({'>' if values[other] > values[good] else '>='} {price[other]} {price[good]})"
                for other in script.goods
                if other != good and values[other] >= values[good]
            ]
            if dearer:
                script.require(f"(=> {holds(agent, good)} (and true {' '.join(dearer)}))")


def state_rm(script: AllocationScript) -> None:
    """No good's holder gives it a worse rank than another agent does."""
    for good in script.goods:
        ranks = [script.instance.rank_of(agent)[good] for agent in script.agents]
        best = min(ranks)
        for agent, rank in enumerate(ranks):
            script.require(f"(=> {holds(agent, good)} (<= {rank + 1} {best + 1}))")
