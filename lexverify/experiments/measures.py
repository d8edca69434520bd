"""Deciding several questions about one strict profile."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from lexverify.answers import Answer, yes_or_no
from lexverify.errors import InternalError
from lexverify.existence.solve import solve
from lexverify.experiments.settings import ONE_GOOD, question_of
from lexverify.model.allocation import Allocation
from lexverify.model.instance import Instance
from lexverify.properties import Property, confirmed, parse_properties

if TYPE_CHECKING:
    from lexverify.notions.definitions import Definitions

_EFX_RM = frozenset(parse_properties("efx+rm"))


def decide_measures(
    instance: Instance, names: Iterable[str], definitions: "Definitions | None" = None
) -> Iterator[Answer]:
    """Yield the answer to each question: properties joined by +, or the appendix's measure."""
    profile = _Profile(instance, definitions)
    for name in names:
        yield yes_or_no(
            profile.has_one_good_without_ef if name == ONE_GOOD else profile.admits(name)
        )


def one_good_allocation(instance: Instance) -> Allocation | None:
    """Return an RM allocation in which some agent holds at most one good, if there is one.

    Under RM an agent must take the goods that it alone ranks best, and can be spared all others.
    """
    eligible = instance.ranks[list(instance.group_of)] == instance.best_ranks
    forced = (eligible & (eligible.sum(axis=0) == 1)).sum(axis=1)
    agent = int(forced.argmin())
    if forced[agent] > 1:
        return None
    eligible[agent] = False
    owners = np.where(eligible.any(axis=0), eligible.argmax(axis=0), agent).tolist()
    if owners.count(agent) > 1:
        raise InternalError("The search for an agent with one good gave it several.")
    return confirmed(Allocation(instance, owners), parse_properties("rm"), "The one-good search")


class _Profile:
    """Puts questions to `solve`, unless its earlier answers settle them."""

    def __init__(self, instance: Instance, definitions: "Definitions | None") -> None:
        self._definitions = definitions
        self._instance = instance
        self._answers: dict[str, bool] = {}
        self._found: list[tuple[Allocation, dict[Property, bool]]] = []

    def admits(self, name: str) -> bool:
        if name not in self._answers:
            self._answers[name] = self._decide(question_of(name, self._definitions))
        return self._answers[name]

    @cached_property
    def has_one_good_without_ef(self) -> bool:
        # Under strict rankings EF needs distinct top goods, and then every RM allocation is EF.
        return not self.admits("ef+rm") and one_good_allocation(self._instance) is not None

    def _decide(self, wanted: tuple[Property, ...]) -> bool:
        for allocation, verdicts in self._found:
            if all(self._has(allocation, verdicts, one) for one in wanted):
                return True
        # Without EF somebody is envied, and under EFX an envied agent holds one good.
        is_efx_rm = self._instance.domain.ranked_goods and _EFX_RM.issubset(wanted)
        if is_efx_rm and not (self.admits("ef+rm") or self.has_one_good_without_ef):
            return False
        solution = solve(self._instance, wanted)
        if solution.answer == "unknown":
            raise InternalError("A decision without a time limit gave no answer.")
        if solution.allocation is not None:
            self._found.append((solution.allocation, dict.fromkeys(wanted, True)))
        return solution.answer == "yes"

    def _has(self, allocation: Allocation, verdicts: dict[Property, bool], one: Property) -> bool:
        if one not in verdicts:
            verdicts[one] = one.holds(allocation)
        return verdicts[one]
