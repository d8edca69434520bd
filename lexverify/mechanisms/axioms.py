"""The axioms of a mechanism: every allocation property, and five that compare profiles."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from lexverify.errors import InputError, did_you_mean
from lexverify.properties import BUILT_IN, Property, split_names, usual_names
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


@dataclass(frozen=True)
class Axioms:
    """Distinct, known names, in the user's order."""

    names: tuple[str, ...]

    @property
    def properties(self) -> tuple[Property, ...]:
        """The axioms that speak of one outcome at a time."""
        return tuple(filter(None, map(BUILT_IN.find, self.names)))

    @property
    def treat_agents_alike(self) -> bool:
        return all(p.kind in ("ef", "efx", "efK", "mms", "po", "rm") for p in self.properties)

    def without(self, name: str) -> "Axioms":
        return Axioms(tuple(other for other in self.names if other != name))

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def __str__(self) -> str:
        return "+".join(self.names)


def parse_axioms(axioms: AxiomsLike) -> Axioms:
    """Read "efx+sp" or a list of names, in any letter case."""
    entries = axioms if isinstance(axioms, Iterable) and not isinstance(axioms, str) else [axioms]
    names = [name for entry in entries for name in split_names(str(entry))]
    if not names:
        raise InputError("Name at least one axiom, as in efx+po+sp.")
    for name in names:
        if name not in RELATIONS and BUILT_IN.find(name) is None:
            meant = "sp" if name.startswith("strateg") else name
            raise InputError(
                f"{quoted(name)} is not an axiom."
                f"{did_you_mean(meant, [*usual_names(), *RELATIONS])} "
                f"The axioms are {', '.join([*BUILT_IN.names(), *RELATIONS])}, "
                "where K is a number from 1."
            )
    return Axioms(tuple(dict.fromkeys(names)))
