"""What commands ask for by name: a notion of the catalogue or the user's, or a formula of them."""

from lexverify.properties.kinds import (
    Property,
    confirmed,
    join_names,
    join_predicates,
    join_titles,
    recheck,
    satisfies,
)
from lexverify.properties.vocabulary import (
    BUILT_IN,
    DefineLike,
    PropertiesLike,
    Vocabulary,
    definitions_text,
    load_vocabulary,
    parse_properties,
    split_names,
    stored_vocabulary,
    usual_names,
)

__all__ = [
    "BUILT_IN",
    "DefineLike",
    "PropertiesLike",
    "Property",
    "Vocabulary",
    "confirmed",
    "definitions_text",
    "join_names",
    "join_predicates",
    "join_titles",
    "load_vocabulary",
    "parse_properties",
    "recheck",
    "satisfies",
    "split_names",
    "stored_vocabulary",
    "usual_names",
]
