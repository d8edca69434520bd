"""Refusals that suggest options, each of which has first been tried on the table."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Generic, NamedTuple, TypeVar

from lexverify.errors import InputError
from lexverify.formats.options import ReadingOptions, flag
from lexverify.wording import printable

Result = TypeVar("Result")

# Each trial reads the table once more.
_MOST_TRIALS = 30
_LONGEST_CHAIN = 3
# Offers after the second are left out if the message would pass so many characters.
_LONG_MESSAGE = 800


class Remedy(NamedTuple):
    """Fields of ReadingOptions that settle a doubt, if the user knows `condition` to be true."""

    condition: str
    options: Mapping[str, Any]
    # A long shot is offered only if no further doubt follows it.
    is_long_shot: bool = False


class Doubt(InputError):
    """A refusal that options may settle. `advised` adds those that do."""

    def __init__(self, fault: InputError, remedies: Iterable[Remedy]) -> None:
        super().__init__(str(fault))
        self.remedies = list(remedies)


class Unordered(tuple[str, ...]):
    """Levels that only the user can put in order, so that advice must not show them in one."""


def advised(read: Callable[[ReadingOptions], Result], options: ReadingOptions) -> Result:
    """Read, or refuse with every remedy under which the whole table reads."""
    try:
        return read(options)
    except Doubt as doubt:
        message, remedies = str(doubt), doubt.remedies
    trials = _Trials(read, options)
    offers = _shortened(trials.working(remedies, {}, _LONGEST_CHAIN))
    for count, (offer, is_extra) in enumerate(offers):
        sentence = f" If {offer.condition}, {_command(offer.options, options)}"
        if len(sentence) + len(message) * (count > 1) < _LONG_MESSAGE:
            message += sentence + (" as well." if is_extra else ".")
    if not offers and trials.setbacks:
        message += f" {trials.setbacks[0]}"
    raise InputError(message)


class _Trials(Generic[Result]):
    def __init__(self, read: Callable[[ReadingOptions], Result], given: ReadingOptions) -> None:
        self.read = read
        self.given = given
        self.left = _MOST_TRIALS
        # What else is wrong with the table, for when no remedy is enough.
        self.setbacks: list[str] = []

    def working(
        self, remedies: list[Remedy], chosen: Mapping[str, Any], depth: int
    ) -> list[list[Remedy]]:
        """Each chain of remedies that ends in a reading, since one doubt may hide the next."""
        chains = []
        doubts = []
        for remedy in remedies:
            is_new = any(getattr(self.given, key) != v for key, v in remedy.options.items())
            agrees = all(chosen.get(key, v) == v for key, v in remedy.options.items())
            options = {**chosen, **remedy.options}
            if not (is_new and agrees and self.left) or options == chosen:
                continue
            self.left -= 1
            try:
                self.read(replace(self.given, **options))
            except InputError as error:
                if not (isinstance(error, Doubt) or remedy.is_long_shot):
                    self.setbacks.append(f"Besides, {error}")
                if isinstance(error, Doubt) and depth > 1 and not remedy.is_long_shot:
                    doubts.append((remedy, error.remedies, options))
            else:
                chains.append([remedy])
        for remedy, further, options in doubts:
            chains += [[remedy, *rest] for rest in self.working(further, options, depth - 1)]
        return chains


def _shortened(chains: list[list[Remedy]]) -> list[tuple[Remedy, bool]]:
    """Make one offer of each chain. One that only adds to earlier offers is given once."""
    offers: list[tuple[Remedy, bool]] = []
    plain = [first.options for first, *rest in chains if not (rest or first.is_long_shot)]
    for first, *rest in sorted(chains, key=len):
        following = [chain[1].options for chain in chains if chain[:-1] == [first]]
        is_extra = len(rest) == 1 and bool(plain) and all(one in following for one in plain)
        steps = [first] if is_extra else [first, *rest]
        options = {key: value for step in steps for key, value in step.options.items()}
        if all(options != offer.options for offer, _ in offers):
            offers.append((Remedy(" and ".join(s.condition for s in steps), options), is_extra))
    return offers


def _command(options: Mapping[str, Any], given: ReadingOptions) -> str:
    changed = {key: value for key, value in options.items() if getattr(given, key) != value}
    added = " ".join(
        flag(key) if value is True else f"{flag(key)} {_typed(value)}"
        for key, value in changed.items()
        if value is not None
    )
    dropped = " and ".join(flag(key) for key, value in changed.items() if value is None)
    verb = "use" if any(map(given.gives, changed)) else "add"
    parts = [f"leave out {dropped}" * bool(dropped), f"{verb} {added}" * bool(added)]
    return " and ".join(filter(None, parts))


def _typed(value: object) -> str:
    """The value as one types it into a shell."""
    if isinstance(value, Unordered):
        return "BEST,...,WORST"
    if not isinstance(value, tuple):
        return str(value)
    words = ('"' + w.replace('"', '""') + '"' if re.search('[,"]', w) else w for w in value)
    text = printable(",".join(words))
    if re.fullmatch(r"[\w.,/-]+", text):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'["$`!\\]', text) else f'"{text}"'
