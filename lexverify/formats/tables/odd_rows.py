"""Rows of numbers that may be no agent's: the totals, or each good's places."""

from collections.abc import Sequence

from lexverify.formats.tables.cells import number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import means
from lexverify.formats.tables.kinship import outsiders
from lexverify.wording import quoted

# So many rows are enough to show what the agents' names are like.
_SAMPLE = 50


def query_odd_rows(frame: Frame, goods: Sequence[int], agents: list[str]) -> None:
    """Note a first or last row that is unlike those between."""
    if frame.is_verbatim or len(agents) < 3:
        return
    unlike = set(outsiders({*agents[:_SAMPLE], agents[-1]}))
    for at in 0, -1:
        reason = ""
        if at and _is_total(frame, goods):
            reason = "it holds the sums of the others"
        elif means(agents[at], "places") or (unlike == {agents[at]} and len(agents) > 4):
            reason = "its name is unlike the others"
        if reason:
            frame.note(
                f"row {frame.body[at].number} is read as the agent {quoted(agents[at])}, though "
                f"{reason}. Remove the row if it is none."
            )


def _is_total(frame: Frame, goods: Sequence[int]) -> bool:
    *rows, last = frame.body
    return any(number_in(last.cells[column]) for column in goods) and all(
        sum(number_in(row.cells[column]) or 0 for row in rows)
        == (number_in(last.cells[column]) or 0)
        for column in goods
    )
