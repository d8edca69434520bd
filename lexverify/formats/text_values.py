"""Additive values as typed text: `North: piano = 7, dishes = -2.5`, under `#! values`."""

from collections.abc import Iterator

from lexverify.errors import InputError
from lexverify.formats.names import trimmed
from lexverify.formats.source import Source, placed
from lexverify.formats.terms import with_terms
from lexverify.formats.text_lines import label, split_agent
from lexverify.formats.text_terms import Directives, pairs_in
from lexverify.formats.value_rows import ValueRows
from lexverify.model.instance import Instance
from lexverify.model.values import number_to_text


def parse_instance(source: Source) -> Instance:
    rows, directives = ValueRows(source.name), Directives()
    for number, line in source.lines():
        place, line = f"{source.name}, line {number}", trimmed(line)
        try:
            if line.startswith("#"):
                rows.declare(directives.read(place, line))
            elif line:
                agent, text = split_agent(line)
                rows.add_agent(agent)
                for item, value in pairs_in(text):
                    rows.add_value(agent, item, value)
        except InputError as error:
            raise placed(place, error) from None
    instance = rows.instance([*source.notes, *directives.notes], typed=True)
    return with_terms(instance, directives.terms, typed=True)


def value_lists(instance: Instance) -> Iterator[str]:
    """Yield what follows each agent's colon."""
    assert instance.values is not None
    labels = [label(item) for item in instance.goods]
    for group, unvalued in zip(instance.group_of, instance.unvalued, strict=True):
        yield ", ".join(
            f"{labels[item]} = {number_to_text(value)}"
            for item, value in enumerate(instance.values[group])
            if item not in unvalued
        )
