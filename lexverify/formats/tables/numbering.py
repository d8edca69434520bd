"""Labels that count: "2nd choice", "Wunsch 2", "deuxième vœu", "第2希望"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# The stems of first, second, ... Any ending may follow, as in "erste" and "Erstwunsch".
_ORDINAL_STEMS = (
    "first|erst|premi[eè]r|primer|primeir|prim[ao]|eerste|första|første|pierwsz|перв|第一",
    "second|zweit|deuxième|segund|tweede|andra|andre|anden|andet|drug[aie]|втор|第二",
    "third|dritt|troisième|tercer|terceir|terz[ao]|derde|tredje|trzec|трет|第三",
    "fourth|viert|quatrième|cuart|quart[ao]|vierde|fjärde|fjerde|czwart|четв[её]рт|第四",
    "fifth|fünft|cinquième|quint[ao]|vijfde|femte|piąt|пят|第五",
    "sixth|sechst|sixième|sext[ao]|sest[ao]|zesde|sjätte|sjette|szóst|шест|第六",
    *("seventh", "eighth", "ninth", "tenth", "eleventh", "twelfth"),
)
_ENDING = "(?:e[mnrs]?|[aoy]|ый|ой|ий|ая|ое|ья|ье)?"
_SUFFIX = r"(?:st|nd|rd|th|er|re|ère|e|ème|[oa°]|:[ae]|-?й)(?![^\W\d])|\.(?![0-9])"
_NUMBER = re.compile(
    rf"(?<![0-9])(第)?([0-9]{{1,6}})(?![0-9])({_SUFFIX})?|(?:\b|(?=第))(?:"
    + "|".join(f"((?:{stems}){_ENDING})" for stems in _ORDINAL_STEMS)
    + ")"
)
_CHOICE = (
    r"choice|pref|prefer\w+|préfér\w+|präferenz|pick|rank|rang|prio|priorit\w+|bid|wish|wahl|"
    "wunsch|choix|vœu|voeu|opción|opcion|elección|opção|escolha|scelta|keuze|voorkeur|val|valg|"
    "wens|önskemål|ønske|toive|valinta|tercih|volba|választás|wybór|"
    "выбор|приоритет|希望|志望|志愿|志願|지망"
)
# Where the number stood. No cell holds this character.
_GAP = "\0"
_AFTER = re.compile(rf"{_GAP} ?(?:\w+ )?(?:{_CHOICE})(?![^\W\d])")
_BEFORE = re.compile(rf"\b(?:{_CHOICE}) ?(?:#|n[or]?\.? ?|n° ?)?\(?{_GAP}")
_CHOICE_ALONE = re.compile(rf"{_GAP} ?(?:{_CHOICE})|(?:{_CHOICE}) ?#?{_GAP}")


class Numbered(NamedTuple):
    """One number of a label, and the label without it."""

    number: int
    stem: str
    is_ordinal: bool

    @property
    def counts_choices(self) -> bool:
        """Whether a word for a choice stands beside the number."""
        return bool((self.is_ordinal and _AFTER.search(self.stem)) or _BEFORE.search(self.stem))

    @property
    def is_only_a_choice(self) -> bool:
        return _CHOICE_ALONE.fullmatch(self.stem) is not None

    @property
    def is_bare(self) -> bool:
        return self.stem == _GAP


def words_of(label: str) -> str:
    """The label in lower case, with plain spaces and without a form's marks at its end."""
    plain = unicodedata.normalize("NFKC", label[:500]).lower()
    plain = re.sub(r"(?![0-9])\d", lambda digit: str(int(digit[0])), plain)
    return " ".join(re.sub(r"_|-(?!й)", " ", plain).split()).rstrip(":* ")


@lru_cache(maxsize=1024)
def numbers_of(label: str) -> tuple[Numbered, ...]:
    text = words_of(label)
    return tuple(
        Numbered(
            int(match[2]) if match[2] else (match.lastindex or 0) - 3,
            text[: match.start()] + _GAP + text[match.end() :],
            bool(match[1] or match[3] or not match[2]),
        )
        for match in _NUMBER.finditer(text)
    )
