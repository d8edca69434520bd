"""A mechanism of your own: lexverify mechanism check examples/mechanism.py:snake -n 2 -m 4"""

from itertools import cycle


def snake(preferences):
    """The agents pick in the order a1, ..., an, an, ..., a1, a1, ... until no good is left.

    `preferences` is {agent: [good, ...]}, best good first. The result is {agent: [good, ...]}.
    """
    agents = list(preferences)
    free = set(preferences[agents[0]])
    bundles = {agent: [] for agent in agents}
    turns = cycle(agents + agents[::-1])
    while free:
        agent = next(turns)
        favourite = next(good for good in preferences[agent] if good in free)
        free.remove(favourite)
        bundles[agent].append(favourite)
    return bundles
