"""A .fair file, the catalogue, and the notions that they define."""

import re
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import Any

from lexverify.errors import InputError
from lexverify.model.domain import Domain
from lexverify.notions.expansion import MAX_EVALUATED, require_expansion_fits
from lexverify.notions.names import first_release, is_reserved
from lexverify.notions.operations import FUNCTIONS
from lexverify.notions.reader import (
    CONSTANTS,
    LOOPING,
    SIGNATURES,
    Callee,
    read,
    require_known_names,
)
from lexverify.notions.syntax import Function, parse_functions
from lexverify.notions.terms import AGENT, ALLOCATION, Kind, Op, Term, for_every_agent, slots_in
from lexverify.wording import quoted

_FOLDER = Path(__file__).with_name("catalogue")
# What a function of the user's may not be called. It may hide the rest of the language.
_KEYWORDS = {*CONSTANTS, *LOOPING, *FUNCTIONS} - {"capped", "complete", "range"}


class Notion:
    """A function that is a property: of an agent's lot, of an allocation, or of a profile."""

    def __init__(self, name: str, callee: Callee) -> None:
        self.name = name
        self.callee = callee
        self.parameters = callee.parameters
        self._terms: dict[tuple[bool, bool], Term] = {}
        self._slots: dict[tuple[Domain, int, int], int] = {}

    def term(self, *, capped: bool = False, whole: bool = False) -> Term:
        """The definition, over the variables A and i; with `whole`, for every agent i."""
        key = capped, whole and len(self.parameters) == 2
        if key not in self._terms:
            arguments = (ALLOCATION, AGENT)[: len(self.parameters)]
            self._terms[key] = (
                for_every_agent(self.term(capped=capped))
                if key[1]
                else read(self.callee, arguments, capped=capped)
            )
        return self._terms[key]

    @cached_property
    def is_anonymous(self) -> bool:
        """Whether it treats agents alike. No definition can name an item."""
        return not self.term().uses(Op.NUMBER_OF, Op.AGENT_AT)

    @cached_property
    def is_local(self) -> bool:
        """Whether it is said of each agent, and reads that agent's preferences alone."""
        return len(self.parameters) == 2 and all(
            term.op is not Op.SAME and term.args[0].data == AGENT
            for term in self.term().subterms()
            if term.op in (Op.PREFERS, Op.VALUE, Op.RANK, Op.SAME)
        )

    def require_meaning(self, domain: Domain) -> None:
        """Refuse a domain in which this notion, or one that it calls, says nothing."""
        for term in self.term(capped=domain.capped).subterms():
            if term.op is Op.NOTION:
                _require_catalogue_meaning(term.data[0], domain)
            elif term.op is Op.VALUE and not domain.additive:
                raise self._needs_numbers(term)

    def slots_at(self, domain: Domain, n: int, m: int) -> int:
        """The length of a frame, once it is known that the definition can be evaluated there."""
        if (domain, n, m) not in self._slots:
            self.require_meaning(domain)
            term = self.term(capped=domain.capped, whole=True)
            require_expansion_fits(self.name, term, n, m, MAX_EVALUATED)
            self._slots[domain, n, m] = slots_in(term)
        return self._slots[domain, n, m]

    def _needs_numbers(self, value: Term) -> InputError:
        cure = "give additive values (--additive in a claim, --layout values for a table)"
        if self.callee.key is not None:
            return InputError(
                f"{self.name} needs numbers, and rankings give none: {cure}. "
                "Mechanisms and experiments take rankings only."
            )
        for call in self.term().subterms():
            if call.op is Op.NOTION and value in call.args[0].subterms():
                return call.error(f"{{}} needs numbers, and rankings give none: {cure}.")
        # Quote the arithmetic around the value, which is what rankings cannot do.
        around = [t for t in self.term().subterms() if value in t.args and t.place is not None]
        culprit = next((t for t in around if t.kind in (Kind.NUMBER, Kind.TRUTH)), value)
        return culprit.error(
            "{} needs numbers, and rankings give none. "
            f"Compare two values of one agent, or {cure}."
        )


class Definitions:
    """The text of a .fair file. It is parsed and type-checked here, and never run."""

    def __init__(self, text: str, name: str = "the definitions") -> None:
        if not isinstance(text, str):
            raise InputError("Definitions are made from the text of a .fair file.")
        self.text = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
        self.name = name
        self._functions = parse_functions(self.text, name)
        self.notions = {
            written.lower(): Notion(written.lower(), Callee(function, self))
            for written, function in self._functions.items()
            if _is_property(function)
        }
        self.helpers = [name for name in self._functions if name.lower() not in self.notions]
        for function in self._functions.values():
            if function.name in _KEYWORDS or is_reserved(function.name.lower()):
                raise function.place.error(
                    f"{quoted(function.name)} is a built-in name. Rename your function."
                )
        for notion in self.notions.values():
            notion.term()
        for function in self._functions.values():
            require_known_names(function, self)
        if not self.notions:
            raise InputError(
                f"{name} defines no property. Write one as a function whose parameters are "
                "(A, i), (A) or ()."
            )

    def callee(self, name: str) -> Callee | None:
        if name in self._functions:
            return Callee(self._functions[name], self)
        # With PMMS defined, -p pmms means the user's, so pmms(A, i) must not mean another.
        is_hidden = name.startswith("_") or name in map(str.lower, self._functions)
        return None if is_hidden else catalogue().callee(name)

    def names(self) -> list[str]:
        return [*self._functions, *filter(self.callee, catalogue().notions)]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Definitions) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker gets the text itself, so it needs no shared disk.
        return _reread, (self.text, self.name)

    def __repr__(self) -> str:
        return f"<Definitions: {', '.join(self.notions)}>"


@lru_cache(maxsize=16)
def _reread(text: str, name: str) -> Definitions:
    return Definitions(text, name)


class Catalogue:
    """The functions of the package's .fair files, each type-checked when it is first used."""

    def __init__(self) -> None:
        self._functions: dict[str, Function] = {}
        for path in sorted(_FOLDER.glob("*.fair")):
            self._functions |= parse_functions(path.read_text(encoding="utf-8"), path.name)
        self.notions = {
            name: Notion(name, Callee(function, self, first_release(name) or (name, None)))
            for name, function in self._functions.items()
            if _is_property(function)
        }

    def notion(self, name: str) -> Notion | None:
        key = None if name in self.notions else first_release(name)
        return self.notions.get(name) if key is None else _numbered(name, key)

    def callee(self, name: str) -> Callee | None:
        notion = self.notion(name)
        if notion is not None:
            return notion.callee
        return Callee(self._functions[name], self) if name in self._functions else None

    def names(self) -> list[str]:
        return list(self._functions)

    def file_of(self, name: str) -> str:
        return self._functions["efk" if name == "efK" else name].place.file


@cache
def catalogue() -> Catalogue:
    return Catalogue()


@lru_cache(maxsize=64)
def _numbered(name: str, key: tuple[str, int | None]) -> Notion:
    general = catalogue().callee("efk")
    assert general is not None
    return Notion(name, Callee(general.function, general.library, key))


def _is_property(function: Function) -> bool:
    return function.parameters in SIGNATURES and not function.name.startswith("_")


def _require_catalogue_meaning(kind: str, domain: Domain) -> None:
    if kind == "rm" and domain.items == "mixed":
        raise InputError("rm has no meaning for a mixture of goods and chores. Ask for po instead.")
    if domain.capped and catalogue().file_of(kind) == "shares.fair":
        raise InputError(f"{kind} is a share, and shares are not defined with places or caps.")
