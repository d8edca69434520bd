"""Any text as LaTeX that prints it, and does nothing else."""

import re
import unicodedata
from functools import lru_cache

from lexverify.wording import printable

_ASCII = {
    **{char: "\\" + char for char in "#$%&_{}"},
    # After "\\" or "\item", these would be read as the start of an argument.
    **{char: "{" + char + "}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
}
_WORDS = (
    "ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi –textendash —textemdash …dots ‘textquoteleft "
    "’textquoteright “textquotedblleft ”textquotedblright ¡textexclamdown ¿textquestiondown "
    "£pounds €texteuro §S ©copyright °textdegree"
)
_MATH = (
    "×times ·cdot ±pm ≥geq ≤leq ≠neq →rightarrow ≻succ ∼sim ∅emptyset µmu αalpha βbeta γgamma "
    "δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi ρrho σsigma τtau "
    "υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega"
)
# LaTeX's default font encoding lacks these letters and the ogonek.
_IN_T1 = r"{{\fontencoding{{T1}}\selectfont{}}}"
_SPELLINGS = {
    **_ASCII,
    **{word[0]: f"\\{word[1:]}{{}}" for word in _WORDS.split()},
    **{word[0]: f"$\\{word[1:]}$" for word in _MATH.split()},
    **{w[0]: _IN_T1.format("\\" + w[1:]) for w in ("ðdh", "ÐDH", "þth", "ÞTH", "đdj", "ĐDJ")},
    "−": "$-$",
    "▷": r"$\triangleright$",
    "\xa0": "~",
}
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k", "\u0331": "b"}
# So many characters without a space may be broken, lest they run off the page.
_LONGEST_WORD = 30
# In ems of Computer Modern, which is wider than most fonts.
_WIDTHS = {
    **dict.fromkeys(" .,:;!'|iljftr()/I", 0.37),
    **dict.fromkeys("mw&=+<>×_%#@", 0.82),
    **dict.fromkeys("MWÆŒ—…→", 1.03),
}
_SMALL_LETTER, _CAPITAL, _CODE_POINT = 0.53, 0.76, 4.0


def escaped(text: str) -> str:
    """Return LaTeX for text mode. A character that pdflatex has no glyph for goes to `\\lvchar`."""
    pieces, previous, run = [], "", 0.0
    for char in printable(text):
        length = max(1, _width_of(char) / _SMALL_LETTER)
        run = 0 if char == " " else run + length
        if run > _LONGEST_WORD:
            pieces.append("\\allowbreak\n")
            run = length
        if char == previous == " ":
            pieces.append("\\ ")
        else:
            # TeX would join "--", "''" and ",," into one sign.
            pieces.append("{}" * (char == previous and char in "-',") + _spelled(char))
        previous = char
    return "".join(pieces)


def printed_width(text: str) -> float:
    """About how wide the escaped text is, in ems."""
    return sum(map(_width_of, printable(text)))


def printed_length(text: str) -> float:
    """The same, in characters of average width."""
    return printed_width(text) / _SMALL_LETTER


@lru_cache(maxsize=4096)
def _width_of(char: str) -> float:
    if "lvchar" in _spelled(char):
        return _CODE_POINT
    return _WIDTHS.get(char, _CAPITAL if char.isupper() else _SMALL_LETTER)


def typewritten(text: str) -> str:
    """A claim or a formula, as the user typed it."""
    return rf"\texttt{{{escaped(text)}}}"


def notion(name: str) -> str:
    return escaped(in_capitals(name))


def in_capitals(name: str) -> str:
    """Papers write abbreviations in capitals: EFX+PO, but non-bossy."""
    parts = re.split(r"([+, !()]+|(?<=^group)-)", name)
    return "".join(
        p.upper() if re.fullmatch(r"(?!group)[a-z]{2,5}\d*|m1s", p) else p for p in parts
    )


def _spelled(char: str) -> str:
    if char in _SPELLINGS or char.isascii():
        return _SPELLINGS.get(char, char)
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and letter.isalpha() and len(marks) == 1:
        if marks[0] in _ABOVE:
            dotless = "\\" * (letter in "ij")
            return f"\\{_ABOVE[marks[0]]}{{{dotless}{letter}}}"
        if marks[0] in _BELOW:
            accented = f"\\{_BELOW[marks[0]]}{{{letter}}}"
            return _IN_T1.format(accented) if marks[0] == "\u0328" else accented
    return rf"\lvchar{{{char}}}{{{ord(char):04X}}}"
