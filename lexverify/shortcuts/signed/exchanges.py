"""A Pareto improvement under rankings of goods and chores, as a cycle of moves.

Every chore must be a chore to all, and every good be with an agent that it is a good to. Then
moving an item hurts one agent: a good its holder, and a chore its taker. An edge x → y says that
this agent can be repaid by y, which matters at least as much to it: a good that it gains, or a
chore that it sheds. Sets of items are masks.
"""

from collections.abc import Iterator, Sequence

from lexverify.model.instance import Instance
from lexverify.model.valuation import members_of


def improving_moves(instance: Instance, owners: Sequence[int]) -> dict[int, int] | None:
    """Return `{item: taker}` for moves that hurt nobody and help somebody, if there are any."""
    is_good = [instance.signs is None or instance.signs[:, g].max() > 0 for g in range(instance.m)]
    repaid, overpaid = [0] * instance.m, [0] * instance.m
    for agent in range(instance.n):
        for item, weakly, strictly in _repayments(instance, owners, agent):
            if owners[item] == agent or not is_good[item]:
                repaid[item] |= weakly
                overpaid[item] |= strictly
    for component in _components(repaid):
        for item in members_of(component):
            if overpaid[item] & component:
                cycle = _path(repaid, overpaid[item] & component, item)
                return _moves(instance, owners, cycle, is_good)
    return None


def _repayments(
    instance: Instance, owners: Sequence[int], agent: int
) -> Iterator[tuple[int, int, int]]:
    """Yield each item, with the moves that help the agent and matter as much, and more."""
    signs, helpful = instance.sign_of(agent), 0
    for tied in instance.classes_of(agent):
        more = helpful
        for item in tied:
            if (signs[item] > 0) != (owners[item] == agent):
                helpful |= 1 << item
        yield from ((item, helpful, more) for item in tied)


def _moves(
    instance: Instance, owners: Sequence[int], cycle: list[int], is_good: Sequence[bool]
) -> dict[int, int]:
    """Name the takers. The edge from the last item to the first is the one that gains."""
    takers = {}
    for at, payment in enumerate(cycle):
        item = cycle[at - 1]
        hurt = owners[item]
        if not is_good[item]:
            hurt = takers[item] = next(
                agent
                for agent in range(instance.n)
                if (instance.sign_of(agent)[payment] > 0) != (owners[payment] == agent)
                and instance.rank_of(agent)[payment] + (at == 0) <= instance.rank_of(agent)[item]
            )
        if is_good[payment]:
            takers[payment] = hurt
    return {item: taker for item, taker in takers.items() if taker != owners[item]}


def _lowest(mask: int) -> int:
    return (mask & -mask).bit_length() - 1


def _components(edges: Sequence[int]) -> Iterator[int]:
    """Yield the strongly connected components, by Gabow's search. Masks keep dense graphs cheap."""
    unseen, open_nodes = (1 << len(edges)) - 1, 0
    path: list[int] = []
    # The first node and the members of each component that may still grow.
    blocks: list[tuple[int, int]] = []
    while unseen or path:
        onward = unseen & edges[path[-1]] if path else unseen
        if onward:
            node = _lowest(onward)
            path.append(node)
            first, members = node, 1 << node
            unseen ^= members
            while edges[node] & open_nodes & ~members:
                first, earlier = blocks.pop()
                members |= earlier
            open_nodes |= members
            blocks.append((first, members))
        elif path.pop() == blocks[-1][0]:
            open_nodes ^= blocks[-1][1]
            yield blocks.pop()[1]


def _path(edges: Sequence[int], starts: int, goal: int) -> list[int]:
    """A shortest path to the goal, which one of the starts must reach."""
    layers, seen = [starts], starts
    while not seen >> goal & 1:
        reached = 0
        for node in members_of(layers[-1]):
            reached |= edges[node]
        layers.append(reached & ~seen)
        seen |= reached
    path = [goal]
    for layer in reversed(layers[:-1]):
        path.append(next(node for node in members_of(layer) if edges[node] >> path[-1] & 1))
    return path[::-1]
