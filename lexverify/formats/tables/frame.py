"""A table split into its header and its agents' rows."""

from collections.abc import Collection, Sequence
from functools import cached_property

from lexverify.errors import InputError
from lexverify.formats.detection import RANKS_CORNER
from lexverify.formats.names import with_plain_spaces
from lexverify.formats.profile import Profile
from lexverify.formats.source import placed
from lexverify.formats.tables.cells import is_missing, is_moment, is_number
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.table import Row, Table, name_in
from lexverify.wording import listing, quoted


class Frame:
    """The rows below a header, or all rows if there is none, and the profile they fill."""

    def __init__(self, table: Table, header: Row | None, body: list[Row]) -> None:
        self.table = table
        self.header = header
        self.top = header or body[0]
        self.headings = header.cells if header else [""] * len(self.top.cells)
        self.columns = range(len(self.headings))
        # In a table that lexverify wrote, no heading or name has a special meaning.
        self.is_verbatim = self.headings[0] == RANKS_CORNER
        self.body = body if self.is_verbatim else [row for row in body if not _is_comment(row)]
        self.profile = Profile(table.name, table.notes)
        if not self.body:
            raise self.fault("There are no agents below this header.")

    @cached_property
    def cells(self) -> set[str]:
        """Every distinct cell that says something."""
        distinct = set().union(*(row.cells for row in self.body))
        return {cell for cell in distinct if not is_missing(cell)}

    @cached_property
    def numbers(self) -> set[str]:
        return set(filter(is_number, self.cells))

    def values(self, column: int) -> list[str]:
        """The cells of a column that say something."""
        return [row.cells[column] for row in self.body if row.cells[column] in self.cells]

    def is_numeric(self, column: int) -> bool:
        """Whether at least half of the column's values are numbers."""
        values = self.values(column)
        return bool(values) and 2 * sum(map(self.numbers.__contains__, values)) >= len(values)

    def name_in(self, cell: str) -> str:
        """The agent or good that a cell names."""
        return name_in(cell if self.is_verbatim else with_plain_spaces(cell))

    def label(self, column: int) -> str:
        """What a message calls the column."""
        heading = self.headings[column]
        return quoted(heading) if heading else f"with {quoted([*self.values(column), ''][0])}"

    def fault(self, message: str) -> InputError:
        return self.table.fault(self.top, message)

    def note(self, message: str) -> None:
        self.profile.notes.append(f"{self.table.name}: {message}")

    def add_agents(self, preference_columns: Collection[int], rows: Sequence[int]) -> None:
        """Give each row's agent its ranking. The other columns name the agents or are ignored."""
        others = sorted(set(self.columns).difference(preference_columns))
        used = self._naming_columns(others, min(preference_columns))
        ignored = [c for c in others if c not in used and not means(self.headings[c], "time")]
        if ignored:
            columns = "column {} is" if len(ignored) == 1 else "columns {} are"
            self.note(f"the {columns.format(listing(map(self.label, ignored)))} ignored.")
        if not used:
            self.note("no column names the agents, so they are a1, a2, ...")
        names = self._names(used) if used else [f"a{n}" for n in range(1, len(rows) + 1)]
        above = self.top
        for row, name, ranking in zip(self.body, names, rows, strict=True):
            try:
                if not self.is_verbatim:
                    self._require_agent(row, name, above)
                if not name:
                    raise InputError("The agent has no name. Fill it in.")
                self.profile.add_agent(self.name_in(name), ranking)
            except InputError as error:
                raise placed(self.table.place(row), error) from None
            above = row

    def _require_agent(self, row: Row, name: str, above: Row) -> None:
        if row.cells == self.headings:
            raise InputError("The header is repeated. Remove this row.")
        if row.number >= self.body[-min(3, len(self.body))].number:
            stands_apart = row.number > above.number + 1 and above.number == self._last_of_block
            is_prose = ": " in name or len(name.split()) > 5 or not any(map(str.isalnum, name))
            if means(name, "total") or (row.filled == 1 and (stands_apart or is_prose)):
                raise InputError(
                    f"{quoted(name)} could be an agent or a footer. "
                    "Remove the row, or rename the agent and put it with the others."
                )

    @cached_property
    def _last_of_block(self) -> int:
        return max((row.number for row in self.body if row.filled > 1), default=0)

    def _names(self, columns: Sequence[int]) -> list[str]:
        return [" ".join(filter(None, (row.cells[c] for c in columns))) for row in self.body]

    def _naming_columns(self, others: list[int], first_preference: int) -> list[int]:
        """Prefer names, then addresses. A row number never hides that someone answered twice."""
        if self.is_verbatim:
            return [0]
        filled = [c for c in others if {row.cells[c] for row in self.body} - {"", "anonymous"}]

        def headed(*kinds: str) -> list[int]:
            return [column for column in filled if means(self.headings[column], *kinds)]

        full_name = headed("first name")[:1] + headed("last name")[:1]
        personal = headed("agent") + headed("name") + headed("email")
        leading = sorted({c for c in filled if c < first_preference}.difference(headed("time")))
        leading.sort(key=lambda c: (all(map(is_moment, self.values(c))), self.is_numeric(c)))
        candidates = [full_name] if len(full_name) == 2 else []
        candidates += [[column] for column in personal or leading or headed("id")]
        for columns in candidates:
            names = self._names(columns)
            if all(names) and len(set(names)) == len(names):
                return columns
        return candidates[0] if candidates else []


def _is_comment(row: Row) -> bool:
    """A remark, or the rule below the header of a Markdown table."""
    is_rule = "---" in row.cells[0] and not "".join(row.cells).strip(":-")
    return is_rule or (row.cells[0].startswith("# ") and row.filled == 1)
