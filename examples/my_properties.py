"""Properties of your own, for `lexverify conjecture --define` and `lexverify check --define`.

Each function of (instance, allocation) becomes a property under its own name. Start a helper's
name with an underscore. Agents and goods are numbered from 0:

    instance.n, instance.m         how many agents and goods there are
    instance.rank_of(agent)[good]  the good's class in the agent's ranking, 0 for the best
    allocation.bundles[agent]      the goods that the agent holds
    allocation.owners[good]        the agent that holds the good, or -1
"""


def balanced(instance, allocation):
    """No two bundles differ in size by more than one good."""
    sizes = [len(bundle) for bundle in allocation.bundles]
    return max(sizes) - min(sizes) <= 1


def top_half(instance, allocation):
    """Every agent holds a good that at most half of all goods beat in its ranking."""
    return all(
        any(2 * _beaten_by(instance.rank_of(agent), good) <= instance.m for good in bundle)
        for agent, bundle in enumerate(allocation.bundles)
    )


def _beaten_by(rank, good):
    return sum(other < rank[good] for other in rank)
