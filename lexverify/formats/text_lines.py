"""The syntax of a typed line, `agent: name > name ~ name`, with its quotes and comments."""

import json
import re

from lexverify.errors import InputError
from lexverify.formats.json_files import string
from lexverify.formats.names import BLANK_LISTS, has_control, trimmed, with_plain_spaces
from lexverify.formats.source import composed
from lexverify.wording import quoted

BETTER = ("->", ">", "≻", "→")
TIED = ("~", "∼", "=")
COMMAS = (",", ";")

_QUOTED = r'"(?:[^"\\]|\\.)*+"|“[^“”]*+”'
_QUOTE_IT = "If it is part of a name, put the name in double quotes."
_OTHER_RELATIONS = "<≺≥≤≽≼⪰⪯≿≈|"
_RESERVED = re.escape("".join(BETTER[1:] + TIED + COMMAS) + _OTHER_RELATIONS + '#:"“()[]{}')
# Lines that users write to declare these must not pass for agents.
_NOT_AGENTS = ("goods", "items", "agents")


def split_agent(line: str) -> tuple[str, str]:
    """Return the agent that a line begins with, and the text after its colon."""
    line = trimmed(line)
    if line.startswith(('"', "“")) and (match := re.match(rf"({_QUOTED})\s*:", line)):
        return _unquoted(match[1]), line[match.end() :].lstrip()
    agent, colon, rest = line.partition(":")
    agent = trimmed(agent)
    if not colon or not agent or ">" in agent or agent.count(",") > 1:
        is_row = ">" not in line and re.search("[,;\t]", agent)
        raise InputError(
            'Expected an agent, a colon and goods, as in "North: piano, sofa".'
            + (" If this is a table, end its name in .csv or add --from csv." if is_row else "")
        )
    if agent.lower() in _NOT_AGENTS:
        raise InputError(
            f"{quoted(agent)} would be an agent. If it is one, put it in double quotes. "
            'To declare goods, begin the line with "#! goods:".'
        )
    if rest[:1].strip() and re.match(r'[^\s"“>≻,;~]*:\s', rest):
        raise InputError(f"Either colon could end the agent's name. {_QUOTE_IT}")
    return _bare(agent), rest.lstrip()


def split_names(text: str, separators: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Return the names as typed, with any quotes, and the separators between them."""
    separator = "|".join(map(re.escape, separators))
    if not any(mark in text for mark in '"“#'):
        parts = re.split(f"({separator})", text)
    else:
        parts = _split_carefully(text, separator)
    names, between = parts[::2], parts[1::2]
    if not trimmed(names[-1]) and (not between or between[-1] in COMMAS):
        return names[:-1], between[:-1]
    return names, between


def name_in(typed: str) -> str:
    """Return the name that one entry of a line states."""
    typed = trimmed(typed)
    if is_quoted(typed):
        return _unquoted(typed)
    if not typed:
        raise InputError(f"A separator has no good beside it. {_QUOTE_IT}")
    if odd := next((mark for mark in _OTHER_RELATIONS if mark in typed), None):
        raise InputError(f'"{odd}" is no separator here: list the best good first. {_QUOTE_IT}')
    if any(typed.count(pair[0]) != typed.count(pair[1]) for pair in ("()", "[]", "{}")):
        raise InputError(f'{quoted(typed)} has a lone bracket. Write a tie as "a ~ b". {_QUOTE_IT}')
    return _bare(typed)


def is_quoted(typed: str) -> bool:
    return trimmed(typed).startswith(('"', "“"))


def label(name: str) -> str:
    """Spell a name so that it reads back exactly."""
    plain = name.isprintable() and name == trimmed(name) and name.lower() not in _NOT_AGENTS
    plain = plain and name.lower() not in BLANK_LISTS
    return name if plain and not re.search(f"[{_RESERVED}]", name) else string(name)


def _split_carefully(text: str, separator: str) -> list[str]:
    """Split outside quotes and stop at a comment. "C#" and "Room #1" are names."""
    entry = re.compile(rf"\s*+(?:{_QUOTED})?.*?(?=({separator})|(?<!\S)#(?!\d)|$)")
    parts: list[str] = []
    position = 0
    while match := entry.match(text, position):
        parts.append(match[0])
        if not match[1]:
            comment = text[match.end() :]
            if re.match(r"#(\S|\s*\d)", comment) and re.search(separator, comment):
                raise InputError(f'"#" could begin a comment here. If so, remove it. {_QUOTE_IT}')
            break
        parts.append(match[1])
        position = match.end(1)
    return parts


def _bare(name: str) -> str:
    if has_control(name):
        raise InputError(
            f'{quoted(name)} holds a tab or a control character. Separate goods with ">" or ",".'
        )
    return with_plain_spaces(name)


def _unquoted(typed: str) -> str:
    try:
        name = typed[1:-1] if re.fullmatch("“[^”]*”", typed) else json.loads(typed, strict=False)
    except ValueError:
        name = ""
    if not name:
        raise InputError(
            f"{quoted(typed)} is not a name in quotes. Close the quotes, and inside them "
            'write \\" for a quote and \\\\ for a backslash.'
        )
    return composed(name, "A name")
