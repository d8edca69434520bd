"""An instance as plain data."""

from collections.abc import Sequence
from typing import Any

from lexverify.model.instance import Instance


def instance_to_json(instance: Instance) -> dict[str, Any]:
    """Format 2 is used only where format 1 cannot say it."""
    stated: dict[str, Any] = {
        "format": 1 if instance.domain.ranked_goods else 2,
        "goods": list(instance.goods),
    }
    if instance.values is None:
        stated["preferences"] = instance.preferences()
        if instance.signs is not None:
            stated["chores"] = _chores(instance)
    else:
        from lexverify.model.values import number_to_json

        stated["values"] = {
            name: {
                instance.goods[item]: number_to_json(value)
                for item, value in enumerate(instance.values[instance.group_of[agent]])
                if item not in instance.unvalued[agent]
            }
            for agent, name in enumerate(instance.agents)
        }
    if instance.capacity is not None:
        stated |= instance.capacity.to_json(instance.agents, instance.goods)
    return stated


def _chores(instance: Instance) -> list[str] | dict[str, list[str]]:
    of_group = [
        [name for name, sign in zip(instance.goods, instance.sign_of(a), strict=True) if sign < 0]
        for a, *_ in instance.groups
    ]
    if all(chores == of_group[0] for chores in of_group):
        return of_group[0]
    return dict(zip(instance.agents, map(of_group.__getitem__, instance.group_of), strict=True))


def beyond_ranks(instance: Instance, columns: Sequence[int]) -> object:
    """All that tells instances with equal ranks apart, with the items in the given order."""
    signs, values, capacity = instance.signs, instance.values, instance.capacity
    return (
        None if signs is None else signs[:, columns].tolist(),
        values and [[row[item] for item in columns] for row in values],
        capacity and ([capacity.places[item] for item in columns], capacity.at_most),
        capacity and [[instance.may_hold(a, g) for g in columns] for a in range(instance.n)],
    )
