"""What an experiment is: a grid of cells, and what to decide for each profile drawn in them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import product, starmap
from typing import Any, NamedTuple, Self, TypeAlias

from lexverify.errors import InputError
from lexverify.experiments.mallows import require_phi, require_whole
from lexverify.limits import require_instance_size, require_within
from lexverify.properties import join_names, parse_properties
from lexverify.sizes import SizesLike, parse_sizes
from lexverify.solvers.deadline import Deadline
from lexverify.wording import quoted

PhiLike: TypeAlias = float | str | Iterable[float]

# From the appendix: no EF allocation, but an RM one in which some agent holds at most one good.
ONE_GOOD = "no-ef-one-good"

PAPER_AGENTS = 5
PAPER_GOODS = "5..100:5"
PAPER_PHI = (0.0, 0.25, 0.5, 0.75, 1.0)
PAPER_SAMPLES = 1000
PAPER_PROPERTIES = ("ef+rm", "efx+rm", "ef1+rm", "mms+rm")

MAX_CELLS = 100_000
MAX_SAMPLES = 1_000_000_000


class Cell(NamedTuple):
    agents: int
    goods: int
    phi: float


@dataclass(frozen=True)
class Settings:
    """Everything that the results depend on. `timeout` is per decision, and None is no limit."""

    agents: tuple[int, ...]
    goods: tuple[int, ...]
    phi: tuple[float, ...]
    samples: int
    properties: tuple[str, ...]
    seed: int
    timeout: float | None

    @classmethod
    def parse(
        cls,
        *,
        agents: SizesLike,
        goods: SizesLike,
        phi: PhiLike,
        samples: int,
        properties: str | Iterable[str],
        seed: int,
        timeout: float | None,
    ) -> Self:
        """Check the settings, and put them in the one form that can be compared."""
        Deadline(timeout)
        settings = cls(
            tuple(parse_sizes(agents)),
            tuple(parse_sizes(goods)),
            _parse_phi(phi),
            require_whole(samples, "The number of samples", 1),
            _parse_measures(properties),
            require_whole(seed, "The seed", 0),
            None if timeout is None or timeout == math.inf else float(timeout),
        )
        require_instance_size(settings.agents[-1], settings.goods[-1], settings.agents[-1])
        cells = len(settings.agents) * len(settings.goods) * len(settings.phi)
        require_within(cells, MAX_CELLS, "cells")
        require_within(settings.samples, MAX_SAMPLES, "samples")
        return settings

    @property
    def cells(self) -> list[Cell]:
        return list(starmap(Cell, product(self.agents, self.goods, self.phi)))

    def to_json(self) -> dict[str, Any]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {key: list(v) if isinstance(v, tuple) else v for key, v in values.items()}


def _parse_phi(phi: PhiLike) -> tuple[float, ...]:
    values: list[object]
    if isinstance(phi, str):
        values = [_parse_number(part.strip()) for part in phi.split(",")]
    else:
        values = list(phi) if isinstance(phi, Iterable) else [phi]
    if not values:
        raise InputError("Give at least one value of phi, as in 0.25,0.5.")
    return tuple(sorted(set(map(require_phi, values))))


def _parse_number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{quoted(text)} is not a value of phi. "
            "Join numbers from 0 to 1 by commas, as in 0.25,0.5."
        ) from None


def _parse_measures(properties: str | Iterable[str]) -> tuple[str, ...]:
    """Each entry is one question, so "efx+rm" and "RM,EFX" are the same one."""
    names: dict[object, str] = {}
    for entry in [properties] if isinstance(properties, str) else properties:
        if str(entry).strip().lower() == ONE_GOOD:
            names[ONE_GOOD] = ONE_GOOD
        else:
            wanted = parse_properties(str(entry))
            names.setdefault(frozenset(wanted), join_names(wanted))
    if not names:
        raise InputError("Name at least one property, as in efx+rm.")
    return tuple(names.values())
