"""Reading a claim. An error points at its column."""

import re
from collections.abc import Collection
from typing import NoReturn

from lexverify.conjectures.claims import CONNECTIVES, Claim, Formula, Joined, Name, Not, Part
from lexverify.conjectures.definitions import NAME, QUANTIFIERS
from lexverify.errors import InputError, did_you_mean
from lexverify.limits import require_within
from lexverify.notions import find_property, unknown_property
from lexverify.wording import printable, quoted

MAX_CLAIM_LENGTH = 10_000
MAX_NESTING = 40

_TOKEN = re.compile(rf"{NAME.pattern}(?:-\w+)*|<->|->|<=>|=>|&&|\|\||\S")
_SPELLINGS = {
    "!": ("not", "~", "¬", "-"),
    "&": ("and", "&&", ",", "∧"),
    "|": ("or", "||", "∨"),
    "->": ("implies", "=>", ">", "→"),
    "<->": ("iff", "<=>", "=", "↔"),
}
_MEANT = {wrong: right for right, wrongs in _SPELLINGS.items() for wrong in wrongs}
_END = ""


def parse_claim(text: str, defined: Collection[str] = ()) -> Claim:
    """Parse a claim over the built-in properties and the `defined` ones."""
    if not isinstance(text, str):
        raise InputError('A claim must be text, such as "forall(efx -> mms)".')
    require_within(len(text), MAX_CLAIM_LENGTH, "characters in a claim")
    return _Parser(text, defined).claim()


class _Parser:
    def __init__(self, text: str, defined: Collection[str]) -> None:
        self.text = re.sub(r"\s", " ", text)
        self.defined = defined
        self.tokens = [(found[0], found.start()) for found in _TOKEN.finditer(self.text)]
        self.tokens.append((_END, len(self.text.rstrip())))
        self.at = 0
        self.inside_part = False

    @property
    def token(self) -> str:
        written = self.tokens[self.at][0].lower()
        return "&" if written == "+" else written

    def take(self, token: str) -> bool:
        found = self.token == token
        self.at += found
        return found

    def claim(self) -> Claim:
        formula = self.joined(0, 0)
        if self.token != _END:
            self.unexpected("an operator or the end of the claim")
        return Claim(formula)

    def joined(self, level: int, depth: int) -> Formula:
        if level == len(CONNECTIVES):
            return self.operand(depth)
        connective = CONNECTIVES[level]
        operands = [self.joined(level + 1, depth)]
        while self.take(connective):
            # The arrows group to the right.
            is_arrow = connective.endswith(">")
            operands.append(self.joined(level + (not is_arrow), depth + is_arrow))
        return operands[0] if len(operands) == 1 else Joined(connective, tuple(operands))

    def operand(self, depth: int) -> Formula:
        if depth > MAX_NESTING:
            self.fail(f"this is nested past the limit of {MAX_NESTING} levels.")
        if self.take("!"):
            return Not(self.operand(depth + 1))
        if self.token == "(":
            return self.enclosed(depth)
        if self.token in QUANTIFIERS:
            return self.part(depth)
        return self.name()

    def enclosed(self, depth: int) -> Formula:
        opened = self.tokens[self.at][1] + 1
        if not self.take("("):
            self.unexpected('"("')
        formula = self.joined(0, depth + 1)
        if not self.take(")"):
            self.unexpected(f'an operator, or ")" to close the "(" of column {opened}')
        return formula

    def part(self, depth: int) -> Part:
        if self.inside_part:
            self.fail("quantifiers do not nest. Put them side by side: exists(a) -> forall(b).")
        exists = self.token == "exists"
        self.at += 1
        self.inside_part = True
        body = self.enclosed(depth)
        self.inside_part = False
        return Part(exists, body)

    def name(self) -> Name:
        name = self.token
        known = name in self.defined or find_property(name) is not None
        if not self.inside_part:
            if known:
                self.fail(f"{quoted(name)} must stand inside forall(...) or exists(...).")
            self.unexpected("forall(...) or exists(...)", did_you_mean(name, QUANTIFIERS))
        if not known:
            if name in _MEANT or not NAME.match(name):
                self.unexpected("a property")
            own = "--define adds your own: functions of (instance, allocation)."
            self.fail(f"{unknown_property(name, [*self.defined][:30])} {own}")
        self.at += 1
        return Name(name)

    def unexpected(self, expected: str, hint: str = "") -> NoReturn:
        written = self.tokens[self.at][0]
        found = "the claim ends" if written == _END else f"found {quoted(written)}"
        if self.token in _MEANT:
            hint = f' The operator is written "{_MEANT[self.token]}".'
        self.fail(f"expected {expected}, but {found}.{hint}")

    def fail(self, cause: str) -> NoReturn:
        column = self.tokens[self.at][1]
        before = printable(self.text[max(0, column - 60) : column])
        after = printable(self.text[column : column + 30])
        raise InputError(
            f"The claim, column {column + 1}: {cause}\n  {before}{after}\n  {' ' * len(before)}^"
        )
