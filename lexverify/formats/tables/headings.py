"""What the heading of a column says about it."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache

from lexverify.formats.detection import CORNERS
from lexverify.formats.tables.cells import ordinal_in
from lexverify.formats.tables.numbering import numbers_of, words_of

# The kinds of heading that rule a column out as a good.
NOT_GOODS = ("agent", "id", "time", "total", "detail")

_WHO = (
    "agent|name|team|student|person|people|participant|player|voter|user|member|applicant|"
    "candidate|respondent|group|employee|family|heir|bidder|judge|reviewer|department|who|"
    "surname|nom|nombre|naam|nome|gruppe|équipe|equipo"
)
_ID = r"id|number|no\.?|nr\.?|#"
_PATTERNS = {
    "agent": rf"^(?!respondent ?id)(your |the |full |first |last )?"
    rf"({_WHO})s?( ?(name|{_ID}))?( ?\(.*\))?$",
    "group": r"\b(team|group|family|department|gruppe|équipe|equipo)s?\b",
    "name": r"\bname\b",
    "email": r"\be ?mail\b",
    "id": rf"^(\w+ id|respon\w+id|{_ID}|index|row|unnamed: 0)$",
    "time": r"^(time ?stamp|zeitstempel|horodateur|marca temporal|submitted( at| on)?|"
    r"((start|end|completion|submission|last modified|recorded) ?)(date|time))$",
    "detail": r"^(age|year( of study)?|semester|cohort|gpa|phone number|post ?code|zip code)$",
    "goods": rf"^(good|item|object|project|alternative|course|paper|topic)s?( ?({_ID}|name))?$",
    "place": r"^(preference )?(rank|position|priority|choice|preference|score|bid|value)$",
    "ranking": r"\b(rank|ranking|order|preferences)\b",
    "total": r"^(total|sum|average|mean|grand total|total points)$",
    "places": r"^(capacit(y|ies)|places|seats|slots|quota|max(imum)?|kapazität|plätze|plazas)$",
    "amount": r"^(max|min|num|number of|how many)\b|^(budget|credits|ects|hours|(work)?load)$",
    "remark": r"\b(comments?|notes?|remarks?|feedback|why|reasons?|date|time)\b|\?$",
    "scores": r"\b(scores?|points|ratings?|rate|stars|utility|utilities)\b",
    "first name": r"^((first|given|fore) ?name|vorname|prénom|voornaam|förnamn|fornavn|imię|имя)$",
    "last name": r"^((last|family|sur) ?name|nachname|familienname|nom de famille|apellidos?|"
    r"cognome|sobrenome|achternaam|efternamn|efternavn|etternavn|nazwisko|фамилия)$",
    "either name": r"^(name|nom|nombre|nome|naam)$",
}


@lru_cache(maxsize=1024)
def means(heading: str, *kinds: str) -> bool:
    """Whether the heading announces one of these kinds of column."""
    words = words_of(heading)
    return any(re.search(_PATTERNS[kind], words) for kind in kinds)


def is_corner(heading: str) -> bool:
    """Whether a row that begins with this cell is a header."""
    return heading in ("", *CORNERS) or means(heading, "agent", "id", "time", "email")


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
    labels = _labels(headings)
    positions = {
        column: found[0].number
        for column, label in labels.items()
        if (found := [one for one in numbers_of(label) if one.counts_choices])
        and not re.search(r"\b(why|reasons?|comments?|explain)\b", words_of(label))
        and not means(label, "agent")
    }
    if positions:
        # In "Pick 3 topics: 1st" it is the last number that counts.
        for series in numbered_series(headings):
            positions |= series if series.keys() <= positions.keys() else {}
    # One bare ordinal is too little: "First" may stand beside "Last", for names.
    bare = {c: number for c, label in labels.items() if (number := ordinal_in(words_of(label)))}
    if not positions:
        return bare if len(bare) > 1 else {}
    # "First choice" may be followed by a plain "2nd" and "3rd".
    taken = set(positions.values())
    later = {column: number for column, number in bare.items() if number > min(taken)}
    return {column: number for column, number in later.items() if number not in taken} | positions


def numbered_series(headings: Sequence[str]) -> list[dict[int, int]]:
    """Each run of headings that differ only in a number that counts up from 0, 1 or 2."""
    items = grid_items(headings)
    series: dict[tuple[str, str], dict[int, int]] = defaultdict(dict)
    for column, label in _labels(headings).items():
        question = split_question(headings[column])[0] if column in items else ""
        for number, stem, _ in numbers_of(label) if not means(label, "agent") else ():
            # In a whole sentence, articles and a closing remark may differ too.
            long_words = re.findall(r"[^\W\d]{3,}|\x00", stem.partition(" (")[0])
            is_sentence = len(long_words) > 3 and "\0" in long_words
            series[question, " ".join(long_words) if is_sentence else stem][column] = number
    return [
        positions
        for positions in series.values()
        if len(numbers := sorted(positions.values())) > 1
        and numbers[0] <= 2
        and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    ]


def _labels(headings: Sequence[str]) -> dict[int, str]:
    return {column: heading for column, heading in enumerate(headings) if heading} | grid_items(
        headings
    )
