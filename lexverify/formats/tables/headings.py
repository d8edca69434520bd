"""What the heading of a column says about it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from lexverify.formats.detection import RANKS_CORNER
from lexverify.formats.tables.cells import ORDINAL, ordinal_in, ordinal_value

# The kinds of heading that rule a column out as a good.
NOT_GOODS = ("agent", "id", "time", "total", "detail")

_WHO = (
    "agent|name|team|student|person|people|participant|player|voter|user|member|applicant|"
    "candidate|respondent|group|employee|family|heir|bidder|judge|reviewer|department|who|"
    "surname|nom|nombre|naam|nome|gruppe|équipe|equipo"
)
_ID = r"id|number|no\.?|nr\.?|#"
_CHOICE = "choice|preference|pref|pick|rank|priority|bid|wish|wahl|wunsch|choix|vœu|voeu|opción"
_NUMBERED_CHOICE = re.compile(
    rf"\b({ORDINAL}) ?(?:\w+ )?(?:{_CHOICE})\b|\b(?:{_CHOICE}) ?(?:#|no\.? ?)?([0-9]{{1,6}})\b"
)
_PATTERNS = {
    "agent": rf"^(your |the |full |first |last )?({_WHO})s?( ?(name|{_ID}))?( ?\(.*\))?$",
    "name": r"\bname\b",
    "email": r"\be ?mail\b",
    "id": rf"^(\w+ id|{_ID}|index|row|unnamed: 0)$",
    "time": r"^(time ?stamp|zeitstempel|horodateur|marca temporal|submitted( at| on)?|"
    r"((start|end|completion|submission|last modified|recorded) ?)(date|time))$",
    "detail": r"^(age|year( of study)?|semester|cohort|gpa|phone number|post ?code|zip code)$",
    "goods": r"^(good|item|object|project|alternative)s?$",
    "place": r"^(rank|position|priority|choice|preference|score)$",
    "ranking": r"\b(rank|ranking|order|preferences)\b",
    "total": r"^(total|sum|average|mean|grand total|total points)$",
    "remark": r"\b(comments?|notes?|remarks?|feedback|why|reasons?|date|time)\b|\?$",
    "scores": r"\b(scores?|points|ratings?|rate|stars|utility|utilities)\b",
    "first name": r"^(first|given|fore) ?name$",
    "last name": r"^(last|family|sur) ?name$",
}


def means(heading: str, *kinds: str) -> bool:
    """Whether the heading announces one of these kinds of column."""
    words = _words(heading)
    return any(re.search(_PATTERNS[kind], words) for kind in kinds)


def is_corner(heading: str) -> bool:
    """Whether a row that begins with this cell is a header."""
    return heading in ("", RANKS_CORNER) or means(heading, "agent", "id", "time", "email")


def split_question(heading: str) -> tuple[str, str]:
    """Split a form's "Rank the items [piano]" into question and item; else there is no question."""
    if heading.endswith("]") and "[" in heading:
        question, _, item = heading[:-1].partition(" [" if " [" in heading else "[")
        return question.strip() + " [", item.strip()
    question, dash, item = heading.partition(" - ")
    return (question + dash, item.strip()) if len(question.split()) > 2 and dash else ("", heading)


def grid_items(headings: Sequence[str]) -> dict[int, str]:
    """The item of each column that belongs to a question with several items."""
    parts = [split_question(heading) for heading in headings]
    sizes = Counter(question for question, _ in parts)
    return {
        column: item
        for column, (question, item) in enumerate(parts)
        if question and sizes[question] > 1
    }


def choice_positions(headings: Sequence[str]) -> dict[int, int]:
    """Map the columns that are headed "2nd choice", "Preference 2" or "2nd" to their numbers."""
    items = grid_items(headings)
    labels = [_words(items.get(column, heading)) for column, heading in enumerate(headings)]
    positions = {
        column: ordinal_value(match[1] or match[2])
        for column, label in enumerate(labels)
        if (match := _NUMBERED_CHOICE.search(label))
        and not re.search(r"\b(why|reasons?|comments?|explain)\b", label)
        and not means(label, "agent")
    }
    # One bare ordinal is too little: "First" may stand beside "Last", for names.
    bare = {column: number for column, text in enumerate(labels) if (number := ordinal_in(text))}
    if not positions:
        return bare if len(bare) > 1 else {}
    # "First choice" may be followed by a plain "2nd" and "3rd".
    taken = set(positions.values())
    later = {column: number for column, number in bare.items() if number > min(taken)}
    return {column: number for column, number in later.items() if number not in taken} | positions


def counting_positions(headings: Sequence[str]) -> dict[int, int]:
    """Map columns headed 1, 2, 3 or "Option 1", "Option 2", which may be goods or choices."""
    items = grid_items(headings)
    numbers = {
        column: int(match[1])
        for column, heading in enumerate(headings)
        if (match := re.fullmatch(r"(?:option ?)?([0-9]{1,6})", _words(items.get(column, heading))))
    }
    start = min(numbers.values(), default=2)
    if start > 1 or list(numbers.values()) != list(range(start, start + len(numbers))):
        return {}
    return {column: number - start + 1 for column, number in numbers.items()}


def _words(heading: str) -> str:
    plain = unicodedata.normalize("NFKC", heading[:500]).lower()
    return " ".join(re.sub("[-_]", " ", plain).split()).rstrip(":* ")
