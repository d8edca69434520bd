"""Telling the goods of a table of ranks, scores or values from its other columns."""

from collections.abc import Sequence
from itertools import islice, pairwise

from lexverify.errors import InputError
from lexverify.formats.source import placed
from lexverify.formats.tables.advice import Remedy
from lexverify.formats.tables.cells import is_nearly_number, number_in
from lexverify.formats.tables.frame import Frame
from lexverify.formats.tables.headings import (
    NOT_GOODS,
    grid_items,
    is_corner,
    means,
    split_question,
)
from lexverify.formats.tables.kinship import traits
from lexverify.formats.tables.labels import labelled
from lexverify.formats.tables.letters import letter
from lexverify.formats.tables.levels import is_choice_label, level_remedies, number_of_label
from lexverify.wording import listing, quoted

_ABOUT_AGENTS = ("agent", "name", "email", "id", "remark", "first name", "last name")
_LEAST_IDENTIFIER = 1000


def find_goods(frame: Frame) -> list[int]:
    """The columns that are goods: those that grade, and the empty ones among them."""
    if frame.given_columns is not None:
        return frame.given_columns
    if frame.is_verbatim:
        remarks = [c for c in frame.columns[1:] if means(frame.headings[c], "remark")]
        added = {c for c in remarks if frame.counts(c) and not frame.is_numeric(c)}
        return [column for column in frame.free_columns if column and column not in added]
    graded = graded_columns(frame)
    words = word_columns(frame, graded)
    is_said = frame.options.layout or frame.options.levels
    if not graded or (len(graded) == 1 and words and not is_said):
        graded = words
    if grid := _grid(frame, graded):
        return grid
    if (
        graded[:1] == [0]
        and frame.is_numeric(0)
        and frame.given_agents is None
        and not _first_is_a_good(frame, graded)
    ):
        graded = graded[1:]
    return _with_empty_columns(frame, _with_unanimous_columns(frame, graded))


def graded_columns(frame: Frame) -> list[int]:
    """The columns that hold numbers or the user's levels, and do not describe the agents."""
    free = [
        column
        for column in frame.free_columns
        if not means(frame.headings[column], *NOT_GOODS)
        and (column or frame.headings[0] or not frame.header)
    ]
    graded = [column for column in free if _grades(frame, column)]
    if frame.given_columns is not None or not graded:
        return graded
    # Numbers that come before the agents' names are about the agents.
    words = sorted(set(frame.columns).difference(graded))
    names = next((column for column in words if _names_agents(frame, column)), -1)
    later = [column for column in graded if column > names]
    graded = later if len(later) > 1 or 2 * len(later) > len(graded) else graded
    if frame.options.layout in (None, "ranks"):
        while len(graded) > 2 and _is_identifier(frame, graded[0], len(graded)):
            del graded[0]
    labels = {label for _, label in labelled(frame, graded)}
    # A good whose cells all fail to be numbers must be refused, not ignored.
    others = set(free).difference(graded, [0])
    kept = {*graded, *(column for column in others if _nearly_grades(frame, column, graded))}
    return sorted(kept - labels)


def word_columns(frame: Frame, graded: Sequence[int]) -> list[int]:
    """The most columns that share their words."""
    taken = set(graded)
    free = [c for c in frame.free_columns if c not in taken and not frame.is_numeric(c)]
    free = [c for c in free if not means(frame.headings[c], *NOT_GOODS, "name", "email")]
    pool = max(frame.pools(free), key=len, default=[])
    # "Wish 3" belongs with "Wish 1" and "Wish 2", even if only one good ever gets it.
    counted = [c for c in free if any(map(is_choice_label, islice(frame.counts(c), 2)))]
    pool = sorted({*pool, *counted}) if set(pool).intersection(counted) else pool or counted
    return pool if len(pool) > 1 else []


def word_remedies(frame: Frame, columns: Sequence[int]) -> list[Remedy]:
    """The two things that words can be: grades of the goods above them, or goods."""
    remedies = level_remedies(frame, columns)
    return [*remedies, Remedy("each row lists goods, best first", {"layout": "choices"})]


def declare_goods(frame: Frame, columns: list[int]) -> None:
    """Give the frame's profile a good for each column."""
    goods = {column: frame.headings[column] for column in columns}
    if frame.header is None:
        goods = {column: letter(frame.table.positions[column]) for column in columns}
    elif not frame.is_verbatim:
        parts = [split_question(heading) for heading in goods.values()]
        if len(columns) > 1 and len({question for question, _ in parts}) == 1:
            goods = {column: item for column, (_, item) in zip(columns, parts, strict=True)}
        if silent := [quoted(goods[column]) for column in goods if not frame.counts(column)]:
            frame.note(f"nobody ranks {listing(silent)}. Leave out what is no good with --columns.")
    if unnamed := [column for column, good in goods.items() if not good]:
        named = [column for column, good in goods.items() if good]
        is_shifted = unnamed == [frame.columns[-1]] and not is_corner(frame.headings[0])
        cure = ", or if the headings stand too far left, put a cell before them" * is_shifted
        raise frame.doubt(
            f"There is no heading for {frame.describe(unnamed)}. Name each good{cure}.",
            *[frame.only("only what is headed is a good", named)] * (len(named) > len(unnamed)),
            Remedy(
                "the next row is the header",
                {"header_row": frame.body[0].number},
                is_long_shot=True,
            ),
        )
    try:
        # A heading may be wrapped over several lines.
        unwrapped = (" ".join(good.split()) if "\n" in good else good for good in goods.values())
        frame.profile.declare(map(frame.name_in, unwrapped))
    except InputError as error:
        raise placed(frame.table.place(frame.top), error) from None


