"""Collecting the additive values that a reader finds into an instance."""

from collections.abc import Iterable

from lexverify.errors import InputError
from lexverify.formats.profile import Profile
from lexverify.formats.source import placed
from lexverify.model.instance import Instance
from lexverify.model.values import Number, exact_value
from lexverify.wording import counted, quoted


class ValueRows:
    """Items, agents and values so far. Its reader adds the place to the errors it raises."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.items: dict[str, None] = {}
        self.declared: dict[str, None] = {}
        self.of_agent: dict[str, dict[str, Number]] = {}
        self.notes: list[str] = []

    def declare(self, items: Iterable[str]) -> None:
        """Add items whose names are exact, whether or not anyone values them."""
        for item in items:
            if item in self.declared:
                raise InputError(f"The item {quoted(item)} is given twice. Name each item once.")
            self.declared[item] = self.items[item] = None

    def add_agent(self, agent: str) -> None:
        if agent in self.of_agent:
            raise InputError(f"The agent {quoted(agent)} is given twice. Keep one of its rows.")
        self.of_agent[agent] = {}

    def add_value(self, agent: str, item: str, number: object) -> None:
        row = self.of_agent[agent]
        if item in row:
            raise InputError(f"{quoted(agent)} gives {quoted(item)} two values. Keep one.")
        row[item] = exact_value(number, item, agent)
        self.items[item] = None

    def note_if_ranks(self) -> None:
        """Point out numbers that the file does not call values, and that count 1, 2, 3, ..."""
        rows = [sorted(row.values()) for row in self.of_agent.values()]
        if len(self.items) > 1 and all(row == list(range(1, len(row) + 1)) for row in rows):
            self.notes.append(
                f"{self.name}: the numbers are read as values, so 1 is the worst. "
                'If they are ranks, write lists, best first. If not, put them under "values".'
            )

    def instance(self, notes: Iterable[str], *, typed: bool = False) -> Instance:
        """Build the instance. `typed` names are one item if they differ in case or spacing."""
        try:
            spellings = self._spellings()
            kept_for = spellings.merge_spellings() if typed else {}
            if not typed:
                spellings.note_lookalikes()
            rows = {
                agent: {kept_for.get(item, item): number for item, number in row.items()}
                for agent, row in self.of_agent.items()
            }
            instance = Instance.from_values(rows, spellings.goods)
        except InputError as error:
            raise placed(self.name, error) from None
        notes = [*notes, *self.notes, *spellings.notes]
        if missing := sum(map(len, instance.unvalued)):
            verb = "is" if missing == 1 else "are"
            notes.append(f"{counted(missing, 'value')} {verb} not given, and read as 0.")
        return instance.with_notes(notes)

    def _spellings(self) -> Profile:
        """Who names which items, which is all that the search for misspellings needs."""
        profile = Profile(self.name)
        profile.declare(self.declared)
        for agent, row in self.of_agent.items():
            profile.add_agent(agent, profile.add_ranking(agent, list(map(profile.number, row))))
        return profile
