"""The notions that there are, for people to read."""

import ast
from dataclasses import asdict, dataclass
from typing import Any

from lexverify.errors import InputError
from lexverify.notions.syntax import Function
from lexverify.properties.kinds import Property
from lexverify.properties.vocabulary import DefineLike, load_vocabulary

_SUBJECTS = ("profile", "allocation", "each agent")


@dataclass(frozen=True)
class NotionEntry:
    """`subject` is "each agent", "allocation" or "profile". `source` credits a publication.

    `definition` is its function, followed by those that it calls; a Python predicate has none.
    """

    name: str
    subject: str
    meaning: str
    source: str | None
    own: bool
    definition: str | None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def list_notions(name: str | None = None, *, define: DefineLike | None = None) -> list[NotionEntry]:
    """Return the catalogue and the notions of `define`, or only the one that is named."""
    vocabulary = load_vocabulary(define)
    entries = []
    for written in vocabulary.names() if name is None else [name]:
        is_general = str(written).lower() == "efk" and vocabulary.find("efk") is None
        found = vocabulary.find("ef2" if is_general else str(written))
        if found is None:
            raise InputError(vocabulary.unknown(str(written).lower()))
        entries.append(_entry("efK" if is_general else found.name, found, found in vocabulary.own))
    return entries


def _entry(name: str, known: Property, own: bool) -> NotionEntry:
    if not known.is_defined:
        return NotionEntry(name, "allocation", "A Python predicate.", None, own, None)
    callees = [known.notion.callee]
    for callee in callees:
        for called in filter(None, map(callee.library.callee, _calls(callee.function))):
            if all(called.function is not listed.function for listed in callees):
                callees.append(called)
    meaning, _, source = callees[0].function.docstring.partition("Source:")
    text = "\n\n\n".join(callee.function.source for callee in callees) + "\n"
    subject = _SUBJECTS[len(known.notion.parameters)]
    return NotionEntry(name, subject, meaning.strip(), source.strip(" .") or None, own, text)


def _calls(function: Function) -> list[str]:
    expressions = (*(value for _, value in function.assignments), function.result)
    calls = (node for root in expressions for node in ast.walk(root) if isinstance(node, ast.Call))
    return [call.func.id for call in calls if isinstance(call.func, ast.Name)]