def _grades(frame: Frame, column: int) -> bool:
    """A column with a stray word is still a good's, and that word is then refused."""
    if frame.is_numeric(column):
        return True
    has_number = column > 0 and not frame.numbers.isdisjoint(frame.counts(column))
    return has_number and not means(frame.headings[column], *_ABOUT_AGENTS)


def _nearly_grades(frame: Frame, column: int, graded: list[int]) -> bool:
    """Whether the column holds only spoilt numbers, or words that stand among the numbers."""
    cells = frame.counts(column).keys()
    if not cells or means(frame.headings[column], *_ABOUT_AGENTS):
        return False
    is_spoilt = all(map(is_nearly_number, cells)) and not frame.holds_moments(column)
    # Before the goods, it is more likely a class such as 7b.
    is_among_goods = column > graded[0] or frame.options.layout == "values"
    if is_spoilt and is_among_goods and not frame.options.levels:
        return True
    return all(any(cell in frame.counts(other) for other in graded) for cell in cells)


def _names_agents(frame: Frame, column: int) -> bool:
    is_text = not (frame.is_numeric(column) or frame.holds_moments(column))
    return is_text and 2 * len(frame.counts(column)) > len(frame.body)


def _is_identifier(frame: Frame, column: int, width: int) -> bool:
    """Whether the column holds long whole numbers, nearly all different, which are no ranks."""
    cells = frame.counts(column)
    least = max(_LEAST_IDENTIFIER, width + 1)
    are_long = all(cell.isdigit() and (number_in(cell) or 0) >= least for cell in cells)
    return are_long and 5 * len(cells) >= 4 * len(frame.body) and len(set(map(len, cells))) == 1


def _with_unanimous_columns(frame: Frame, columns: list[int]) -> list[int]:
    """Add the goods that all grade with a word which no other good gets, such as "Top choice"."""
    if not columns or labelled(frame, columns):
        return columns
    cells = {cell for column in columns for cell in frame.counts(column)}
    ranks = set(map(number_of_label, cells))
    lacks_first = 2 in ranks and 1 not in ranks
    shared_by_cells = set.intersection(*map(traits, cells)) - {"0"}
    shared_by_headings = set.intersection(*(traits(frame.headings[c]) for c in columns))
    added = []
    for column in set(frame.free_columns).difference(columns, [0]):
        words, heading = frame.counts(column), frame.headings[column]
        if lacks_first and len(words) == 1 and _is_in_every_row(frame, next(iter(words))):
            added.append(column)
            continue
        if not 0 < len(words) <= 2 or 2 * words.total() < len(frame.body) + len(words):
            continue
        is_beside = column in (columns[0] - 1, columns[-1] + 1)
        is_kin = shared_by_headings & traits(heading) or shared_by_cells & traits(next(iter(words)))
        belongs = columns[0] < column < columns[-1] or (is_beside and is_kin)
        if belongs and not means(heading, *NOT_GOODS, *_ABOUT_AGENTS):
            added.append(column)
    return sorted([*columns, *added])


def _is_in_every_row(frame: Frame, word: str) -> bool:
    return all(word in row.cells for row in frame.body if not frame.numbers.isdisjoint(row.cells))


def _with_empty_columns(frame: Frame, columns: list[int]) -> list[int]:
    """Add the goods that nobody ranks: the empty columns after the last about the agents."""
    if not columns:
        return []
    start = max((c for c in range(columns[0]) if frame.counts(c)), default=0)
    empty = [
        column
        for column in frame.free_columns
        if column > start
        and not frame.counts(column)
        and not means(frame.headings[column], *NOT_GOODS, *_ABOUT_AGENTS)
    ]
    if pairs := labelled(frame, columns):
        # Each good then has a block of columns, and only the first of it is the good.
        step = min(b - a for a, b in pairwise(sorted(number for number, _ in pairs)))
        empty = [column for column in empty if (column - columns[0]) % step == 0]
    return sorted([*columns, *empty])


def _grid(frame: Frame, graded: list[int]) -> list[int]:
    """The items of a form's question, as in "Rank the items [piano]"."""
    free = set(frame.free_columns)
    question_of = {
        column: split_question(frame.headings[column])[0]
        for column in grid_items(frame.headings)
        if column in free
    }
    questions = list(dict.fromkeys(question_of[c] for c in graded if c in question_of))
    # "Room [A]" and "Room [B]" are two goods, beside which there may be others.
    are_names = all(len(question.split()) == 2 for question in questions)
    if are_names and (len(questions) != 1 or any(c and c not in question_of for c in graded)):
        return []
    grids = [[c for c in question_of if question_of[c] == question] for question in questions]
    asked = [quoted(question.rstrip(" [-")) for question in questions]
    if len(grids) > 1:
        raise frame.doubt(
            f"The questions {listing(asked)} each rank items.",
            *(frame.only(f"you mean {one}", grid) for one, grid in zip(asked, grids, strict=True)),
        )
    return grids[0]


def _first_is_a_good(frame: Frame, graded: list[int]) -> bool:
    """Numbers in the first column are the agents' own, or the grades of one more good."""
    if frame.options.levels or any(
        _names_agents(frame, c) for c in frame.columns if c > graded[-1]
    ):
        return True
    if frame.is_serial(0) and len(frame.body) > len(graded):
        return False
    if frame.options.layout in (None, "ranks"):
        numbers = [number_in(cell) or 0 for cell in frame.counts(0)]
        if frame.is_distinct(0) and max(numbers) > len(graded):
            return False
        if not frame.repeating_rows(graded):
            return True
    first = frame.letters([0])
    raise frame.doubt(
        f"The {frame.describe([0])} could number the agents or be a good.",
        Remedy(f"column {first} numbers the agents", {"agent_columns": first}),
        Remedy(f"column {first} is a good", {"agent_columns": "none"}),
    )
