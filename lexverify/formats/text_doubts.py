"""Lines of typed text that parse, but may not mean what they seem to."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain

from lexverify.errors import InputError
from lexverify.formats.names import folded
from lexverify.formats.profile import Profile, look_up
from lexverify.wording import listing, quoted

_HEADING = re.compile(
    r"title|subtitle|subject|topic|re|date|deadline|author|source|version|description|"
    r"notes?|comments?|name|instance|example|survey|titel|titre|título",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[-+−]?[0-9]+([./][0-9]+)?")
_CONJUNCTION = re.compile(r"(?:^| )(?:and then|and|then|&) ")


def refuse_values(entries: list[str], between: list[str]) -> None:
    """Refuse `piano = 7, rug = 2`, which as a ranking would tie each name with a number."""
    if between[::2] == ["="] * (len(entries) // 2) and set(between[1::2]) <= {",", ";"} and between:
        are_numbers = [_NUMBER.fullmatch(entry) is not None for entry in entries]
        found = are_numbers == [False, True] * (len(entries) // 2)
    else:
        numbers = (entry.partition(":")[2].strip() for entry in entries)
        is_list = bool(between) and set(between) <= {",", ";"}
        found = is_list and all(map(_NUMBER.fullmatch, numbers)) and all(": " in e for e in entries)
    if found:
        raise InputError(
            'The line seems to give values. If so, add the line "#! values". '
            'If it is a ranking, separate its goods with ">" and "~".'
        )


def note_keys(profile: Profile) -> None:
    """Note a line that may have lost its `#!`."""
    profile.notes += [
        f'{profile.name}: "{agent}" is read as an agent. If it is none, begin its line with "#!".'
        for key in ("chores", "places", "at most", "at_most", "listed only", "listed_only")
        for agent in (key, key.capitalize())
        if agent in profile.agents
    ]


def require_separators(profile: Profile, phrases: Mapping[str, tuple[int, int]]) -> None:
    """Refuse a name that looks like several goods with their separators left out.

    `phrases` has the line and the row where each unquoted name of several words first stands.
    """
    if not phrases:
        return
    number_of = {folded(name): good for name, good in profile.goods.items()}
    no_separator = all(len(listed) < 2 for listed, _ in profile.rows)
    joined = set(_joined_endings(profile, phrases, number_of))
    for name, (number, row) in phrases.items():
        words = folded(name).rpartition(": ")[2].split()
        known = look_up(number_of, [word for word in words if word not in ("and", "then")])
        run_together = known and set(known).isdisjoint(profile.rows[row][0])
        if name not in profile.declared and (no_separator or run_together or name in joined):
            raise InputError(
                f"{profile.name}, line {number}: {quoted(name)} could be one good or several. "
                'Separate goods with ">", or put the name in double quotes.'
            )


def _joined_endings(
    profile: Profile, phrases: Mapping[str, tuple[int, int]], number_of: Mapping[str, int]
) -> Iterator[str]:
    """Yield each "b and c" that only ever ends a list, and whose parts other lists name."""
    split = {name: _CONJUNCTION.split(folded(name)) for name in phrases}
    split = {name: parts for name, parts in split.items() if len(parts) > 1}
    inner: set[int] = set().union(*(listed[:-1] for listed, _ in profile.rows if split))
    endings = {name: parts for name, parts in split.items() if profile.goods[name] not in inner}
    # "Salt and pepper" and "salt and pepper" do not vouch for each other's parts.
    spellings = {folded(name): set(parts) for name, parts in endings.items()}
    uses = Counter(chain.from_iterable(spellings.values()))
    for name, parts in endings.items():
        listed = profile.rows[phrases[name][1]][0]
        are_goods = all(part in number_of or uses[part] > 1 for part in parts)
        follows_comma = not parts[0] and len(listed) > 1 and name[0].islower()
        if follows_comma or (are_goods and set(map(number_of.get, parts)).isdisjoint(listed)):
            yield name


def note_undeclared(profile: Profile) -> None:
    """Note the goods that `#! goods:` lacks, unless it is there to add goods that nobody ranks."""
    missing = [name for name in profile.goods if name not in profile.declared]
    if not (missing and profile.declared):
        return
    ranked: set[int] = set().union(*(listed for listed, _ in profile.rows))
    if len(ranked) >= 2 * len(missing):
        profile.notes.append(
            f'{profile.name}: "#! goods:" lacks {listing(map(quoted, missing))}, ranked all the '
            "same. Correct the spelling, or complete the list."
        )


def note_headings(profile: Profile, line_of: Mapping[str, int]) -> None:
    """Note each agent of `line_of` that may be a heading, since nobody shares its goods."""
    if not line_of or len(profile.agents) < 2:
        return
    row_of = dict(zip(profile.agents, profile.row_of, strict=True))
    names = list(profile.goods)
    suspects = [
        agent
        for agent in line_of
        if is_heading(agent) or _stands_above(profile, row_of[agent], names)
    ]
    rows = profile.row_of if suspects else []
    holders = Counter(rows)
    uses = Counter(chain.from_iterable(profile.rows[row][0] for row in holders))
    for agent in suspects:
        listed = profile.rows[row_of[agent]][0]
        is_own = all(uses[good] == 1 and names[good] not in profile.declared for good in listed)
        if listed and is_own and holders[row_of[agent]] == 1:
            profile.notes.append(
                f"{profile.name}, line {line_of[agent]}: {quoted(agent)} is read as an agent that "
                f"alone ranks {listing(quoted(names[good]) for good in listed)}. "
                'If the line is a title or a remark, begin it with "#".'
            )


def is_heading(agent: str) -> bool:
    return _HEADING.fullmatch(agent) is not None


def _stands_above(profile: Profile, row: int, names: list[str]) -> bool:
    """Whether the row is a lone phrase, above several agents that each rank all other goods."""
    listed = profile.rows[row][0]
    if len(listed) != 1 or " " not in names[listed[0]] or min(len(names), len(profile.agents)) < 3:
        return False
    return all(len(goods) == len(names) - 1 for goods, _ in profile.rows[row + 1 :])
