"""The user's own properties: functions of a .fair file, and Python predicates."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lexverify.errors import InputError
from lexverify.model.allocation import Allocation
from lexverify.model.domain import Domain
from lexverify.model.instance import Instance
from lexverify.notions.violation import Violation
from lexverify.properties.kinds import PATIENCE, Property
from lexverify.wording import quoted

if TYPE_CHECKING:
    from lexverify.notions.definitions import Definitions, Notion
    from lexverify.notions.evaluator import Oracle
    from lexverify.notions.predicates import Predicate


@dataclass(frozen=True, kw_only=True)
class _Named(Property):
    """Not of the catalogue, even if it has a name from there, so no lemma applies."""

    written: str

    @property
    def name(self) -> str:
        return self.written

    @property
    def title(self) -> str:
        return self.written

    @property
    def is_tuned(self) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class OwnProperty(_Named):
    """A function of the user's .fair file."""

    kind: str = "own"
    definitions: "Definitions"

    @cached_property
    def notion(self) -> "Notion":
        return self.definitions.notions[self.written]

    @property
    def definitions_text(self) -> str | None:
        return self.definitions.text

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "notion"}


@dataclass(frozen=True)
class FailedDefinition(Violation):
    """A Python predicate, which gives no witness."""

    kind = "user-defined"
    property: str

    def __str__(self) -> str:
        return f"The predicate {self.property} returned False."


@dataclass(frozen=True, kw_only=True)
class PythonProperty(_Named):
    """A user's Python predicate. It can only be run, and may treat anything unequally."""

    kind: str = "python"
    predicate: "Predicate"

    @property
    def is_defined(self) -> bool:
        return False

    is_per_agent = is_of_profile = is_local = is_anonymous = is_defined

    @property
    def notion(self) -> "Notion":
        raise _not_for_solvers(self)

    def require_definition(self) -> None:
        raise _not_for_solvers(self)

    def require_meaning(self, domain: Domain) -> None:
        return

    def find_violation(self, instance: Instance, allocation: Allocation) -> Violation | None:
        return None if self.predicate(instance, allocation) else FailedDefinition(self.name)

    def judge(
        self, allocation: Allocation, oracle: "Oracle | None" = None, patience: int = PATIENCE
    ) -> tuple[bool, bool]:
        return self.predicate(allocation.instance, allocation), False


def _not_for_solvers(predicate: Property) -> InputError:
    return InputError(
        f"{quoted(predicate.name)} is a Python predicate, which no solver can take. Write it in a "
        '.fair file; "lexverify notions ef" shows one.'
    )
