"""The kind of preferences that an instance has, or that a claim or mechanism ranges over."""

from typing import NamedTuple

from lexverify.errors import require_choice

ITEM_KINDS = ("goods", "chores", "mixed")
_NOUNS = {"goods": "good", "chores": "chore", "mixed": "item"}


class Domain(NamedTuple):
    """A lemma states the domains in which it is argued by a test on these four fields."""

    items: str = "goods"
    ties: bool = False
    additive: bool = False
    # Whether there are places, caps, or goods that an agent may not hold.
    capped: bool = False

    @property
    def ranked(self) -> bool:
        """Lexicographic preferences, with each item going to one agent."""
        return not self.additive and not self.capped

    @property
    def ranked_goods(self) -> bool:
        """The paper's setting, with or without ties."""
        return self.items == "goods" and not self.additive and not self.capped

    @property
    def noun(self) -> str:
        return _NOUNS[self.items]

    def __str__(self) -> str:
        of = {"goods": "", "chores": " of chores", "mixed": " of goods and chores"}[self.items]
        if self.additive:
            return f"additive values{of or ' of goods'}"
        return f"rankings{of} that may have ties" if self.ties else f"strict rankings{of}"


def checked_domain(items: str = "goods", *, ties: bool = False, additive: bool = False) -> Domain:
    """Build a domain from a user's options. Values can always be equal, so they have ties."""
    require_choice(items, ITEM_KINDS, "domain")
    return Domain(items, bool(ties or additive), bool(additive))
