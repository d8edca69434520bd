"""The axioms of a mechanism: any property of an allocation, and five that compare profiles."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TypeAlias

from lexverify.errors import InputError, did_you_mean
from lexverify.mechanisms.space import STRICT_GOODS
from lexverify.model.domain import Domain
from lexverify.properties import BUILT_IN, Property, Vocabulary, parse_properties, split_names
from lexverify.wording import quoted

SP, GROUP_SP, NON_BOSSY, NEUTRAL, ANONYMOUS = RELATIONS = (
    "sp",
    "group-sp",
    "non-bossy",
    "neutral",
    "anonymous",
)
THEOREM_2 = "efx+po+sp+non-bossy+neutral"

AxiomsLike: TypeAlias = str | Iterable[str]

_WORD = re.compile(r"\w+(?:-\w+)*")


@dataclass(frozen=True)
class Axioms:
    """Distinct `names`, in the user's order. `properties` are those that speak of one outcome."""

    names: tuple[str, ...]
    properties: tuple[Property, ...] = ()

    @property
    def treat_agents_alike(self) -> bool:
        return all(wanted.is_anonymous for wanted in self.properties)

    def only(self, *names: str) -> "Axioms":
        return Axioms(names, tuple(wanted for wanted in self.properties if wanted.name in names))

    def without(self, name: str) -> "Axioms":
        return self.only(*(other for other in self.names if other != name))

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __str__(self) -> str:
        return join_axioms(self.names)


def join_axioms(names: Iterable[str]) -> str:
    """Return "(efx | mms)+sp", which reads back as the same axioms."""
    return "+".join(f"({name})" if " " in name else name for name in names)


def parse_axioms(
    axioms: AxiomsLike, domain: Domain = STRICT_GOODS, vocabulary: Vocabulary = BUILT_IN
) -> Axioms:
    """Read "efx+sp", "(efx | mms)+sp" or a list of such, in any letter case."""
    entries = axioms if isinstance(axioms, Iterable) and not isinstance(axioms, str) else [axioms]
    texts = (text for entry in entries for text in split_names(str(entry)))
    found: dict[str, Property | None] = {}
    for part in (part for text in texts for part in _conjuncts(text)):
        if part not in RELATIONS:
            found |= {wanted.name: wanted for wanted in _properties(part, domain, vocabulary)}
        elif any(own.name == part for own in vocabulary.own):
            raise InputError(f"{quoted(part)} is a built-in axiom. Rename your function.")
        else:
            found[part] = None
    if not found:
        raise InputError("Name at least one axiom, as in efx+po+sp.")
    return Axioms(tuple(found), tuple(filter(None, found.values())))


def _conjuncts(text: str) -> Iterator[str]:
    """Split at + and & outside brackets, unless an operator that binds less stands there too."""
    depths = accumulate((char == "(") - (char == ")") for char in text)
    outside = [at for at, depth in enumerate(depths) if depth == 0]
    cuts = [at for at in outside if text[at] in "+&"]
    parts = [text[a + 1 : b].strip() for a, b in pairwise([-1, *cuts, len(text)])]
    is_whole = any(text[at] in "|>" for at in outside) or not all(parts)
    return iter([text] if is_whole else parts)


def _properties(text: str, domain: Domain, vocabulary: Vocabulary) -> tuple[Property, ...]:
    for word in _WORD.findall(text):
        if word in RELATIONS:
            raise InputError(
                f"{word} compares profiles, so it cannot be a part of the formula {quoted(text)}. "
                f'Put the formula in brackets, and join {word} to it: "(efx | mms)+{word}".'
            )
    if _WORD.fullmatch(text) and vocabulary.find(text) is None:
        raise _unknown(text, vocabulary)
    properties = parse_properties(text, vocabulary)
    for wanted in properties:
        if not wanted.is_defined:
            raise InputError(
                f"{quoted(wanted.name)} needs a Python predicate, which cannot be an axiom. Write "
                'it in a .fair file; "lexverify notions efx" shows one.'
            )
        if all(leaf.is_of_profile for leaf in wanted.leaves()):
            raise InputError(
                f"{quoted(wanted.name)} speaks of the profile alone, which no mechanism chooses. "
                f'Make it a condition, as in "({wanted.name}) -> efx".'
            )
        wanted.require_meaning(domain)
    return properties


def _unknown(name: str, vocabulary: Vocabulary) -> InputError:
    if vocabulary.is_helper(name):
        return InputError(vocabulary.unknown(name))
    names = [*vocabulary.names()[:60], *RELATIONS]
    meant = "sp" if name.startswith("strateg") else name
    return InputError(
        f"{quoted(name)} is not an axiom."
        f"{did_you_mean(meant, [known.replace('K', '1') for known in names])} The axioms are "
        f"{', '.join(names)}, where K is a number from 1. --define adds your own."
    )
