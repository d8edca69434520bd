"""What every checker returns when a property fails."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar


@dataclass(frozen=True)
class Violation(ABC):
    """A witness, in the user's names. `str()` spells it out."""

    kind: ClassVar[str]

    @abstractmethod
    def __str__(self) -> str: ...

    def to_json(self) -> dict[str, Any]:
        return {"kind": self.kind, **_with_lists(asdict(self)), "message": str(self)}


def _with_lists(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _with_lists(entry) for key, entry in value.items()}
    return [_with_lists(entry) for entry in value] if isinstance(value, tuple) else value
