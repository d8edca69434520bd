"""The filters, which say for many profiles at once which outcomes have a notion.

They only propose outcomes to a search for mechanisms: what is shown passes the checkers. A notion
that reads one agent's preferences at a time needs none, since its verdicts fit in a small table.
"""

from collections.abc import Callable

from lexverify.shortcuts.grid import Filter, Grid
from lexverify.shortcuts.pareto.filters import pickable_outcomes, undominated_outcomes
from lexverify.shortcuts.rank_maximal.filters import rank_maximal_outcomes
from lexverify.shortcuts.table import Shortcut, strict_goods

FILTERS: list[Shortcut[Callable[[Grid], Filter]]] = [
    Shortcut("po", strict_goods, pickable_outcomes),
    Shortcut("po", lambda domain: domain.ranked, undominated_outcomes),
    Shortcut("rm", lambda domain: domain.ranked and domain.items != "mixed", rank_maximal_outcomes),
]
