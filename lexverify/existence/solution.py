"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from lexverify.answers import Answer, Answered, result_json
from lexverify.model.allocation import Allocation

if TYPE_CHECKING:
    from lexverify.existence.explain import Explanation


@dataclass(frozen=True)
class Solution(Answered):
    """The answer, with an allocation that the trusted checkers accepted if it is "yes".

    If time runs out while counting or listing, the answer is "unknown", `count` is None and
    `count_at_least` says how far it got. `on_solvers_word` names the properties whose recheck
    had a loop too long to run, for which a solver said that there is no such member.
    """

    answer: Answer
    properties: tuple[str, ...]
    allocation: Allocation | None = None
    backend: str | None = None
    method: str = ""
    count: int | None = None
    count_at_least: int | None = None
    allocations: tuple[Allocation, ...] | None = None
    explanation: "Explanation | None" = None
    on_solvers_word: tuple[str, ...] = ()
    # The properties in words, such as "EFX" and "rank-maximal".
    titles: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def to_json(self) -> dict[str, Any]:
        keys = result_json(
            self.answer,
            properties=list(self.properties),
            allocation=None if self.allocation is None else self.allocation.to_json(),
            backend=self.backend,
            method=self.method or None,
        )
        if self.allocation is not None:
            keys |= self.allocation.summary_json()
        if self.count_at_least is not None:
            keys.update(count=self.count, count_at_least=self.count_at_least)
        if self.on_solvers_word:
            keys["on_solvers_word"] = list(self.on_solvers_word)
        if self.allocations is not None:
            keys["allocations"] = [allocation.to_json() for allocation in self.allocations]
        if self.explanation is not None:
            keys["explanation"] = self.explanation.to_json()
        return keys
