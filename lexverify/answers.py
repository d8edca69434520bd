"""The three answers, and the head that every JSON result shares."""

from typing import Any, Literal, TypeAlias

Answer: TypeAlias = Literal["yes", "no", "unknown"]

RESULT_FORMAT = 1


def yes_or_no(holds: bool) -> Answer:
    return "yes" if holds else "no"


def result_json(answer: Answer, **keys: Any) -> dict[str, Any]:
    return {"format": RESULT_FORMAT, "answer": answer, **keys}
