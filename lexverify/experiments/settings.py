"""What an experiment is: a grid of cells, and what to decide for each profile drawn in them."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeAlias

from lexverify.errors import InputError, require_choice
from lexverify.experiments.mallows import DOMAINS, require_phi, require_whole
from lexverify.limits import require_instance_size, require_within
from lexverify.model.domain import Domain
from lexverify.notions.names import is_fair_file
from lexverify.properties import (
    DefineLike,
    Property,
    definitions_text,
    join_names,
    load_vocabulary,
    parse_properties,
)
from lexverify.sizes import SizesLike, depends_on_n, parse_sizes, size_pairs
from lexverify.solvers.deadline import Deadline
from lexverify.wording import quoted

if TYPE_CHECKING:
    from lexverify.notions.definitions import Definitions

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
    # Text, if they depend on n.
    goods: tuple[int, ...] | str
    phi: tuple[float, ...]
    samples: int
    properties: tuple[str, ...]
    seed: int
    timeout: float | None
    domain: str = "goods"
    # The user's own notions, if `properties` name any.
    definitions: "Definitions | None" = None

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
        domain: str = "goods",
        define: DefineLike | None = None,
    ) -> Self:
        """Check the settings, and put them in the one form that can be compared."""
        Deadline(timeout)
        require_choice(domain, DOMAINS, "domain")
        measures, definitions = _parse_measures(properties, Domain(domain), _read_own(define))
        settings = cls(
            tuple(parse_sizes(agents)),
            goods.replace(" ", "") if depends_on_n(goods) else tuple(parse_sizes(goods)),
            _parse_phi(phi),
            require_whole(samples, "The number of samples", 1),
            measures,
            require_whole(seed, "The seed", 0),
            None if timeout is None or timeout == math.inf else float(timeout),
            domain,
            definitions,
        )
        if not isinstance(settings.goods, str):
            require_within(len(settings.agents) * len(settings.goods), MAX_CELLS, "cells")
        sizes = settings.sizes
        require_within(len(sizes) * len(settings.phi), MAX_CELLS, "cells")
        for n, m in dict(sizes).items():
            require_instance_size(n, m, n)
        require_within(settings.samples, MAX_SAMPLES, "samples")
        return settings

    @property
    def sizes(self) -> list[tuple[int, int]]:
        if isinstance(self.goods, str):
            return sorted(size_pairs(self.agents, self.goods))
        return list(product(self.agents, self.goods))

    @property
    def cells(self) -> list[Cell]:
        return [Cell(n, m, phi) for n, m in self.sizes for phi in self.phi]

    def to_json(self) -> dict[str, Any]:
        """The domain and the definitions appear only where they are not the default."""
        values = {
            field.name: value
            for field in fields(self)
            if (value := getattr(self, field.name)) != field.default
        }
        if self.definitions is not None:
            values["definitions"] = self.definitions.text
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


@lru_cache(maxsize=256)
def question_of(name: str, definitions: "Definitions | None" = None) -> tuple[Property, ...]:
    return parse_properties(name, load_vocabulary(definitions))


def _read_own(define: DefineLike | None) -> "Definitions | None":
    is_python = isinstance(define, str | os.PathLike) and not is_fair_file(define)
    definitions = None if is_python else load_vocabulary(define).definitions
    if define is not None and definitions is None:
        raise InputError(
            "An experiment takes notions of your own from a .fair file only, since it stores them. "
            '"lexverify notions efx" shows how one is written.'
        )
    return definitions


def _parse_measures(
    properties: str | Iterable[str], domain: Domain, definitions: "Definitions | None"
) -> tuple[tuple[str, ...], "Definitions | None"]:
    """Return the questions, and the definitions if they need them. "RM,EFX" is "efx+rm"."""
    names: dict[object, str] = {}
    needed = False
    for entry in [properties] if isinstance(properties, str) else properties:
        if str(entry).strip().lower() == ONE_GOOD:
            if not domain.ranked_goods:
                raise InputError(f"{ONE_GOOD} is a measure for goods only.")
            names[ONE_GOOD] = ONE_GOOD
        else:
            wanted = question_of(str(entry), definitions)
            for one in wanted:
                one.require_meaning(domain)
            needed = needed or definitions_text(wanted) is not None
            names.setdefault(frozenset(wanted), join_names(wanted))
    if not names:
        raise InputError("Name at least one property, as in efx+rm.")
    return tuple(names.values()), definitions if needed else None
