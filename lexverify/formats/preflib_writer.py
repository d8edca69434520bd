"""Writing PrefLib's ordinal and categorical files."""

from collections import Counter
from collections.abc import Iterator

from lexverify.errors import InputError
from lexverify.formats.names import is_plain, require_writable
from lexverify.formats.preflib import FORMAT
from lexverify.formats.speller import Speller, list_keys
from lexverify.model.instance import Instance
from lexverify.wording import quoted


def instance_pieces(instance: Instance, kind: str, file_name: str = "") -> Iterator[str]:
    """Yield the file, with each order once: other readers miscount an order that is repeated.

    The agents' names and sequence go into header lines of our own, which other readers skip.
    """
    require_writable(instance.agents + instance.goods, "PrefLib", is_plain)
    keys = [(group, short and not kind.endswith("c")) for group, short in list_keys(instance)]
    multiplicities = Counter(keys)
    if kind.startswith("s"):
        _require_strict(instance, kind, keys)
    header = {
        "FILE NAME": file_name if is_plain(file_name) else "",
        "TITLE": "",
        "DESCRIPTION": "",
        "DATA TYPE": kind,
        # The format allows four values, of which the others say how PrefLib derived the data.
        "MODIFICATION TYPE": "original",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": instance.m,
        "NUMBER VOTERS": instance.n,
        f"NUMBER UNIQUE {'PREFERENCES' if kind == 'cat' else 'ORDERS'}": len(multiplicities),
    }
    classes = {key: int(instance.last_ranks[key[0]]) + 1 - key[1] for key in multiplicities}
    categories = max(1, *classes.values()) if kind == "cat" else 0
    if categories:
        header["NUMBER CATEGORIES"] = categories
        header |= {f"CATEGORY NAME {rank}": f"Rank {rank}" for rank in range(1, categories + 1)}
    yield from (f"# {key}: {value}\n" for key, value in header.items())
    for number, good in enumerate(instance.goods, 1):
        yield f"# ALTERNATIVE NAME {number}: {good}\n"
    order_of = {key: number for number, key in enumerate(multiplicities, 1)}
    orders = [order_of[key] for key in keys]
    numbered = all(agent == f"a{number}" for number, agent in enumerate(instance.agents, 1))
    if not numbered or orders != sorted(orders):
        yield f"# AGENT FORMAT: {FORMAT}\n"
        for agent, order in zip(instance.agents, orders, strict=True):
            yield f"# AGENT OF ORDER {order}: {agent}\n"
    numbers = [str(number) for number in range(1, instance.m + 1)]
    speller = Speller(instance, numbers, ",", ("{", ",", "}"))
    for key, count in multiplicities.items():
        parts = [speller.ranking(*key), *["{}"] * (categories - classes[key])]
        yield f"{count}: {','.join(filter(None, parts))}\n"


def _require_strict(instance: Instance, kind: str, keys: list[tuple[int, bool]]) -> None:
    for group, short in dict.fromkeys(keys):
        last = instance.last_ranks[group]
        above_last = (instance.ranks[group] < last).sum()
        if above_last > last or (not short and last < instance.m - 1):
            agent = keys.index((group, short))
            fault = "leaves goods unranked" if above_last == last else "has a tie"
            raise InputError(
                f"A .{kind} file cannot hold the ranking of {quoted(instance.agents[agent])}, "
                f"which {fault if agent in instance.short_lists else 'has a tie'}. "
                "Write .toi, which holds any ranking."
            )
