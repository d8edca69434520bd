"""The results of an experiment: one count for each cell and property."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from lexverify.answers import Answer, result_json
from lexverify.experiments.settings import Cell, Settings


@dataclass(frozen=True)
class Count:
    """A row of results.csv. Of `samples` profiles, `exists` are a yes and `timeouts` undecided."""

    agents: int
    goods: int
    phi: float
    property: str
    samples: int
    exists: int
    timeouts: int


def cell_of(count: Count) -> Cell:
    return Cell(count.agents, count.goods, count.phi)


@dataclass(frozen=True)
class Experiment:
    """The counts of the finished cells, in the order of results.csv."""

    settings: Settings
    counts: tuple[Count, ...]
    figures: tuple[Path, ...] = ()
    # What the user should know, such as why there are no figures.
    notes: tuple[str, ...] = ()

    @property
    def timeouts(self) -> int:
        """How many decisions ran out of time."""
        return sum(count.timeouts for count in self.counts)

    @property
    def missing_cells(self) -> int:
        """How many cells an interrupted run has still to do."""
        return len(self.settings.cells) - len(set(map(cell_of, self.counts)))

    @property
    def answer(self) -> Answer:
        """It is "yes" once every profile is decided, and "unknown" otherwise."""
        return "unknown" if self.timeouts or self.missing_cells else "yes"

    def to_json(self) -> dict[str, Any]:
        return result_json(
            self.answer,
            settings=self.settings.to_json(),
            counts=[asdict(count) for count in self.counts],
            timeouts=self.timeouts,
            missing_cells=self.missing_cells,
            figures=[str(path) for path in self.figures],
            notes=list(self.notes),
        )
