"""The public names of this package."""

from lexverify.mechanisms.catalogue import BuiltIn, list_mechanisms
from lexverify.mechanisms.checking import MechanismCheck, check_mechanism
from lexverify.mechanisms.minimality import Minimality, check_minimality
from lexverify.mechanisms.search import MechanismSearch, search_mechanisms
from lexverify.mechanisms.storage import read_mechanism, write_mechanism
from lexverify.mechanisms.table import MechanismTable

__all__ = [
    "BuiltIn",
    "MechanismCheck",
    "MechanismSearch",
    "MechanismTable",
    "Minimality",
    "check_mechanism",
    "check_minimality",
    "list_mechanisms",
    "read_mechanism",
    "search_mechanisms",
    "write_mechanism",
]
