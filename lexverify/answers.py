"""The three answers, and the head that every JSON result shares."""

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from lexverify.errors import TimedOut

Answer: TypeAlias = Literal["yes", "no", "unknown"]

RESULT_FORMAT = 1


class Answered:
    """A result, so that `if solve(...)` means what it says."""

    if TYPE_CHECKING:

        @property
        def answer(self) -> Answer: ...

    def __bool__(self) -> bool:
        if self.answer == "unknown":
            raise TimedOut('The answer is "unknown", which is neither true nor false.')
        return self.answer == "yes"


def yes_or_no(holds: bool) -> Answer:
    return "yes" if holds else "no"


def result_json(answer: Answer, **keys: Any) -> dict[str, Any]:
    return {"format": RESULT_FORMAT, "answer": answer, **keys}
