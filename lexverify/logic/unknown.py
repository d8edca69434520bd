"""Which class stands for any profile of a domain."""

from lexverify.logic.rankings import UnknownRankings
from lexverify.logic.values import UnknownValues
from lexverify.model.domain import Domain


def unknown_profile_class(domain: Domain) -> type[UnknownRankings | UnknownValues]:
    return UnknownValues if domain.additive else UnknownRankings
