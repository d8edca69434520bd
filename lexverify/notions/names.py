"""The names that a user's own notion cannot hide, and those of its file. They need no parsing."""

import os
import re

NAME = re.compile(r"[^\W\d]\w*")
QUANTIFIERS = ("forall", "exists")
# A kind that ends in K takes a number.
FIRST_RELEASE = ("ef", "efx", "efK", "mms", "po", "rm")


def first_release(name: str) -> tuple[str, int | None] | None:
    """The kind and number of one of the paper's notions: ("efK", 2) for ef2."""
    numbered = re.fullmatch("ef([1-9][0-9]{0,8})", name)
    if numbered:
        return "efK", int(numbered[1])
    return (name, None) if name in FIRST_RELEASE and name.islower() else None


def is_reserved(name: str) -> bool:
    return name in QUANTIFIERS or first_release(name) is not None


def is_fair_file(path: str | os.PathLike[str]) -> bool:
    """Also mine.fair.txt or mine.fair.1, as editors and downloads name it: other files are run."""
    name = os.path.basename(path).lower()
    return re.search(r"\.fair\b", name) is not None and not name.endswith(".py")
