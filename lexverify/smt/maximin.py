"""MMS as a lower bound on the value of each bundle."""

import heapq

from lexverify.smt.script import AllocationScript


def state_mms(script: AllocationScript) -> None:
    """Each agent gets the least part of its largest-first greedy partition."""
    script.reserve(script.instance.n * script.instance.m)
    for agent in script.agents:
        parts = [0] * min(script.instance.n, script.instance.m + 1)
        for value in sorted(script.values(agent), reverse=True):
            heapq.heapreplace(parts, parts[0] + value)
        script.require(f"(>= {script.worth(agent, agent)} {parts[0]})")
