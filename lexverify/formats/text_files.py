"""Instances and allocations as typed text, one agent a line."""

from collections.abc import Iterator
from itertools import accumulate

from lexverify.errors import InputError
from lexverify.formats.names import BLANK_LISTS, PLAIN_BLANKS, folded, require_writable, trimmed
from lexverify.formats.profile import Profile, look_up
from lexverify.formats.source import Source, placed
from lexverify.formats.speller import Speller
from lexverify.formats.terms import importance_notes, with_terms
from lexverify.formats.text_doubts import (
    is_heading,
    note_headings,
    note_keys,
    note_undeclared,
    refuse_values,
    require_separators,
)
from lexverify.formats.text_lines import (
    BETTER,
    COMMAS,
    TIED,
    is_quoted,
    label,
    name_in,
    split_agent,
    split_names,
)
from lexverify.formats.text_terms import Directives, has_values, term_lines
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.wording import quoted


class _Reader:
    def __init__(self, source: Source) -> None:
        self.profile = Profile(source.name, source.notes)
        self.directives = Directives()
        # Each entry as it was typed, so that it is parsed once.
        self.good_of_entry: dict[str, int] = {}
        self.row_of_text: dict[str, int] = {}
        # The line and the row where each unquoted name of several words first stands.
        self.phrases: dict[str, tuple[int, int]] = {}
        # The word of each row that only says "none" or the like.
        self.blanks: dict[int, str] = {}
        # The lines of the agents that could be headings.
        self.line_of: dict[str, int] = {}

    def read_line(self, number: int, line: str) -> None:
        if line.startswith("#"):
            self.profile.declare(self.directives.read(f"{self.profile.name}, line {number}", line))
            return
        agent, text = split_agent(line)
        if (not self.row_of_text or is_heading(agent)) and not is_quoted(line):
            self.line_of[agent] = number
        if text not in self.row_of_text:
            self.row_of_text[text] = self._add_ranking(number, quoted(agent), text)
        self.profile.add_agent(agent, self.row_of_text[text])

    def _add_ranking(self, number: int, who: str, text: str) -> int:
        if (goods := look_up(self.good_of_entry, text.split(" > "))) is not None:
            return self.profile.add_ranking(who, goods)
        entries, between = split_names(text, BETTER + TIED + COMMAS)
        entries = [entry.strip() for entry in entries]
        if len(entries) == 1 and (word := trimmed(entries[0])).lower() in BLANK_LISTS:
            self.blanks[len(self.profile.rows)] = word
            return self.profile.add_ranking(who, [])
        refuse_values(entries, between)
        used = set(between)
        if used.intersection(COMMAS) and len(used.difference(TIED)) > 1:
            raise InputError(
                "The line mixes separators, so a comma or semicolon could mean a tie. Write a tie "
                'as "a ~ b", and put a name that holds a comma in double quotes.'
            )
        for entry in entries:
            if entry not in self.good_of_entry:
                name = name_in(entry)
                if trimmed(entry).lower() in PLAIN_BLANKS and name not in self.profile.declared:
                    raise InputError(
                        f"{quoted(name)} could be a good or a blank. "
                        "Remove it, or put the name in double quotes."
                    )
                self.good_of_entry[entry] = self.profile.number(name)
                if not is_quoted(entry) and len(name.split()) > 1:
                    self.phrases.setdefault(name, (number, len(self.profile.rows)))
        goods = [self.good_of_entry[entry] for entry in entries]
        steps = (separator not in TIED for separator in between)
        classes = list(accumulate(steps, initial=0)) if used.intersection(TIED) else None
        return self.profile.add_ranking(who, goods, classes)

    def settle_blanks(self) -> None:
        """A lone "NA" names a good after all, if it is declared or stands bare in a longer list."""
        for row, word in self.blanks.items():
            good = self.profile.goods[word] if word in self.profile.declared else None
            if (good := self.good_of_entry.get(word, good)) is not None:
                self.profile.rows[row][0].append(good)


def parse_instance(source: Source) -> Instance:
    """Read lines such as `North: piano > sofa ~ lamp`."""
    if has_values(source):
        from lexverify.formats import text_values

        return text_values.parse_instance(source)
    reader = _Reader(source)
    for number, line in source.lines():
        try:
            if line := trimmed(line):
                reader.read_line(number, line)
        except InputError as error:
            raise placed(f"{source.name}, line {number}", error) from None
    reader.settle_blanks()
    require_separators(reader.profile, reader.phrases)
    reader.profile.merge_spellings()
    note_headings(reader.profile, reader.line_of)
    note_undeclared(reader.profile)
    note_keys(reader.profile)
    directives = reader.directives
    instance = with_terms(reader.profile.instance(), directives.terms, typed=True)
    notes = importance_notes(instance, source.name, directives.version)
    return instance.with_notes([*directives.notes, *notes])


def parse_bundles(source: Source) -> Iterator[tuple[str, str, list[str]]]:
    """Yield the place, the agent and the goods of each line such as `North: piano, rug`."""
    for number, line in source.lines():
        place = f"{source.name}, line {number}"
        try:
            if line.startswith("#"):
                Directives(versions=(1,)).read(place, line)
            elif trimmed(line):
                agent, text = split_agent(line)
                yield place, agent, [name_in(entry) for entry in split_names(text, COMMAS)[0]]
        except InputError as error:
            raise placed(place, error) from None


def instance_pieces(instance: Instance) -> Iterator[str]:
    require_writable(instance.agents + instance.goods, "text")
    labels = [label(good) for good in instance.goods]
    spellings = set(map(folded, instance.goods))
    is_plain = instance.domain.ranked_goods
    if not is_plain:
        yield "#! format: 2\n"
    is_short = instance.short_lists or any(instance.unvalued)
    if is_short or len(spellings) < instance.m or " " in "".join(instance.goods):
        yield f"#! goods: {', '.join(labels)}\n"
    if not is_plain:
        yield from term_lines(instance)
    if instance.values is None:
        lists = Speller(instance, labels, " > ", ("", " ~ ", "")).rankings()
    else:
        from lexverify.formats.text_values import value_lists

        yield "#! values\n"
        lists = value_lists(instance)
    for agent, listed in zip(instance.agents, lists, strict=True):
        yield f"{label(agent)}: {listed}\n" if listed else f"{label(agent)}:\n"


def allocation_pieces(allocation: Allocation) -> Iterator[str]:
    instance = allocation.instance
    require_writable(instance.agents + instance.goods, "text")
    for agent, name in enumerate(instance.agents):
        goods = allocation.best_first(agent)
        line = f"{label(name)}: {', '.join(label(instance.goods[good]) for good in goods)}"
        unranked = sum(instance.is_unranked(agent, good) for good in goods)
        remark = "unranked" if unranked == len(goods) else f"the last {unranked} unranked"
        yield f"{line}  # {remark}\n" if unranked else f"{line.rstrip()}\n"
