"""The same questions as the CNF, stated over integer values for Z3."""
