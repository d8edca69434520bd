"""Reading a claim, or a formula without quantifiers. An error points at its column."""

import re
from typing import NoReturn, Protocol

from lexverify.errors import InputError, did_you_mean
from lexverify.limits import require_within
from lexverify.notions.formulas import CONNECTIVES, Claim, Formula, Joined, Name, Not, Part
from lexverify.notions.names import NAME, QUANTIFIERS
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


class Names(Protocol):
    def role(self, name: str) -> str | None:
        """Whether the name speaks of a "profile" or an "allocation"; None if it is unknown."""

    def unknown(self, name: str) -> str:
        """Say that the name is no property."""


def parse_claim(text: str, names: Names) -> Claim:
    if not isinstance(text, str):
        raise InputError('A claim must be text, such as "forall(efx -> mms)".')
    return Claim(_Parser(text, names, "claim").whole())


def parse_formula(text: str, names: Names) -> Formula:
    """Parse a statement about one allocation."""
    return _Parser(text, names, "formula").whole()


class _Parser:
    def __init__(self, text: str, names: Names, noun: str) -> None:
        require_within(len(text), MAX_CLAIM_LENGTH, f"characters in a {noun}")
        self.text = re.sub(r"\s", " ", text)
        self.names, self.noun = names, noun
        self.tokens = [(found[0], found.start()) for found in _TOKEN.finditer(self.text)]
        self.tokens.append((_END, len(self.text.rstrip())))
        self.at = 0
        self.inside_part = noun == "formula"

    @property
    def token(self) -> str:
        written = self.tokens[self.at][0].lower()
        return "&" if written == "+" else written

    def take(self, token: str) -> bool:
        found = self.token == token
        self.at += found
        return found

    def whole(self) -> Formula:
        formula = self.joined(0, 0)
        if self.token != _END:
            self.unexpected(f"an operator or the end of the {self.noun}")
        return formula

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
        if self.noun == "formula":
            self.fail('a property has no quantifier. "lexverify conjecture" takes claims.')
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
        role = self.names.role(name)
        if not self.inside_part and role != "profile":
            if role is not None:
                self.fail(f"{quoted(name)} must stand inside forall(...) or exists(...).")
            hint = did_you_mean(name, (*QUANTIFIERS, "identical", "objective", "nonzero"))
            self.unexpected("forall(...) or exists(...)", hint)
        if role is None:
            if name in _MEANT or not NAME.match(name):
                self.unexpected("a property")
            self.fail(self.names.unknown(name))
        self.at += 1
        return Name(name)

    def unexpected(self, expected: str, hint: str = "") -> NoReturn:
        written = self.tokens[self.at][0]
        found = f"the {self.noun} ends" if written == _END else f"found {quoted(written)}"
        if self.token in _MEANT:
            hint = f' The operator is written "{_MEANT[self.token]}".'
        self.fail(f"expected {expected}, but {found}.{hint}")

    def fail(self, cause: str) -> NoReturn:
        column = self.tokens[self.at][1]
        before = printable(self.text[max(0, column - 60) : column])
        after = printable(self.text[column : column + 30])
        raise InputError(
            f"The {self.noun}, column {column + 1}: {cause}\n"
            f"  {before}{after}\n  {' ' * len(before)}^"
        )
