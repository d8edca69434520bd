"""Reading PrefLib's ordinal and categorical files, in today's layout and that before 2022."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from lexverify.errors import InputError
from lexverify.formats.names import trimmed
from lexverify.formats.profile import Profile, look_up
from lexverify.formats.source import Source, placed
from lexverify.limits import MAX_AGENTS, MAX_GOODS, require_within
from lexverify.model.instance import Instance
from lexverify.wording import counted, listing, quoted

# The version of the header lines that name agents.
FORMAT = 1
KINDS = ("soc", "soi", "toc", "toi", "cat")

_LONG_ORDER = 500
_HEADER = re.compile(
    r"#\s*(DATA\sTYPE|NUMBER\sALTERNATIVES|NUMBER\sVOTERS|NUMBER\sCATEGORIES|"
    r"ALTERNATIVE\sNAME|CATEGORY\sNAME|AGENT\sFORMAT|AGENT\sOF\sORDER)\s*+([0-9]*+)\s*:(.*)",
    re.IGNORECASE,
)


class _Reader:
    def __init__(self, source: Source, kind: str) -> None:
        self.profile = Profile(source.name, source.notes)
        self.kind = kind
        self.line = 1
        self.lines = self._follow(source)
        self.sizes: dict[str, int] = {}
        self.names: dict[int, str] = {}
        self.categories: list[str] = []
        self.named_agents: list[tuple[str, int]] = []
        self.good_of_number: dict[str, int] = {}
        # The number of the first alternative, if the others follow it without a gap.
        self.first_number: int | None = None
        self.row_of_text: dict[str, int] = {}
        # The row and the multiplicity of each line of orders.
        self.orders: list[tuple[int, int]] = []
        self.voters = 0

    def read(self) -> None:
        first = next(self.lines, "")
        if first.isdecimal():
            self._read_old_header(first)
            orders, separator = self.lines, ","
        else:
            while first.startswith("#"):
                self._read_header_line(first)
                first = next(self.lines, "")
            orders, separator = chain([first] if first else [], self.lines), ":"
        self._declare_goods()
        self._note_categories()
        for line in orders:
            if not line.startswith("#"):
                self._read_order(line, separator)
            elif _HEADER.match(line):
                raise InputError("A header line stands among the orders. Keep one election a file.")

    def instance(self) -> Instance:
        profile = self.profile
        declared = self.sizes.get("VOTERS", self.voters)
        if declared != self.voters:
            raise InputError(
                f"{profile.name}: {counted(declared, 'voter')} declared, {self.voters:,} found. "
                "The file is cut short, or its header is out of date."
            )
        if not self.named_agents:
            for row, count in self.orders:
                profile.row_of += [row] * count
            return profile.instance()
        counts = {order: count for order, (_, count) in enumerate(self.orders, 1) if count}
        try:
            if Counter(order for _, order in self.named_agents) != counts:
                raise InputError(
                    'The "AGENT OF ORDER" lines do not match the multiplicities. '
                    "Correct them, or remove them all."
                )
            for agent, order in self.named_agents:
                profile.add_agent(agent, self.orders[order - 1][0])
        except InputError as error:
            raise placed(profile.name, error) from None
        return profile.instance()

    def _follow(self, source: Source) -> Iterator[str]:
        for number, line in source.lines():
            self.line = number
            yield line

    def _read_header_line(self, line: str) -> None:
        match = _HEADER.match(line)
        if not match:
            return
        key, value = " ".join(match[1].upper().split()), trimmed(match[3])
        if key.startswith("NUMBER"):
            self._set_size(key.removeprefix("NUMBER "), value)
        elif key == "ALTERNATIVE NAME":
            self._name_alternative(match[2], value)
        elif key == "CATEGORY NAME":
            self.categories.append(value)
        elif key == "AGENT OF ORDER":
            require_within(len(self.named_agents) + 1, MAX_AGENTS, "agents")
            self.named_agents.append((value, _whole(match[2], "the number of an order")))
        elif key == "DATA TYPE":
            self.kind = value.lower() or self.kind
            if self.kind not in KINDS:
                raise InputError(f"The data type {quoted(value)} is not soc, soi, toc, toi or cat.")
        elif value != str(FORMAT):
            raise InputError(f"This release reads agent format {FORMAT}, not {quoted(value)}.")

    def _read_old_header(self, first: str) -> None:
        self._set_size("ALTERNATIVES", first)
        for line in islice(self.lines, self.sizes["ALTERNATIVES"]):
            number, _, name = line.partition(",")
            self._name_alternative(number, trimmed(name))
        totals = next(self.lines, "").split(",")
        if len(totals) != 3:
            raise InputError("Expected the numbers of voters, votes and distinct orders.")
        self._set_size("VOTERS", totals[1])

    def _set_size(self, what: str, value: str) -> None:
        size = _whole(value, f"the number of {what.lower()}")
        require_within(
            size, *((MAX_AGENTS, "agents") if what == "VOTERS" else (MAX_GOODS, "goods"))
        )
        if self.sizes.setdefault(what, size) != size:
            raise InputError(f"The number of {what.lower()} is given twice. Keep one.")

    def _name_alternative(self, digits: str, name: str) -> None:
        number = _whole(digits, "the number of an alternative")
        if number in self.names:
            raise InputError(f"Alternative {number} is named twice. Keep one name.")
        require_within(len(self.names) + 1, MAX_GOODS, "goods")
        self.names[number] = name

    def _note_categories(self) -> None:
        """A category such as "No" or "Conflict" is a class like any other. Ours only count."""
        names = self.categories
        if self.kind == "cat" and any(name != f"Rank {at}" for at, name in enumerate(names, 1)):
            self.profile.notes.append(
                f"{self.profile.name}: read with the categories {listing(map(quoted, names))}, "
                "best first. A good in any of them counts as listed."
            )

    def _declare_goods(self) -> None:
        m = self.sizes.get("ALTERNATIVES", len(self.names))
        if not m:
            raise InputError('No alternatives are declared. Add "# NUMBER ALTERNATIVES: ...".')
        start = 0 if 0 in self.names else 1
        numbers = sorted(self.names) if len(self.names) == m else range(start, start + m)
        if not self.names.keys() <= set(numbers):
            raise InputError(f"The header declares {counted(m, 'alternative')} but names others.")
        uses = Counter(self.names.values())
        unique = {number: name for number, name in self.names.items() if name and uses[name] == 1}
        goods = [unique.get(number, str(number)) for number in numbers]
        if len(set(goods)) < m:
            goods = [str(number) for number in numbers]
        if self.names and len(unique) < m:
            self.profile.notes.append(
                f"{self.profile.name}: names of alternatives are missing or repeat, "
                "so numbers stand in for them."
            )
        self.profile.declare(goods)
        if numbers[-1] == start + m - 1:
            self.first_number = start
        self.good_of_number = {str(number): good for good, number in enumerate(numbers)}

    def _read_order(self, line: str, separator: str) -> None:
        digits, found, text = line.partition(separator)
        if not found and separator == ":":
            raise InputError('Expected a multiplicity, a colon and an order, as in "2: 3,1,2".')
        count = _whole(digits, "a multiplicity")
        self.voters += count
        require_within(self.voters, MAX_AGENTS, "agents")
        row = self.row_of_text.get(text)
        if row is None:
            row = self.row_of_text[text] = self._add_ranking(text.strip())
        self.orders.append((row, count))

    def _add_ranking(self, text: str) -> int:
        profile = self.profile
        if self.kind == "cat":
            self._require_categories(text)
        if "{" not in text:
            row = profile.add_ranking("this order", self._goods(text))
        else:
            row = profile.add_runs("this order", *self._runs(text))
        listed, classes = profile.rows[row]
        if self.kind.endswith("c") and len(listed) < len(profile.goods):
            raise InputError(
                f"The order has {len(listed):,} of {len(profile.goods):,} alternatives, but "
                f"{self.kind} orders are complete. Short lists need the data type {self.kind[:2]}i."
            )
        if self.kind.startswith("s") and classes and classes[-1] < len(listed) - 1:
            raise InputError(
                f"The order has a tie, but {self.kind} orders are strict. "
                f"Ties need the data type t{self.kind[1:]}."
            )
        return row

    def _require_categories(self, text: str) -> None:
        """A line that is cut short would leave goods unranked. Empty categories count too."""
        found = re.sub(r"\{[^{}]*\}", "", text).count(",") + 1
        declared = self.sizes.get("CATEGORIES", found)
        if found != declared:
            raise InputError(
                f"The header declares {counted(declared, 'category', 'categories')}, but the line "
                f'has {found:,}. Write an empty one as "{{}}".'
            )

    def _runs(self, text: str) -> tuple[list[int], list[int]]:
        """The goods of an order with ties, and the size of each class."""
        # Runs of untied alternatives alternate with ties, and commas pad the ends.
        parts = re.split(r"\{([^{}]*)\}", f",{text},")
        goods: list[int] = []
        sizes: list[int] = []
        for index, part in enumerate(map(str.strip, parts)):
            if index % 2:
                run = self._goods(part)
                sizes += [len(run)] if run else []
            elif part.startswith(",") and part.endswith(","):
                run = self._goods(part[1:-1].strip())
                sizes += [1] * len(run)
            else:
                raise InputError("A comma is missing beside a brace.")
            goods += run
        return goods, sizes

    def _goods(self, text: str) -> Sequence[int]:
        text = text.replace(", ", ",") if " " in text else text
        if len(text) > _LONG_ORDER and (long_order := self._long_order(text)) is not None:
            return long_order
        entries = text.split(",") if text else []
        goods = look_up(self.good_of_number, entries)
        if goods is not None:
            return goods
        numbers = [str(_whole(entry, "the number of an alternative")) for entry in entries]
        for number in numbers:
            if number not in self.good_of_number:
                raise InputError(f"The header declares no alternative {number}.")
        return [self.good_of_number[number] for number in numbers]

    def _long_order(self, text: str) -> Sequence[int] | None:
        """Parse with numpy. Anything unusual is left to the slower path, which names the fault."""
        if self.first_number is None or text.encode().translate(None, b"0123456789,"):
            return None
        if ",," in f",{text},":
            return None
        goods = np.fromstring(text, np.int64, sep=",") - self.first_number
        if goods.min() < 0 or goods.max() >= len(self.good_of_number):
            return None
        return array("i", goods.astype(np.intc).tobytes())


def parse_instance(source: Source, kind: str = "toi") -> Instance:
    """Read a PrefLib file. Its orders must fit its own data type, or `kind` if it states none."""
    reader = _Reader(source, kind)
    try:
        reader.read()
    except InputError as error:
        raise placed(f"{source.name}, line {reader.line}", error) from None
    return reader.instance()


def _whole(text: str, what: str) -> int:
    digits = text.strip()
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 100):
        raise InputError(f"Expected {what}, but found {quoted(digits) if digits else 'nothing'}.")
    return int(digits)
