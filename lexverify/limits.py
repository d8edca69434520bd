"""The sizes past which input is refused before memory is spent on it."""

from lexverify.errors import LimitError

MAX_FILE_BYTES = 1 << 30
MAX_AGENTS = 2_000_000
MAX_GOODS = 100_000
# Distinct rankings times goods: the entries of an instance's table of ranks.
MAX_RANKS = 250_000_000
MAX_VALUES = 20_000_000
# Of the numerator and of the denominator of an additive value.
MAX_DIGITS = 100
# Of an agent and a good that it may hold, in an instance with places or caps.
MAX_PAIRS = 25_000_000
MAX_CLAUSES = 20_000_000
MAX_SMT_TERMS = 20_000_000


def require_within(count: int, limit: int, what: str) -> None:
    """Raise LimitError if there are more than `limit` of `what` (a plural noun)."""
    if count > limit:
        raise LimitError(f"{count:,} {what} is past the limit of {limit:,}.")


def require_instance_size(agents: int, goods: int, rankings: int = 1) -> None:
    """Refuse an instance with too many agents, goods or distinct rankings."""
    require_within(agents, MAX_AGENTS, "agents")
    require_within(goods, MAX_GOODS, "goods")
    require_within(rankings * goods, MAX_RANKS, "ranks (distinct rankings × goods)")
