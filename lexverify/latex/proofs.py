"""The proof that no mechanism satisfies some axioms."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from lexverify.errors import InputError
from lexverify.latex.layout import PAGE_LINES, PAGE_WIDTH, indented, paragraph, runs_within, tabular
from lexverify.latex.profiles import SIGNS_LEGEND
from lexverify.latex.text import escaped, in_capitals, notion
from lexverify.model.domain import Domain
from lexverify.wording import counted

if TYPE_CHECKING:
    from lexverify import MechanismSearch

_OUTCOME = r"(?:[a-z]+|-)(?:\|(?:[a-z]+|-))+"
_RANKING = r"(?:[-+]?(?:[a-z]|\([a-z]+\)))+"
# The notation within a step's sentence. Every name in it is the toolkit's own.
_NOTATION = re.compile(
    rf"(?P<outcome>{_OUTCOME})|(?P<set>\{{[a-z, ]*\}})|\b(?P<indexed>[Pa][0-9]+)\b"
    rf"|(?<=reports )(?P<ranking>{_RANKING})(?=[,.]| and |$)"
    r"|\b(?P<items>[a-z]+(?= renamed )|(?<= renamed )[a-z]+)|\b(?P<axiom>(?:group-)?sp)\b"
)
_OUTCOMES_WIDTH = 0.4


def impossibility_blocks(search: "MechanismSearch") -> Iterator[str]:
    if search.answer != "no":
        raise InputError("A mechanism exists, so there is no impossibility to write.")
    stated = search.to_json()
    domain = Domain(stated.get("domain", "goods"), stated.get("ties", False))
    outside = f" outside the family {escaped(search.outside)}" if search.outside else ""
    yield paragraph(
        rf"\textbf{{Claim.}} For {counted(search.agents, 'agent')} and "
        f"{counted(search.goods, domain.noun)}, with {domain},",
        f"no mechanism{outside} satisfies {notion(search.axioms)}"
        f"{', even if allocations may be partial' * search.partial}.",
    )
    proof = stated["explanation"]
    if proof is None:
        return
    signed = domain.items != "goods"
    premise = re.sub("(?<=profiles ).+(?= allows)", lambda at: in_capitals(at[0]), proof["premise"])
    yield r"\smallskip" + paragraph(
        r"\textit{Proof.} An outcome lists the agents' bundles in order.",
        SIGNS_LEGEND * signed,
        escaped(premise),
    )
    rows = [
        (
            _indexed(name),
            [_ranking(ranking, signed) for ranking in profile["rankings"].split()],
            [_outcome(outcome) for outcome in profile["outcomes"]] or ["none"],
        )
        for name, profile in proof["profiles"].items()
    ]
    yield from _profiles(rows, search.agents, search.goods, signed=signed)
    steps = [
        ((len(step) - len(step.lstrip())) // 2, _step(step.lstrip(), signed))
        for step in proof["steps"]
    ]
    depth, last = steps.pop()
    yield indented([*steps, (depth, last + r"\hspace*{\fill}\rule{1ex}{1ex}")])


def _profiles(
    rows: list[tuple[str, list[str], list[str]]], n: int, m: int, *, signed: bool
) -> Iterator[str]:
    room = _OUTCOMES_WIDTH * PAGE_WIDTH
    outcomes_a_line = max(1, int(room // (m + n + 3)))
    heights = [-(-len(outcomes) // outcomes_a_line) for _, _, outcomes in rows]
    tallest = max(heights)
    if n * m * (3.6 + 1.3 * signed) + 6 > PAGE_WIDTH - room or tallest > PAGE_LINES:
        yield indented(
            line
            for name, rankings, outcomes in rows
            for line in ((1, f"{name}: " + r";\quad ".join(rankings)), (3, ",\n".join(outcomes)))
        )
        return
    header = ["", *(_indexed(f"a{agent + 1}") for agent in range(n)), "outcomes"]
    columns = "l" * (n + 1) + (rf"p{{{_OUTCOMES_WIDTH}\linewidth}}" if tallest > 1 else "l")
    ragged = r"\rightskip=0pt plus 1fil " * (tallest > 1)
    cells = [[name, *rankings, ragged + ", ".join(outcomes)] for name, rankings, outcomes in rows]
    yield from (tabular(columns, cells[part], header) for part in runs_within(heights, PAGE_LINES))


def _step(sentence: str, signed: bool) -> str:
    spellers = dict(_SPELLERS)
    spellers["ranking"] = partial(_ranking, signed=signed)
    pieces, end = [], 0
    for match in _NOTATION.finditer(sentence):
        pieces += [
            escaped(sentence[end : match.start()]),
            spellers[str(match.lastgroup)](match[0]),
        ]
        end = match.end()
    return "".join([*pieces, escaped(sentence[end:])])


def _indexed(name: str) -> str:
    return f"${name[0]}_{{{name[1:]}}}$"


def _outcome(text: str) -> str:
    return "$({" + "},{".join(text.replace("-", r"\emptyset").split("|")) + "})$"


def _set(text: str) -> str:
    return r"$\emptyset$" if text == "{}" else rf"$\{{{text[1:-1]}\}}$"


def _ranking(text: str, signed: bool) -> str:
    """Spell "-a+(bc)" with signs as exponents, and with a relation between all items."""
    classes = (
        r" \sim ".join(item + f"^{{{sign or '+'}}}" * signed for item in items.strip("()"))
        for sign, items in re.findall(r"([-+]?)([a-z]|\([a-z]+\))", text)
    )
    before = r" \mathrel\triangleright " if signed else r" \succ "
    return "${" + before.join(classes) + "}$"


_SPELLERS: dict[str, Callable[[str], str]] = {
    "outcome": _outcome,
    "set": _set,
    "indexed": _indexed,
    "items": "${}$".format,
    "axiom": notion,
}
