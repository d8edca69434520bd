"""Trying the built-in picking mechanisms, which is far cheaper than a search."""

from itertools import islice

from lexverify.mechanisms.exhaustive import Inspector, require_checkable
from lexverify.mechanisms.families import FAMILIES, member_for, narrowest_member
from lexverify.mechanisms.question import MechanismQuestion
from lexverify.mechanisms.sampling import Sampler
from lexverify.mechanisms.table import MechanismTable

_MOST_SAMPLED = 60
_MOST_INSPECTED = 3
_SAMPLES = 40


def find_known(question: MechanismQuestion, outside: str | None) -> MechanismTable | None:
    """Return a picking sequence, not of the family `outside`, that passes the whole recheck.

    None proves nothing. Sequences are taken from the outcomes allowed at profile 0, narrow
    families first, and most are dropped after a few random profiles.
    """
    space, axioms = question.space, question.axioms
    require_checkable(axioms, space)
    fresh = (o for o in question.sieve.at(0) if not (outside and member_for(outside, space, o)))
    known = filter(None, (narrowest_member(space, outcome) for outcome in fresh))
    ordered = sorted(known, key=lambda one: (list(FAMILIES).index(one.family), str(one)))
    promising = (
        member
        for member in ordered[:_MOST_SAMPLED]
        if Sampler(member.rule(space), space.n, space.m, space.domain, 0).passes(axioms, _SAMPLES)
    )
    inspector = Inspector(axioms, space)
    for member in islice(promising, _MOST_INSPECTED):
        table = member.table(space)
        if not any(inspector.inspect(table).values()):
            return table
    return None
